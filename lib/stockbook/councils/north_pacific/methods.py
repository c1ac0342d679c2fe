"""The choices that move the North Pacific's advice."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.north_pacific.wording import period_years
from stockbook.councils.wording import council_settings
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import Choice, assumed_catches


def choices(chapter: Chapter) -> Iterator[Choice]:
    settings = council_settings(chapter, NorthPacificSettings)
    advice = chapter.advice
    if advice.periods and (period := next(iter(advice.periods.values()))).first_year is not None:
        yield Choice("Future recruitment", f"As in {period_years(period)}", not settings.recruitment)
    yield from assumed_catches(chapter)
    if advice.basis.on_catch:
        made = f"The {'mean' if settings.catch_basis == 'mean' else 'largest'} catch of {settings.catch_years}"
        yield Choice("Basis of the OFL", made, "catch_years" not in settings.model_fields_set)
