"""How a parameter file fixes, starts, bounds and constrains a model parameter."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from stockbook.reading.schema import Number, Positive, Section
from stockbook.reading.sources import Source


class Prior(Section):
    """Normal, by `mean` and `sd`, or lognormal, by `median` and `log_sd`."""

    mean: Number | None = None
    sd: Positive | None = None
    median: Positive | None = None
    log_sd: Positive | None = None

    @model_validator(mode="after")
    def _one_pair(self) -> Self:
        if {name for name, value in self if value is not None} not in ({"mean", "sd"}, {"median", "log_sd"}):
            raise ValueError("give mean and sd for a normal prior, or median and log_sd for a lognormal one")
        return self


class Parameter(Section):
    """A number fixes the parameter. `estimate`, or a block of the keys below, estimates it."""

    fixed: Number | None = None
    """The value, where it is not estimated."""
    start: Number | None = None
    """Where the search starts; a neutral value by default."""
    bounds: tuple[Number, Number] | None = None
    """Lower and upper limit."""
    phase: int | None = Field(None, ge=1, le=20)
    """The stage of the fit at which it is freed."""
    prior: Prior | None = None

    @classmethod
    def expand(cls, value: object) -> object:
        if value == "estimate":
            return {}
        return {"fixed": value} if isinstance(value, int | float | str) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.fixed is not None and any(value is not None for name, value in self if name != "fixed"):
            raise ValueError("a fixed parameter takes no start, bounds, phase or prior")
        if self.bounds and not self.bounds[0] < self.bounds[1]:
            raise ValueError("the lower bound must be below the upper")
        if self.bounds and self.start is not None and not self.bounds[0] <= self.start <= self.bounds[1]:
            raise ValueError(f"the start, {self.start:g}, lies outside the bounds")
        return self

    @property
    def given(self) -> list[float]:
        """Every value that the file gives on the parameter's own scale."""
        return [value for value in (self.fixed, self.start, *(self.bounds or ())) if value is not None]


def _positive(parameter: Parameter) -> Parameter:
    if any(value <= 0 for value in parameter.given):
        raise ValueError("must be above zero, and so must its bounds")
    return parameter


PositiveParameter = Annotated[Parameter, AfterValidator(_positive)]


class FixedValues(Source):
    """A table of `parameter,value` that fixes parameters by name."""

    only: list[str] = []
    """Patterns such as "*.peak*": take just these rows."""


class Estimation(Section):
    """How the optimiser runs."""

    starts: int = Field(1, ge=1, le=500)
    """Fits to try: the first from the stated starts, the others jittered. The best converged one is kept."""
    spread: Positive = 0.2
    """Standard deviation of a jitter, on the optimiser's scale."""
    start_from: str | None = None
    """A model above this one whose estimates are the starting values."""
    max_iterations: int = Field(3000, ge=1, le=1_000_000)
    tolerance: Positive = 1e-3
    """The largest gradient that counts as converged."""
