"""The projection model's run settings: spm.dat, or the older setup.dat and catch file."""

from __future__ import annotations

from typing import NamedTuple

from stockbook.reading.positional import Values


class Setup(NamedTuple):
    tier: int
    recruitment_form: int
    """1 draws on past recruitment. The others use a stock-recruit curve."""
    years: int
    draws: int
    first_year: int


class Listed(NamedTuple):
    """One stock of a run."""

    file: str
    abc_multiplier: float
    scenario_4_spr: float | None
    """None in the oldest layout, whose scenarios 3 and 4 are half of maxFABC and the recent mean F."""
    catches: dict[int, float]
    optimum_yield: float | None
    """The cap on all stocks' catch."""
    scalar: float
    """The program divides numbers and catches by this."""
    spare_years: tuple[int, ...]
    """Those of the rows of catch beyond the stated count, which the program does not read."""


def read_setup(values: Values, *, with_tier: bool) -> Setup:
    values.word("the run's name")
    tier = values.integer("the tier", 1, 6) if with_tier else 3
    values.array("the list of alternatives", values.integer("the number of alternatives", 1, 100))
    values.integer("the TAC flag", 0, 1)
    values.integer("the stock-recruit type", 0, 9)
    form = values.integer("the form of recruitment", 1, 9)
    values.array("the conditioning values and the detail flag", 3)
    years = values.integer("the number of years projected", 1, 500)
    draws = values.integer("the number of simulations", 1, 1_000_000)
    return Setup(tier, form, years, draws, values.integer("the first year", 1000, 2400))


def _spare_years(values: Values, stocks: int) -> tuple[int, ...]:
    years = []
    while values.unread > stocks and (year := values.peek() or 0) in range(1000, 2501):
        years.append(int(year))
        for _ in range(1 + stocks):
            values.word("a spare catch")
    return tuple(years)


def read_stock_list(values: Values, first_year: int | None) -> list[Listed]:
    """The stocks and their catches. The oldest layout has no yield limits and no SPR for scenario 4."""
    years = values.integer("the number of years with a catch", 0 if first_year else 1, 100)
    stocks = values.integer("the number of stocks", 1, 200)
    cap = None if values.peek() is None else float(values.array("the optimum yield limits", 2)[1])
    files = [values.word("the stock file's name") for _ in range(stocks)]
    multipliers = values.array("the ABC multiplier", stocks, most=1)
    scalars = values.array("the population scalar", stocks)
    sprs = values.array("the SPR of alternative 4", stocks, most=0.999) if 0 < (values.peek() or 0) < 1 else None
    values.integer("the number of TAC categories", 1)
    values.array("the TAC category", stocks)
    catches = {}
    for at in range(years):
        year = values.integer(f"the year of catch {at + 1} of {years}", 1000, 2500)
        first_year = first_year or year
        if year != first_year + at:
            raise values.refuse(f"this catch should be that of {first_year + at}, not {year}. Correct the year.")
        catches[year] = values.array(f"the catch of {year}", stocks).tolist()
    spare = _spare_years(values, stocks)
    return [
        Listed(
            file,
            float(multipliers[at]),
            None if sprs is None else float(sprs[at]),
            {year: row[at] for year, row in catches.items()},
            cap,
            float(scalars[at]),
            spare,
        )
        for at, file in enumerate(files)
    ]
