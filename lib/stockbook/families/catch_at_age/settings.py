"""Settings of the statistical catch-at-age model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from stockbook.errors import suggest
from stockbook.estimation.parameter_set import Block
from stockbook.families.catch_at_age import observations
from stockbook.families.catch_at_age.fleets import AgeFishery, AgeSurvey, Recent
from stockbook.families.catch_at_age.observations import AgeData, AgeingError
from stockbook.families.catch_at_age.parameters import Initial, Recruitment, declared
from stockbook.families.catch_at_age.schedules import MaturityAtAge, MeanGrowth, WeightAtAge, read_schedule
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Fraction, KeyPath, Name, NonNegative, Span
from stockbook.reading.sources import Source
from stockbook.settings.at_age import AtAge, FractionAtAge
from stockbook.settings.individuals import read_individuals, with_estimates
from stockbook.settings.model import FittedSettings, ModelInputs, Tables
from stockbook.settings.observations import read_catch
from stockbook.settings.parameters import PositiveParameter

_ONE, _BY_AGE = "natural_mortality", "natural_mortality by age"


def _kind_of_mortality(value: Any) -> str:
    is_file = isinstance(value, str) and value != "estimate" and value[-1:].isalpha()
    is_table = isinstance(value, Mapping) and bool({"file", "files", "values"} & set(value))
    return _BY_AGE if is_file or is_table or isinstance(value, list | AtAge) else _ONE


Mortality = Annotated[
    Annotated[PositiveParameter, Tag(_ONE)] | Annotated[AtAge, Tag(_BY_AGE)], Discriminator(_kind_of_mortality)
]


class CatchAtAgeSettings(FittedSettings):
    """Numbers at age in yearly steps, fitted to catches, indices, and age or length compositions."""

    NOT_OF_DATA = (*FittedSettings.NOT_OF_DATA, "recruitment", "initial", "recent")
    MODEL = "stockbook.families.catch_at_age.model:Model"
    METHODS = "stockbook.families.catch_at_age.methods:describe"
    CHOICES = "stockbook.families.catch_at_age.methods:choices"
    QUESTIONS = "stockbook.families.catch_at_age.questions:questions"

    family: Literal["catch-at-age"]
    ages: Span
    """The first is the age of recruitment."""
    plus_group: bool = True
    """Whether the last age holds all older fish."""
    summary_age: int | None = None
    """The youngest age in summary biomass; the first by default."""
    fishing_ages: Span | None = None
    """The ages over which `average_fishing_mortality` is reported, if it is wanted."""
    fishing_at: Literal["most-selected-age", "full-selection"] = "most-selected-age"
    """Where F is reported: at the age most selected, or at a selectivity of 1, which no age may quite reach."""
    fishing_parameters: Literal["rates", "relative"] = "rates"
    """Where F is estimated, the parameter is F itself, or F relative to the rate that would about take the
    recorded catch. The fit and the posterior are the same, but MCMC mixes far better with the second."""
    spawning_time: Fraction = 0
    """The share of the year's mortality that comes before spawning."""
    projection_spawning_time: Fraction | None = None
    """In reference points and projections; `spawning_time` by default."""
    female_fraction: FractionAtAge
    """The females' share of mature biomass: one number, or by age. With 1, spawning biomass counts both sexes."""
    natural_mortality: Mortality
    """One parameter for all ages, or known values by age and year."""
    weight: WeightAtAge
    """Of the stock on 1 January."""
    spawning_weight: WeightAtAge | None = None
    """At spawning; `weight` by default."""
    maturity: MaturityAtAge
    growth: MeanGrowth | None = None
    """For weights from a formula, and for length compositions."""
    length_bins: list[NonNegative] = Field([], max_length=500)
    """Lower bounds in cm, for length compositions. The end bins take the tails."""
    length_key: Source | None = None
    """In place of `growth.cv`: a table with a row for each `age`, and the share in each bin across it."""
    ageing_error: AgeingError | None = None
    recruitment: Recruitment = Recruitment()
    initial: Initial = Initial()
    fisheries: dict[Name, AgeFishery] = Field(min_length=1)
    surveys: dict[Name, AgeSurvey] = {}
    recent: Recent = Recent()
    data: AgeData

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        fisheries, ages, data = self.fisheries.values(), self.ages.values, self.data
        shares = {fishery.projected_share for fishery in fisheries}
        by_formula = any(
            isinstance(each, WeightAtAge) and (each.scale or each.data) for each, _ in self.schedules.values()
        )
        keys = (self.length_key is not None) + (self.growth is not None and self.growth.cv is not None)
        keys = keys or bool(self.growth and self.growth.data)
        spread = self.growth and (self.growth.cv or self.growth.data)
        misread = self.ageing_error.sd if self.ageing_error else None
        for broken, message in [
            (not 2 <= len(ages) <= 300 or ages[-1] > 300, "the model needs at least 2 ages, and none above 300"),
            (len(self.years.values) < 2, "the model needs at least 2 years"),
            (self.summary_age not in (None, *ages), "summary_age must be one of the ages"),
            (not self.ages.covers(self.fishing_ages or self.ages), "fishing_ages must be among the ages"),
            (self.initial.oldest not in (None, *ages[1:]), "initial.oldest must be one of the ages after the first"),
            (set(self.fisheries) & set(self.surveys), "a fishery and a survey cannot share a name"),
            (len(shares) > 1 and None in shares, "give every fishery a projected_share, or none"),
            (shares == {0}, "at least one projected_share must be above zero"),
            (len({each.catch_log_sd is None for each in fisheries}) > 1, "give every fishery a catch_log_sd, or none"),
            (
                self.fishing_parameters != "rates" and not self.estimates_fishing,
                "fishing_parameters needs catch_log_sd",
            ),
            (bool(self.surveys) != bool(data.indices), "surveys and data.indices go together. Give both"),
            (by_formula and not self.growth, "weights from scale and exponent need a growth curve. Add growth"),
            (self.maturity.by == "length" and not spread, "maturity by length needs growth with a cv. Add it"),
            (self.length_bins != sorted(set(self.length_bins)), "list length_bins in rising order"),
            (data.lengths and len(self.length_bins) < 2, "length compositions need at least two length_bins"),
            (data.lengths and keys != 1, "length compositions need either growth.cv or length_key"),
            (misread is not None and len(misread) != len(ages), "ageing_error needs one sd for each age"),
        ]:
            if broken:
                raise ValueError(message)
        return self

    @property
    def used_surveys(self) -> dict[str, AgeSurvey]:
        return {name: survey for name, survey in self.surveys.items() if survey.use}

    @property
    def fleets(self) -> dict[str, AgeFishery | AgeSurvey]:
        return {**self.fisheries, **self.used_surveys}

    @property
    def estimates_fishing(self) -> bool:
        """Whether F is a parameter, and not solved from the catch."""
        return all(fishery.catch_log_sd is not None for fishery in self.fisheries.values())

    @property
    def solves_fishing(self) -> bool:
        return not self.estimates_fishing

    @property
    def schedules(self) -> dict[str, tuple[AtAge, KeyPath]]:
        """All values by age and year, with the keys that lead to them, by the name of their table."""
        found: dict[str, tuple[Any, KeyPath]] = {
            "weight-at-age": (self.weight, ("weight",)),
            "spawning-weight-at-age": (self.spawning_weight, ("spawning_weight",)),
            "maturity-at-age": (self.maturity, ("maturity",)),
            "females-at-age": (self.female_fraction, ("female_fraction",)),
            "mortality-at-age": (self.natural_mortality, ("natural_mortality",)),
        }
        for name, fleet in {**self.fisheries, **self.surveys}.items():
            found[f"weight-at-age:{name}"] = (fleet.weight, (*self._path(name), "weight"))
        return {name: each for name, each in found.items() if isinstance(each[0], AtAge)}

    def schedule_paths(self) -> dict[str, KeyPath]:
        unused = [f"weight-at-age:{name}" for name in self.surveys if name not in self.fleets]
        return {name: path for name, (_, path) in self.schedules.items() if name not in unused}

    def fitted_bins(self, table: str, fleet: str) -> Sequence[float]:
        return self.ages_of(fleet) if table == "ages" else self.length_bins

    def wanted_share_years(self) -> Span | None:
        unstated = [fishery for fishery in self.fisheries.values() if fishery.projected_share is None]
        return self.recent.window(self.recent.selectivity, self.years.last) if len(unstated) > 1 else None

    def ages_of(self, fleet: str) -> range:
        """The ages that a fleet catches."""
        return (self.fleets[fleet].ages or self.ages).values

    def _path(self, fleet: str) -> KeyPath:
        return ("fisheries" if fleet in self.fisheries else "surveys", fleet)

    def _check_fleets(self, reader: Reader) -> None:
        for name, fleet in self.fleets.items():
            if not self.ages.covers(fleet.ages or self.ages):
                reader.complain(f"the model's ages are {self.ages}. Keep within them.", *self._path(name), "ages")
            for key, message in fleet.curve.faults(self.years, self.ages_of(name)):
                reader.complain(message, *self._path(name), "selectivity", key)
        for name, survey in self.used_surveys.items():
            if survey.selectivity_of not in (None, *self.fisheries):
                message = (
                    f'there is no fishery "{survey.selectivity_of}". {suggest(survey.selectivity_of, self.fisheries)}'
                )
                reader.complain(message, "surveys", name, "selectivity_of")
        for key, message in self.recent.faults(self):
            reader.complain(message, "recent", key)

    def _read_observations(self, reader: Reader, tables: Tables) -> None:
        data, ages, gathering = self.data, self.ages.values, reader.problems.gathering
        with gathering():
            tables["catch"] = read_catch(reader, data.catch, ("data", "catch"), list(self.fisheries), self.years)
        with gathering():
            if data.indices:
                tables["indices"] = observations.read_surveys(reader, self)
        with gathering():
            if data.ages:
                tables |= observations.read_ages(reader, self, data.ages)
        with gathering():
            if data.lengths:
                tables["lengths"] = observations.read_lengths(reader, self, data.lengths)
        with gathering():
            if self.length_key:
                key = observations.read_key(reader, self.length_key, ages, self.length_bins, "length_key")
                tables["length-key"] = key
        with gathering():
            if self.ageing_error and (matrix := self.ageing_error.matrix):
                tables["ageing-error"] = observations.read_key(reader, matrix, ages, ages, "ageing_error")

    def _years_weighed(self, fleet: str, tables: Tables) -> Sequence[int]:
        """The years in which a fleet's weights enter the fit; all for the stock's own schedules."""
        if not fleet:
            return self.years.values
        rows = tables.get("catch" if fleet in self.fisheries else "indices")
        if rows is None:
            return []
        used = rows["catch"].to_numpy() > 0 if fleet in self.fisheries else rows["measure"].to_numpy() != "numbers"
        return rows["year"].to_numpy()[used & (rows["fleet"].to_numpy() == fleet)].tolist()

    def read(self, reader: Reader) -> Tables:
        self._check_fleets(reader)
        return super().read(reader)

    def read_data(self, reader: Reader) -> Tables:
        tables: Tables = {}
        self._read_observations(reader, tables)
        tables |= read_individuals(reader, [(self.growth, ("growth",)), *self.schedules.values()], self.ages)
        growth = with_estimates(self.growth, ("growth",), tables)
        years, ages, plus = self.years.values, self.ages.values, self.ages.last if self.plus_group else None
        for name, (stated, path) in self.schedules.items():
            with reader.problems.gathering():
                schedule = with_estimates(stated, path, tables)
                needed = self._years_weighed(name.partition(":")[2], tables)
                tables[name] = read_schedule(reader.within(*path), schedule, years, ages, needed, plus, growth)
                if name == "mortality-at-age" and not tables[name]["value"].min() > 0:
                    reader.complain("natural mortality must be above zero at every age. Correct it.", *path)
        for name, fishery in self.fisheries.items():
            with reader.problems.gathering():
                if fishery.catch_log_sd is not None:
                    inner = reader.within("fisheries", name, "catch_log_sd")
                    needed = self._years_weighed(name, tables)
                    errors = read_schedule(inner, fishery.catch_log_sd, years, range(1), needed)
                    tables[f"catch-error:{name}"] = errors
                    if not errors["value"].min() > 0:
                        inner.complain("catch_log_sd must be above zero. Remove it to match the catch exactly.")
        if "catch" in tables and not tables["catch"]["catch"].sum() > 0:
            reader.complain("every catch is zero, so nothing sets the size of the stock.", "data", "catch")
        return tables

    def blocks(self, inputs: ModelInputs) -> list[Block]:
        return declared(self, inputs)

    def check(self, inputs: ModelInputs, reader: Reader) -> None:
        super().check(inputs, reader)
        if reader.problems:
            return
        samples = [inputs.tables[kind] for kind in ("ages", "lengths") if kind in inputs.tables]
        sampled = {name for table in samples for name in table["fleet"].unique()}
        sampled |= {survey.selectivity_of for name, survey in self.used_surveys.items() if name in sampled}
        unconstrained = [each.name for each in inputs.parameters().entries if each.phase and np.isinf(each.prior_sd)]
        for name in [name for name in self.fleets if name not in sampled]:
            curves = tuple(f"{curve}." for curve in self.fleets[name].curve.curves(name))
            if any(each.startswith(curves) and "_deviation[" not in each for each in unconstrained):
                reader.complain(
                    f'"{name}" has no compositions to estimate its selectivity from. '
                    'Add them, fix the curve, give its parameters priors, or use "selectivity: flat".',
                    *self._path(name),
                )
