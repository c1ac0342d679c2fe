"""The part of the standard outline that gives the biology behind the advice."""

from __future__ import annotations

import numpy as np

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import Exhibit
from stockbook.exhibits.figures import biology as figures
from stockbook.exhibits.passage import Parts, Passage, cite, subsection
from stockbook.exhibits.tables.at_age import advice_schedules
from stockbook.results.stock import Stock

_SCHEDULES = ("natural_mortality", "weight", "fecundity", "selectivity", "catch_weight", "fleet_shares")
_ALIKE = 1e-3


def _differ(one: Stock, other: Stock) -> bool:
    return not all(np.allclose(getattr(one, name), getattr(other, name), _ALIKE, 1e-12) for name in _SCHEDULES)


def _parts(chapter: Chapter) -> Parts:
    fit = chapter.model()
    exhibits: list[Exhibit] = []
    if len(fit.biology_at_age):
        exhibits.append(figures.biology(chapter))
        yield f"{cite(exhibits[-1])} shows the model's biology in its last year."
    if stock := fit.stock:
        benchmark = stock.benchmark if stock.benchmark and _differ(stock, stock.benchmark) else None
        uses = "projections" if benchmark else "reference points and projections"
        exhibits.append(advice_schedules(chapter, stock, "schedules-for-advice", f"Values by age for the {uses}."))
        yield f"The {uses} rest on the weights, maturity, mortality and selectivity in {cite(exhibits[-1])}."
        if benchmark:
            caption = "Values by age for the reference points."
            exhibits.append(advice_schedules(chapter, benchmark, "schedules-for-benchmarks", caption))
            yield f"The reference points take theirs from other years ({cite(exhibits[-1])})."
    yield from exhibits


def biology(chapter: Chapter, *, level: int = 2) -> Passage:
    """A subsection on growth, and on the weights and maturity that the advice rests on; nothing without ages."""
    return subsection("Weight and maturity", level, _parts(chapter))
