"""The tables of an integrated model. [The family's page](methods/integrated.md#data) has their columns."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from stockbook.reading.schema import Name, NonNegative, Section
from stockbook.reading.sources import CountSource, MassSource, Source


class BinnedSource(Source):
    """A table by bin of length or age."""

    lower_bounds: list[NonNegative] = Field([], max_length=500)
    """Of the bins; by default, those that the table has. The end bins take the tails."""

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.lower_bounds != sorted(set(self.lower_bounds)):
            raise ValueError("list lower_bounds in rising order")
        return self


class SizeSource(BinnedSource):
    """Compositions in bins of their own, of length or of weight."""

    bins_in: Literal["cm", "inch", "kg", "lb"]
    counts: Literal["numbers", "biomass"] = "numbers"
    """What the cells are shares of."""
    smaller_fish: Literal["omit", "pool"] = "omit"
    """Those below the first bin are left out, or join it."""

    @model_validator(mode="after")
    def _biomass_by_weight(self) -> Self:
        if self.counts == "biomass" and self.bins_in in ("cm", "inch"):
            raise ValueError("shares of biomass need bins of weight")
        return self


class IntegratedData(Section):
    """Only a catch is required."""

    catch: MassSource | None = None
    """Landings: `year`, and a column for each fishery."""
    catch_numbers: CountSource | None = None
    """Likewise, for the fisheries with `catch_in: numbers`."""
    catch_errors: Source | None = None
    """`fleet`, `year`, `log_sd`: the years that differ from a fishery's `catch_log_sd`."""
    indices: Source | None = None
    discards: Source | None = None
    mean_sizes: Source | None = None
    lengths: BinnedSource | None = None
    ages: BinnedSource | None = None
    ages_at_length: Source | None = None
    """In the same bins as `ages`."""
    ageing_error: Source | None = None
    size_at_age: BinnedSource | None = None
    sizes: dict[Name, SizeSource] = {}
    weight_at_age: MassSource | None = None
    """In place of weights from growth."""
    fecundity_at_age: Source | None = None
    """With `weight_at_age`: maturity times fecundity, in kg where spawning output is a weight."""
    environment: Source | None = None
    starts: Source | None = None
    """`parameter`, `value`: where the search starts, in place of each `start`. Other names are passed over."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not (self.catch or self.catch_numbers):
            raise ValueError("give a table of catch")
        if (self.weight_at_age is None) != (self.fecundity_at_age is None):
            raise ValueError("weight_at_age and fecundity_at_age go together. Give both, or neither")
        return self
