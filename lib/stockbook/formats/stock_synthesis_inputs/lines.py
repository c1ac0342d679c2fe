"""The control file's parameter lines, and the short lines that make a parameter vary."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from stockbook.formats.stock_synthesis_inputs.words import Words, lacking

_FILL_IN = -12345
"""With `autogen` at 2, a short line that starts so is generated."""
DEVIATION_FORMS = {1: "multiply", 2: "add", 3: "random-walk", 4: "mean-reverting"}
Blocks = list[tuple[int, int]]


@dataclass(eq=False)
class Line:
    place: str
    lower: float
    upper: float
    initial: float
    prior_mean: float
    prior_sd: float
    prior_type: int
    phase: int
    link_code: int = 0
    deviation_code: int = 0
    deviation_first: int = 0
    deviation_last: int = 0
    deviation_phase: int = 0
    block_design: int = 0
    block_effect: int = 0
    stored: float | None = None
    """Its value in the par file."""
    blocks: list[tuple[tuple[int, int], Line]] = field(default_factory=list)
    slope: Line | None = None
    deviation_sd: Line | None = None
    autocorrelation: Line | None = None
    deviation_years: range = range(0)
    stored_deviations: list[float] = field(default_factory=list)
    is_used: bool = False
    """It has become a parameter of the converted model."""

    @classmethod
    def of(cls, place: str, values: list[float]) -> Line:
        lower, upper, initial, mean, sd, *codes = values
        return cls(place, lower, upper, initial, mean, sd, *(int(max(min(code, 1e6), -1e6)) for code in codes))  # type: ignore[arg-type]

    @property
    def varies(self) -> bool:
        return bool(self.block_design or self.link_code or self.deviation_code > 0)

    @property
    def is_estimated(self) -> bool:
        return self.phase >= 0 and self.lower < self.upper

    @property
    def is_constant(self) -> bool:
        return not self.is_estimated and not self.varies

    def is_at(self, value: float) -> bool:
        return self.is_constant and self.initial == value

    def constant(self, what: str) -> float:
        """The value of a line that must be neither estimated nor varying."""
        if not self.is_constant:
            raise lacking(self.place, f"{what} estimated or changing over time")
        return self.initial


def read_lines(words: Words, what: str, count: int, width: int = 14) -> list[Line]:
    lines = [Line.of(*words.row(f"a parameter of {what}", width)) for _ in range(count)]
    for line in lines:
        if line.phase == -9999:
            raise lacking(line.place, "a value from profilevalues.ss")
    return lines


class Variations:
    """Reads the short lines that follow a group of parameters."""

    def __init__(self, words: Words, designs: list[Blocks], autogen: int, years: range) -> None:
        """`years` run to the end of the forecast."""
        self.words = words
        self.designs = designs
        self.autogen = autogen
        self.years = years
        self.lines: list[Line] = []

    def short(self, base: Line, generated: list[float]) -> Line:
        line = read_lines(self.words, "time variation", 1, 7)[0] if self.autogen else None
        if line is None or (self.autogen == 2 and line.lower == _FILL_IN):
            line = Line.of(base.place, generated)
        self.lines.append(line)
        return line

    def _blocks(self, line: Line) -> None:
        if line.block_design < 0:
            raise lacking(line.place, "a trend in a parameter")
        if line.block_design > len(self.designs) or line.block_effect not in range(4):
            raise lacking(line.place, f"block design {line.block_design} with function {line.block_effect}")
        lower, upper = line.lower - line.initial, line.upper - line.initial
        if line.block_effect == 0 and min(line.lower, line.upper, line.initial) > 0:
            lower, upper = math.log(line.lower / line.initial), math.log(line.upper / line.initial)
        generated = [lower, upper, 0, 0, (upper - lower) / 4, 6, 4]
        if line.block_effect == 2:
            generated = [
                line.lower,
                line.upper,
                line.initial,
                line.prior_mean,
                line.prior_sd,
                line.prior_type,
                line.phase,
            ]
        line.blocks = [(years, self.short(line, generated)) for years in self.designs[line.block_design - 1]]

    def read(self, lines: list[Line]) -> list[Line]:
        """The short lines, in the order of the par file."""
        for line in lines:
            if line.block_design:
                self._blocks(line)
            if line.link_code < 0:
                raise lacking(line.place, "a parameter that depends on density")
            if line.link_code and line.link_code // 100 not in (1, 2):
                raise lacking(line.place, f"environmental link {line.link_code // 100}")
            if line.link_code:
                line.slope = self.short(line, [-10, 10, 1, 1, 0.5, 6, 4])
            if line.deviation_code > 0:
                if line.deviation_code not in (*DEVIATION_FORMS, *(20 + code for code in DEVIATION_FORMS)):
                    raise lacking(line.place, f"parameter deviations of type {line.deviation_code}")
                first = max(line.deviation_first, self.years[0])
                line.deviation_years = range(first, min(line.deviation_last, self.years[-1]) + 1)
                line.deviation_sd = self.short(line, [1e-4, 2, 0.5, 0.5, 0.5, 6, -5])
                line.autocorrelation = self.short(line, [-0.99, 0.99, 0, 0, 0.5, 6, -6])
        return self.lines
