"""Negative log-likelihoods.

Most are less their value at a perfect fit, which is constant while the error is known. To estimate
an error, use `full_normal` or `full_lognormal`, which keep the term in log(sd).
"""

from __future__ import annotations

from typing import Protocol

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from stockbook.results.quantities import Floats


class Likelihood(Protocol):
    """One distribution of observations about their predictions, so that fits, simulations and residuals agree.

    `spread` is what sets its error: a log SD, or a sample size.
    """

    def __call__(self, observed: Array, predicted: Array, spread: Array, /) -> Array:
        """The negative log-likelihood."""
        ...

    def simulate(self, predicted: Floats, spread: Floats, rng: np.random.Generator, /) -> Floats:
        """One draw of the observations."""
        ...

    def residuals(self, observed: Array, predicted: Array, spread: Array, /) -> Array:
        """Standardised, to a mean of 0 and a variance of 1 if the distribution holds."""
        ...


class Lognormal(Likelihood):
    """Positive observations, whose median is the prediction. An observation of zero stands for none."""

    def __call__(self, observed: Array, predicted: Array, log_sd: ArrayLike, /) -> Array:
        """log(o / p)^2 / (2 sd^2)."""
        return self.residuals(observed, predicted, log_sd) ** 2 / 2

    def simulate(self, predicted: Floats, log_sd: Floats, rng: np.random.Generator, /) -> Floats:
        return predicted * np.exp(log_sd * rng.standard_normal(np.shape(predicted)))

    def residuals(self, observed: Array, predicted: Array, log_sd: ArrayLike, /) -> Array:
        """log(o / p) / sd."""
        ratio = jnp.where(observed > 0, observed, 1) / jnp.where(observed > 0, predicted, 1)
        return jnp.log(ratio) / log_sd


class Multinomial(Likelihood):
    """Proportions along the last axis, in samples of known size."""

    def __call__(self, observed: Array, predicted: Array, size: Array, /) -> Array:
        """n sum(o log(o / p)). Empty cells and samples of size zero add nothing."""
        counts = size[..., None] * observed
        ratio = jnp.where(counts > 0, observed, 1) / jnp.where(counts > 0, predicted, 1)
        return (counts * jnp.log(ratio)).sum(-1)

    def simulate(self, predicted: Floats, size: Floats, rng: np.random.Generator, /) -> Floats:
        """Each size is rounded to a whole number of fish, and to at least one."""
        fish = np.maximum(np.round(size), 1).astype(int)
        return rng.multinomial(fish, predicted / predicted.sum(-1, keepdims=True)) / fish[..., None]

    def residuals(self, observed: Array, predicted: Array, size: Array, /) -> Array:
        """Pearson's: (o - p) / sqrt(p (1 - p) / n)."""
        return (observed - predicted) / jnp.sqrt(predicted * (1 - predicted) / size[..., None])


lognormal = Lognormal()
multinomial = Multinomial()

_SHORTFALL_LOG_SD = 0.01


def proportions(amounts: Array, constant: ArrayLike = 0.0) -> Array:
    """Shares along the last axis, with `constant` added to each and the sum brought back to one."""
    shares = amounts / (amounts.sum(-1, keepdims=True) + 1e-300)
    return (shares + constant) / (1 + constant * amounts.shape[-1])


def catch_shortfall(recorded: Array, taken: Array) -> Array:
    """Where F is solved, a penalty on a catch that the stock cannot supply. Any other is matched, and adds nothing."""
    return normal(jnp.log((taken + 1e-9) / (recorded + 1e-9)), _SHORTFALL_LOG_SD)


def index_residuals(observed: Array, abundance: Array) -> tuple[Array, Array]:
    """log(o / (q x)) and log q, for each series along the first axis, with q at its best value.

    An observation of zero stands for none, and has a residual of zero.
    """
    seen = observed > 0
    ratio = jnp.log(jnp.where(seen, observed, 1) / jnp.where(seen, abundance, 1))
    log_q = ratio.sum(0) / jnp.maximum(seen.sum(0), 1)
    return jnp.where(seen, ratio - log_q, 0), log_q


def adjusted_squares(observed: Array, log_observed: Array, predicted: Array) -> Array:
    """o (log o - log p)^2: the squared residuals of adjusted-lognormal proportions. An empty cell gives zero."""
    return observed * (log_observed - jnp.log(predicted)) ** 2


def concentrated(squares: Array, count: Array) -> tuple[Array, Array]:
    """n (log(sd) + 1/2) and sd, for normal residuals whose sd is at its best value, sqrt(squares / n).

    A perfect fit has no finite value here, so none is subtracted.
    """
    sd = jnp.sqrt(squares / jnp.maximum(count, 1) + 1e-12)
    return count * (jnp.log(sd) + 0.5), sd


def normal(deviation: Array, sd: ArrayLike) -> Array:
    """d^2 / (2 sd^2)."""
    return (deviation / sd) ** 2 / 2


def full_normal(deviation: Array, sd: ArrayLike) -> Array:
    """d^2 / (2 sd^2) + log(sd) + log(2 pi) / 2: the whole negative log density."""
    return normal(deviation, sd) + jnp.log(sd) + np.log(2 * np.pi) / 2


def full_lognormal(observed: Array, predicted: Array, log_sd: ArrayLike) -> Array:
    """The whole negative log density of o, with median p. An observation of zero stands for none."""
    is_seen = observed > 0
    scale = jnp.where(is_seen, observed * log_sd * np.sqrt(2 * np.pi), 1)
    return lognormal(observed, predicted, log_sd) + jnp.log(scale)
