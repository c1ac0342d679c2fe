"""One chain of the no-U-turn sampler, on any density within bounds."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, Protocol, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array
from jax.typing import ArrayLike

from stockbook.estimation.optimiser import Box, curvature, minimise, positive
from stockbook.results.quantities import Floats

Arguments = TypeVar("Arguments")
Energy = Callable[[Array, Arguments], Array]
"""The negative log density, of the parameters and of arguments that may change without recompiling."""

_FLATTEST = 1e-2
"""The least curvature assumed in any direction, until the warm-up shows better."""
_WINDOWS = (0.1, 0.15, 0.2, 0.35, 0.2)
"""Shares of the warm-up. The mass matrix is revised between one and the next."""
_EARLIER_DRAWS = 5.0
"""In a revision, the earlier mass matrix counts as this many draws."""
_SHORTEST_STEP = 0.5
"""A trajectory of set length takes from this share of the step size to all of it, so that no narrow place holds it."""


class Tuning(Protocol):
    """The state of the step size's dual averaging."""

    @property
    def log_step_size(self) -> ArrayLike: ...

    @property
    def log_step_size_avg(self) -> ArrayLike: ...


class Walls(NamedTuple):
    """Bounds, softened: x = u + w softplus((lower - u) / w) - w softplus((u - upper) / w), for any real u.

    Unlike a logit, this leaves a parameter as it is a few widths w from its bounds, so the linear
    correlations that the mass matrix removes stay linear.
    """

    lower: Floats
    upper: Floats
    width: Floats

    def inside(self, u: Array | Floats) -> tuple[Array, Array]:
        """The parameters, and the logarithm of the Jacobian less a constant."""
        has_lower = jnp.isfinite(self.lower)
        has_upper = jnp.isfinite(self.upper)
        below = has_lower * jax.nn.softplus((jnp.where(has_lower, self.lower, 0) - u) / self.width)
        above = has_upper * jax.nn.softplus((u - jnp.where(has_upper, self.upper, 0)) / self.width)
        return jnp.add(u, self.width * (below - above)), -(below + above).sum(-1)


class _Space(NamedTuple):
    """The sampler moves z, with u = centre + root z. So its mass matrix is the inverse of root root'."""

    walls: Walls
    centre: Floats
    root: Floats
    arguments: object


_Position = tuple[Array | Floats, ...]
"""z, and the log density and its gradient there."""


class _Compiled(NamedTuple):
    measure: Callable[..., tuple[Array, Array]]
    transition: Callable[..., tuple[Array, _Position, Tuning, Array]]
    start_tuning: Callable[[float], Tuning]


@lru_cache(maxsize=2)
def _compiled(energy: Callable[..., Array], doublings: int | None) -> _Compiled:
    """The energy of u with its gradient, one transition, and the start of the step size's tuning.

    Without `doublings`, a transition takes the steps that it is told to.
    """
    from blackjax.adaptation.step_size import dual_averaging_adaptation
    from blackjax.mcmc import hmc, nuts

    def unbounded(u: Array | Floats, walls: Walls, arguments: object) -> Array:
        x, log_jacobian = walls.inside(u)
        return energy(x, arguments) - log_jacobian

    def transition(
        key: Array, state: _Position, tuning: Tuning, tune: Array, acceptance: Array, steps: int, space: _Space
    ) -> tuple[Array, _Position, Tuning, Array]:
        def density(z: Array) -> Array:
            return -unbounded(space.centre + space.root @ z, space.walls, space.arguments)

        key, own = jax.random.split(key)
        step = jnp.exp(jnp.where(tune, tuning.log_step_size, tuning.log_step_size_avg))
        unit = jnp.ones(len(space.centre))
        if doublings is None:
            own, jitter = jax.random.split(own)
            varied = step * jax.random.uniform(jitter, minval=_SHORTEST_STEP)
            state, info = hmc.build_kernel()(own, hmc.HMCState(*state), density, varied, unit, steps)
        else:
            state, info = nuts.build_kernel()(own, hmc.HMCState(*state), density, step, unit, doublings)
        tuned = dual_averaging_adaptation(acceptance)[1](tuning, info.acceptance_rate)
        tuning = jax.tree.map(lambda new, old: jnp.where(tune, new, old), tuned, tuning)
        return key, tuple(state), tuning, jnp.stack([info.is_divergent, info.num_integration_steps, step])

    def start_tuning(step: float) -> Tuning:
        tuning = dual_averaging_adaptation(0.8)[0](step)
        return jax.tree.map(lambda part: np.asarray(part, float), tuning)

    return _Compiled(jax.jit(jax.value_and_grad(unbounded)), jax.jit(transition), start_tuning)


def _power(matrix: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 1e-15 * values.max()) ** exponent) @ vectors.T


def _rescaling(draws: Floats, gradients: Floats) -> Floats:
    """The root of the covariance S that best turns draws and their gradients into a standard normal's.

    S solves S G S = C, with C and G their covariances. For a normal posterior that is exact with
    few draws, where C alone needs many times as many as there are parameters.
    """
    covariance, gradient_covariance = (
        centred.T @ centred + _EARLIER_DRAWS * np.eye(centred.shape[1])
        for centred in (draws - draws.mean(0), gradients - gradients.mean(0))
    )
    half = _power(gradient_covariance, 0.5)
    inverse_half = _power(gradient_covariance, -0.5)
    return _power(inverse_half @ _power(half @ covariance @ half, 0.5) @ inverse_half, 0.5)


def _first_space(
    measure: Callable[..., tuple[Array, Array]], arguments: object, estimate: Floats, hessian: Floats, box: Box
) -> _Space:
    """Centred on the mode of the unbounded density, and scaled by the Hessian there."""
    room = box.upper - box.lower
    rough = positive(hessian + np.diag(12 / room**2), _FLATTEST)
    walls = Walls(*box, np.minimum(np.diag(np.linalg.inv(rough)) ** 0.5, room / 4) / 2)
    held = jax.device_put((walls, arguments))

    def function(u: Floats) -> tuple[float, Floats, Floats]:
        value, gradient = measure(u, *held)
        return float(value), np.asarray(gradient), np.empty(0)

    everywhere = Box(np.full(len(estimate), -np.inf), np.full(len(estimate), np.inf))
    # The walls shift a parameter near its bound, which in a narrow minimum is enough to fall out of it.
    start = estimate
    for _ in range(300):
        start = start + estimate - np.asarray(walls.inside(start)[0])
    mode = minimise(function, start, everywhere, 0.01, 200, rough)
    at_mode = positive(curvature(function, mode, everywhere)[0] + np.diag(12 / room**2), _FLATTEST)
    return _Space(walls, mode, _power(at_mode, -0.5), held[1])


def sample(
    energy: Energy[Arguments],
    arguments: Arguments,
    estimate: Floats,
    hessian: Floats,
    box: Box,
    rng: np.random.Generator,
    *,
    warmup: int,
    draws: int,
    acceptance: float,
    doublings: int = 10,
    steps: range | None = None,
) -> tuple[Floats, pd.DataFrame]:
    """Draws, and for each whether it was `divergent`, its leapfrog `steps` and their `step_size`.

    With `steps`, each trajectory's length is drawn from that range, and `doublings` has no part.
    """
    measure, transition, start_tuning = _compiled(energy, None if steps else doublings)
    space = _first_space(measure, arguments, estimate, hessian, box)

    def state_at(z: Floats) -> _Position:
        value, gradient = jax.device_get(measure(space.centre + space.root @ z, space.walls, space.arguments))
        return z, -value, -space.root.T @ gradient

    # Chains start apart, as far out as a draw from the normal approximation, but not on a cliff.
    z = rng.standard_normal(len(estimate))
    top = state_at(np.zeros(len(estimate)))[1]
    for _ in range(30):
        if top - state_at(z)[1] < 2 * len(z) + 10:
            break
        z *= 0.7
    key = jax.random.key(rng.integers(2**31))
    step = 0.5 * len(z) ** -0.25

    def run(count: int, tuning: Tuning, tune: bool) -> tuple[Tuning, Floats, Floats, Floats]:
        nonlocal key
        state = state_at(z)
        held = jax.device_put(space)
        kept = []
        for _ in range(count):
            length = int(rng.integers(steps.start, steps.stop)) if steps else 0
            key, state, tuning, report = transition(key, state, tuning, tune, acceptance, length, held)
            kept.append((np.array(state[0]), np.array(state[2]), np.array(report)))
        positions, gradients, reports = map(np.array, zip(*kept, strict=True))
        return tuning, positions, gradients, reports

    for at, share in enumerate(_WINDOWS, 1):
        tuning, positions, gradients, _ = run(round(share * warmup), start_tuning(step), True)
        z = positions[-1]
        step = float(np.exp(tuning.log_step_size_avg))
        if at < len(_WINDOWS):
            rescaling = _rescaling(positions, gradients)
            space = space._replace(root=space.root @ rescaling)
            z = np.linalg.solve(rescaling, z)
    _, positions, _, reports = run(draws, tuning, False)
    x = np.clip(space.walls.inside(space.centre + positions @ space.root.T)[0], *box)
    return np.asarray(x), pd.DataFrame(reports, columns=["divergent", "steps", "step_size"])
