"""The control file's patterns of selectivity and retention, and their lines."""

from __future__ import annotations

from dataclasses import dataclass, field

from stockbook.formats.stock_synthesis_inputs.data_file import DataFile
from stockbook.formats.stock_synthesis_inputs.lines import Line, read_lines
from stockbook.formats.stock_synthesis_inputs.words import Row, Words, lacking

_BY_LENGTH = {0: 0, 1: 2, 2: 6, 5: 2, 11: 2, 15: 0, 24: 6, 27: 3, 42: 5}
_BY_AGE = {0: 0, 10: 0, 11: 2, 12: 2, 15: 0, 17: 0, 20: 6, 27: 3, 41: 2, 42: 5}
"""The lines of each pattern, before those for each age or knot."""
_RETENTION = {0: (0, 0), 1: (4, 0), 2: (4, 4), 4: (7, 4)}
"""The lines of retention, and of discard mortality."""


@dataclass
class Pattern:
    place: str
    code: int
    first_age: int
    sex_code: int
    special: int
    counts: tuple[int, int, int, int]
    curve: list[Line] = field(default_factory=list)
    retention: list[Line] = field(default_factory=list)
    mortality: list[Line] = field(default_factory=list)
    by_sex: list[Line] = field(default_factory=list)

    @property
    def lines(self) -> list[Line]:
        return [*self.curve, *self.retention, *self.mortality, *self.by_sex]


def _pattern(row: Row, number: int, data: DataFile, by: str) -> Pattern:
    code, discards, sex_code, special = map(row.whole, range(4))
    first_age, code = divmod(code, 100) if code >= 100 else (0, code)
    known = _BY_LENGTH if by == "length" else _BY_AGE
    if code not in known or (code == 2 and sex_code >= 3):
        raise lacking(row.place, f"{by} selectivity pattern {code}")
    if discards not in _RETENTION:
        raise lacking(row.place, "a fleet that discards all its catch" if discards == 3 else "mirrored retention")
    if discards and not data.fleets[number].is_fishery:
        raise lacking(row.place, "a survey with retention")
    count = known[code]
    if code in (27, 42):
        if not 2 <= special <= 100:
            raise row.refuse("a spline needs from 2 to 100 knots. Correct the last value.")
        count += 2 * special
    elif code in (17, 41):
        if abs(special) > data.oldest:
            raise row.refuse("the random walk runs past the oldest age. Correct the last value.")
        count += (abs(special) or data.oldest) + 1
    elif code in (5, 15) and not 0 < special < number:
        raise row.refuse("a mirror must name a fleet above this one. Correct the last value.")
    by_sex = {0: 0, 1: 4, 2: 4}.get(sex_code)
    if sex_code in (3, 4):
        by_sex = {1: 3, 20: 5, 24: 5}.get(code)
    if by_sex is None or (by_sex and data.sexes == 1):
        raise row.refuse(f"this pattern and number of sexes cannot have male option {sex_code}. Correct it.")
    return Pattern(row.place, code, first_age, sex_code, special, (count, *_RETENTION[discards], by_sex))


def read_patterns(words: Words, data: DataFile) -> tuple[dict[int, Pattern], dict[int, Pattern]]:
    """By length and by age, each by fleet."""
    by_length, by_age = (
        {number: _pattern(words.row(f"a pattern of {by} selectivity", 4), number, data, by) for number in data.fleets}
        for by in ("length", "age")
    )
    for pattern in (*by_length.values(), *by_age.values()):
        groups = [read_lines(words, "selectivity", count) for count in pattern.counts]
        pattern.curve, pattern.retention, pattern.mortality, pattern.by_sex = groups
        for line in pattern.curve if pattern.code in (5, 11) else ():  # These name bins.
            line.phase = -99
            line.prior_type = 0
    return by_length, by_age
