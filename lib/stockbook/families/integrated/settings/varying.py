"""A parameter of the integrated model: its prior, and how it changes over the years."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from stockbook.reading.schema import Name, Positive, Section, Year
from stockbook.settings.parameters import Parameter, Prior

_OWN = ("start", "phase")
"""The keys that only an estimated parameter can have."""


class Period(Section):
    """Years, written 1990-2004, 1990 alone, or 2017- for that year and all after it."""

    first: Year
    last: Year | None = None

    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, int):
            return {"first": value, "last": value}
        if isinstance(value, str):
            match = re.fullmatch(r"\s*(\d{4})\s*[-–]\s*(\d{4})?\s*", value)
            if not match:
                raise ValueError(f'"{value}" is not a run of years. Write it as 1990-2004, or as 2017- with no end')
            return {"first": match[1], "last": match[2]}
        return value

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.last is not None and self.last < self.first:
            raise ValueError(f"{self.first} comes after {self.last}. Write the years as first-last")
        return self

    def holds(self, year: int) -> bool:
        return self.first <= year and (self.last is None or year <= self.last)

    def through(self, last_year: int) -> range:
        return range(self.first, min(self.last or last_year, last_year) + 1)

    def __str__(self) -> str:
        if self.last is None:
            return f"{self.first} onward"
        return str(self.first) if self.first == self.last else f"{self.first}–{self.last}"


class ShapedPrior(Prior):
    """Normal, by `mean` and `sd`; lognormal, by `median` and `log_sd`; or of another `form`."""

    form: Literal["beta", "gamma", "symmetric-beta"] | None = None
    """Beta and gamma take `mean` and `sd`. A beta lies between the parameter's bounds. For unfished recruitment and
    catchability, these forms describe the logarithm."""
    strength: Positive | None = None
    """The exponent of a symmetric beta, which keeps a parameter off its bounds."""

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        given = {name for name, value in self if value is not None} - {"form"}
        if self.form == "symmetric-beta":
            if given != {"strength"}:
                raise ValueError("a symmetric-beta prior takes only strength")
        elif given != {"mean", "sd"} and (self.form or given != {"median", "log_sd"}):
            raise ValueError("give mean and sd, or for a lognormal prior median and log_sd")
        if self.form == "gamma" and (self.mean or 0) <= 0:
            raise ValueError("the mean of a gamma prior must be above zero")
        return self

    def in_words(self) -> str:
        if self.strength:
            return f"symmetric beta between its bounds, with exponent {self.strength:.4g}"
        if self.median:
            return f"lognormal, with median {self.median:.4g} and log standard deviation {self.log_sd:.4g}"
        return f"{self.form or 'normal'}, with mean {self.mean:.4g} and standard deviation {self.sd:.4g}"


class Estimable(Parameter):
    """A parameter whose prior may have any form. A prior beside `fixed` counts in the objective too."""

    prior: ShapedPrior | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.fixed is not None and any(getattr(self, key) is not None for key in _OWN):
            raise ValueError("a fixed parameter takes no start or phase")
        if self.bounds and not self.bounds[0] < self.bounds[1]:
            raise ValueError("the lower bound must be below the upper")
        if self.bounds and self.start is not None and not self.bounds[0] <= self.start <= self.bounds[1]:
            raise ValueError(f"the start, {self.start:g}, lies outside the bounds")
        if self.prior and self.prior.form in ("beta", "symmetric-beta") and not self.bounds:
            raise ValueError("a beta prior lies between the bounds. Give bounds")
        return self


class TimeBlock(Estimable):
    """A parameter's value, or its change, in some years."""

    years: Period


class Link(Section):
    """A parameter's response to a series of the `environment` table. A year without a value counts as zero."""

    series: Name
    effect: Literal["multiply", "add"] = "multiply"
    """The parameter is multiplied by exp(slope × value), or gains slope × value."""
    slope: Estimable = Estimable()


class YearlyDeviations(Section):
    """A standard normal deviation in each year, times `sd`."""

    years: Period
    form: Literal["multiply", "add", "random-walk", "mean-reverting"] = "multiply"
    """`multiply` takes the exponential of each. The others add: each alone, their sum, or a sum that decays."""
    sd: Estimable
    autocorrelation: Estimable | None = None
    """Of the mean-reverting form."""
    phase: int = Field(4, ge=1, le=20)
    hold: bool = False
    """The parameter keeps its value of their last year, whatever blocks or link follow."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.form == "mean-reverting") != (self.autocorrelation is not None):
            raise ValueError("autocorrelation goes with form: mean-reverting. Give both, or neither")
        return self


class Varying(Estimable):
    """A parameter that may change over the years: by blocks, then by a link, then by deviations.

    Those of catchability act on its logarithm.
    """

    blocks: list[TimeBlock] = Field([], max_length=200)
    block_effect: Literal["replace", "add", "multiply", "accumulate"] = "replace"
    """A block's value replaces the parameter, is added to it, multiplies it by its exponential, or is added to the
    value in the block before."""
    link: Link | None = None
    deviations: YearlyDeviations | None = None

    @model_validator(mode="after")
    def _blocks_apart(self) -> Self:
        periods = sorted((block.years for block in self.blocks), key=lambda period: period.first)
        for earlier, later in pairwise(periods):
            if earlier.holds(later.first):
                raise ValueError(f"the blocks {earlier} and {later} overlap. Give each year one block")
        return self

    @property
    def varies(self) -> bool:
        return bool(self.blocks or self.link or self.deviations)
