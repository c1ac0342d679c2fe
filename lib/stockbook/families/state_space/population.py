"""The population of a state-space model: each year's numbers and mortality, and the errors of their process.

A year's states are its log numbers at age and then, where F is a random walk, the log F of each group of ages.
Numbers are in the unit of the catch at age, and weights in tonnes for that unit.
"""

from __future__ import annotations

from typing import Generic, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.linalg import solve_triangular
from jax.typing import ArrayLike

from stockbook.estimation.chain import Window, earlier
from stockbook.estimation.model import A, Values

Members = tuple[int, ...]
"""For each age, state or series, its place in a block of parameters; -1 for none."""

_HALF_LOG_2PI = np.log(2 * np.pi) / 2
_CORNER = 3e-4
"""A hockey stick is rounded within this of its log breakpoint, so that Newton's method finds a mode that lies there."""


class Dynamics(NamedTuple):
    fish: float
    """In the unit of numbers."""
    plus_group: bool
    recruitment: str
    lag: int
    """The years from spawning to recruitment."""
    mean_of: Members
    sd_of: Members
    """For the random ages: all, or the recruits alone."""
    corrects: tuple[bool, bool]
    """Whether recruitment, and survival, are lowered by half their variance."""
    recruits_apart: bool
    year_correlated: bool
    walk_of: Members
    """For each age, its random walk of F. Empty where F is a parameter."""
    walk_sd_of: Members
    walk_correlation: str

    @property
    def reach(self) -> int:
        """How many years back the process looks."""
        return max(self.lag, 1) + self.year_correlated


class Biology(NamedTuple, Generic[A]):
    """Each is (year, age)."""

    natural_mortality: A
    weight: A
    fecundity: A
    """Weight at spawning, times the share that are mature females."""
    fishing_before_spawning: A
    natural_before_spawning: A


class Population(NamedTuple):
    """Each is (year, age)."""

    log_numbers: Array
    fishing: Array
    biology: Biology

    @property
    def numbers(self) -> Array:
        return jnp.exp(self.log_numbers)

    @property
    def total(self) -> Array:
        return self.fishing + self.biology.natural_mortality

    @property
    def mean_numbers(self) -> Array:
        """Over the year: N (1 - exp(-Z)) / Z, which times F is Baranov's catch."""
        return self.numbers * -jnp.expm1(-self.total) / self.total

    @property
    def spawning_biomass(self) -> Array:
        biology = self.biology
        before = self.fishing * biology.fishing_before_spawning
        before += biology.natural_mortality * biology.natural_before_spawning
        return (jnp.exp(self.log_numbers - before) * biology.fecundity).sum(1)


class Errors(NamedTuple):
    """Normal errors (year, ...), each given those before it, so that they are independent."""

    standardised: Array
    log_sd: Array
    counted: ArrayLike
    """1 or 0. An error that does not count is zero."""

    def density(self) -> Array:
        """The negative log density of each."""
        return self.standardised**2 / 2 + self.counted * (self.log_sd + _HALF_LOG_2PI)

    def with_fixed_sd(self) -> Array:
        """The standardised errors, with slopes that leave out any change in their standard deviation."""
        return self.standardised * jnp.exp(self.log_sd - lax.stop_gradient(self.log_sd))


def taken(block: Array, members: Members, otherwise: float = 1.0) -> Array:
    return jnp.append(block, otherwise)[np.array(members)]


def decorrelating(correlation: Array) -> Array:
    """The lower triangular W for which W z is independent, if z has this correlation. It may be one for each year."""
    root = jnp.linalg.cholesky(correlation)
    return solve_triangular(root, jnp.broadcast_to(jnp.eye(root.shape[-1]), root.shape), lower=True)


def population(
    dynamics: Dynamics, values: Values, biology: Biology, fishing: Array | None, states: Array, back: int = 0
) -> Population:
    """That of `back` years before each year, from its states. `fishing` is F at age where it is not among them."""
    biology = biology._replace(natural_mortality=biology.natural_mortality * values["natural_mortality_factor"])
    biology = jax.tree.map(lambda each: earlier(each, back), biology)
    ages = biology.weight.shape[1]
    if fishing is None:
        walks = np.equal.outer(np.arange(states.shape[1] - ages), dynamics.walk_of).astype(float)
        return Population(states[:, :ages], jnp.exp(states[:, ages:]) @ walks, biology)
    is_first_year = np.arange(len(states))[:, None] <= back
    log_numbers = jnp.where(is_first_year, jnp.log(values["initial.numbers"]), states)
    return Population(log_numbers, earlier(fishing, back), biology)


def log_numbers_from_recruits(dynamics: Dynamics, log_first: Array, log_recruits: Array, total: Array) -> Array:
    """(year, age), where older fish die at exactly Z. `log_recruits` start in the second year."""
    columns = [jnp.append(log_first[0], log_recruits)]
    for age in range(1, total.shape[1]):
        columns.append(jnp.append(log_first[age], (columns[-1] - total[:, age - 1])[:-1]))
    if dynamics.plus_group:  # It holds the survivors of every year's entrants.
        since_first_year = jnp.cumsum(total[:, -1]) - total[:, -1]
        has_entered = np.tri(len(total))
        survival = has_entered * jnp.exp(has_entered * (since_first_year - since_first_year[:, None]))
        columns[-1] = jnp.log(survival @ jnp.exp(columns[-1]))
    return jnp.stack(columns, axis=1)


def expected_log_recruits(dynamics: Dynamics, values: Values, years: list[Population], back: int) -> Array:
    """`years` runs backwards from the recruits' own, which lies `back` years before each year."""
    log_unit = np.log(dynamics.fish)
    last_year = years[1].log_numbers[:, 0]
    if dynamics.recruitment == "random-walk":
        return last_year
    if dynamics.recruitment in ("mean", "autoregressive"):
        mean = earlier(jnp.log(taken(values["recruitment.mean"], dynamics.mean_of)), back) - log_unit
        return mean + values.get("recruitment.persistence", 0) * (last_year - mean)
    spawners = years[dynamics.lag].spawning_biomass
    if dynamics.recruitment == "hockey-stick":
        beyond = jnp.log(spawners / values["recruitment.breakpoint"])
        rounded = -(jnp.minimum(beyond - _CORNER, 0) ** 2) / (4 * _CORNER)
        share = jnp.where(beyond < -_CORNER, beyond, rounded)
        return jnp.log(values["recruitment.plateau"]) + share - log_unit
    crowding = values["recruitment.beta"] * spawners
    lost = crowding if dynamics.recruitment == "ricker" else jnp.log1p(crowding)
    return jnp.log(values["recruitment.alpha"] * spawners) - lost - log_unit


def expected_log_survivors(dynamics: Dynamics, last_year: Population) -> Array:
    """From the second age: log N - Z of the age before, and in a plus group the sum of two cohorts."""
    alive = last_year.log_numbers - last_year.total
    if not dynamics.plus_group:
        return alive[:, :-1]
    return jnp.hstack([alive[:, :-2], jnp.log(jnp.exp(alive[:, -2:-1]) + jnp.exp(alive[:, -1:]))])


class Spread(NamedTuple):
    """Of the errors in log numbers, for each random age."""

    sd: Array
    """Marginal. The parameter is the standard deviation given the year and the age before."""
    with_year_before: Array
    with_age_before: Array
    correction: Array
    """What bias correction takes from the expected log."""


def spread_of_numbers(dynamics: Dynamics, values: Values) -> Spread:
    age = np.arange(len(dynamics.sd_of))
    by_year = values.get("process.year_correlation", 0.0)
    by_year = jnp.where(age == 0, values.get("recruitment.year_correlation", by_year), by_year)
    first_linked = int(dynamics.recruits_apart)
    by_age = jnp.where(age >= first_linked, values.get("process.age_correlation", 0.0), 0)
    sd = taken(values["process.sd"], dynamics.sd_of) / jnp.sqrt((1 - by_year**2) * (1 - by_age**2))
    return Spread(sd, by_year, by_age * (age > first_linked), np.where(age == 0, *dynamics.corrects) * sd**2 / 2)


def number_errors(dynamics: Dynamics, values: Values, years: list[Population]) -> Errors:
    """(year, random age), where `years` runs backwards through the window. The first year has none."""
    spread = spread_of_numbers(dynamics, values)
    random = len(dynamics.sd_of)
    year = np.arange(len(years[0].log_numbers))[:, None]

    def deviations(back: int) -> Array:
        expected = expected_log_recruits(dynamics, values, years[back:], back)[:, None]
        if random > 1:
            expected = jnp.hstack([expected, expected_log_survivors(dynamics, years[back + 1])])
        return (years[back].log_numbers[:, :random] - expected + spread.correction) / spread.sd

    errors = deviations(0)
    log_sd = jnp.broadcast_to(jnp.log(spread.sd), errors.shape)
    if dynamics.year_correlated:
        correlation = spread.with_year_before * (year > 1)
        errors = (errors - correlation * deviations(1)) / jnp.sqrt(1 - correlation**2)
        log_sd += jnp.log1p(-(correlation**2)) / 2
    if "process.age_correlation" in values:
        correlation = spread.with_age_before
        errors = (errors - correlation * jnp.pad(errors[:, :-1], ((0, 0), (1, 0)))) / jnp.sqrt(1 - correlation**2)
        log_sd += jnp.log1p(-(correlation**2)) / 2
    return Errors(errors * (year > 0), log_sd, year > 0)


def fishing_errors(dynamics: Dynamics, values: Values, window: Window) -> Errors:
    """(year, walk): the yearly changes in log F. The first year has none."""
    walks = np.arange(len(dynamics.walk_sd_of))
    sd = taken(values["fishing.sd"], dynamics.walk_sd_of)
    steps = np.abs(np.subtract.outer(walks, walks))
    steps = np.minimum(steps, 1) if dynamics.walk_correlation == "equal" else steps
    powers = jnp.cumprod(jnp.where(walks > 0, values.get("fishing.correlation", 0.0), 1))
    whitening = decorrelating(powers[steps]) / sd
    change = (window[0] - window[1])[:, -len(walks) :]
    has_year_before = np.arange(len(change))[:, None] > 0
    return Errors((change @ whitening.T) * has_year_before, -jnp.log(jnp.diag(whitening)), has_year_before)
