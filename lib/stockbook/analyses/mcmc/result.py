"""Draws from a model's posterior."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stockbook.errors import StockbookError, suggest
from stockbook.results.quantities import Quantity, central_interval

MOST_R_HAT = 1.01
FEWEST_EFFECTIVE = 400
MOST_DIVERGENT = 0.01
"""As a share of the draws."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """Every table of draws is indexed by chain and draw, and its rows belong together."""

    model: str
    parameters: pd.DataFrame
    """A column for each estimated parameter, on its natural scale."""
    derived: dict[str, pd.DataFrame | pd.Series]
    """By quantity: years across, or a series for one that has no year."""
    units: dict[str, str]
    mixing: pd.DataFrame
    """r_hat, and bulk and tail effective sample size, by parameter or by a name such as `recruitment[1990]`."""
    transitions: pd.DataFrame
    """divergent, steps, step_size."""
    priors: pd.DataFrame
    """By estimated parameter: the `scale` (log or natural) on which it has its prior or else is flat, that prior's
    `centre` and `sd` there (infinite if flat), and whether it was `added` for sampling only."""
    auxiliary: pd.DataFrame = field(default_factory=pd.DataFrame)
    """What the sampler moved besides the model's own parameters: each year's F, and recruits."""

    def draws(self, name: str, year: int | None = None) -> pd.Series:
        """Of a parameter, or of a derived quantity in one year or without one."""
        if year is None and name in self.parameters:
            return self.parameters[name]
        if name not in self.derived:
            remedy = suggest(name, [*self.derived, *self.parameters])
            raise StockbookError(f'The posterior of "{self.model}" has no "{name}". {remedy}')
        found = self.derived[name]
        if year not in (found.columns if found.ndim == 2 else [None]):
            when = "without a year" if year is None else f"for {year}"
            raise StockbookError(f'The posterior of "{self.model}" has no "{name}" {when}.')
        return found if year is None else found[year]

    def interval(self, name: str, year: int | None = None) -> pd.Series:
        """The median as `value`, and the central 95% from `lower` to `upper`."""
        return central_interval(self.draws(name, year))

    def series(self, quantity: str) -> pd.DataFrame:
        """`interval` of a quantity in each year."""
        return central_interval(pd.DataFrame(self.derived[quantity]))

    @property
    def divergences(self) -> int:
        return int(self.transitions["divergent"].sum())

    @property
    def faults(self) -> list[str]:
        """Why the chains cannot be trusted; empty if they mixed."""
        r_hat = self.mixing["r_hat"].fillna(np.inf)
        effective = self.mixing[["bulk", "tail"]].fillna(0).min(axis=1)
        faults = []
        if r_hat.max() > MOST_R_HAT:
            size = f"reaches {r_hat.max():.3f}" if np.isfinite(r_hat.max()) else "is undefined"
            faults.append(f"R-hat {size} for {r_hat.idxmax()}, where {MOST_R_HAT} is the limit")
        if effective.min() < FEWEST_EFFECTIVE:
            count = f"{int(effective.min())} effective draws"
            faults.append(f"{effective.idxmin()} has {count}, where {FEWEST_EFFECTIVE} are needed")
        if self.divergences > MOST_DIVERGENT * len(self.transitions):
            faults.append(f"{self.divergences:,} of the {len(self.transitions):,} transitions diverged")
        return faults

    @property
    def mixed(self) -> bool:
        return not self.faults

    @property
    def warnings(self) -> tuple[str, ...]:
        return () if self.mixed else (f'The posterior of "{self.model}" has not mixed: {"; ".join(self.faults)}.',)

    def quantities(self) -> Iterator[Quantity]:
        def row(
            name: str, year: int | None, value: float, lower: float = np.nan, upper: float = np.nan, *, unit: str = ""
        ) -> Quantity:
            return Quantity(self.model, "posterior", name, year, value, lower, upper, unit)

        for name, draws in self.derived.items():
            years = draws.columns if draws.ndim == 2 else [None]
            for year, interval in zip(years, self.series(name).to_numpy(), strict=True):
                yield row(name, year, *interval, unit=self.units[name])
            if (last := name if years[-1] is None else f"{name}[{years[-1]}]") in self.mixing.index:
                yield row(f"r_hat:{name}", years[-1], self.mixing.loc[last, "r_hat"])
                yield row(f"effective_draws:{name}", years[-1], self.mixing.loc[last, "bulk"])
        for name in self.parameters.filter(regex=r"\.selectivity[^[]*$"):
            yield row(name, None, *self.interval(name))
        yield row("r_hat", None, self.mixing["r_hat"].max())
        yield row("effective_draws", None, self.mixing[["bulk", "tail"]].min(axis=None))
        yield row("divergences", None, self.divergences)
        yield row("mixed", None, float(self.mixed))
