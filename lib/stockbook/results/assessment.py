"""The one type that every model family and importer yields."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from stockbook.errors import StockbookError, suggest
from stockbook.results.display import card, label
from stockbook.results.forecast import Forecast
from stockbook.results.quantities import Floats, Quantity, unit_of
from stockbook.results.stock import Stock
from stockbook.results.stock_errors import StockErrors
from stockbook.results.stock_recruit import StockRecruit

_SHOWN_SERIES = ("summary_biomass", "spawning_biomass", "recruitment", "fishing_mortality", "catch")
_SHOWN_YEARS = 5

Z95 = 1.959964


@dataclass(frozen=True)
class Convergence:
    """The evidence that a fit is a minimum. Gradients are on the optimiser's scale."""

    max_gradient: float
    tolerance: float
    positive_definite: bool
    estimated: int
    at_bounds: tuple[str, ...] = ()
    """On a bound, or in a corner of the objective, which acts as one."""
    without_effect: tuple[str, ...] = ()
    is_needle: bool = False
    """The minimum is so narrow, and so far from quadratic, that the Hessian gives no standard errors."""

    @property
    def converged(self) -> bool:
        return not self.faults

    @property
    def faults(self) -> list[str]:
        faults = []
        if not self.max_gradient <= self.tolerance:
            size = f"{self.max_gradient:.2g}" if np.isfinite(self.max_gradient) else "not finite"
            faults.append(f"the largest gradient is {size}, above the limit of {self.tolerance:g}")
        if not self.positive_definite:
            faults.append("the Hessian is not positive definite")
        return faults


def interval_factor(value: Floats, error: Floats) -> Floats:
    """A lognormal 95% interval runs from the value divided by this to the value times this."""
    with np.errstate(all="ignore"):
        return np.where(value > 0, np.exp(Z95 * np.sqrt(np.log1p((error / value) ** 2))), np.nan)


def estimate_rows(quantity: str | list[str], values: pd.Series, errors: pd.Series | None = None) -> pd.DataFrame:
    """Rows of `Assessment.estimates` from values indexed by year, with lognormal 95% intervals.

    `quantity` names them all, or each.
    """
    value = values.to_numpy(float)
    error = np.full(len(value), np.nan) if errors is None else errors.to_numpy(float)
    factor = interval_factor(value, error)
    return pd.DataFrame(
        {
            "quantity": quantity,
            "year": pd.array(values.index, dtype="Int64"),
            "value": value,
            "se": error,
            "lower": value / factor,
            "upper": value * factor,
            "unit": unit_of(quantity) if isinstance(quantity, str) else list(map(unit_of, quantity)),
        }
    )


def deviation_rows(quantity: str, values: pd.Series, errors: pd.Series | None = None) -> pd.DataFrame:
    """As `estimate_rows`, with normal intervals, for a quantity that may have either sign."""
    rows = estimate_rows(quantity, values, errors)
    return rows.assign(lower=rows["value"] - Z95 * rows["se"], upper=rows["value"] + Z95 * rows["se"])


@dataclass(frozen=True, eq=False)
class Assessment:
    """A stock's estimated history. A table that does not apply to a model is empty.

    A model may leave out any column marked optional. Wherever it appears, `sex` is "female", "male", or "" for both
    together, and `partition` is "retained", "discarded", or "" for the whole catch. Lengths are in cm.
    """

    name: str
    family: str
    kind: Literal["fit", "replay", "import"]
    last_year: int
    estimates: pd.DataFrame
    """quantity, year (missing for a single number), value, se, lower, upper, unit.

    The outline also shows `depletion` (spawning biomass over `B0`), `spr` with the single number `spr_target`, and
    `recruitment_deviation` (on the log scale) with the single number `recruitment_sd`.
    """
    parameters: pd.DataFrame = field(default_factory=pd.DataFrame)
    """By name: value, se, lower and upper bound, and status: estimated, at bound, no effect,
    fixed, fixed from a file (with `source`), or estimated outside.
    Optional: `label`, the name in words, and the `fleet` that it belongs to."""
    likelihood: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    """Negative log-likelihood by component."""
    indices: pd.DataFrame = field(default_factory=pd.DataFrame)
    """fleet, year, observed, predicted, log_sd (as in the likelihood), unit.

    Optional: `input_log_sd`, the error that came with the observation, before any is added or estimated.
    """
    compositions: pd.DataFrame = field(default_factory=pd.DataFrame)
    """fleet, kind, year, season, bin (its lower edge), observed, predicted, size. A sample's proportions sum to one.

    `kind` is "age", "length", "age_at_length", or "size" for bins of the fleet's own ("size_2" for a second set).
    `size` is the multinomial sample size that has the weight which the likelihood gives the sample.
    Optional: `sample`, a number that tells apart a fleet's samples of one kind and season; `sex`, of the bin;
    `partition`; `length_low` and `length_high`, the lower edges of the first and last length bins of ages at length;
    `unit`, of the bins of "size"; and `years`, `input_size`, `adjusted_size` and `emphasis`, as in `samples`.
    """
    selectivity: pd.DataFrame = field(default_factory=pd.DataFrame)
    """fleet, kind (age or length), first_year, last_year, bin, value. With two sexes, the females'."""
    numbers_at_age: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Fish on 1 January, years down and ages across."""
    details: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Tables that only this family has."""
    stock: Stock | None = None
    stock_recruit: StockRecruit | None = None
    convergence: Convergence | None = None
    hessian: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Of the objective, on the optimiser's scale, by name of estimated parameter."""
    warnings: tuple[str, ...] = ()
    forecast: Forecast | None = None
    """An imported run's own."""
    stock_withheld: str = ""
    """Why a model with ages has no `stock`, in words that follow the model's name."""
    samples: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A row for each composition sample, where another program reports them; or else they follow from `compositions`.

    fleet, kind, year, season, sample, partition, `years` (those that the sample pools, as "2012 2013"; or ""),
    `input_size` (as given), `adjusted_size` (after the author's multiplier), `size` (after any estimated weight too),
    `emphasis` (the multiplier of its likelihood), `effective`, `observed_mean`, `predicted_mean`.
    """
    other_fits: pd.DataFrame = field(default_factory=pd.DataFrame)
    """kind, fleet, year, season, observed, predicted, lower and upper (the observation's 95% interval), unit.

    `kind` is "discard" (in "t", "fish" or "fraction"), "mean_weight", "mean_length", "length_at_age" or
    "weight_at_age". Optional: partition, sex, age.
    """
    fleet_curves: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The parts of `selectivity`, where it has several: its columns, with `sex` and `curve`.

    `curve` is "selectivity", "retention" or "discard_mortality". A length's `bin` is its middle.
    """
    biology_at_age: pd.DataFrame = field(default_factory=pd.DataFrame)
    """sex, age, and any of length, length_sd, weight (kg), maturity, fecundity and natural_mortality, in the last year.

    Sizes are those of 1 January. `fecundity` is the spawning output of 1,000 females, mature or not: where that is
    tonnes, the kg of one. Optional: `pattern`, which numbers the growth patterns.
    """
    biology_at_length: pd.DataFrame = field(default_factory=pd.DataFrame)
    """sex, length, and any of weight, maturity and fecundity, as in `biology_at_age`."""
    recruitment_curve: pd.DataFrame = field(default_factory=pd.DataFrame)
    """spawning_biomass, recruitment: points on the model's own curve of mean recruits, in the units of `estimates`."""
    stock_errors: StockErrors | None = None
    """The uncertainty of `stock`. Most families find it only where `advice.uncertainty` asks."""

    @property
    def objective(self) -> float:
        return float(self.likelihood.sum())

    @property
    def converged(self) -> bool:
        """False only for a fit that failed its tests."""
        return self.convergence is None or self.convergence.converged

    @property
    def _printable_parameters(self) -> pd.DataFrame:
        """Without the standard errors of a needle, which `parameters` keeps for the sections that read them."""
        is_needle = self.convergence is not None and self.convergence.is_needle
        return self.parameters.assign(se=np.nan) if is_needle else self.parameters

    def has(self, quantity: str) -> bool:
        return bool((self.estimates["quantity"] == quantity).any())

    def _rows(self, quantity: str) -> pd.DataFrame:
        if not self.has(quantity):
            remedy = suggest(quantity, self.estimates["quantity"].unique())
            raise StockbookError(f'Model "{self.name}" has no quantity "{quantity}". {remedy}')
        return self.estimates[self.estimates["quantity"] == quantity]

    def series(self, quantity: str) -> pd.DataFrame:
        """value, se, lower and upper of a quantity, indexed by year."""
        rows = self._rows(quantity).dropna(subset="year").astype({"year": int})
        return rows.set_index("year")[["value", "se", "lower", "upper"]]

    def value(self, quantity: str, year: int | None = None) -> float:
        """A quantity in one year, or one that has no year."""
        rows = self._rows(quantity)
        rows = rows[rows["year"].isna() if year is None else (rows["year"] == year).fillna(False)]
        if rows.empty:
            when = "without a year" if year is None else f"for {year}"
            raise StockbookError(f'Model "{self.name}" has no "{quantity}" {when}.')
        return float(rows["value"].iloc[0])

    def unit(self, quantity: str) -> str:
        return str(self._rows(quantity)["unit"].iloc[0])

    def _repr_html_(self) -> str:
        """How it came about, and its last years."""
        notes = list(self.warnings)
        if found := self.convergence:
            ending = "Converged" if found.converged else f"Not converged, since {' and '.join(found.faults)}"
            notes.insert(0, f"{ending}: objective {self.objective:,.2f}, {found.estimated} parameters.")
        years = range(self.last_year - _SHOWN_YEARS + 1, self.last_year + 1)
        rows = [
            [label(name, self.unit(name)), *self.series(name)["value"].reindex(years)]
            for name in _SHOWN_SERIES
            if self.has(name)
        ]
        return card(f"Model {self.name}: {self.family} {self.kind}", notes, [["", *map(str, years)], *rows])

    def quantities(self) -> Iterator[Quantity]:
        for row in self.estimates.itertuples():
            year = None if pd.isna(row.year) else int(row.year)
            yield Quantity(self.name, "", row.quantity, year, row.value, row.lower, row.upper, row.unit)
        if len(self.likelihood):
            yield Quantity(self.name, "", "objective", None, self.objective)
        if self.convergence:
            yield Quantity(self.name, "", "converged", None, float(self.converged))
