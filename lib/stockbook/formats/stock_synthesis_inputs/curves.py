"""The settings of selectivity and retention."""

from __future__ import annotations

import math

from stockbook.families.integrated.settings.selectivity import PARAMETERS
from stockbook.formats.stock_synthesis_inputs.control_curves import Pattern
from stockbook.formats.stock_synthesis_inputs.data_file import DataFile
from stockbook.formats.stock_synthesis_inputs.lines import Line
from stockbook.formats.stock_synthesis_inputs.words import lacking
from stockbook.formats.stock_synthesis_inputs.writing import Stated, Tree, number

_SWITCH = -999
"""At this value or below, a line is a switch and not a parameter."""
_NO_SLOPE = 0.99e30
_FAINT = (1, 0.001)
"""The type and SD of the prior that a generated spline gets."""


def _is_switch(line: Line) -> bool:
    is_switch = line.initial <= _SWITCH
    if any((block.initial <= _SWITCH) != is_switch for _, block in line.blocks if line.block_effect == 2):
        raise lacking(line.place, "a line that is a switch in some blocks and a parameter in others")
    return is_switch


def _unless(value: float, line: Line) -> Line | None:
    return None if line.is_at(value) else line


def generate_spline(pattern: Pattern) -> None:
    """With its first line at 1 or 2, Stock Synthesis places the knots; at 2 it also sets the other lines."""
    if pattern.code not in (27, 42) or int(pattern.curve[0].initial) not in (1, 2, 11, 12):
        return
    count = pattern.special
    code, first_slope, last_slope, *rest = pattern.curve
    if pattern.code == 42 or rest[0].stored is None:
        raise lacking(
            code.place, "a spline whose knots are left to be placed (copy them from control.ss_new, with code 0)"
        )
    for knot in rest[:count]:
        knot.initial = knot.stored or 0
    if int(code.initial) % 10 == 1:
        return
    anchor = {3: 1, 4: 2}.get(count, count // 2)
    for line in (code, *rest[:count], rest[count + anchor]):
        line.phase = -99
        line.prior_type = 0
    generated = [(first_slope, -0.001, 1, 0.1, 3), (last_slope, -1, 0.001, -0.001, 3)]
    generated += [(line, -9, 7, -5 + 4 * at / anchor if at <= anchor else 0, 2) for at, line in enumerate(rest[count:])]
    for line, lower, upper, initial, phase in generated:
        line.lower, line.upper, line.initial = lower, upper, initial
        if line is not rest[count + anchor]:
            line.phase = phase
            line.prior_type, line.prior_sd = _FAINT


class _Curve:
    def __init__(self, pattern: Pattern, by: str, data: DataFile) -> None:
        self.pattern = pattern
        self.data = data
        self.by_length = by == "length"
        self.edges = data.population_bins if self.by_length else list(range(data.oldest + 1))

    def edge(self, bin_number: float) -> float:
        """Length bins count from 1, and ages from 0."""
        return number(self.edges[int(min(max(bin_number - self.by_length, 0), len(self.edges) - 1))])

    def between(self, lines: list[Line]) -> list[Tree]:
        first, last = (line.constant("a range of bins") for line in lines[:2])
        return [self.edge(first), self.edge(len(self.edges) if self.by_length and last < 1 else last)]

    def limits(self, limits: list[Tree]) -> dict[str, Tree]:
        return {"limits": None if limits == [self.edge(0), self.edge(len(self.edges))] else limits}

    def offsets(self, keys: tuple[str, ...], *, has_last: bool = False) -> Tree:
        if self.pattern.sex_code < 3:
            return None
        *shifts, height = self.pattern.by_sex
        found = {
            key: _unless(0, line) for key, line in zip(keys, shifts, strict=True) if has_last or key != "logit_last"
        }
        found["height"] = _unless(1, height)
        return {"sex": "male" if self.pattern.sex_code == 3 else "female", **found} if any(found.values()) else None

    def logistic(self) -> dict[str, Tree]:
        keys = PARAMETERS["logistic"]
        return {"form": "logistic", **dict(zip(keys, self.pattern.curve, strict=True)), "offsets": self.offsets(keys)}

    def double_normal(self) -> dict[str, Tree]:
        found: dict[str, Tree] = {"form": "double-normal"}
        found |= dict(zip(PARAMETERS["double-normal"], self.pattern.curve, strict=True))
        first, last = self.pattern.curve[4:]
        if _is_switch(first):
            found["logit_first"] = None
        if _is_switch(last):
            found["logit_last"] = None
        if first.initial < -1000:
            found["starts_at"] = self.edge(-1000 - int(first.initial))
        elif self.by_length and self.data.length_bins and self.data.length_bins[0] > self.edges[0]:
            found["tapers_below"] = self.data.length_bins[0]
        if last.initial < -1000:
            found["level_from"] = self.edge(-1000 - int(last.initial))
        keys = ("peak", "log_rise", "log_fall", "logit_last")
        return found | {"offsets": self.offsets(keys, has_last=not _is_switch(last))}

    def random_walk(self) -> dict[str, Tree]:
        """A switch repeats the change before it, and those of -1000 at the start leave ages unselected."""
        pattern = self.pattern
        lines = pattern.curve[2:] if pattern.code == 41 else pattern.curve
        runs: list[tuple[Line, list[int]]] = []
        for age, line in enumerate(lines[1:], 1):
            if not _is_switch(line):
                runs.append((line, [age]))
            elif runs:
                runs[-1][1].append(age)
        changes: list[Tree] = [
            Stated(line, more={"ages": f"{ages[0]}-{ages[-1]}" if ages[1:] else ages[0]}, name=f"change_at_{ages[0]}")
            for line, ages in runs
            if not line.is_at(0)
        ]
        youngest = next((age for age, line in enumerate(lines) if line.initial != -1000), len(lines) - 1)
        limits = self.limits([youngest, len(lines) - 1 if pattern.special < 0 else self.data.oldest])
        if not changes:
            return {"form": "flat", **limits}
        scaled = self.between(pattern.curve) if pattern.code == 41 else None
        return {"form": "random-walk", **limits, "changes": changes, "scaled_over": scaled}

    def spline(self) -> dict[str, Tree]:
        pattern = self.pattern
        code, first_slope, last_slope, *rest = pattern.curve[2:] if pattern.code == 42 else pattern.curve
        return {
            "form": "spline",
            "knots": [line.constant("a spline's knot") for line in rest[: pattern.special]],
            "values": [Stated(line, name=f"knot_{at}") for at, line in enumerate(rest[pattern.special :], 1)],
            "first_slope": None if first_slope.initial > _NO_SLOPE else first_slope,
            "last_slope": None if last_slope.initial > _NO_SLOPE else last_slope,
            "zero_below_knots": code.initial >= 10 or None,
            "scaled_over": self.between(pattern.curve) if pattern.code == 42 else None,
        }

    def settings(self) -> dict[str, Tree]:
        pattern = self.pattern
        code = pattern.code
        if code in (5, 15):
            limits = self.limits(self.between(pattern.curve)) if code == 5 else {}
            return {"form": "mirror", "fleet": self.data.fleets[pattern.special].name, **limits}
        found: dict[str, Tree] = {"form": "flat"}
        if code in (1, 12):
            found = self.logistic()
        elif code in (2, 20, 24):
            found = self.double_normal()
        elif code in (17, 41):
            found = self.random_walk()
        elif code in (27, 42):
            found = self.spline()
        elif code in (10, 11):
            found |= self.limits([1, self.data.oldest] if code == 10 else self.between(pattern.curve))
        if pattern.first_age and not self.by_length and code in (12, 20, 27, 42) and not found.get("starts_at"):
            found |= self.limits([pattern.first_age, self.data.oldest])
        if pattern.sex_code in (1, 2):
            ratio = dict(zip(("bend", "at_first", "at_bend", "at_last"), pattern.by_sex, strict=True))
            found["sex_ratio"] = {"sex": "male" if pattern.sex_code == 1 else "female", **ratio}
        return found


def selectivity_settings(pattern: Pattern, by: str, data: DataFile) -> Tree:
    found = _Curve(pattern, by, data).settings()
    return None if [value for value in found.values() if value is not None] == ["flat"] else found


def as_logit(pattern: Pattern) -> None:
    """An asymptote of retention whose lower bound is not negative is a share, which Stock Synthesis makes a logit."""
    if not pattern.retention or pattern.retention[2].lower < 0:
        return
    line = pattern.retention[2]

    def logit(share: float) -> float:
        if not line.lower < share < line.upper:
            return -10 if share <= line.lower else 10
        return math.log(share / (1 - share)) if share < 1 else 999

    line.initial, line.prior_mean = logit(line.initial), logit(line.prior_mean)
    line.lower, line.upper = -10, 10


def sorting_settings(pattern: Pattern, by: str, sexes: int) -> dict[str, Tree]:
    def named(keys: tuple[str, ...], lines: list[Line]) -> dict[str, Tree]:
        pairs = zip(keys, lines, strict=False)
        return {key: line for key, line in pairs if not (key.endswith("male_shift") and (sexes == 1 or line.is_at(0)))}

    keys = ("inflection", "width", "logit_asymptote", "male_shift", "fall_inflection", "fall_width", "fall_male_shift")
    retention = named(keys, pattern.retention) | {"logit_asymptote": _unless(999, pattern.retention[2])}
    mortality = named(("inflection", "width", "level", "male_shift"), pattern.mortality)
    return {"retention": {"by": by, **retention}, "discard_mortality": mortality}
