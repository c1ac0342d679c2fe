"""The parts of the standard outline for a run that asks for MSY reference points or a rebuilding analysis."""

from __future__ import annotations

from stockbook.analyses.msy.figures import stock_recruit
from stockbook.analyses.msy.paragraphs import msy_method, msy_status
from stockbook.analyses.msy.tables import msy
from stockbook.analyses.rebuilding import paragraphs as words
from stockbook.analyses.rebuilding.figures import rebuilding_by_fishing, rebuilding_trajectories
from stockbook.analyses.rebuilding.tables import rebuilding_scenarios, rebuilding_summary
from stockbook.analyses.steepness.paragraphs import steepness
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.passage import Parts, Passage, cite, subsection


def _msy(chapter: Chapter) -> Parts:
    if models := [name for name in chapter.models if chapter.has("msy", name)]:
        table = msy(chapter)
        figure = stock_recruit(chapter, models)
        yield msy_method(chapter).strip()
        yield f"\n\n{cite(table)} gives the reference points, and {cite(figure)} shows the recruitment behind them."
        if chapter.has("msy"):
            yield msy_status(chapter)
            if chapter.advised:
                yield "This is for comparison, and does not replace the status under the harvest rule."
        yield from (table, figure)


def _rebuilding(chapter: Chapter) -> Parts:
    if any(chapter.has("rebuilding", name) for name in chapter.models):
        limits = rebuilding_summary(chapter)
        rates = rebuilding_scenarios(chapter)
        paths = rebuilding_trajectories(chapter)
        chances = rebuilding_by_fishing(chapter)
        yield (
            f"{words.rebuilding_method(chapter)}\n\n{words.rebuilding_times(chapter)} {cite(limits)} sets out the "
            f"limits.\n\n{words.rebuilding_rate(chapter)} {cite(paths)} shows the paths, and {cite(rates)} and "
            f"{cite(chances)} give other rates. {words.rebuilding_sensitivities(chapter)}"
        )
        yield from (limits, paths, rates, chances)


def plans(chapter: Chapter) -> Passage:
    yields = subsection("Maximum sustainable yield", 2, _msy(chapter))
    return yields + steepness(chapter) + subsection("Rebuilding", 2, _rebuilding(chapter))
