"""SAM's configuration file: `$name` and then its values, where a matrix has a row for each fleet, the catch first."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from stockbook.errors import InputError
from stockbook.estimation.parameter_set import Integers

_SIGN = re.compile(r"^\s*\$(minAge|keyLogFsta|fbarRange|keyLogFpar|corFlag)\b", re.MULTILINE)

_OFF_AT_ZERO = {
    "fracMixF": "heavy-tailed changes in F",
    "fracMixN": "heavy-tailed process errors",
    "fracMixObs": "heavy-tailed observation errors",
    "stockWeightModel": "stock weights as a random process",
    "catchWeightModel": "catch weights as a random process",
    "matureModel": "maturity as a random process",
    "mortalityModel": "natural mortality as a random process",
    "initState": "a prior on the first year's states",
}
_OFF_IF_EMPTY = {"keyXtraSd": "an extra error for chosen observations", "keyVarLogP": "larval indices by component"}
_FOLLOWED = {
    *("minAge", "maxAge", "maxAgePlusGroup", "keyLogFsta", "corFlag", "keyLogFpar", "keyQpow", "keyVarF"),
    *("keyVarLogN", "keyVarObs", "obsCorStruct", "keyCorObs", "stockRecruitmentModelCode", "constRecBreaks"),
    *("noScaledYears", "keyScaledYears", "keyParScaledYA", "fbarRange", "keyBiomassTreat", "obsLikelihoodFlag"),
    *("fixVarToWeight", "predVarObsLink", "logNMeanAssumption"),
}
_IDLE = {
    *("keyStockWeightMean", "keyStockWeightObsVar", "keyCatchWeightMean", "keyCatchWeightObsVar", "keyMatureMean"),
    *("keyMortalityMean", "keyMortalityObsVar", "hockeyStickCurve", "simFlag", "resFlag"),
}
"""These bear on no fit, unless an option that is refused is on."""


def is_configuration(text: str) -> bool:
    return bool(_SIGN.search(text))


@dataclass
class Configuration:
    """A setting that the file lacks takes SAM's default, and so does every one of an empty configuration."""

    shown: str = ""
    rows: dict[str, list[list[str]]] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)

    def fault(self, name: str, cause: str) -> InputError:
        return InputError(f"{self.shown}, line {self.lines.get(name, 1)}: {name} {cause}")

    def lacking(self, name: str, what: str) -> InputError:
        return self.fault(name, f"asks for {what}, which Stockbook lacks. Change it there, for a model without that.")

    def words(self, name: str) -> list[str]:
        return [word for row in self.rows.get(name, ()) for word in row]

    def numbers(self, name: str) -> list[float]:
        """NA is -1."""
        found = []
        for word in self.words(name):
            if not re.fullmatch(r"NA|[-+]?(\d{1,9}\.?\d*|\.\d+)([eE][-+]?0?\d)?", word):
                raise self.fault(name, f'has "{word[:30]}", which is not a number. Correct it.')
            found.append(-1.0 if word == "NA" else float(word))
        return found

    def integers(self, name: str, count: int | None = None) -> list[int]:
        """Empty if the setting is absent."""
        found = self.numbers(name)
        if any(value % 1 for value in found):
            raise self.fault(name, "needs whole numbers. Correct it.")
        if found and count is not None and len(found) != count:
            raise self.fault(name, f"has {len(found)} values, and {count} are needed. Is it this stock's file?")
        return [int(value) for value in found]

    def first(self, name: str, default: int) -> int:
        return [*self.integers(name), default][0]

    def matrix(self, name: str, height: int, width: int, rows: str = "fleet") -> Integers | None:
        """With -1 for none."""
        if not (values := self.integers(name)):
            return None
        if len(values) != height * width or len(self.rows[name]) not in (1, height):
            found = f"has {len(self.rows[name])} rows and {len(values)} values"
            raise self.fault(
                name, f"{found}. It needs {width} for each {rows}, of which there are {height}. Correct it."
            )
        return np.maximum(np.reshape(values, (height, width)), -1)

    def by_fleet(self, name: str, fleets: int, default: str) -> list[str]:
        """One value serves all."""
        words = self.words(name) or [default]
        if len(words) not in (1, fleets):
            raise self.fault(name, f"has {len(words)} values, for {fleets} fleets with the catch. Give one for each.")
        return words * (fleets // len(words))

    def refuse_what_is_lacking(self) -> None:
        for name in self.rows:
            is_on = name in _OFF_AT_ZERO and any(value > 0 for value in self.numbers(name))
            if is_on or (name in _OFF_IF_EMPTY and self.words(name)):
                raise self.lacking(name, (_OFF_AT_ZERO | _OFF_IF_EMPTY)[name])
            is_known = name in {*_FOLLOWED, *_IDLE, *_OFF_AT_ZERO, *_OFF_IF_EMPTY}
            if not is_known and set(self.words(name)) - {"NA", "-1", "0"}:
                raise self.fault(name, "is not an option that Stockbook knows. Correct it, or remove it.")
        if set(self.words("obsLikelihoodFlag")) - {"LN", "NA"}:
            raise self.lacking("obsLikelihoodFlag", "additive logistic-normal observations (ALN)")


def read_configuration(text: str, shown: str) -> Configuration:
    found = Configuration(shown)
    name = None
    for at, line in enumerate(text.split("\n"), 1):
        words = re.findall(r"[^\s\"',;]+", line.partition("#")[0])
        if words and words[0].startswith("$"):
            name = words.pop(0)[1:][:60]
            if name in found.rows:
                raise InputError(f"{shown}, line {at}: {name} is also on line {found.lines[name]}. Keep one.")
            found.rows[name] = []
            found.lines[name] = at
        if words and name is None:
            raise InputError(
                f'{shown}, line {at}: these values follow no "$name". Remove them, or start the line with #.'
            )
        if words and name is not None:
            found.rows[name].append(words)
    found.refuse_what_is_lacking()
    return found
