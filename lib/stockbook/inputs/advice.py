"""Settings of the harvest advice."""

from __future__ import annotations

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from stockbook.inputs.analysis import Analysis, Models, check_models
from stockbook.inputs.reader import Reader
from stockbook.inputs.schema import Fraction, Name, NonNegative, Section, Window, Year, Years, walk


class Scenario(Section):
    """One of the two scenarios that chapters define differently. Give one key."""

    share_of_max: Fraction | None = None
    """F is this share of maxFABC."""
    mean_f: Window | None = None
    """F is the mean over these years."""
    spr: float | None = Field(None, gt=0, lt=100)
    """F leaves this percentage of unfished spawning per recruit."""

    @model_validator(mode="after")
    def _one(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of share_of_max, mean_f and spr")
        return self


class AdviceSettings(Analysis):
    """Catch limits and status under Amendment 56."""

    tier: Literal[3]
    models: list[Name] = []
    """Models to compute advice for, besides the recommended one."""
    catches: dict[Year, NonNegative] = {}
    """Tonnes assumed caught, by year. By default the last model year's data, and then the ABC."""
    recruitment: dict[Name, Years] = {}
    """Periods to draw recruits from, by year of recruitment; all years by default. The first sets the
    reference points and status. With several, scenarios are named PERIOD-1 to PERIOD-7."""
    abc: Literal["maximum", "averaged"] = "maximum"
    """maxABC, or the geometric-mean catch of `averaging` where that is lower."""
    scenario_3: Scenario | None = None
    """The mean F of the last five complete years by default."""
    scenario_4: Scenario = Scenario(spr=60)
    status_year: Year | None = None
    """The assessment year by default."""
    draws: int = Field(1000, ge=10, le=1_000_000)
    horizon: int = Field(13, ge=2, le=500)
    """Years projected beyond the assessment year; extended as far as status needs."""
    apportionment: dict[str, NonNegative] = {}
    """Each area's share of the ABC, on any scale."""

    def read(self, reader: Reader, settings: Any, models: Models) -> None:
        check_models(reader, settings, self.models, "models")
        if self.abc == "averaged" and settings.averaging is None:
            reader.complain('an averaged ABC needs an "averaging" block. Add it, or use "maximum".', "abc")
        if self.apportionment and not sum(self.apportionment.values()):
            reader.complain("every share is zero. Give at least one area a share.", "apportionment")
        if self.status_year is not None and self.status_year < settings.year:
            reader.complain(f"the status year cannot come before {settings.year}.", "status_year")
        for name in settings.advised:
            years = getattr(getattr(models.get(name), "settings", None), "years", None)
            if years is None:
                continue
            if years.last > settings.year:
                reader.complain(f'model "{name}" runs past the assessment year, {settings.year}.')
            for year in self.catches:
                if not years.last <= year <= settings.year + 2:
                    message = f"a catch can be assumed for {years.last} to {settings.year + 2}, not {year}."
                    reader.complain(message, "catches", year)
            for path, block in walk(self):
                if isinstance(block, Years | Window) and not years.covers(block):
                    reader.complain(f'{block} is not within the years of model "{name}", {years}.', *path)
