"""Settings of the integrated model."""

from __future__ import annotations

from stockbook.errors import suggest
from stockbook.estimation.parameter_set import Block
from stockbook.families.integrated.settings.keys import IntegratedKeys
from stockbook.families.integrated.settings.observations import read_tables
from stockbook.families.integrated.settings.parameters import blocks_of, stated_parameters
from stockbook.families.integrated.settings.varying import Varying
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Span
from stockbook.settings.model import ModelInputs, Tables

_OF_LENGTH = ("lengths", "ages_at_length", "size_at_age", "mean_sizes", "sizes")


class IntegratedSettings(IntegratedKeys):
    """Numbers by sex and age, seen through growth and selectivity, and fitted to all the data at once."""

    MODEL = "stockbook.families.integrated.model:Model"
    METHODS = "stockbook.families.integrated.methods:describe"
    CHOICES = "stockbook.families.integrated.methods:choices"
    QUESTIONS = "stockbook.families.integrated.questions:questions"

    def read(self, reader: Reader) -> Tables:
        for message, path in self.faults():
            reader.complain(message, *path)
        for key in [key for key in _OF_LENGTH if getattr(self.data, key) and not self.growth]:
            reader.complain("these data need the model to have growth. Add it, or remove them.", "data", key)
        reader.problems.raise_any()
        return super().read(reader)

    def read_data(self, reader: Reader) -> Tables:
        return read_tables(reader, self)

    def blocks(self, inputs: ModelInputs) -> list[Block]:
        return blocks_of(inputs.of(IntegratedKeys))

    def wanted_share_years(self) -> Span | None:
        if len(self.fisheries) == 1 or any(fishery.projected_share for fishery in self.fisheries.values()):
            return None
        return self.future.shares or Span(first=self.years.last, last=self.years.last)

    def observed_tables(self, tables: Tables) -> list[str]:
        return [name for name in tables if f"_{name}" in tables or name == "signed_indices"]

    def check(self, inputs: ModelInputs, reader: Reader) -> None:
        series = list(inputs.tables["environment"]["series"].unique()) if "environment" in inputs.tables else []
        for path, stated in stated_parameters(self):
            if not isinstance(stated, Varying):
                continue
            if stated.link and stated.link.series not in series:
                message = (
                    f'data.environment has no series "{stated.link.series}". {suggest(stated.link.series, series)}'
                )
                reader.complain(message, *path, "link")
            if stated.deviations and stated.deviations.years.first < self.years.first:
                reader.complain("these start before the model's years. Correct them.", *path, "deviations")
        if "priors" in self.emphasis:
            reader.complain("this would reach only some of the priors. Use weights.priors.", "emphasis", "priors")
        if self.data.sizes and self.weight:
            weights = [self.weight, self.males.weight or self.weight]
            if any(parameter.fixed is None for each in weights for parameter in (each.scale, each.exponent)):
                reader.complain("bins of size need the weight at length to be known. Fix it.", "weight")
        super().check(inputs, reader)
