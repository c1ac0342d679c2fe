"""Catch advice averaged over the uncertainty in two parameters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.results.quantities import Floats, Quantity


@dataclass(frozen=True, eq=False)
class Normal:
    """A bivariate normal distribution."""

    mean: Floats
    covariance: Floats

    @classmethod
    def of(cls, mean: tuple[float, float], sd: tuple[float, float], correlation: float) -> Normal:
        return cls(np.array(mean), np.outer(sd, sd) * np.array([[1, correlation], [correlation, 1]]))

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
class Averaging:
    """The smoothed profiles, the distributions that follow, and the catch that each implies."""

    model: str
    symbols: tuple[str, str]
    year: int
    distributions: dict[str, Normal]
    """prior, and where the profile has a usable optimum, likelihood and posterior."""
    log_catch: Quadratic
    catches: dict[str, float]
    """Geometric-mean catch under each distribution."""
    profile: pd.DataFrame
    """x, y, objective, catch, converged. Empty where the surfaces were given, not computed."""
    objective: Quadratic | None = None
    unusable: str = ""
    """Why the profile gives no likelihood, where it gives none."""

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
        for name, distribution in self.distributions.items():
            for symbol, mean in zip(self.symbols, distribution.mean, strict=True):
                yield Quantity(self.model, "", f"{name}_{symbol}", None, mean)
            yield Quantity(self.model, "", f"{name}_mean_catch", self.year, self.catches[name], unit="t")
