"""The choices that move the Northeast's advice."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.councils.common_wording import recruit_years
from stockbook.councils.northeast.wording import abc_rate, advice_in, settings_in
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import Choice
from stockbook.exhibits.numbers import rate, tonnes
from stockbook.exhibits.text import unmarked


def choices(chapter: Chapter) -> Iterator[Choice]:
    settings = settings_in(chapter)
    advice = advice_in(chapter)
    stated = settings.model_fields_set
    proxy = f"Set at {rate(settings.fmsy)}" if settings.fmsy else f"F{settings.spr:g}%"
    yield Choice("FMSY", proxy, stated.isdisjoint(["spr", "fmsy"]))
    yield Choice("Future recruitment", f"As in {recruit_years(advice.recruit_years)}", settings.recruitment is None)
    yield Choice(
        "Retrospective adjustment", "Made" if advice.adjustment.is_applied else "None", "adjustment" not in stated
    )
    for year, catch in advice.assumed_catches.items():
        is_default = year not in settings.catches
        yield Choice(f"Catch in {year}", tonnes(catch) + (", as in the year before" if is_default else ""), is_default)
    made = unmarked(abc_rate(chapter, advice))
    yield Choice("F of the ABC", made[0].upper() + made[1:], stated.isdisjoint(["share_of_fmsy", "rebuilding_f"]))
