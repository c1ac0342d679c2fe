"""The choices that move ICES advice."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.councils.common_wording import recruit_years
from stockbook.councils.ices.wording import advice_in, intermediate_basis, settings_in
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import Choice, assumed_catches


def choices(chapter: Chapter) -> Iterator[Choice]:
    settings = settings_in(chapter)
    advice = advice_in(chapter)
    stated = settings.model_fields_set
    scale = f"The mean over ages {settings.fishing_ages}" if settings.fishing_ages else "As the model reports it"
    yield Choice("F of the reference points", scale, settings.fishing_ages is None)
    yield Choice("Future recruitment", f"As in {recruit_years(advice.recruit_years)}", settings.recruitment is None)
    yield from assumed_catches(chapter)
    if chapter.year not in settings.catches:
        is_default = stated.isdisjoint(["status_quo", "intermediate_f"])
        yield Choice(f"F in {chapter.year}", intermediate_basis(chapter), is_default)
    trigger_year = advice.year if settings.trigger_year == "advice" else chapter.year
    yield Choice("Spawning biomass against MSY Btrigger", f"That of {trigger_year}", "trigger_year" not in stated)
    yield Choice("Spawning biomass against Blim", f"That of {advice.judged_year}", "blim_year" not in stated)
