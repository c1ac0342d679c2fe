"""A bridging analysis, in words."""

from __future__ import annotations

from stockbook.analyses.bridging import figures, tables
from stockbook.analyses.bridging.wording import by_step, step_label
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import quantity_label
from stockbook.exhibits.numbers import change, percent
from stockbook.exhibits.passage import Parts, Passage, cite, subsection
from stockbook.exhibits.text import text


def _parts(chapter: Chapter) -> Parts:
    found = chapter.result("bridging")
    table = tables.bridging(chapter)
    figure = figures.bridging(chapter)
    year = found.fits[0].last_year
    values = by_step(found, found.quantity).loc[year].dropna()
    effects = (values / values.shift() - 1).dropna()
    yield (
        f"{cite(table)} and {cite(figure)} lead from the last assessment to this one. The first step refits last "
        "year's data, so it shows the effect of revisions and of changes to the model. Each later step adds new data."
    )
    if len(effects) and 0 in values.index:
        step = effects.abs().idxmax()
        name = text(quantity_label(chapter, found.quantity).lower())
        yield (
            f"In all, the estimate of {name} in {year} is {change(values.iloc[-1], values[0])} from last year's. "
            f"Step {step} ({text(step_label(chapter, found.pieces[step]))}) has the largest effect, "
            f"{percent(effects[step], 1, signed=True)}."
        )
    yield from (table, figure)


def bridging(chapter: Chapter, *, level: int = 2) -> Passage:
    """How far each step moves last year's estimate, with a table and a figure; empty if there was no bridging."""
    return subsection("From last year's assessment", level, _parts(chapter) if chapter.has("bridging") else [])
