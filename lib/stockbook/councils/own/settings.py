"""The settings of advice under a run's own rule."""

from __future__ import annotations

from typing import Literal

from stockbook.councils.general.settings import ForecastAdvice


class OwnSettings(ForecastAdvice):
    """An imported run's own forecast, as its report gives it. With `rule` or `catches` it is projected again."""

    ADVISE = "stockbook.councils.own.rule:advise"
    START = "stockbook.councils.own.starting:start"

    council: Literal["own"]
