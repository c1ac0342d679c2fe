"""What input format 2 (spmR 0.4.0 and later) declares of a stock: its units, ages, recruits and population weights."""

from __future__ import annotations

import json
import re
from pathlib import Path, PureWindowsPath
from typing import Literal, NamedTuple

import numpy as np

from stockbook.errors import InputError
from stockbook.reading.positional import MOST_BYTES, Values
from stockbook.reading.text import read_text
from stockbook.results.quantities import Floats

Recruits = Literal["total", "per-sex"]

START = "SPMR_INPUT_V2"
END = "END_SPMR_INPUT_V2"
SIDECAR = "spm_input_v2.dat"
METADATA = "spm_metadata.json"
_RECRUITS: tuple[Recruits, ...] = ("total", "per-sex")
_UNITS = ("kg", "t", "kt")
_COMMENT = re.compile(r'^\s*"?#+|"')


class Declared(NamedTuple):
    file: str
    sexes: int
    recruits: Recruits
    unit: str
    """Of catch and biomass. Weights are always kg."""
    first_age: int
    weight: Floats
    """In the population, (females and males, age)."""

    def as_comments(self) -> str:
        """The block that the program writes at the end of a stock file."""
        ages = self.weight.shape[1]
        unit = _UNITS.index(self.unit) + 1
        lines = [
            f"{START} 2 1",
            f"{self.file} {self.sexes} {ages} {_RECRUITS.index(self.recruits) + 1} {unit} 1 {unit} 0",
            " ".join(str(self.first_age + at) for at in range(ages)),
            *(" ".join(map(str, row)) for row in self.weight.tolist()),
            END,
        ]
        return "".join(f"# {line}\n" for line in lines)


def _record(values: Values) -> Declared:
    file = values.word("the stock file's name")
    sexes = values.integer("the declared number of sexes", 1, 2)
    count = values.integer("the declared number of ages", 2, 300)
    recruits = _RECRUITS[values.integer("the code for recruitment", 1, 2) - 1]
    if sexes == 1 and recruits == "per-sex":
        raise values.refuse("a file of one sex has total recruitments, whose code is 1. Correct it.")
    abundance = values.integer("the code for the unit of numbers", 1, 3)
    values.integer("the code for the unit of weight", 1, 1)
    if values.integer("the code for the unit of biomass", 1, 3) != abundance:
        raise values.refuse("numbers times kg do not give the declared unit of biomass. Make the two codes the same.")
    values.integer("the code for the males' weights", 0, 2)
    ages = values.array("the declared ages", count, most=400, whole=True)
    if (np.diff(ages) != 1).any() or ages[0] > 100:
        raise values.refuse("the declared ages must rise by one, from at most 100. Correct them.")
    weight = values.array("the weights in the population", 2, count)
    return Declared(file, sexes, recruits, _UNITS[abundance - 1], int(ages[0]), weight)


def _records(values: Values) -> list[Declared]:
    values.word(START)
    values.integer("the format's version", 2, 2)
    found = [_record(values) for _ in range(values.integer("the number of stocks declared", 1, 200))]
    if values.word(END) != END:
        raise values.refuse(f"{END} should be here. Look above for a value too many or too few.")
    return found


def inline(text: str, shown: str) -> Declared | None:
    """The declarations in a stock file's closing comments, if it has any."""
    lines = text.split("\n")
    bare = [_COMMENT.sub("", line) for line in lines]
    starts = [at for at, line in enumerate(bare) if line.split()[:1] == [START]]
    if not starts:
        return None
    if len(starts) > 1:
        raise InputError(f"{shown}, line {starts[1] + 1}: the declarations start a second time. Keep one block.")
    return _records(Values.of_text("\n".join([""] * starts[0] + bare[starts[0] :]), shown))[0]


def _from_json(path: Path, name: str, catch_weight: Floats) -> Declared | None:
    """`catch_weight` is (sex, age), and may stand in for the males' weights."""
    try:
        stocks = json.loads(read_text(path, str(path), MOST_BYTES))["species"]
        stock = next((each for each in stocks if each["file"].casefold() == name.casefold()), None)
        if stock is None:
            return None
        weights = stock["population_weights"]
        females = weights["female"]["values"]
        if weights.get("male"):
            males = weights["male"]["values"]
        elif stock.get("male_population_substitute") == "mean_male_fishery":
            males = catch_weight[-1]
        else:
            males = females
        return Declared(
            file=name,
            sexes=len(catch_weight),
            recruits=_RECRUITS[["total", "per_sex"].index(stock["recruitment_basis"])],
            unit=_UNITS[["kg", "t", "thousand_t"].index(stock["units"]["biomass"])],
            first_age=int(stock["ages"][0]),
            weight=np.array([females, males], float).reshape(2, catch_weight.shape[1]),
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path}: it does not give the ages, units, recruitment basis and population weights of {name}. "
            "Write it again with spmR's write_spm_metadata()."
        ) from None


def beside(folder: Path, file: Path, catch_weight: Floats) -> Declared | None:
    """The declarations that spmR 0.4.0 to 0.4.2 keep in a file of their own."""
    if (folder / METADATA).is_file():
        return _from_json(folder / METADATA, file.name, catch_weight)
    if (folder / SIDECAR).is_file():
        records = _records(Values(folder / SIDECAR, str(folder / SIDECAR)))
        return next((each for each in records if PureWindowsPath(each.file) == PureWindowsPath(file.name)), None)
    return None
