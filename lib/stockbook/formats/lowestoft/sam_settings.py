"""SAM's matrices of keys as the groups of ages of a state-space model. Equal keys share a parameter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stockbook.estimation.parameter_set import Integers
from stockbook.families.state_space.groups import Group, parameter_names, runs
from stockbook.formats.conversion import span_of
from stockbook.formats.lowestoft.configuration import Configuration
from stockbook.reading.yaml_edit import Plain

Block = dict[str, Plain]

_RECRUITMENT = {0: "random-walk", 1: "ricker", 2: "beverton-holt", 3: "mean", 61: "hockey-stick", 62: "autoregressive"}
_FISHING = {0: "independent", 1: "equal", 2: "autoregressive", 4: "equal"}
_NEARLY_PARALLEL = 0.99
"""The correlation of code 4."""
_CORRELATION = {"ID": "independent", "NA": "independent", "AR": "autoregressive", "US": "free"}
_MEASURES = {
    0: "spawning_biomass",
    1: "catch",
    2: "fishable_biomass",
    3: "total_catch",
    4: "total_landings",
    5: "biomass",
    6: "numbers",
    10: "fishing_mortality",
}


class SamFleet(NamedTuple):
    """A row of the matrices."""

    key: str
    ages: list[int]
    """Those that are fitted. An index without ages has the model's first, and a fleet that is left out has none."""
    is_by_age: bool


class Translation:
    """The settings that follow from a configuration. The catch is the first of `fleets`."""

    def __init__(self, configuration: Configuration, ages: range, fleets: Sequence[SamFleet]) -> None:
        self.stated = configuration
        self.ages = ages
        self.fleets = fleets
        self.plus_group = bool(configuration.first("maxAgePlusGroup", 1))
        self.fixed: Block = {}
        """The parameters that are not estimated."""

    def _written(self, ages: Sequence[int]) -> Plain:
        oldest = self.ages[-1] if self.plus_group else None
        parts: list[Plain] = [int(part) if part.isdigit() else part for part in runs(ages, oldest)]
        return parts[0] if len(parts) == 1 else parts

    def _groups(self, keys: Sequence[int], ages: Sequence[int], shared: Sequence[int] = ()) -> list[Plain]:
        """In the order of the keys. `shared` are those that another fleet has too."""
        found: list[Plain] = []
        for key in sorted(set(keys) - {-1}):
            held = self._written([age for age, own in zip(ages, keys, strict=True) if own == key])
            named: Block = {"ages": held, "name": f"group-{key + 1}"}
            found.append(named if key in shared else held)
        return found

    def _keys(self, matrix: Integers, row: int, ages: Sequence[int]) -> list[int]:
        return matrix[row, np.array(ages, int) - self.ages[0]].tolist()

    def _of_fleet(self, name: str, row: int, *, complete: bool = False) -> list[Plain] | None:
        """None where the configuration lacks the matrix. That of correlations has no column for the last age."""
        is_of_pairs = name == "keyCorObs"
        matrix = self.stated.matrix(name, len(self.fleets), len(self.ages) - is_of_pairs)
        if matrix is None:
            return None
        ages = [fleet.ages[:-1] if is_of_pairs else fleet.ages for fleet in self.fleets]
        keys = [self._keys(matrix, at, own) for at, own in enumerate(ages)]
        if complete and -1 in keys[row]:
            age = ages[row][keys[row].index(-1)]
            raise self.stated.fault(name, f"has no key for age {age} of fleet {row + 1}, which has data. Give one.")
        elsewhere = [key for at, own in enumerate(keys) if at != row for key in own]
        return self._groups(keys[row], ages[row], elsewhere)

    def recruitment(self, years: range) -> Plain:
        code = self.stated.first("stockRecruitmentModelCode", 0)
        if code not in _RECRUITMENT:
            raise self.stated.lacking("stockRecruitmentModelCode", f"the recruitment model of code {code}")
        starts = {int(np.floor(year)) + 1 for year in self.stated.numbers("constRecBreaks")}
        if code == 3 and (eras := sorted(year for year in starts if years[1] < year <= years[-1])):
            with_eras: Block = {"form": "mean", "eras": eras}
            return with_eras
        return _RECRUITMENT[code]

    def process(self) -> Block:
        keys = self.stated.integers("keyVarLogN", len(self.ages)) or [0] + [1] * (len(self.ages) - 1)
        if min(keys) < 0:
            raise self.stated.fault("keyVarLogN", "needs a key of 0 or more for every age. Correct it.")
        return {"sd": self._groups(keys, self.ages)}

    def bias_correction(self) -> list[Plain]:
        codes = self.stated.integers("logNMeanAssumption", 2) or [0, 0]
        if set(codes) - {0, 1}:
            raise self.stated.lacking("logNMeanAssumption", "process errors about the mode")
        return [name for name, code in zip(("recruitment", "survival"), codes, strict=True) if code]

    def fishing(self) -> Block:
        fished = self.fleets[0].ages
        shape = len(self.fleets), len(self.ages)
        matrix = self.stated.matrix("keyLogFsta", *shape)
        if matrix is not None and (matrix[1:] >= 0).any():
            raise self.stated.lacking("keyLogFsta", "several catch fleets")
        default = [min(at, max(len(fished) - 2, 0)) for at in range(len(fished))]
        walks = default if matrix is None else self._keys(matrix, 0, fished)
        block: Block = {"ages": self._groups(walks, fished)}
        if (matrix := self.stated.matrix("keyVarF", *shape)) is not None:
            by_age = self._keys(matrix, 0, fished)
            keys = [by_age[walks.index(walk)] for walk in walks]  # A walk takes the key of its youngest age.
            if -1 in keys:
                raise self.stated.fault(
                    "keyVarF", f"has no key for age {fished[keys.index(-1)]}, which is fished. Give one."
                )
            block["sd"] = self._groups(keys, fished)
        code = self.stated.first("corFlag", 2)
        if code not in _FISHING:
            raise self.stated.lacking("corFlag", "separable F" if code == 3 else f"the correlation of code {code}")
        if code == 4 and len(set(walks)) > 1:
            self.fixed["fishing.correlation"] = _NEARLY_PARALLEL
        return block | {"correlation": _FISHING[code]}

    def _correlation(self, row: int) -> Block:
        code = self.stated.by_fleet("obsCorStruct", len(self.fleets), "ID")[row]
        if code not in _CORRELATION:
            raise self.stated.fault("obsCorStruct", f'has "{code[:30]}". Give ID, AR or US.')
        if len(self.fleets[row].ages) == 1 or _CORRELATION[code] == "independent":
            return {}
        if code == "US":
            return {"correlation": "free"}
        if not self._of_fleet("keyCorObs", row):  # SAM then takes the errors as independent.
            return {}
        return {"correlation": "autoregressive", "neighbours": self._of_fleet("keyCorObs", row, complete=True)}

    def errors(self, row: int) -> Block:
        block: Block = {"sd": self._of_fleet("keyVarObs", row, complete=True) or "all", **self._correlation(row)}
        if self.fleets[row].is_by_age and (powers := self._of_fleet("predVarObsLink", row)):
            block["variance_power"] = powers
        if self.stated.by_fleet("fixVarToWeight", len(self.fleets), "0")[row] == "1":
            block["weights"] = "variances"
        return block

    def multipliers(self, years: range) -> list[Plain]:
        """Years in a row that each have their own, for the same ages, make one entry."""
        if not (count := self.stated.first("noScaledYears", 0)):
            return []
        scaled = self.stated.integers("keyScaledYears", count)
        matrix = self.stated.matrix("keyParScaledYA", count, len(self.ages), "scaled year")
        if matrix is None or not scaled or len(set(scaled)) < count:
            raise self.stated.fault("noScaledYears", "needs keyScaledYears, each once, and keyParScaledYA. Add them.")
        fished = self.fleets[0].ages
        cells: dict[int, dict[tuple[int, ...], list[int]]] = {}
        for row, year in sorted(enumerate(scaled), key=lambda each: each[1]):
            keys = self._keys(matrix, row, fished)
            for key in sorted(set(keys) - {-1}) if year in years else ():
                ages = tuple(age for age, own in zip(fished, keys, strict=True) if own == key)
                cells.setdefault(key, {}).setdefault(ages, []).append(year)
        yearly: dict[tuple[int, ...], list[int]] = {}
        found: list[Plain] = []
        for key, by_ages in cells.items():
            pieces = [(ages, period) for ages, own in by_ages.items() for period in runs(own)]
            if len(pieces) == 1 and pieces[0][1].isdigit():
                yearly.setdefault(pieces[0][0], []).append(int(pieces[0][1]))
                continue
            for ages, period in pieces:
                named: Block = {"ages": self._written(ages), "name": f"group-{key + 1}"}
                found.append({"years": _as_span(period), "ages": named if len(pieces) > 1 else self._written(ages)})
        for ages, own in yearly.items():
            for period in runs(sorted(own)):
                found.append({"years": _as_span(period), "ages": self._written(ages), "each_year": True})
        return found

    def _catchability(self, row: int) -> Block:
        """An age without a key has a catchability of 1."""
        key, ages, _ = self.fleets[row]
        groups = self._of_fleet("keyLogFpar", row)
        if groups is None:
            return {}
        held = {age for group in groups for age in Group.model_validate(group).among(ages)}
        if absolute := [age for age in ages if age not in held]:
            groups.append(self._written(absolute))
            names = parameter_names(key, "catchability", [Group.model_validate(groups[-1])], ages)
            self.fixed[str(names[ages.index(absolute[0])])] = 1
        return {"catchability": groups}

    def survey(self, row: int) -> Block:
        fleet = self.fleets[row]
        block: Block = {}
        if fleet.is_by_age:
            block["ages"] = span_of(fleet.ages)
            flags = self.stated.integers("maxAgePlusGroup")
            if len(flags) > 1 and self.stated.integers("maxAgePlusGroup", len(self.fleets))[row]:
                block["plus_group"] = True
        else:
            code = (self.stated.integers("keyBiomassTreat", len(self.fleets)) or [0] * len(self.fleets))[row]
            if code not in _MEASURES:
                raise self.stated.lacking("keyBiomassTreat", f"an index of code {code} as fleet {row + 1}")
            block["measure"] = _MEASURES[code]
            if code in (3, 4):
                return block
        block |= self._catchability(row)
        takes_power = fleet.is_by_age or block["measure"] in ("spawning_biomass", "fishable_biomass")
        if takes_power and (powers := self._of_fleet("keyQpow", row)):
            block["power"] = powers
        block |= self.errors(row)
        if not fleet.is_by_age:  # Its one series needs no group, unless to share a parameter.
            block = {
                name: value for name, value in block.items() if value not in ([fleet.ages[0]], "all") or name == "power"
            }
        return block


def _as_span(period: str) -> Plain:
    return int(period) if period.isdigit() else period
