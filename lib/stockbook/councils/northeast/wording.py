"""What the Northeast's tables and paragraphs share."""

from __future__ import annotations

from stockbook.councils.northeast.result import NortheastAdvice
from stockbook.councils.northeast.settings import NortheastSettings
from stockbook.councils.wording import advice_under, council_settings
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import trimmed
from stockbook.results.advice import Advice

FMSY = "*F*~MSY~"
BMSY = "SSB~MSY~"


def settings_in(chapter: Chapter) -> NortheastSettings:
    return council_settings(chapter, NortheastSettings)


def advice_in(chapter: Chapter, model: str | None = None) -> NortheastAdvice:
    return advice_under(chapter, model, NortheastSettings, NortheastAdvice)


def fmsy_name(chapter: Chapter) -> str:
    settings = settings_in(chapter)
    return FMSY if settings.fmsy else f"{FMSY} proxy (*F*~{settings.spr:g}%~)"


def abc_rate(chapter: Chapter, advice: Advice) -> str:
    """The F of the ABC, in words."""
    if advice.f_abc < advice.max_f_abc:
        return "the *F* of the rebuilding plan"
    return f"{trimmed(100 * settings_in(chapter).share_of_fmsy)}% of {FMSY}"


def reference_levels(advice: Advice) -> dict[str, float]:
    return {"Target (SSBMSY)": advice.reference["BMSY"], "Overfished below": advice.reference["MSST"]}


def recommended_fishing(chapter: Chapter) -> str:
    advice = advice_in(chapter)
    after = f", after the catches assumed to {max(advice.assumed_catches)}" if advice.assumed_catches else ""
    adjusted = ", from numbers adjusted for the retrospective pattern" if advice.adjustment.is_applied else ""
    return f"at {abc_rate(chapter, advice)}{after}{adjusted}"
