"""A fleet's curves over length or age: selectivity, retention and the mortality of discards."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from stockbook.families.integrated.settings.varying import Varying
from stockbook.reading.schema import Name, Number, Section, Span

PARAMETERS = {
    "logistic": ("inflection", "width"),
    "double-normal": ("peak", "logit_top", "log_rise", "log_fall", "logit_first", "logit_last"),
}
"""Of the forms that have a fixed number, in the order that their functions take."""
_REQUIRED = {"logistic": PARAMETERS["logistic"], "double-normal": PARAMETERS["double-normal"][:4]}
_KEYS = {
    "flat": (),
    "mirror": ("fleet",),
    "logistic": (*PARAMETERS["logistic"], "offsets"),
    "double-normal": (*PARAMETERS["double-normal"], "offsets", "tapers_below", "starts_at", "level_from"),
    "random-walk": ("changes", "scaled_over"),
    "spline": ("knots", "values", "first_slope", "last_slope", "scaled_over", "zero_below_knots"),
}


class SexOffsets(Section):
    """What one sex adds to the parameters of a logistic or double-normal curve."""

    sex: Literal["male", "female"] = "male"
    inflection: Varying | None = None
    width: Varying | None = None
    peak: Varying | None = None
    log_rise: Varying | None = None
    log_fall: Varying | None = None
    logit_last: Varying | None = None
    height: Varying | None = None
    """The top of this sex's curve, where the other's is 1."""


class SexRatio(Section):
    """The log of one sex's selectivity over the other's: two straight lines that meet at `bend`."""

    sex: Literal["male", "female"] = "male"
    bend: Varying
    at_first: Varying
    at_bend: Varying
    at_last: Varying


class LogChange(Varying):
    """The change in log selectivity from the age before, at each of these ages."""

    ages: Span


class SelectivityCurve(Section):
    """Selectivity by length or by age. The form's name alone will do."""

    form: Literal["flat", "logistic", "double-normal", "random-walk", "spline", "mirror"]
    limits: tuple[Number, Number] | None = None
    """Nothing is selected outside these ages, or these lower bounds of length bins."""
    fleet: Name | None = None
    """Mirror: the fleet whose curve this is."""
    inflection: Varying | None = None
    """Logistic: where half are selected."""
    width: Varying | None = None
    """Logistic: from there to where 95% are."""
    peak: Varying | None = None
    """Double normal: where the top begins."""
    logit_top: Varying | None = None
    """The width of the top, as a share of the room beyond the peak."""
    log_rise: Varying | None = None
    """The rising limb is exp(-distance² / exp(log_rise))."""
    log_fall: Varying | None = None
    logit_first: Varying | None = None
    """Selectivity in the first bin. Without it the limb decays freely."""
    logit_last: Varying | None = None
    tapers_below: Number | None = None
    """Double normal: the curve begins in this bin, and below it falls with the square of length."""
    starts_at: Number | None = None
    """Double normal: smaller bins are all but unselected."""
    level_from: Number | None = None
    """Double normal: larger bins keep this one's value."""
    changes: list[LogChange] = Field([], max_length=300)
    """Random walk over ages. At any other age selectivity is as at the age before."""
    knots: list[Number] = Field([], max_length=100)
    """Spline of log selectivity, which is level beyond the last knot."""
    values: list[Varying] = []
    """Spline: one for each knot. Fix one of them."""
    first_slope: Varying | None = None
    """Spline: its slope at the first knot. Without one it has no curvature there."""
    last_slope: Varying | None = None
    zero_below_knots: bool = False
    scaled_over: tuple[Number, Number] | None = None
    """A random walk or spline has a geometric mean of 1 over these bins, and otherwise a maximum of 1."""
    offsets: SexOffsets | None = None
    sex_ratio: SexRatio | None = None

    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, str):
            value = {"form": value}
        if isinstance(value, Mapping) and isinstance(form := value.get("form"), str):
            return dict.fromkeys(_REQUIRED.get(form, ()), "estimate") | dict(value)
        return value

    @model_validator(mode="after")
    def _fits_its_form(self) -> Self:
        given = {key for key, value in self if value is not None and value is not False and value != []}
        allowed = {"form", "limits", *_KEYS[self.form], *(() if self.form == "mirror" else ("sex_ratio",))}
        if strays := sorted(given - allowed):
            raise ValueError(f"form: {self.form} takes no {strays[0]}. Remove it")
        shifted = {key for key, value in self.offsets or () if value is not None} - {"sex", "height"}
        if strays := sorted(shifted - given):
            raise ValueError(f"offsets has {strays[0]}, which this curve lacks. Remove it")
        ages = [age for change in self.changes for age in change.ages.values]
        for broken, message in [
            (self.form == "mirror" and not self.fleet, "a mirror needs the fleet that it copies"),
            (self.form == "random-walk" and not ages, "a random walk needs changes, such as [{ages: 2}, {ages: 3}]"),
            (len(ages) != len(set(ages)) or 0 in ages, "give each age one change at most, and age 0 none"),
            (self.form == "spline" and not 2 <= len(self.knots) == len(self.values), "give a value for each knot"),
            (self.knots != sorted(set(self.knots)), "list the knots in rising order"),
            (self.offsets and self.sex_ratio, "give offsets or sex_ratio, not both"),
            (self.limits and self.limits[0] > self.limits[1], "the lower limit must not be above the upper"),
        ]:
            if broken:
                raise ValueError(message)
        return self


class Retention(Section):
    """The share that is kept: a logistic, 1 / (1 + exp(-(x - inflection) / width)), times its asymptote."""

    by: Literal["length", "age"] = "length"
    inflection: Varying = Varying()
    width: Varying = Varying()
    logit_asymptote: Varying | None = None
    """Without it, all large fish are kept."""
    male_shift: Varying | None = None
    """Added to the inflection for males."""
    fall_inflection: Varying | None = None
    """With `fall_width`: a second logistic, by which the largest are let go."""
    fall_width: Varying | None = None
    fall_male_shift: Varying | None = None

    @model_validator(mode="after")
    def _whole_fall(self) -> Self:
        if (self.fall_inflection is None) != (self.fall_width is None) or (
            self.fall_male_shift and not self.fall_width
        ):
            raise ValueError("a falling limb needs both fall_inflection and fall_width")
        return self


class DiscardMortality(Section):
    """The share of discards that die. A number will do. With `inflection` it falls from 1 to `level` as fish grow."""

    level: Varying
    inflection: Varying | None = None
    width: Varying | None = None
    male_shift: Varying | None = None

    @classmethod
    def expand(cls, value: object) -> object:
        return {"level": value} if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _whole_curve(self) -> Self:
        if (self.inflection is None) != (self.width is None) or (self.male_shift and not self.width):
            raise ValueError("a curve needs both inflection and width")
        return self
