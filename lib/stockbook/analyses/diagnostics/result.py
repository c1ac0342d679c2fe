"""What refitting a model shows about it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.analyses.diagnostics.residual_tests import SIGNIFICANCE
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Quantity, central_interval

SAME_OPTIMUM = 0.01
"""Two fits whose objectives differ by less than this are at the same minimum."""
PROFILE_95 = 1.920729
"""Half the 95% point of chi-squared with one degree of freedom."""
SHORT_LIVED_ABOVE = 0.3
"""A stock with a higher natural mortality counts as short-lived."""
TOLERABLE_BIAS = 0.1
"""Of a self-test's estimate of the last year's biomass."""


def main_biomass(fit: Assessment) -> str:
    """The quantity that diagnostics judge a model by: spawning biomass, where it has one."""
    return "spawning_biomass" if fit.has("spawning_biomass") else "summary_biomass"


def main_series(fit: Assessment) -> pd.DataFrame:
    """Biomass, fishing mortality and recruitment as columns by year, as far as the model has them."""
    names = [name for name in (main_biomass(fit), "fishing_mortality", "recruitment") if fit.has(name)]
    return pd.DataFrame({name: fit.series(name)["value"] for name in names}).sort_index().loc[: fit.last_year]


class RhoRange(NamedTuple):
    """The values of Mohn's rho for biomass that are commonly accepted."""

    lower: float
    upper: float
    natural_mortality: float
    """That chose the range; missing where the model has none."""

    @property
    def short_lived(self) -> bool:
        return self.natural_mortality > SHORT_LIVED_ABOVE

    def holds(self, rho: float) -> bool:
        return self.lower <= rho <= self.upper

    def hides(self, errors: pd.Series) -> bool:
        """Whether rho is in the range only because large errors of opposite sign cancel."""
        beyond_both_ends = errors.min() < self.lower and errors.max() > self.upper
        return self.holds(errors.mean()) and bool(beyond_both_ends or errors.abs().mean() > self.upper)


def accepted_rho(fit: Assessment) -> RhoRange:
    """The rule of thumb of Hurtado-Ferro et al. (2015), by the natural mortality of the mature females."""
    natural = np.nan
    if fit.stock is not None and (spawning := fit.stock.fecundity * fit.stock.numbers[0]).sum() > 0:
        natural = round(float(np.average(fit.stock.natural_mortality[0], weights=spawning)), 6)
    return RhoRange(-0.22, 0.30, natural) if natural > SHORT_LIVED_ABOVE else RhoRange(-0.15, 0.20, natural)


def _unconverged(what: str, model: str, failed: int, total: int) -> tuple[str, ...]:
    verb = "is" if failed == 1 else "are"
    message = f'{failed} of the {total} {what} of model "{model}" did not converge, and {verb} left out of its summary.'
    return (message,) if failed else ()


@dataclass(frozen=True, eq=False)
class Jitter:
    """Fits from scattered starts."""

    model: str
    objective: float
    """Of the reported fit."""
    spread: float
    starts: pd.DataFrame
    """One row a start: objective, max_gradient, converged, and the last year's biomass."""

    @property
    def same(self) -> int:
        return int(((self.starts["objective"] - self.objective).abs() < SAME_OPTIMUM).sum())

    @property
    def agrees(self) -> bool:
        """Whether every start reached the reported optimum."""
        return self.same == len(self.starts)

    @property
    def better(self) -> int:
        return int((self.starts["objective"] <= self.objective - SAME_OPTIMUM).sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.better:
            return ()
        gain = self.objective - self.starts["objective"].min()
        return (f'A jittered start of model "{self.model}" found a better optimum, by {gain:.2f} in the objective.',)

    def quantities(self) -> Iterator[Quantity]:
        yield Quantity(self.model, "", "jitter_starts", None, len(self.starts))
        yield Quantity(self.model, "", "jitter_same_optimum", None, self.same)


@dataclass(frozen=True, eq=False)
class Retrospective:
    """Refits that end in earlier years. Each table is as `main_series` gives it."""

    model: str
    full: pd.DataFrame
    peels: dict[int, pd.DataFrame]
    """By last year, the latest first."""
    failed: tuple[int, ...] = ()
    """The last years of the peels that did not converge."""

    @property
    def differences(self) -> pd.DataFrame:
        """Each peel's estimate for its last year, relative to the full model's for that same year."""
        rows = {year: peel.loc[year] / self.full.loc[year] - 1 for year, peel in self.peels.items()}
        return pd.DataFrame(rows).T.replace([np.inf, -np.inf], np.nan)

    @property
    def biomass_errors(self) -> pd.Series:
        """The differences in biomass of the peels that converged."""
        return self.differences.drop(list(self.failed)).iloc[:, 0].dropna()

    @property
    def rho(self) -> pd.Series:
        """Mohn's rho by quantity: the mean of the differences over the converged peels. Biomass is first."""
        return self.differences.drop(list(self.failed)).mean()

    @property
    def warnings(self) -> tuple[str, ...]:
        return _unconverged("retrospective peels", self.model, len(self.failed), len(self.peels))

    def quantities(self) -> Iterator[Quantity]:
        yield Quantity(self.model, "", "mohns_rho", None, self.rho.iloc[0])
        for quantity, rho in self.rho.items():
            yield Quantity(self.model, "", f"mohns_rho:{quantity}", None, rho)


@dataclass(frozen=True, eq=False)
class Hindcast:
    """Each index, predicted by a fit that had no observation from that year on."""

    model: str
    predictions: pd.DataFrame
    """fleet, year, observed, predicted, naive (the observation before), converged."""

    @property
    def skill(self) -> pd.DataFrame:
        """By fleet: `count`, the mean absolute log error of the `model` and of the `naive` forecast, and `mase`."""
        rows = self.predictions[self.predictions["converged"]]
        errors = np.log(rows[["predicted", "naive"]].div(rows["observed"], axis=0)).abs()
        by_fleet = errors.rename(columns={"predicted": "model"}).groupby(rows["fleet"], sort=False)
        table = by_fleet.mean().assign(count=by_fleet.size())
        return table.assign(mase=table["model"] / table["naive"].where(table["naive"] > 0))

    @property
    def warnings(self) -> tuple[str, ...]:
        converged = self.predictions.groupby("year")["converged"].first()
        return _unconverged("hindcasts", self.model, int((~converged).sum()), len(converged))

    def quantities(self) -> Iterator[Quantity]:
        for fleet, mase in self.skill["mase"].items():
            yield Quantity(self.model, "", f"mase:{fleet}", None, mase)


@dataclass(frozen=True, eq=False)
class Profile:
    """Refits with one parameter held. The tables are indexed by its value, the reported fit's among them."""

    parameter: str
    value: float
    """In the reported fit."""
    estimated: bool
    likelihood: pd.DataFrame
    """Negative log-likelihood, with a column for each component."""
    points: pd.DataFrame
    """converged, and the last year's biomass."""

    @property
    def change(self) -> pd.DataFrame:
        """`total` and each component at the converged points, less its own lowest value."""
        table = self.likelihood[self.points["converged"]]
        table = pd.concat([table.sum(axis=1).rename("total"), table], axis=1)
        return table - table.min()

    @property
    def best(self) -> float:
        """The value with the lowest objective; missing if no point converged."""
        return float(self.change["total"].idxmin()) if len(self.change) else np.nan

    @property
    def interval(self) -> tuple[float, float]:
        """Where the total is 1.92 above its least; missing on a side where the profile ends sooner.

        Interpolation is on the square root, which is exact for a parabola.
        """
        rise = np.sqrt(self.change["total"])

        def crossing(side: pd.Series) -> float:
            beyond = np.flatnonzero(side >= np.sqrt(PROFILE_95))
            if not len(beyond):
                return np.nan
            pair = side.iloc[beyond[0] - 1 : beyond[0] + 1]
            return float(np.interp(np.sqrt(PROFILE_95), pair, pair.index))

        return crossing(rise[rise.index <= self.best].iloc[::-1]), crossing(rise[rise.index >= self.best])


@dataclass(frozen=True, eq=False)
class Profiles:
    """A model's likelihood profiles."""

    model: str
    by_parameter: dict[str, Profile]

    @property
    def warnings(self) -> tuple[str, ...]:
        found: tuple[str, ...] = ()
        for name, profile in self.by_parameter.items():
            converged = profile.points["converged"]
            found += _unconverged(f"points of the profile over {name}", self.model, (~converged).sum(), len(converged))
            gain = profile.change["total"].get(profile.value, 0)
            if profile.estimated and gain >= SAME_OPTIMUM:
                found += (f'The profile of model "{self.model}" over {name} found a better optimum, by {gain:.2f}.',)
        return found

    def quantities(self) -> Iterator[Quantity]:
        for name, profile in self.by_parameter.items():
            yield Quantity(self.model, "", f"profile:{name}", None, profile.best, *profile.interval)


@dataclass(frozen=True, eq=False)
class SelfTest:
    """Refits to data simulated from a fit. Each table is as `main_series` gives it."""

    model: str
    truth: pd.DataFrame
    refits: list[pd.DataFrame]
    """Those that converged."""
    tried: int

    def replicates(self, quantity: str) -> pd.DataFrame:
        """The relative errors, with a row for each refit and years across."""
        truth = self.truth[quantity].where(self.truth[quantity] > 0).dropna()
        return pd.DataFrame([refit[quantity] / truth - 1 for refit in self.refits], columns=truth.index, dtype=float)

    def errors(self, quantity: str) -> pd.DataFrame:
        """By year: the median relative error as `value` and, given enough refits, its central 95%."""
        return central_interval(self.replicates(quantity))

    @property
    def biased(self) -> bool:
        """Whether the median error in the last year's biomass is large, and a sign test finds it no accident."""
        errors = self.replicates(self.truth.columns[0]).iloc[:, -1]
        if not len(errors) or not abs(np.median(errors)) > TOLERABLE_BIAS:
            return False
        above = int((errors > 0).sum())
        as_uneven = sum(comb(len(errors), count) for count in range(min(above, len(errors) - above) + 1))
        return 2 * as_uneven / 2 ** len(errors) < SIGNIFICANCE

    @property
    def warnings(self) -> tuple[str, ...]:
        """A few failures are to be expected of random data, and the text counts them."""
        failed = self.tried - len(self.refits)
        return _unconverged("self-test fits", self.model, failed, self.tried) if failed > self.tried / 5 else ()

    def quantities(self) -> Iterator[Quantity]:
        for quantity in self.truth:
            for year, row in self.errors(quantity).tail(1).iterrows():
                yield Quantity(self.model, "", f"self_test_error:{quantity}", int(year), *row)


@dataclass(frozen=True, eq=False)
class Reweighting:
    """The weights of the compositions, after refitting with those that each fit implies."""

    model: str
    method: str
    factors: pd.Series
    """By fleet and kind: the multiplier of the model's own sample sizes."""
    series: pd.DataFrame
    """Of the last refit, as `main_series` gives them."""
    refits: int
    is_settled: bool

    @property
    def warnings(self) -> tuple[str, ...]:
        message = f'The weights of model "{self.model}" had not settled when reweighting stopped.'
        return () if self.is_settled else (message,)

    def quantities(self) -> Iterator[Quantity]:
        for (fleet, kind), factor in self.factors.items():
            yield Quantity(self.model, "", f"reweighted:{fleet}:{kind}", None, factor)
