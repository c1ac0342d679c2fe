"""Growth, weight, maturity and fecundity, and how males differ."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from stockbook.families.integrated.settings.varying import Estimable, Varying
from stockbook.reading.schema import Fraction, NonNegative, Number, Positive, Section


class GrowthCurve(Section):
    """Mean length at age in cm, and the normal spread about it. With two sexes, the females'."""

    form: Literal["von-bertalanffy", "richards", "cessation"] = "von-bertalanffy"
    age_young: Number
    """The age of `length_young`. Before it, length rises in a straight line from the first length bin."""
    age_old: Positive | None = None
    """The age of `length_old`. Without it, `length_old` is the asymptote."""
    length_young: Estimable = Estimable()
    length_old: Estimable = Estimable()
    k: Estimable = Estimable()
    """Per year. For `cessation`, the fastest growth in cm a year."""
    shape: Estimable | None = None
    """The Richards exponent, or how abruptly growth ceases."""
    spread: Literal["cv", "sd"] = "cv"
    """What `spread_young` and `spread_old` are."""
    spread_by: Literal["length", "age"] = "length"
    """Between the two ages, the spread is linear in this."""
    spread_young: Estimable = Estimable()
    spread_old: Estimable = Estimable()
    old_spread_is_log_ratio: bool = False
    """`spread_old` is the log of its ratio to the same sex's `spread_young`."""
    added_sd: NonNegative = 0
    plus_group: Positive | Literal["linear", "none"] = 0.2
    """The plus group's length is a mean over older ages, whose numbers fall at this yearly rate. With `linear` they
    fall at 0.2, and length runs straight to the asymptote. With `none` it is the curve's at that age."""
    keys_per_year: int = Field(2, ge=2, le=12, multiple_of=2)
    """Lengths at age are updated this many times a year. A sample takes the latest, and the catch that of midyear."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.form == "von-bertalanffy") != (self.shape is None):
            raise ValueError("shape goes with form: richards or cessation. Give both, or neither")
        if self.age_old is not None and self.age_old <= self.age_young:
            raise ValueError("age_young must be below age_old")
        if self.form == "cessation" and (self.age_young != 0 or self.age_old is not None):
            raise ValueError("cessation runs from age_young: 0 to the asymptote, and takes no age_old")
        return self


class BodyWeight(Section):
    """Kilograms = scale × centimetres ^ exponent."""

    scale: Estimable
    exponent: Estimable


class MaturityCurve(Section):
    """The mature share of females: logistic, or a list of `values`."""

    by: Literal["length", "age"] = "length"
    inflection: Estimable | None = None
    slope: Estimable | None = None
    """Positive where maturity rises."""
    values: list[Fraction] = []
    """One for each length bin, or for each age from 0."""
    first_age: int = Field(1, ge=0)
    """Younger fish do not spawn."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = [self.inflection is not None, self.slope is not None]
        if any(given) if self.values else not all(given):
            raise ValueError("give either values, or both inflection and slope")
        return self


class Fecundity(Section):
    """Spawning output of a mature female, where it is not her weight. A thousand females give `spawning_unit`."""

    form: Literal["per-kilogram", "length-power", "weight-power", "length-linear", "weight-linear", "at-age"]
    """With weight W and length L: W (a + b W), a L^b, a W^b, a + b L, a + b W; or `values`."""
    a: Estimable | None = None
    b: Estimable | None = None
    values: list[NonNegative] = []
    """For each age from 0, with maturity included."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = [self.a is not None, self.b is not None]
        if (any(given) or not self.values) if self.form == "at-age" else (self.values or not all(given)):
            raise ValueError("form: at-age takes values, and the other forms take a and b")
        return self


class MaleGrowth(Section):
    """The parameters of growth in which males differ."""

    length_young: Estimable | None = None
    length_old: Estimable | None = None
    k: Estimable | None = None
    shape: Estimable | None = None
    spread_young: Estimable | None = None
    spread_old: Estimable | None = None


class Males(Section):
    """How males differ. What is left out is as in females."""

    log_ratios: bool = False
    """Natural mortality and growth are the logs of their ratios to the females'."""
    natural_mortality: Varying | None = None
    relative_mortality: list[Positive] = []
    growth: MaleGrowth = MaleGrowth()
    weight: BodyWeight | None = None


class AgeingCurve(Section):
    """The bias and SD of read ages, each running from `first_age` to the oldest age."""

    first_age: NonNegative
    bias_young: Varying = Varying(fixed=0)
    bias_old: Varying = Varying(fixed=0)
    bias_curvature: Varying | None = None
    """The rate at which the bias levels off. Without it the bias is linear in age."""
    sd_young: Varying
    sd_old: Varying
    sd_curvature: Varying | None = None
