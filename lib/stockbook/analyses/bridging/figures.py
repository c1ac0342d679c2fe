"""The figure of a bridging analysis."""

from __future__ import annotations

from stockbook.analyses.bridging.wording import by_step, step_label
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import quantity_label, scaled
from stockbook.exhibits.text import text


def bridging(chapter: Chapter) -> Figure:
    """Biomass after each step, and its departure from the last assessment's."""
    found = chapter.result("bridging")
    _, size, label = scaled(chapter, found.quantity)
    values = by_step(found, found.quantity) / size
    figure, (level, departure) = style.canvas(2, sharex=True, height=2.4)
    for (step, series), piece, look in zip(values.items(), found.pieces, style.line_styles(), strict=False):
        name = f"{step}. {step_label(chapter, piece)}"
        level.plot(series.index, series, label=name, **look)
        departure.plot(series.index, 100 * (series / values[0] - 1), label=name, **look)
    style.by_year(level, label)
    style.by_year(departure, "Difference from the\nlast assessment (%)", from_zero=False)
    style.legend(figure, 3)
    return Figure("bridging", f"{text(quantity_label(chapter, found.quantity))} after each bridging step.", figure)
