"""What a model's settings and list of samples fix. The equations are compiled once for each `Design`.

A *cell* is one parameter's value in one year. All cells lie in one vector, which begins with 0, 1 and the scalar
parameters. A field named `..._at` holds positions in it. *Years* run from the first to one past the last, or to the
last change that the settings make in the future.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import jax
import numpy as np

from stockbook.estimation.parameter_set import Integers
from stockbook.processes.gear_curves import Ends, Mask
from stockbook.results.quantities import Floats

ZERO = 0
ONE = 1
PARTS = ("", "retained", "discarded", "dead")
"""Of a fleet's catch."""
POWERS = ("fish", "weight", "weight squared", "length", "length squared")
"""What may be summed over the lengths of each age."""
SERIES = (
    "spawning-output",
    "depletion",
    "recruits",
    "recruitment-deviation",
    "relative-recruitment",
    "spawners-and-deviation",
)
"""What an index may measure without selectivity. Each fishery's F follows these."""


class Variation(NamedTuple):
    """The cells that differ from their parameter, one to a row."""

    level_at: Integers
    log_factor_at: Integers
    shifts_at: Integers  # (cell, shift)
    slope_at: Integers
    link_multiplies: Mask
    deviation: Integers
    """Counted from 1, with 0 for none."""
    deviation_multiplies: Mask
    on_log: Mask


class Deviations(NamedTuple):
    """For each yearly deviation of a parameter."""

    sd_at: Integers
    autocorrelation_at: Integers
    carried_at: Integers
    """The share of the year before's effect that remains."""
    is_first: Mask


class Ratio(NamedTuple):
    """A cell times the exponential of others, as a male parameter may be."""

    at: Integers
    log_ratios_at: Integers  # (..., ratio)


class Growth(NamedTuple):
    form: str
    age_young: float
    age_old: float | None
    spread: str
    spread_by: str
    added_sd: float
    plus_group: float | str
    times: Floats
    """Of the year, at which there is an age-length key. The first is 1 January."""
    edges: Floats
    middles: Floats
    parameters: Ratio  # (parameter, sex), in the order of `GROWTH`


GROWTH = ("length_young", "length_old", "k", "shape", "spread_young", "spread_old", "scale", "exponent")


class Spawning(NamedTuple):
    maturity_by: str
    maturity_at: Integers | None
    """Of the inflection and the slope."""
    maturity: Floats
    """Where it is given."""
    is_old_enough: Mask
    fecundity_form: str
    fecundity_at: Integers
    fecundity: Floats


class LogLinear(NamedTuple):
    """Curves whose logarithm is linear in their parameters."""

    basis: Floats  # (row, bin, parameter)
    among: Mask
    by_mean: Mask


class CurveRows(NamedTuple):
    """All the distinct curves of one form, for one sex each."""

    form: str
    parameters_at: Integers  # (row, parameter)
    offsets_at: Integers
    height_at: Integers  # (row, 1)
    x: Floats  # (row, bin)
    factor: Floats
    floor: Floats
    ends: Ends | None
    log_linear: LogLinear | None


class SexRatios(NamedTuple):
    parameters_at: Integers  # (4, curve, 1)
    applies: Mask  # (curve, sex, 1)


class Sorting(NamedTuple):
    """Retention and discard mortality. The masks are (curve, 1, 1)."""

    parameters_at: Integers  # (parameter, curve, 1, 1), in the order of `SORTING`
    sorts: Mask
    has_asymptote: Mask
    has_fall: Mask
    has_mortality_curve: Mask


SORTING = (
    *(f"retention.{key}" for key in ("inflection", "width", "logit_asymptote", "male_shift")),
    *(f"retention.fall_{key}" for key in ("inflection", "width", "male_shift")),
    *(f"discard_mortality.{key}" for key in ("level", "inflection", "width", "male_shift")),
)


class Curves(NamedTuple):
    """The distinct curves over length, or over age, of all fleets and years."""

    x: Floats
    rows: tuple[CurveRows, ...]
    row_of: Integers
    """(curve, sex), among all the rows, counted from 1. Row 0 is flat."""
    within_limits: Floats  # (curve, 1, bin)
    sex_ratios: SexRatios | None
    sorting: Sorting | None
    curve_of: Integers  # (year, fleet)

    def of(self, year: int, fleet: int, part: str) -> int:
        """The position of a part of a fleet's catch among the curves, which lie part after part."""
        return int(self.curve_of[year, fleet]) + (PARTS.index(part) * len(self.row_of) if self.sorting else 0)


class Windows(NamedTuple):
    """Sums over lengths, of selectivity times one of `POWERS`, that give a value for each sex and age."""

    curve: Integers
    power: Integers
    inside: Mask  # (window, 1, length)
    time: Integers
    """Of its key, in rising order."""
    position: Integers
    """Where each window, as it was numbered, lies in that order."""


class Occasions(NamedTuple):
    """The fish at age that a fleet meets at one time, before selection by length."""

    year: Integers  # (moment,)
    time: Floats  # (moment, 1, 1), negative for the whole year
    moment: Integers  # (occasion,)
    age_curve: Integers


class Seen(NamedTuple):
    """Sums at age that some observations need."""

    occasion: Integers
    window: Integers
    weights: Integers
    """The row of given weights at age to multiply by. Row 0 is all ones."""


class Removals(NamedTuple):
    """Each array is (year, fishery), without the years past the last."""

    dead_window: Integers
    dead_age_curve: Integers
    landed_window: Integers
    landed_age_curve: Integers
    landed_weights: Integers
    estimated: Integers
    """The position of an estimated F, counted from 1; or 0."""
    initial_at: Integers  # (fishery,)
    is_pope: bool
    passes: int
    most: float


class Recruits(NamedTuple):
    unfished_at: int
    steepness_at: int
    log_sd_at: int
    autocorrelation_at: int
    regime_at: Integers
    """For the initial equilibrium, and then each year."""
    initial_from_curve: bool
    sums_to_zero: bool
    deviation: Integers
    """For each year class from that of the oldest fish in the first year: its deviation, counted from 1; or 0."""
    from_curve: Floats
    """By year, the factor on the curve's recruits; and likewise on unfished recruits, and on the mean."""
    from_unfished: Floats
    from_mean: Floats
    in_mean: Floats


class Errors(NamedTuple):
    """The distribution of each of some single observations."""

    on_log: Mask
    is_mean: Mask
    is_truncated: Mask
    degrees_of_freedom: Floats
    """Zero for a normal distribution."""


class Indices(NamedTuple):
    rows: Integers
    fleet: Integers
    seen: Seen
    series: Integers
    """The position among `SERIES` and years, counted from 1; or 0 for fish that a fleet selects."""
    catchability_at: Integers
    power_at: Integers
    offset_at: Integers
    extra_sd_at: Integers
    solved_by: Mask
    """(fleet, row): the rows whose catchability is solved together."""
    solved_as_mean: Mask  # (fleet,)
    prior_log_median: Floats
    prior_log_sd: Floats
    errors: Errors


class Discards(NamedTuple):
    rows: Integers
    fleet: Integers
    discarded: Seen
    whole: Seen
    is_fraction: Mask
    year: Integers
    errors: Errors


class MeanSizes(NamedTuple):
    rows: Integers
    fleet: Integers
    fish: Seen
    size: Seen
    errors: Errors


class SizesAtAge(NamedTuple):
    rows: Integers
    fleet: Integers
    fish: Seen
    size: Seen
    square: Seen
    ageing: Integers


class AgeingCurves(NamedTuple):
    parameters_at: Integers  # (6, matrix, 1)
    first_age: Floats  # (matrix, 1)
    is_curved: Mask  # (2, matrix, 1)


class Ageing(NamedTuple):
    bins: Floats
    known: Floats  # (matrix, age, bin)
    curves: AgeingCurves | None
    """Their matrices follow the known ones."""


class OfSize(NamedTuple):
    """Compositions by length or weight."""

    occasion: Integers
    length_curve: Integers
    time: Integers
    into_bins: Floats  # (sex, length, bin)


class OfAge(NamedTuple):
    seen: Seen
    ageing: Integers
    """In rising order."""


class SampleGroup(NamedTuple):
    """The compositions of one table that have one shape and one distribution."""

    table: str
    rows: Integers
    fleet: Integers
    source: OfSize | OfAge
    sexes: Floats | None
    """(sample, sex, 1): the sexes to add together. None where both are fitted side by side."""
    unsexed: Mask | None
    pools_tails: bool
    constant: Floats
    log_theta_at: Integers | None
    is_linear: Mask


class Priors(NamedTuple):
    """Those of one form that the estimator does not hold."""

    component: str
    form: str
    at: Integers
    on_log: Mask
    arguments: Floats  # (argument, prior)
    weight: float


class Ballpark(NamedTuple):
    value: float
    ages: tuple[int, int]
    by_numbers: bool
    weight: float


class Weights(NamedTuple):
    recruitment: float
    late_recruitment: float
    initial_regime: float
    parameter_deviations: float
    crash_penalty: float
    log_sd_terms: float


@dataclass(frozen=True, eq=False)
class Design:
    follows_synthesis: bool
    fleets: tuple[str, ...]
    """The fisheries come first."""
    ages: Floats
    sexes: int
    summary_age: int
    fishing_ages: Integers | None
    variation: Variation | None
    deviations: Deviations | None
    natural_mortality: Ratio  # (year, sex)
    relative_mortality: Floats  # (sex, age)
    female_fraction_at: int
    growth: Growth | None
    spawning: Spawning | None
    """None where fecundity is given by year and age."""
    by_length: Curves
    by_age: Curves
    windows: Windows
    removals: Removals
    recruits: Recruits
    occasions: Occasions | None
    ageing: Ageing | None
    indices: Indices | None
    discards: Discards | None
    mean_sizes: MeanSizes | None
    sizes_at_age: SizesAtAge | None
    compositions: tuple[SampleGroup, ...]
    priors: tuple[Priors, ...]
    ballpark: Ballpark | None
    weights: Weights

    @cached_property
    def _digest(self) -> bytes:
        leaves, nesting = jax.tree.flatten([getattr(self, name) for name in self.__dataclass_fields__])
        total = hashlib.sha256(str(nesting).encode())
        for leaf in map(np.asarray, leaves):
            total.update(repr((leaf.shape, leaf.dtype.str)).encode() + leaf.tobytes())
        return total.digest()

    def __hash__(self) -> int:
        return hash(self._digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and self._digest == other._digest
