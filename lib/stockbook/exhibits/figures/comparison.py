"""Figures that set a reproduced chapter's printed series beside the computed ones."""

from __future__ import annotations

from collections.abc import Sequence

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import BIOMASS, scaled
from stockbook.exhibits.published import beside

__all__ = ["published_series"]


def published_series(
    chapter: Chapter,
    models: Sequence[str],
    *,
    quantities: Sequence[str] = (*BIOMASS, "recruitment"),
    printed: str | None = None,
) -> Figure:
    """Printed series as points, and the models as lines, with the first one's interval."""
    pairs = beside(chapter, models[0], printed)
    figure, panels = style.canvas(len(quantities), sharex=True, height=1.9 if len(quantities) > 1 else 3)
    for axes, quantity in zip(panels, quantities, strict=True):
        _, size, label = scaled(chapter, quantity, models[0])
        for model, look in zip(models, style.line_styles(), strict=False):
            series = chapter.model(model).series(quantity) / size
            style.band(axes, series if model == models[0] else series[["value"]], chapter.label(model), **look)
        rows = pairs[(pairs["quantity"] == quantity) & (pairs["scenario"] == "")]
        rows = rows[rows["year"] <= chapter.model(models[0]).last_year]
        axes.plot(
            rows["year"].astype(int),
            rows["published"] / size,
            "o",
            color="black",
            markersize=3,
            label="Published",
        )
        style.by_year(axes, label.replace(" (", "\n("))
    style.legend(figure)
    name = "published" + (f"-{printed}" if printed else "")
    return Figure(name, "The published series beside those computed here. A band is a 95% interval.", figure)
