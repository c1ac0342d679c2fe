"""Selectivity at age, which may change from year to year."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from stockbook.errors import suggest
from stockbook.inputs.parameter_set import Block, Default, declare
from stockbook.inputs.parameters import Parameter
from stockbook.inputs.schema import NonNegative, Positive, Section, Span, Year
from stockbook.inputs.selectivity import FORMS, Selectivity


class Change(Section):
    """How one parameter of a curve changes from year to year. Its `sd` alone will do."""

    sd: Positive
    """Of a year's change or deviation; on the log scale for a slope."""
    process: Literal["random-walk", "independent"] = "random-walk"
    phase: int = Field(3, ge=1, le=20)
    """The stage of the fit at which the deviations are freed."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"sd": value} if isinstance(value, int | float | str) else value


class Cell(Section):
    """One age in one year whose selectivity is a parameter of its own, between 0 and 1."""

    year: Year
    age: int
    value: Parameter = Parameter()


class AgeSelectivity(Selectivity):
    """A curve over age. Its parameters stand beside `form`; any left out is estimated."""

    fixed: dict[int, NonNegative] = {}
    """For the free form, known values by age. The others are relative to them. By default the middle age is 1."""
    fixed_in_era: dict[Year, dict[int, NonNegative]] = {}
    """What takes the place of `fixed` in the era that starts in a year."""
    vary: dict[str, Change] = {}
    """The parameters that change every year, by name."""
    cells: list[Cell] = []
    """Exceptions to the curve."""

    @model_validator(mode="after")
    def _applicable(self) -> Self:
        names = list(FORMS[self.form](0, 1))
        if self.vary and self.form not in ("logistic", "double-logistic"):
            raise ValueError("only a logistic or double-logistic curve can vary by year. Use eras instead")
        for name in sorted(set(self.vary) - set(names)):
            raise ValueError(f'the curve has no parameter "{name}" to vary. {suggest(name, names)}')
        if (self.fixed or self.fixed_in_era) and self.form != "free":
            raise ValueError("fixed values apply to the free form. Remove them")
        for year in sorted(set(self.fixed_in_era) - set(self.eras)):
            raise ValueError(f"fixed_in_era names {year}, but no era starts then. Add it to eras")
        if self.form == "flat" and (self.eras or self.limits):
            raise ValueError("a flat curve takes no eras or limits. Remove them")
        if len({(cell.year, cell.age) for cell in self.cells}) < len(self.cells):
            raise ValueError("list each cell once")
        return self

    def free_ages(self, ages: Sequence[int]) -> list[int]:
        """The ages that have a value of their own in the free form."""
        low, high = self.extent(ages)
        return [age for age in ages if low <= age <= high]

    def faults(self, years: Span, ages: Sequence[int]) -> list[tuple[str, str]]:
        """The keys that do not suit the model's years or the fleet's ages, each with its cause and remedy."""
        own, seen = self.free_ages(ages), f"{ages[0]} to {ages[-1]}"
        known = [each for each in (self.fixed, *self.fixed_in_era.values()) if each]
        checks = [
            (
                "eras",
                all(years.first < year <= years.last for year in self.eras),
                f"a new era must start after {years.first} and by {years.last}.",
            ),
            ("limits", bool(own), f"the limits hold none of the ages {seen}. Widen them."),
            (
                "form",
                len(ages) > 1 or self.form == "flat",
                "a fleet that sees one age has no curve. Remove its selectivity.",
            ),
            ("fixed", set().union(*known) <= set(own), f"fix only ages from {seen} that are within the limits."),
            (
                "fixed",
                all(max(each.values()) > 0 for each in known),
                "nothing sets the scale of the curve. Fix one age at 1.",
            ),
            (
                "cells",
                all(cell.year in years.values and cell.age in ages for cell in self.cells),
                f"a cell must lie within {years} and ages {seen}. Correct it.",
            ),
        ]
        return [(key, message) for key, holds, message in checks if not holds]

    def _free(self, curve: str, first: int, ages: Sequence[int]) -> Block:
        own = self.free_ages(ages)
        known = self.fixed_in_era.get(first, self.fixed) or {own[len(own) // 2]: 1.0}
        block = declare(f"{curve}.value", Default(0.7, 1e-5, 50, log=True), self.parameters.get("value"), own)
        entries = (
            entry._replace(value=known[age], phase=0, log=False) if age in known else entry
            for age, entry in zip(own, block.entries, strict=True)
        )
        return block._replace(entries=tuple(entries))

    def yearly_blocks(self, fleet: str, years: Span, ages: Sequence[int], array_years: Sequence[int]) -> list[Block]:
        """The parameters of every era, the yearly deviations and the cells. Those after `years` are held."""
        if self.form == "free":
            eras = zip(self.curves(fleet), [years.first, *self.eras], strict=True)
            blocks = [self._free(curve, first, ages).held(len(ages) * (first <= years.last)) for curve, first in eras]
        else:
            blocks = self.blocks(fleet, years, ages)
        for name, change in self.vary.items():
            # A random walk is measured from its first year, which so needs no parameter.
            skipped = int(change.process == "random-walk")
            default = Default(0, size=change.sd, phase=change.phase)
            block = declare(f"{fleet}.selectivity.{name}_deviation", default, labels=array_years[skipped:])
            blocks.append(block.held(len(years.values) - skipped))
        for cell in self.cells:
            block = declare(cell_name(fleet, cell), Default(0.5, 1e-6, 1, 0.5, phase=3), cell.value)
            blocks.append(block if cell.year <= years.last else block.held())
        return blocks


def cell_name(fleet: str, cell: Cell) -> str:
    return f"{fleet}.selectivity.age_{cell.age}_in_{cell.year}"
