"""MSY reference points, and status against them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.results.quantities import Quantity, central_interval
from stockbook.results.stock_recruit import HIGHEST_FMSY, StockRecruit

OF_LAST_YEAR = ("spawning_biomass", "fishing_mortality", "depletion", "B_over_BMSY", "F_over_FMSY")
OF_NEXT_YEAR = ("catch_at_FMSY", "catch_at_target")
"""In tonnes, where the settings give a target rate of fishing."""
_FRACTIONS = ("MSYL", "B_over_BMSY", "F_over_FMSY")


def _row(
    model: str, scenario: str, name: str, year: int, value: float, lower: float = np.nan, upper: float = np.nan
) -> Quantity:
    row = Quantity(model, scenario, name, year if name in OF_LAST_YEAR else None, value, lower, upper)
    if name in OF_NEXT_YEAR:
        return row._replace(year=year + 1, unit="t")
    return row._replace(unit="fraction") if name in _FRACTIONS else row


@dataclass(frozen=True, eq=False)
class Msy:
    """A model's reference points by scenario: "" for its own curve, or else each form fitted afterwards."""

    model: str
    year: int
    curves: dict[str, StockRecruit]
    points: pd.DataFrame
    """By scenario: K, steepness, BMSY, FMSY, MSY, MSYL, `OF_LAST_YEAR`, and any `OF_NEXT_YEAR`.
    Missing where a curve has no MSY."""
    pairs: pd.DataFrame
    """`spawners` and the `recruits` that they gave, by the year of recruitment."""
    overfished_below: float
    stated: tuple[str, ...] = ()
    """Quantities that the fit or its advice reports already."""

    @property
    def squares(self) -> pd.Series:
        """Of the log residuals about each curve that was fitted afterwards."""
        spawners = self.pairs["spawners"].to_numpy()
        recruits = self.pairs["recruits"].to_numpy()
        fitted = {name: curve for name, curve in self.curves.items() if name}
        residuals = {name: np.log(recruits / curve(spawners)) for name, curve in fitted.items()}
        return pd.Series({name: each.var() * len(each) for name, each in residuals.items()}, dtype=float)

    @property
    def status(self) -> pd.DataFrame:
        """Whether the stock is `overfished`, and whether there is `overfishing`, by scenario that has an MSY."""
        known = self.points.dropna(subset="BMSY")
        verdicts = {"overfished": known["B_over_BMSY"] < self.overfished_below}
        return pd.DataFrame(verdicts | {"overfishing": known["F_over_FMSY"] > 1})

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        for scenario, fishing in self.points["FMSY"].items():
            subject = f'With its {scenario or "own"} curve, model "{self.model}"'
            if np.isnan(fishing):
                found.append(f"{subject} has no MSY: the unfished stock would not settle at any size above zero.")
            elif fishing >= HIGHEST_FMSY:
                found.append(f"{subject} still gains yield at F = {HIGHEST_FMSY:g}, which is reported as FMSY.")
        return tuple(found)

    def quantities(self) -> Iterator[Quantity]:
        for scenario, points in self.points.iterrows():
            rows = [_row(self.model, scenario, name, self.year, value) for name, value in points.dropna().items()]
            verdicts = self.status.loc[scenario].items() if scenario in self.status.index else ()
            rows += [Quantity(self.model, scenario, name, self.year, float(value)) for name, value in verdicts]
            yield from (row for row in rows if scenario or row.quantity not in self.stated)
        for scenario, squares in self.squares.items():
            yield Quantity(self.model, scenario, "stock_recruit_squares", None, squares)


@dataclass(frozen=True, eq=False)
class MsyDraws:
    """Reference points in each draw of a posterior or a bootstrap."""

    model: str
    year: int
    source: str
    """ "posterior" or "bootstrap"."""
    draws: dict[str, pd.DataFrame]
    """By scenario, with the columns of `Msy.points`."""

    def intervals(self, scenario: str = "") -> pd.DataFrame:
        """By quantity: the median as `value`, and the central 95%, of the draws that have an MSY."""
        return central_interval(self.draws[scenario])

    def lacking(self, scenario: str = "") -> float:
        """The share of draws in which the curve has no MSY."""
        return float(self.draws[scenario]["BMSY"].isna().mean())

    def quantities(self) -> Iterator[Quantity]:
        for scenario in self.draws:
            label = f"{self.source}-{scenario}" if scenario else self.source
            for name, interval in self.intervals(scenario).dropna().iterrows():
                if scenario or name in ("BMSY", "FMSY", "MSY", *_FRACTIONS, *OF_NEXT_YEAR):
                    yield _row(self.model, label, name, self.year, *interval)
