"""The settings of advice under the ICES MSY approach."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, Literal

from pydantic import Field

from stockbook.analyses.advice.settings import AdviceSettings, Fault
from stockbook.reading.reader import Reader
from stockbook.reading.schema import NonNegative, Number, Positive, Span, Window, Year
from stockbook.settings.analysis import Models, RunSettings
from stockbook.settings.model import FittedSettings, ModelSettings

_Rate = Annotated[Number, Field(gt=0, le=10)]
_AnyRate = Annotated[Number, Field(ge=0, le=10)]
RULE_NEEDS = ("fmsy", "btrigger", "blim")
_NAMES = {
    "fmsy_lower": "FMSY_lower",
    "fmsy": "FMSY",
    "fmsy_upper": "FMSY_upper",
    "fpa": "Fpa",
    "flim": "Flim",
    "blim": "Blim",
    "bpa": "Bpa",
    "btrigger": "Btrigger",
}
"""The reference points' names in `quantities.csv`."""
_ORDERS = (("fmsy_lower", "fmsy", "fmsy_upper", "flim"), ("fpa", "flim"), ("blim", "bpa"), ("blim", "btrigger"))
"""Each from the lowest."""


class IcesSettings(AdviceSettings):
    """Catch advice under the ICES MSY approach. The assessment year is the intermediate year."""

    ADVISE = "stockbook.councils.ices.rule:rule"
    WORDING = "stockbook.councils.ices.chapter_wording:wording"
    START = "stockbook.councils.ices.starting:start"
    CHOICES = "stockbook.councils.ices.methods:choices"
    NEEDS_TONNES = True
    MSY_RESULTS = ("FMSY", "F_over_FMSY")
    OUTLINE = (
        *("advice", "catch-advice", "quality-and-issues"),
        *("introduction-and-fishery", "data-and-methods", "results", "research-and-references"),
    )

    council: Literal["ices"]
    fmsy: _Rate | None = None
    """FMSY. Without it, `btrigger` and `blim`, no advice is given."""
    btrigger: Positive | None = None
    """MSY Btrigger, in tonnes of spawning biomass."""
    blim: Positive | None = None
    """Blim, in tonnes."""
    bpa: Positive | None = None
    """Bpa, in tonnes. This and the next four add scenarios and tests of status."""
    fmsy_lower: _Rate | None = None
    fmsy_upper: _Rate | None = None
    fpa: _Rate | None = None
    flim: _Rate | None = None
    fishing_ages: Span | None = None
    """The ages over which the reference points' F is a mean. A model that is fitted here must have the same
    `fishing_ages`. Without them F is on the model's own scale."""
    catches: dict[Year, NonNegative] = {}
    """Tonnes assumed caught, by year, as where the TAC binds in the intermediate year. By default that year has the
    status quo F."""
    draws: int = Field(10_000, ge=10, le=1_000_000)
    """With `uncertainty`. The advice is a median of them, so they are many."""
    status_quo: Window | None = None
    """The years whose mean F is the status quo; the last year with a catch by default."""
    intermediate_f: _AnyRate | None = None
    """The F of the intermediate year, in place of the status quo."""
    recruitment: Window | None = None
    """The years whose recruitment stands for the future; the model's last ten by default."""
    recruitment_mean: Literal["arithmetic", "geometric"] = "arithmetic"
    """Of those years, in a forecast without `uncertainty`."""
    trigger_year: Literal["advice", "intermediate"] = "advice"
    """The year whose spawning biomass is set against MSY Btrigger."""
    blim_year: Literal["following", "advice"] = "following"
    """The year whose spawning biomass the advice must leave above Blim, and that the scenarios give. A stock that
    spawns after most of the year's fishing may call for `advice`."""
    tac: dict[Year, NonNegative] = {}
    """The agreed TAC in tonnes, by year. That of the intermediate year is used; by default from `chapter.history`."""
    past_advice: dict[Year, NonNegative] = {}
    """The catch advised in tonnes, by year, likewise. `chapter.history` has it under ABC."""
    tac_changes: list[Annotated[Number, Field(gt=-100, le=1000)]] = Field([-20, -15, 0, 15, 20], max_length=50)
    """Scenarios that change that TAC by these percentages."""
    other_f: list[_AnyRate] = Field([], max_length=200)
    """Further scenarios, by their F."""

    @property
    def years_advised(self) -> int:
        return 1

    @property
    def reference(self) -> dict[str, float]:
        """The reference points that are given, by their names in `quantities.csv`."""
        values = dict(self)
        return {name: values[key] for key, name in _NAMES.items() if values[key] is not None}

    def faults(self, settings: RunSettings, models: Models) -> Iterator[Fault]:
        values = dict(self)
        year = settings.year
        for low, high in [pair for order in _ORDERS for pair in combinations(order, 2)]:
            if values[low] and values[high] and values[low] > values[high]:
                yield low, f"{low}, {values[low]:g}, is above {high}, {values[high]:g}. Check both."
        if sum([year in self.catches, self.status_quo is not None, self.intermediate_f is not None]) > 1:
            key = "status_quo" if self.status_quo else "intermediate_f"
            yield key, f"give only one of status_quo, intermediate_f and a catch for {year}."
        for key in [key for key in ("catches", "tac", "past_advice") if max(values[key], default=0) > year]:
            yield key, f"the intermediate year is {year}, and the scenarios set what comes after. Remove later years."
        if self.uncertainty and self.recruitment_mean == "geometric":
            yield (
                "recruitment_mean",
                "with uncertainty the recruits are drawn, and no mean is used. Remove one of them.",
            )
        for name in settings.advised:
            yield from self._ages_differ(name, settings.models.get(name))

    def _ages_differ(self, name: str, model: ModelSettings | None) -> Iterator[Fault]:
        """The model's F and the reference points must be on one scale."""
        if not isinstance(model, FittedSettings):
            return  # An import's F is found anew, and an archive's was checked when it was made.
        own = getattr(model, "fishing_ages", None)
        is_implied = self.fishing_ages is None and model.family != "catch-at-age"  # Whose own F is not that mean.
        if is_implied or str(own) == str(self.fishing_ages):
            return
        remedy = f"Set advice.fishing_ages to {own}." if own else "Set the model's fishing_ages, or remove these."
        reported = f"as the mean over ages {own}" if own else "otherwise"
        yield "fishing_ages", f'model "{name}" reports F {reported}, and the reference points must match it. {remedy}'

    def check_catches(self, reader: Reader, first: int, needed_from: int, year: int) -> None:
        super().check_catches(reader, first, year + 1, year)
