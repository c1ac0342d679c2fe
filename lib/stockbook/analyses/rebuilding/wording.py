"""Wording that the rebuilding tables, figures and paragraphs share."""

from __future__ import annotations

import math

from stockbook.analyses.rebuilding.result import Rebuilding, Scenario
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model
from stockbook.exhibits.numbers import Printed, number, percent, significant
from stockbook.families.logistic.settings import LogisticSettings


def analyses(chapter: Chapter) -> list[Rebuilding]:
    """Each model's analysis, starting with the one that sets the deadline."""
    if chapter.settings.rebuilding is None:
        raise StockbookError(f'{chapter.run} has no rebuilding analysis. Add a "rebuilding" block to its parameters.')
    return [chapter.result("rebuilding", name) for name in chapter.settings.rebuilding.analysed(chapter.settings.main)]


def analysis(chapter: Chapter, model: str | None) -> Rebuilding:
    return chapter.result("rebuilding", model) if model else analyses(chapter)[0]


def years(found: Rebuilding, time: float) -> Printed:
    """A time to rebuild, which may lie beyond the horizon."""
    return number(time) if math.isfinite(time) else Printed(f">{found.horizon}", math.inf)


def chance(probability: float) -> Printed:
    """A percentage that is 0% or 100% only if every draw agrees."""
    shown = percent(probability)
    edges = {"0%": "<1%", "100%": ">99%"} if 0 < probability < 1 else {}
    return Printed(edges.get(shown, shown), probability)


def computed_rate(found: Rebuilding, rate: float) -> Printed:
    """To two digits, which is as many as the draws support, or to three where two would look like a stated F."""
    is_confusable = any(stated != rate and f"{stated:.2g}" == f"{rate:.2g}" for stated in found.scenarios)
    return significant(rate, 3 if is_confusable else 2)


def fishing(found: Rebuilding, outcome: Scenario) -> Printed:
    """A stated F as it was written, and any other as a `computed_rate`."""
    if outcome.fishing in found.scenarios:
        return Printed(f"{outcome.fishing:g}", outcome.fishing)
    return computed_rate(found, outcome.fishing)


def limit_in_words(found: Rebuilding) -> str:
    """ "the overfishing limit (*F*~MSY~ = 0.27)"."""
    symbols = {"FMSY": "*F*~MSY~", "FOFL": "*F*~OFL~", "F35": "*F*~35%~"}
    symbol = symbols.get(found.limit.basis, "*F*")
    return f"the overfishing limit ({symbol}\u00a0=\u00a0{computed_rate(found, found.limit.fishing)})"


def must_hold(chapter: Chapter) -> bool:
    """Whether a trajectory counts only in the years that it is at the target."""
    return chapter.settings.rebuilding is not None and chapter.settings.rebuilding.success == "at-deadline"


def success(chapter: Chapter, when: str | int) -> str:
    """What the chances are chances of."""
    return f"being at or above the target in {when}" if must_hold(chapter) else f"having reached the target by {when}"


def is_calibrated_to(chapter: Chapter, model: str) -> bool:
    """Whether a model's minimum time is the one that its growth rate was chosen to give."""
    settings = chapter.model_settings(model)
    if not isinstance(settings, LogisticSettings) or settings.growth.calibration is None:
        return False
    calibration = settings.growth.calibration
    found = analysis(chapter, model)
    return math.isclose(found.biomass, calibration.biomass) and math.isclose(
        found.target, calibration.target * settings.capacity
    )


def departure(outcome: Scenario) -> str:
    """What a sensitivity assumes."""
    if outcome.unrecorded:
        return f"an unrecorded {outcome.unrecorded:,g}\u00a0t a year"
    return f"an autocorrelation of {outcome.autocorrelation:g}"


def last_time(found: Rebuilding) -> int:
    """How many years an exhibit shows."""
    return min(found.horizon, 3 * found.maximum_years // 2)


def of_analysis(chapter: Chapter, model: str | None) -> tuple[str, str]:
    """The end of an exhibit's name, and of its caption, which names the model if there are several."""
    several = len(analyses(chapter)) > 1
    return of_model(chapter, model)[0], of_model(chapter, analysis(chapter, model).model if several else model)[1]
