"""Settings of the statistical catch-at-age model."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stockbook.errors import suggest
from stockbook.estimation.parameter_set import Block
from stockbook.families.catch_at_age import observations
from stockbook.families.catch_at_age.keys import CatchAtAgeKeys
from stockbook.families.catch_at_age.parameters import declared
from stockbook.families.catch_at_age.schedules import read_schedule
from stockbook.reading.reader import Reader
from stockbook.reading.schema import KeyPath, Span
from stockbook.settings.individuals import read_individuals, with_estimates
from stockbook.settings.model import FittedSettings, ModelInputs, Tables
from stockbook.settings.observations import read_catch


class CatchAtAgeSettings(CatchAtAgeKeys):
    """Numbers at age in yearly steps, fitted to catches, indices, and age or length compositions."""

    NOT_OF_DATA = (*FittedSettings.NOT_OF_DATA, "recruitment", "initial", "recent")
    MODEL = "stockbook.families.catch_at_age.model:Model"
    METHODS = "stockbook.families.catch_at_age.methods:describe"
    CHOICES = "stockbook.families.catch_at_age.methods:choices"
    QUESTIONS = "stockbook.families.catch_at_age.questions:questions"

    def schedule_paths(self) -> dict[str, KeyPath]:
        unused = [f"weight-at-age:{name}" for name in self.surveys if name not in self.fleets]
        return {name: path for name, (_, path) in self.schedules.items() if name not in unused}

    def fitted_bins(self, table: str, fleet: str) -> Sequence[float]:
        return self.ages_of(fleet) if table == "ages" else self.length_bins

    def wanted_share_years(self) -> Span | None:
        unstated = [fishery for fishery in self.fisheries.values() if fishery.projected_share is None]
        return self.recent.window(self.recent.selectivity, self.years.last) if len(unstated) > 1 else None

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
        for year in [year for year in self.length_key_from if year not in self.years.values[1:]]:
            message = f"a new key must start after {self.years.first} and by {self.years.last}."
            reader.complain(message, "length_key_from", year)
        for key, message in self.recent.faults(self):
            reader.complain(message, "recent", key)

    def _read_observations(self, reader: Reader, tables: Tables) -> None:
        data = self.data
        ages = self.ages.values
        gathering = reader.problems.gathering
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
            for year, source in self.length_key_from.items():
                path = ("length_key_from", year)
                tables[f"length-key:{year}"] = observations.read_key(reader, source, ages, self.length_bins, *path)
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
        years = self.years.values
        ages = self.ages.values
        plus = self.ages.last if self.plus_group else None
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
        return declared(inputs.of(CatchAtAgeKeys))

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
