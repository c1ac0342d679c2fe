"""A bridging analysis, in words."""

from __future__ import annotations

from stockbook.exhibits.bridging import by_step, step_label
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import quantity_label
from stockbook.exhibits.numbers import change, percent
from stockbook.exhibits.text import text

__all__ = ["bridging"]


def bridging(chapter: Chapter) -> str:
    """How far the new data move last year's estimate, and which step moves it most."""
    found = chapter.result("bridging")
    year = found.fits[0].last_year
    values = by_step(found, found.quantity).loc[year].dropna()
    effects = (values / values.shift() - 1).dropna()
    parts = [
        "@tbl-bridging and @fig-bridging lead from the last assessment to this one. The first step refits last "
        "year's data, so it shows the effect of revisions and of changes to the model. Each later step adds new data."
    ]
    if len(effects) and 0 in values.index:
        step, name = effects.abs().idxmax(), text(quantity_label(chapter, found.quantity).lower())
        parts.append(
            f"In all, the estimate of {name} in {year} is {change(values.iloc[-1], values[0])} from last year's. "
            f"Step {step} ({text(step_label(chapter, found.pieces[step]))}) has the largest effect, "
            f"{percent(effects[step], 1, signed=True)}."
        )
    return " ".join(parts)
