"""The marginal objective of a model with random effects, by Laplace's approximation, with its exact gradient.

With f the joint negative log density, H its Hessian in the n states, and both taken at the states' mode,

    objective = f + log det H / 2 - n log(2 pi) / 2.

The slope of log det H is that of trace(V H), with V = 1 / H held fixed, and needs V only within the band of H.
One more solve adds the effect of the mode's own movement. The search for the mode is never differentiated.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import lru_cache, partial
from typing import Generic, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from stockbook.estimation import tridiagonal
from stockbook.estimation.chain import ChainModel, Joint, Term, slopes
from stockbook.estimation.covariance import Covariance, covariance_at
from stockbook.estimation.model import Equations, Outcome
from stockbook.estimation.objective import restricted
from stockbook.estimation.optimiser import Box
from stockbook.estimation.packing import Layout, by_block, end_to_end
from stockbook.estimation.parameter_set import Integers, ParameterSet, Shape
from stockbook.estimation.tridiagonal import Blocks, Factor
from stockbook.processes.compiler import run_once
from stockbook.results.quantities import Floats

State = TypeVar("State")

INTEGRAL = "integral_over_states"
"""The component of the likelihood that turns the joint density at the mode into the marginal one."""

_KEPT = 8
_MOST_STEPS = 100
_AT_MODE = 1e-10
"""The longest Newton step at a mode. States are logarithms, as a rule."""
_NEAR_MODE = 1e-6
"""Where steps this short no longer shrink, only rounding is left."""
_LONGEST_STEP = 2.0
_QUICK = 0.25
"""An earlier factor of the Hessian serves while each step is at most this share of the one before."""
_DAMPING = (0.0, *10.0 ** np.arange(-2, 9))
_DIFFERENCE = 1e-4
_FEW = 10
_WELL_KNOWN = 3.0
"""With more parameters than the first, one-sided differences do, if they give none a larger error than the second."""
_FLAT = 1e-3
"""A standard deviation that the data drive towards zero ends where the objective has less curvature than this."""


class _Compiled(NamedTuple):
    """Each is a function of the parameters, the packed data and the states, and most of a factor too."""

    hessian: Callable[[Floats, Array, Floats], Blocks]
    newton: Callable[[Floats, Array, Floats, Factor], Array]
    marginal: Callable[[Floats, Array, Floats, Factor], Array]
    outcome: Callable[[Floats, Array, Floats, Factor], tuple[Outcome[object], dict[str, Array]]]


_factorise = jax.jit(tridiagonal.factorise)


def _in_order(derived: dict[str, Array]) -> Array:
    return jnp.concatenate([jnp.ravel(derived[name]) for name in sorted(derived)])


@lru_cache(maxsize=_KEPT)
def _compiled(
    evaluate: Equations, terms: tuple[Term, ...], structure: Hashable, shape: Shape, layout: Layout
) -> _Compiled:
    def joint(x: Array, arguments: Array) -> Joint:
        scales, data = layout.unpacked(arguments)
        return Joint(terms, structure, by_block(shape, scales.natural(x)), data)

    def run(x: Array, arguments: Array, states: Array) -> Outcome[object]:
        scales, data = layout.unpacked(arguments)
        values = scales.natural(x)
        result = evaluate(structure, by_block(shape, values), data, states)
        return result._replace(likelihood=result.likelihood | {"priors": scales.prior_penalty(values)})

    def integral(states: Array, factor: Factor) -> Array:
        return factor.half_log_determinant - states.size * np.log(2 * np.pi) / 2

    @jax.jit
    def hessian(x: Array, arguments: Array, states: Array) -> Blocks:
        return joint(x, arguments).hessian(states)

    @jax.jit
    def value_and_slope(x: Array, arguments: Array, states: Array) -> tuple[Array, Array]:
        return jax.value_and_grad(lambda states: joint(x, arguments)(states))(states)

    def newton(x: Array, arguments: Array, states: Array, factor: Factor) -> Array:
        """The joint density, and then the step towards its mode."""
        value, slope = value_and_slope(x, arguments, states)
        return jnp.append(value, -tridiagonal.solve(factor, slope))

    def marginal(x: Array, arguments: Array, states: Array, factor: Factor) -> Array:
        """The objective, its gradient and the derived quantities, end to end."""
        covariance = tridiagonal.inverse_within_band(factor)

        def with_same_slope(x: Array, states: Array) -> tuple[Array, tuple[Array, Array]]:
            result = run(x, arguments, states)
            value = sum(result.likelihood.values(), jnp.zeros(()))
            return value + covariance.trace_with(hessian(x, arguments, states)) / 2, (value, _in_order(result.derived))

        (direct, by_state), (value, derived) = jax.grad(with_same_slope, (0, 1), has_aux=True)(x, states)
        pull = tridiagonal.solve(factor, by_state)
        slope, through_mode = jax.vjp(lambda x: value_and_slope(x, arguments, states)[1], x)
        at_mode = value + integral(states, factor) - (pull * slope).sum()  # As after one more Newton step.
        return jnp.concatenate([at_mode[None], direct - through_mode(pull)[0], derived])

    def outcome(x: Array, arguments: Array, states: Array, factor: Factor) -> tuple[Outcome[object], dict[str, Array]]:
        """With the errors that the states give each derived quantity."""
        result = run(x, arguments, states)
        covariance = tridiagonal.yearly_diagonal(tridiagonal.inverse_within_band(factor), *states.shape)
        root = jnp.linalg.cholesky(covariance)

        def along_errors(slope: Array) -> Array:
            by_year = slope[0].reshape(states.shape[1], len(states), -1)
            return jnp.einsum("yij,iyk->jyk", root, by_year).reshape(slope[0].shape)

        errors = jax.tree.map(along_errors, slopes(lambda window: run(x, arguments, window[0]).derived, states, 0))
        return result._replace(likelihood=result.likelihood | {INTEGRAL: integral(states, factor)}), errors

    return _Compiled(hessian, jax.jit(newton), jax.jit(marginal), jax.jit(outcome, compiler_options=run_once()))


class Mode(NamedTuple):
    """The most likely states (year, state), and the factor of the Hessian there."""

    states: Floats
    factor: Factor


class LaplaceObjective(Generic[State]):
    """The `Objective` in which the states are integrated out. It is infinite where they have no mode.

    Each search for the mode starts from the last one found.
    """

    resolution = 1e-9

    def __init__(self, model: ChainModel, parameters: ParameterSet) -> None:
        layout, arguments = end_to_end(parameters, model.data)
        self._compiled = _compiled(model.evaluate, model.terms, model.structure, parameters.shape, layout)
        self._arguments: Array = jax.device_put(arguments)
        self._first_guess = model.first_guess
        self._mode: Mode | None = None
        self._mode_at = b""
        self._latest: dict[bytes, tuple[float, Floats, Floats]] = {}
        self._latest_run: dict[bytes, tuple[Outcome[State, Floats], dict[str, Floats]]] = {}

    def _factor(self, x: Floats, states: Floats) -> tuple[Factor, bool]:
        """Of the Hessian, and whether that is positive definite. If not, it is damped until it is."""
        hessian = self._compiled.hessian(x, self._arguments, states)
        for damping in _DAMPING:
            factor = _factorise(hessian, float(damping))
            if np.isfinite(np.asarray(factor.half_log_determinant)):
                return factor, damping == 0
        return factor, False

    def _newton(self, x: Floats, states: Floats, factor: Factor) -> tuple[float, Floats]:
        packed = np.asarray(self._compiled.newton(x, self._arguments, states, factor))
        return float(packed[0]), packed[1:].reshape(states.shape)

    def _quick_steps(self, x: Floats, states: Floats, factor: Factor, *, is_fresh: bool) -> tuple[Floats, float]:
        """Steps with one factor, for as long as they shrink quickly. Gives where they end, and the first one's length.

        A step with a fresh factor is halved until it goes downhill.
        """
        value, step = self._newton(x, states, factor)
        first = length = np.abs(step).max()
        while length > _AT_MODE / (1 if is_fresh else 10):
            step = step * min(1, _LONGEST_STEP / length)
            for _ in range(30 if is_fresh else 1):
                new_value, new_step = self._newton(x, states + step, factor)
                if new_value <= value + 1e-11 * (1 + abs(value)) or length < _NEAR_MODE:
                    break
                step = step / 2
            else:
                break
            states = states + step
            if not np.abs(new_step).max() < _QUICK * length:
                break
            value = new_value
            step = new_step
            length = np.abs(step).max()
            is_fresh = False
        return states, first

    def _search(self, x: Floats, states: Floats) -> Mode | None:
        before = np.inf
        for _ in range(_MOST_STEPS):
            factor, is_definite = self._factor(x, states)
            moved, length = self._quick_steps(x, states, factor, is_fresh=True)
            if not np.isfinite(length):
                return None
            is_stuck = np.abs(moved - states).max() < _AT_MODE
            if length <= _AT_MODE or _QUICK * before < length < _NEAR_MODE or is_stuck:
                return Mode(states, factor) if is_definite else None
            states = moved
            before = length
        return None

    def mode(self, x: Floats) -> Mode | None:
        if x.tobytes() == self._mode_at:
            return self._mode
        found = None
        if self._mode:
            found = self._search(x, self._quick_steps(x, *self._mode, is_fresh=False)[0])
        found = found or self._search(x, self._first_guess)
        if found:
            self._mode = found
            self._mode_at = x.tobytes()
        return found

    def _mode_or_guess(self, x: Floats) -> Mode:
        """Without a mode, the first guess, with a determinant that is not a number."""
        if found := self.mode(x):
            return found
        factor = self._factor(x, self._first_guess)[0]
        return Mode(self._first_guess, factor._replace(half_log_determinant=factor.half_log_determinant * np.nan))

    def __call__(self, x: Floats) -> tuple[float, Floats, Floats]:
        key = x.tobytes()
        if key not in self._latest:
            packed = np.asarray(self._compiled.marginal(x, self._arguments, *self._mode_or_guess(x)))
            value = float(packed[0]) if np.isfinite(packed[0]) else np.inf
            self._latest = {key: (value, packed[1 : len(x) + 1], packed[len(x) + 1 :])}
        return self._latest[key]

    def at_each(self, points: Floats) -> tuple[Floats, Floats]:
        """The points lie close around the last one, so every search starts from its mode."""
        centre = self._mode, self._mode_at, self._latest
        found = []
        for x in points:
            found.append(self(x))
            self._mode, self._mode_at, self._latest = centre
        return np.array([gradient for _, gradient, _ in found]), np.array([derived for _, _, derived in found])

    def _run(self, x: Floats) -> tuple[Outcome[State, Floats], dict[str, Floats]]:
        key = x.tobytes()
        if key not in self._latest_run:
            found = self._compiled.outcome(x, self._arguments, *self._mode_or_guess(x))
            self._latest_run = {key: jax.device_get(found)}
        return self._latest_run[key]

    def state_errors(self, x: Floats) -> dict[str, Floats]:
        """Each derived quantity's change along each independent direction of error in its own year's states.

        The directions are the first axis. They are those that remain if the parameters are known.
        """
        return self._run(x)[1]

    def covariance(self, x: Floats, free: Integers, box: Box, tolerance: float) -> Covariance:
        """Differences move the mode too, so the parameters' part of an error includes their effect on the states."""
        if not np.isfinite(self(x)[0]):
            none = np.zeros(len(free), bool)
            slopes = np.zeros((len(self(x)[2]), len(free)))
            return Covariance(np.diag(none * np.nan), slopes, none, none, is_definite=False, is_needle=False, root=None)
        measured = partial(covariance_at, restricted(self, x, free), x[free], box, tolerance, 1.0, flat=_FLAT)
        found = measured(central=False, step=_DIFFERENCE / 10) if len(free) > _FEW else None
        if found is None or not (found.parameter_errors() < _WELL_KNOWN).all():
            found = measured(step=_DIFFERENCE)
        variances = [(errors**2).sum(0) for _, errors in sorted(self.state_errors(x).items())]
        return found._replace(state_variance=np.concatenate(variances, axis=None))

    def outcome(self, x: Floats) -> Outcome[State, Floats]:
        """The run of the model at `x` and the states' mode, in NumPy arrays."""
        return self._run(x)[0]

    def dispersion(self, x: Floats) -> float:
        return 1.0
