"""The choices that move the North Pacific's advice."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.north_pacific.wording import period_years
from stockbook.councils.wording import council_settings
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import Choice, assumed_catches
from stockbook.exhibits.choices import choices as all_choices
from stockbook.exhibits.numbers import percent, tonnes


def choices(chapter: Chapter) -> Iterator[Choice]:
    settings = council_settings(chapter, NorthPacificSettings)
    advice = chapter.advice
    if chapter.parts:
        for part in chapter.parts.values():
            yield from (each._replace(subject=f"{part.label()}: {each.subject}") for each in all_choices(part))
        return
    if advice.periods and (period := next(iter(advice.periods.values()))).first_year is not None:
        yield Choice("Future recruitment", f"As in {period_years(period)}", not settings.recruitment)
    for year, choice in zip(advice.assumed_catches, assumed_catches(chapter), strict=True):
        if settings.catch_share is not None and year > chapter.year and year not in settings.catches:
            made = f"{tonnes(advice.assumed_catches[year])}, {percent(settings.catch_share)} of the ABC"
            yield Choice(choice.subject, made, False)
        else:
            yield choice
    if advice.basis.on_catch:
        made = f"The {'mean' if settings.catch_basis == 'mean' else 'largest'} catch of {settings.catch_years}"
        yield Choice("Basis of the OFL", made, "catch_years" not in settings.model_fields_set)
