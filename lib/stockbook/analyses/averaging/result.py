"""Catch advice averaged over the uncertainty in two parameters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.results.quantities import Floats, Quantity

_WORTH_A_WARNING = 0.01
"""A share of the posterior."""


@dataclass(frozen=True, eq=False)
class Normal:
    """A bivariate normal distribution."""

    mean: Floats
    covariance: Floats

    @classmethod
    def of(cls, mean: tuple[float, float], sd: tuple[float, float], correlation: float) -> Normal:
        return cls(np.array(mean), np.outer(sd, sd) * np.array([[1, correlation], [correlation, 1]]))

    @classmethod
    def of_points(cls, points: Floats, weights: Floats, centre: Floats | None = None) -> Normal:
        """With the mean of weighted points, or else `centre`, and their spread about it."""
        shares = weights / weights.sum()
        mean = shares @ points if centre is None else centre
        return cls(mean, (points - mean).T * shares @ (points - mean))

    @property
    def sd(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def correlation(self) -> float:
        return float(self.covariance[0, 1] / self.sd.prod())

    def distance(self, x: Floats, y: Floats) -> Floats:
        """Squared Mahalanobis distance of points from the mean."""
        offset = np.stack([x - self.mean[0], y - self.mean[1]], axis=-1)
        return np.einsum("...i,ij,...j", offset, np.linalg.inv(self.covariance), offset)

    def density(self, x: Floats, y: Floats) -> Floats:
        return np.exp(-self.distance(x, y) / 2) / (2 * np.pi * np.sqrt(np.linalg.det(self.covariance)))


@dataclass(frozen=True, eq=False)
class Quadratic:
    """b0 + b1 x + b2 y + b3 x^2 + b4 y^2 + b5 x y."""

    coefficients: Floats
    r_squared: float = np.nan

    @staticmethod
    def terms(x: Floats, y: Floats) -> Floats:
        return np.stack([np.ones_like(x), x, y, x * x, y * y, x * y], axis=-1)

    def __call__(self, x: Floats, y: Floats) -> Floats:
        return self.terms(x, y) @ self.coefficients

    @property
    def hessian(self) -> Floats:
        xx, yy, xy = self.coefficients[3:]
        return np.array([[2 * xx, xy], [xy, 2 * yy]])


@dataclass(frozen=True, eq=False)
class Refinement:
    """What one grid of refits gives."""

    spacing: Floats
    refits: int
    posterior: Normal
    """The posterior's mean and covariance. Its shape need not be normal."""
    catch: float


@dataclass(frozen=True, eq=False)
class Integration:
    """The posterior, summed over the refits themselves on ever finer grids."""

    points: pd.DataFrame
    """The finest grid: x, y, objective, catch, converged, and weight, the point's share of the posterior."""
    refinements: tuple[Refinement, ...]
    """Each has half the spacing of the one before."""
    settled: bool
    """Whether the last two agree."""

    @property
    def last_change(self) -> float:
        """The share by which the last halving moved the geometric-mean catch."""
        if len(self.refinements) < 2 or not self.refinements[-2].catch:
            return np.nan
        return self.refinements[-1].catch / self.refinements[-2].catch - 1

    def interval(self, column: str, level: float = 0.9) -> tuple[float, float]:
        """The central interval of "x", "y" or "catch". Half of a value's weight counts as lying below it."""
        weights = self.points.groupby(column)["weight"].sum()
        below = weights.cumsum() - weights / 2
        lower, upper = np.interp([(1 - level) / 2, (1 + level) / 2], below, weights.index)
        return float(lower), float(upper)

    @property
    def faults(self) -> list[str]:
        weight = self.points["weight"]
        unconverged = weight[~self.points["converged"]].sum()
        closed = weight[~(self.points["catch"] > 0)].sum()
        found = []
        if not self.settled:
            found.append(f"it was still moving on a grid of {len(weight):,} refits")
        if unconverged > _WORTH_A_WARNING:
            found.append(f"refits that did not converge carry {unconverged:.0%} of the posterior")
        if closed > _WORTH_A_WARNING:
            found.append(f"it leaves out the {closed:.0%} of the posterior that allows no catch, and so is too high")
        return found


@dataclass(frozen=True, eq=False)
class Averaging:
    """The smoothed profiles, the distributions that follow, and the catch that each implies."""

    model: str
    symbols: tuple[str, str]
    year: int
    distributions: dict[str, Normal]
    """prior, likelihood and posterior. With `integration`, the posterior is given by its moments, and the likelihood
    by the best point of `profile` and its spread about that point, within that grid."""
    log_catch: Quadratic
    catches: dict[str, float]
    """Geometric-mean catch under each distribution."""
    profile: pd.DataFrame
    """x, y, objective, catch, converged. Empty where the surfaces were given, not computed."""
    objective: Quadratic | None = None
    unusable: str = ""
    """Why the profile gives no likelihood, where it gives none."""
    quadratic_fault: str = ""
    """Why the quadratic surfaces cannot stand for the refits, where they cannot."""
    integration: Integration | None = None
    """What then takes their place."""

    @property
    def reported(self) -> dict[str, Normal]:
        """The distributions, less a likelihood whose spread is only that of the region profiled."""
        return {name: each for name, each in self.distributions.items() if name != "likelihood" or not self.integration}

    @property
    def warnings(self) -> tuple[str, ...]:
        faults = self.integration.faults if self.integration else []
        return tuple(f'The averaged catch of model "{self.model}" is in doubt: {fault}.' for fault in faults)

    @property
    def weighting(self) -> str:
        return "posterior" if "posterior" in self.distributions else "prior"

    @property
    def weights(self) -> Normal:
        return self.distributions[self.weighting]

    @property
    def catch(self) -> float:
        return self.catches[self.weighting]

    def quantities(self) -> Iterator[Quantity]:
        for name, distribution in self.reported.items():
            for symbol, mean in zip(self.symbols, distribution.mean, strict=True):
                yield Quantity(self.model, "", f"{name}_{symbol}", None, mean)
            yield Quantity(self.model, "", f"{name}_mean_catch", self.year, self.catches[name], unit="t")
        if self.integration:
            yield Quantity(self.model, "", "grid_refinement_change", self.year, self.integration.last_change)
