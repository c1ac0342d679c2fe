"""What the ICES tables, figures and paragraphs share."""

from __future__ import annotations

from stockbook.councils.ices.result import IcesAdvice
from stockbook.councils.ices.settings import IcesSettings
from stockbook.councils.wording import advice_under, council_settings
from stockbook.exhibits.chapter import Chapter
from stockbook.results.advice import Advice


def settings_in(chapter: Chapter) -> IcesSettings:
    return council_settings(chapter, IcesSettings)


def advice_in(chapter: Chapter, model: str | None = None) -> IcesAdvice:
    return advice_under(chapter, model, IcesSettings, IcesAdvice)


def past_advice(chapter: Chapter) -> float:
    """The catch that was advised for the intermediate year; NaN if it is not on record."""
    return settings_in(chapter).past_advice.get(chapter.year, chapter._last_specified("ABC", chapter.year))


def fishing_name(chapter: Chapter) -> str:
    """As plain text."""
    ages = settings_in(chapter).fishing_ages
    return f"F, ages {ages}" if ages else "F"


def intermediate_basis(chapter: Chapter) -> str:
    """What sets the fishing of the intermediate year, as plain text."""
    settings = settings_in(chapter)
    last_year = advice_in(chapter).status.overfishing_year
    if chapter.year in settings.catches:
        return "From the catch assumed"
    if last_year >= chapter.year:
        return "As in the assessment"
    if settings.intermediate_f is not None:
        return "As stated"
    if settings.status_quo and len(settings.status_quo.values) > 1:
        return f"Status quo: the mean of {settings.status_quo}"
    return f"Status quo: that of {settings.status_quo or last_year}"


def merged(levels: dict[str, float]) -> dict[str, float]:
    """Reference points of one value, under one name."""
    names = {value: " = ".join(name for name in levels if levels[name] == value) for value in levels.values()}
    return {name: value for value, name in names.items()}


def reference_levels(advice: Advice) -> dict[str, float]:
    return merged({"MSY Btrigger": advice.reference["Btrigger"], "Blim": advice.reference["Blim"]})


def recommended_fishing(chapter: Chapter) -> str:
    return "at the advised rate of fishing"
