"""Selectivity at age, which may change from year to year."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from stockbook.errors import suggest
from stockbook.estimation.parameter_set import Block, Default
from stockbook.reading.schema import NonNegative, Positive, Section, Span, Year
from stockbook.settings.declaring import declare
from stockbook.settings.parameters import Parameter
from stockbook.settings.selectivity import FORMS, Selectivity, SelectivityAtAge

BETWEEN = "between"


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


EraForm = Annotated[
    Annotated[Literal["between"], Tag("a mean")] | Annotated[Selectivity, Tag("a curve")],
    Discriminator(lambda value: "a mean" if value == BETWEEN else "a curve"),
]


class AgeSelectivity(SelectivityAtAge):
    """A curve over age. Its parameters stand beside `form`; any left out is estimated."""

    fixed: dict[int, NonNegative] = {}
    """For the free form, known values by age. The others are relative to them. By default the middle age is 1."""
    fixed_in_era: dict[Year, dict[int, NonNegative]] = {}
    """What takes the place of `fixed` in the era that starts in a year."""
    form_in_era: dict[Year, EraForm] = {}
    """What takes the place of `form` and its parameters in the era that starts in a year: another form, alone or with
    its parameters, or `between` for the mean of the curves before and after."""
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
        if set(self.forms) == {"flat"} and (self.eras or self.limits):
            raise ValueError("a flat curve takes no eras or limits. Remove them")
        if len({(cell.year, cell.age) for cell in self.cells}) < len(self.cells):
            raise ValueError("list each cell once")
        return self

    @model_validator(mode="after")
    def _eras_suit(self) -> Self:
        for year, own in self.form_in_era.items():
            if year not in self.eras:
                raise ValueError(f"form_in_era names {year}, but no era starts then. Add it to eras")
            if isinstance(own, Selectivity) and (own.eras or own.limits):
                raise ValueError(f"the curve of {year} takes no eras or limits of its own. Remove them")
        if self.form_in_era and self.vary:
            raise ValueError("a curve that varies by year keeps one form. Remove vary or form_in_era")
        if self.forms[-1] == BETWEEN or (BETWEEN, BETWEEN) in pairwise(self.forms):
            raise ValueError('an era that is "between" needs a curve in the era after it. Add one')
        for year, form in zip(self.eras, self.forms[1:], strict=True):
            if year in self.fixed_in_era and form != "free":
                raise ValueError(f"fixed values apply to the free form. Remove those of {year}")
        return self

    @property
    def era_curves(self) -> list[Selectivity | None]:
        """What states each era's form and parameters; None for one that is between its neighbours."""
        stated = [self, *(self.form_in_era.get(year, self) for year in self.eras)]
        return [each if isinstance(each, Selectivity) else None for each in stated]

    @property
    def forms(self) -> list[str]:
        return [each.form if each else BETWEEN for each in self.era_curves]

    @property
    def known(self) -> list[dict[int, float]]:
        return [each for each in (self.fixed, *self.fixed_in_era.values()) if each]

    def faults(self, years: Span, bins: Sequence[float]) -> list[tuple[str, str]]:
        found = super().faults(years, bins)
        if len(bins) == 1 and set(self.forms) != {"flat"}:
            found.append(("form", "a fleet that sees one age has no curve. Remove its selectivity."))
        if not all(cell.year in years.values and cell.age in bins for cell in self.cells):
            found.append(("cells", f"a cell must lie within {years} and ages {bins[0]} to {bins[-1]}. Correct it."))
        return found

    def _free(self, curve: str, stated: Selectivity, first: int, ages: Sequence[int]) -> Block:
        own = self.free_ages(ages)
        known = self.fixed_in_era.get(first, self.fixed) or {own[len(own) // 2]: 1.0}
        block = declare(f"{curve}.value", Default(0.7, 1e-5, 50, log=True), stated.parameters.get("value"), own)
        entries = (
            entry._replace(value=known[age], phase=0, log=False) if age in known else entry
            for age, entry in zip(own, block.entries, strict=True)
        )
        return block._replace(entries=tuple(entries))

    def _of_era(self, curve: str, stated: Selectivity, first: int, ages: Sequence[int]) -> list[Block]:
        if stated.form == "free":
            return [self._free(curve, stated, first, ages)]
        defaults = FORMS[stated.form](*self.extent(ages))
        return [declare(f"{curve}.{name}", each, stated.parameters.get(name)) for name, each in defaults.items()]

    def yearly_blocks(self, fleet: str, years: Span, ages: Sequence[int], array_years: Sequence[int]) -> list[Block]:
        """The parameters of every era, the yearly deviations and the cells. Those after `years` are held."""
        blocks = []
        for curve, stated, first in zip(self.curves(fleet), self.era_curves, [years.first, *self.eras], strict=True):
            own = self._of_era(curve, stated, first, ages) if stated else []
            blocks += own if first <= years.last else [block.held() for block in own]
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
