"""Selectivity at age, which may change from year to year."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from stockbook.errors import suggest
from stockbook.estimation.parameter_set import Block, Default
from stockbook.reading.schema import NonNegative, Positive, Section, Span, Year
from stockbook.settings.declaring import declare
from stockbook.settings.parameters import Parameter
from stockbook.settings.selectivity import FORMS, SelectivityAtAge


class Change(Section):
    """How one parameter of a curve changes from year to year. Its `sd` alone will do."""

    sd: Positive
    """Of a year's change or deviation; on the log scale for a slope."""
    process: Literal["random-walk", "independent"] = "random-walk"
    phase: int = Field(3, ge=1, le=20)
    """The stage of the fit at which the deviations are freed."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {"sd": value} if isinstance(value, int | float | str) else value


class Cell(Section):
    """One age in one year whose selectivity is a parameter of its own, between 0 and 1."""

    year: Year
    age: int
    value: Parameter = Parameter()


class AgeSelectivity(SelectivityAtAge):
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
        for year in sorted(set(self.fixed_in_era) - set(self.eras)):
            raise ValueError(f"fixed_in_era names {year}, but no era starts then. Add it to eras")
        if self.form == "flat" and (self.eras or self.limits):
            raise ValueError("a flat curve takes no eras or limits. Remove them")
        if len({(cell.year, cell.age) for cell in self.cells}) < len(self.cells):
            raise ValueError("list each cell once")
        return self

    @property
    def known(self) -> list[dict[int, float]]:
        return [each for each in (self.fixed, *self.fixed_in_era.values()) if each]

    def faults(self, years: Span, bins: Sequence[float]) -> list[tuple[str, str]]:
        found = super().faults(years, bins)
        if len(bins) == 1 and self.form != "flat":
            found.append(("form", "a fleet that sees one age has no curve. Remove its selectivity."))
        if not all(cell.year in years.values and cell.age in bins for cell in self.cells):
            found.append(("cells", f"a cell must lie within {years} and ages {bins[0]} to {bins[-1]}. Correct it."))
        return found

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
            blocks = [
                self._free(curve, first, ages).held(len(ages) if first <= years.last else 0) for curve, first in eras
            ]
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
