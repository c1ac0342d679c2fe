"""A Lowestoft folder as a state-space model, set up as SAM would set it up."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.families.state_space.groups import runs
from stockbook.families.state_space.keys import CATCH
from stockbook.formats.conversion import Files, keys_for, span_of
from stockbook.formats.lowestoft.folder import BEFORE_SPAWNING, Folder
from stockbook.formats.lowestoft.missing import filled, listed
from stockbook.formats.lowestoft.sam_settings import Block, SamFleet, Translation
from stockbook.reading.grid import read_grid
from stockbook.reading.sources import Source
from stockbook.reading.tables import Column, Layout, parse_table
from stockbook.reading.yaml_edit import Plain

RECENT = 3
"""The years whose mean biology and selectivity are projected."""
_FEWEST_YEARS = 3
_MOST_AGES = 60
_SPARSE = 0.5
_WELL_CAUGHT = 0.95
"""Shares of the years with a catch. Where the oldest age has less than the first, the plus group needs the second."""


def survey_keys(folder: Folder) -> list[str]:
    return keys_for([survey.name for survey in folder.surveys])


class Conversion:
    """Gathers the model's files, and the notes on what was assumed."""

    def __init__(self, folder: Folder, files: Files) -> None:
        self.folder = folder
        self.files = files
        self.stated = folder.configuration
        self.notes = list[str]()
        catch = folder.tables["catch"]
        caught = catch.index[(catch > 0).any(axis=1)]
        if len(caught) < _FEWEST_YEARS:
            raise InputError(
                f"{folder.path}: the model needs a catch at age in {_FEWEST_YEARS} years or more. Add them."
            )
        self.last_catch_year = int(caught[-1])
        self.ages = self._ages()
        self.years = self._years()
        self.fleets = [self._catch_fleet(), *map(self._survey_fleet, range(len(folder.surveys)))]
        if not any(fleet.ages for fleet in self.fleets[1:]):
            raise InputError(f"{folder.path}: no survey has values in the catch's years and ages. Add one.")
        self.sam = Translation(self.stated, self.ages, self.fleets)

    def _oldest_well_caught(self) -> int:
        """Older ages have so many years without a catch that the model could not follow them apart."""
        catch = self.folder.tables["catch"]
        share = (catch > 0)[(catch > 0).any(axis=1)].mean()
        if self.stated.rows or share.iloc[-1] >= _SPARSE:
            return int(catch.columns[-1])
        return int(max(share.index[share >= _WELL_CAUGHT][1:], default=catch.columns[-1]))

    def _ages(self) -> range:
        """As configured, or else those of the catch and any younger that a survey and the biology have."""
        tables = self.folder.tables
        caught = tables["catch"].columns
        known = max(tables[role].columns[0] for role in ("stock weight", "maturity", "natural mortality"))
        surveyed = [survey.values.columns[0] for survey in self.folder.surveys if survey.values.columns[0] >= 0]
        first = self.stated.first("minAge", int(max(min([caught[0], *surveyed]), known)))
        last = self.stated.first("maxAge", self._oldest_well_caught())
        if not known <= first < last <= caught[-1] or last - first >= _MOST_AGES or last < caught[0]:
            given = f"the catch has ages {span_of(caught)}, and the biology starts at {known}"
            if "minAge" in self.stated.rows or "maxAge" in self.stated.rows:
                raise self.stated.fault("minAge", f"and maxAge give ages {first} to {last}, but {given}. Correct them.")
            raise InputError(f"{self.folder.path}: the model needs from 2 to {_MOST_AGES} ages, but {given}.")
        if last < caught[-1]:
            fate = f"join the plus group, {last}+" if self.stated.first("maxAgePlusGroup", 1) else "are left out"
            self.notes.append(f"Ages above {last} {fate}.")
        return range(first, last + 1)

    def _years(self) -> range:
        """From the first catch to the last observation."""
        catch = self.folder.tables["catch"]
        surveyed = [year for each in self.folder.surveys for year in each.values.index[(each.values > 0).any(axis=1)]]
        last = max([self.last_catch_year, *(year for year in surveyed if year <= catch.index[-1] + RECENT)])
        return range(catch.index[0], last + 1)

    def _catch(self) -> pd.DataFrame:
        oldest = None if self.stated.first("maxAgePlusGroup", 1) else self.ages[-1]
        return self.folder.tables["catch"].loc[: self.years[-1], self.ages[0] : oldest]

    def _catch_fleet(self) -> SamFleet:
        catch = self._catch()
        caught = sorted({min(age, self.ages[-1]) for age in catch.columns[(catch > 0).any()]})
        keys = self.stated.matrix("keyLogFsta", 1 + len(self.folder.surveys), len(self.ages))
        fished = caught if keys is None else [age for age, key in zip(self.ages, keys[0], strict=True) if key >= 0]
        if lost := [age for age in caught if age not in fished]:
            self.notes.append(f"The catch at age {', '.join(runs(lost))} is left out, since keyLogFsta gives it no F.")
        if not set(fished) & set(caught):
            raise InputError(f"{self.folder.path}: there is no catch at any age that the model fishes. Check the ages.")
        return SamFleet(CATCH, fished, True)

    def _values(self, at: int) -> pd.DataFrame:
        """A survey's, within the model's years and from its first age."""
        values = self.folder.surveys[at].values.loc[self.years[0] : self.years[-1]]
        return values if values.columns[0] < 0 else values.loc[:, self.ages[0] :]

    def _survey_fleet(self, at: int) -> SamFleet:
        survey = self.folder.surveys[at]
        values = self._values(at)
        is_by_age = survey.values.columns[0] >= 0
        ages = [int(age) for age in values.columns if age in self.ages] if is_by_age else [self.ages[0]]
        if not ages or (values.iloc[:, : len(ages)] > 0).sum(axis=None) < 2:
            self.notes.append(
                f'Survey "{survey.name}" is left out: it has too few values in the model\'s years and ages.'
            )
            ages = []
        elif outside := sorted(set(survey.values.index[(survey.values > 0).any(axis=1)]) - set(self.years)):
            self.notes.append(
                f'Survey "{survey.name}" loses its values for {listed(outside)}, outside the model\'s years.'
            )
        if ages and is_by_age and survey.values.columns[0] < ages[0]:
            self.notes.append(f'Survey "{survey.name}" is not used below age {ages[0]}, where the model starts.')
        return SamFleet(survey_keys(self.folder)[at], ages, is_by_age)

    def _table(self, role: str) -> pd.DataFrame:
        """For all the model's years and ages, but that a table of the catch may end with the catch."""
        table = filled(self.folder.tables[role].loc[self.years[0] : self.years[-1]], role, self.folder.path, self.notes)
        if role.startswith(("catch", "landed")):
            return table.reindex(columns=range(self.ages[0], self._catch().columns[-1] + 1), method="nearest")
        if table.index[-1] < self.years[-1]:
            self.notes.append(f"The {role} ends in {table.index[-1]}, and that year's is used for {self.years[-1]}.")
        return table.reindex(self.years, method="nearest").reindex(
            columns=range(self.ages[0], self._catch().columns[-1] + 1), method="nearest"
        )

    def _with_weight(self, weights: pd.DataFrame) -> pd.DataFrame:
        """Old fish cannot weigh nothing in the last year. A configured model keeps the zeros of other years."""
        weightless = (weights == 0) & (weights.cummax(axis=1) > 0)
        if not weightless.iloc[-1].any():
            return weights
        if self.stated.rows:
            weightless.iloc[:-1] = False
        ages = ", ".join(runs(list(weights.columns[weightless.any()])))
        when = f"in {self.years[-1]}" if self.stated.rows else "in some years"
        self.notes.append(f"The stock weight is zero at age {ages} {when}. That of the age before is used.")
        return weights.mask(weightless).ffill(axis=1)

    def _schedule(self, role: str, name: str, unit: str | None = None) -> Plain:
        table = self._table(role)
        if role == "stock weight":
            table = self._with_weight(table)
        return self.files.schedule(name, table, unit, as_table=table.columns[-1] > self.ages[-1])

    def _spawning(self) -> Block:
        tables = self.folder.tables
        if absent := [role for role in BEFORE_SPAWNING if role not in tables]:
            self.notes.append(f"There is no file of the {' or the '.join(absent)}, which is taken as zero.")
        shares = {role: self._table(role).to_numpy() if role in tables else np.zeros(1) for role in BEFORE_SPAWNING}
        if len(values := np.unique(np.concatenate(list(shares.values()), axis=None))) == 1:
            return {"spawning_time": float(values[0])}
        stated: Block = {
            key: self._schedule(role, f"{key}-before-spawning")
            for key, role in zip(("fishing", "natural"), BEFORE_SPAWNING, strict=True)
            if shares[role].any()
        }
        return {"before_spawning": stated}

    def _landings(self) -> Block:
        tables = self.folder.tables
        if "landed fraction" not in tables or not (tables["landed fraction"] > 0).any(axis=None):
            return {}
        landings: Block = {"fraction": self._schedule("landed fraction", "landed-fraction")}
        if "landed weight" in tables and (tables["landed weight"] > 0).any(axis=None):
            landings["weight"] = self._schedule("landed weight", "landed-weight", "kg")
        return {"landings": landings}

    def _fishing_ages(self) -> str:
        """By default SAM's: the middle half of the ages, by their summed log catches times their weights."""
        if stated := self.stated.integers("fbarRange", 2):
            if not self.ages[0] <= stated[0] <= stated[1] <= self.ages[-1]:
                raise self.stated.fault(
                    "fbarRange", f"must lie within ages {span_of(self.ages)}, in order. Correct it."
                )
            return span_of(stated)
        fished = self.fleets[0].ages
        catch = self._catch().reindex(columns=fished)
        size = (np.log(catch.where(catch > 0)).sum() * self.folder.tables["catch weight"].sum()[fished]).clip(
            lower=0
        ) + 1e-12
        share = (size / size.sum()).to_numpy()
        first = fished[int(np.argmax(share.cumsum() >= 0.25))]
        last = fished[-1 - int(np.argmax(share[::-1].cumsum() >= 0.25))]
        self.notes.append(f"Mean F is over ages {first}-{last}, by SAM's default rule. Check fishing_ages.")
        return f"{first}-{last}"

    def _weights(self) -> str:
        assert self.folder.weights is not None
        columns = (
            Column("year", "integer", key=True),
            Column("fleet", "integer", key=True, least=1, most=len(self.fleets)),
            Column("age", "integer", key=True, optional=True, default=-1),
            Column("weight", positive=True, observed=True),
        )
        grid = read_grid(self.folder.weights, str(self.folder.weights), None, None)
        rows = parse_table(grid, Layout(columns), Source(file=self.folder.weights.name)).frame
        fleets = [self.fleets[number - 1] for number in rows["fleet"]]
        ages = [age if fleet.is_by_age else self.ages[0] for fleet, age in zip(fleets, rows["age"], strict=True)]
        is_fitted = np.array([age in fleet.ages for fleet, age in zip(fleets, ages, strict=True)], bool)
        rows = rows.assign(fleet=[fleet.key for fleet in fleets], age=ages)[is_fitted & rows["year"].isin(self.years)]
        return self.files.table("weights", rows[["fleet", "year", "age", "weight"]]) if len(rows) else ""

    def _data(self) -> Block:
        catch = self._catch()
        catch = catch.loc[:, [min(age, self.ages[-1]) in self.fleets[0].ages for age in catch.columns]]
        if len(gaps := catch.index[catch.isna().any(axis=1)]):
            self.notes.append(f"The catch is missing at some ages in {listed(gaps)}. Those are left out of the fit.")
        data: Block = {
            "catch": {"file": self.files.table("catch-at-age", catch.reset_index()), "unit": "thousand fish"}
        }
        for key, name, by_age in (("indices_at_age", "indices-at-age", True), ("indices", "indices", False)):
            used = {
                fleet.key: self._values(at).fillna(0).stack()
                for at, fleet in enumerate(self.fleets[1:])
                if fleet.ages and fleet.is_by_age == by_age
            }
            if used:
                rows = pd.concat(used, names=["fleet", "year", "age"]).rename("value").reset_index()
                data[key] = self.files.table(name, rows if by_age else rows.drop(columns="age"))
        if self.folder.weights and (file := self._weights()):
            data["weights"] = file
        return data

    def model(self) -> Block:
        sam = self.sam
        surveys: Block = {
            fleet.key: {"label": survey.name, "time": round((survey.start + survey.end) / 2, 10), **sam.survey(row)}
            for row, (fleet, survey) in enumerate(zip(self.fleets[1:], self.folder.surveys, strict=True), 1)
            if fleet.ages
        }
        multipliers = sam.multipliers(self.years)
        model: dict[str, Plain | None] = {
            "family": "state-space",
            "years": span_of(self.years),
            "ages": span_of(self.ages) + ("+" if sam.plus_group else ""),
            "plus_group": None if sam.plus_group else False,
            "fishing_ages": self._fishing_ages(),
            **self._spawning(),
            "female_fraction": 1,
            "natural_mortality": self._schedule("natural mortality", "natural-mortality"),
            "weight": self._schedule("stock weight", "weight", "kg"),
            "catch_weight": self._schedule("catch weight", "catch-weight", "kg"),
            "maturity": self._schedule("maturity", "maturity"),
            **self._landings(),
            "recruitment": sam.recruitment(self.years),
            "process": sam.process(),
            "bias_correction": sam.bias_correction() or None,
            "fishing": sam.fishing(),
            "catch": sam.errors(0) | ({"multipliers": multipliers} if multipliers else {}),
            "surveys": surveys,
            "hold": sam.fixed or None,
            "recent": span_of(self.years[-RECENT:]),
            "data": self._data(),
        }
        return {key: value for key, value in model.items() if value is not None}
