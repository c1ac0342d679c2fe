"""Figures that set a reproduced chapter's printed series beside the computed ones."""

from __future__ import annotations

from collections.abc import Sequence

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.figures.estimates import model_lines
from stockbook.exhibits.labels import BINS, BIOMASS, in_words, scaled
from stockbook.exhibits.published import beside, selectivity_beside
from stockbook.exhibits.text import text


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
        model_lines(axes, chapter, models, quantity, size)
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
        style.by_year(axes, label)
    style.legend(figure)
    name = "published" + (f"-{printed}" if printed else "")
    banded = chapter.model(models[0]).series(quantities[0])["lower"].notna().any()
    band = f" The band is the 95% interval of {in_words(chapter, models[0])}." if banded else ""
    return Figure(name, f"The published series beside those computed here.{band}", figure)


def published_selectivity(chapter: Chapter, model: str, *, replay: str) -> Figure:
    """A model's selectivity as lines, and as points the printed curves that `replay` holds."""
    curves = selectivity_beside(chapter, model, replay)
    figure, panels = style.canvas(len(curves), 4, height=1.6 if len(curves) > 4 else 2.2, sharey=True)
    for axes, (label, rows) in zip(panels, curves.items(), strict=True):
        axes.plot(rows["bin"], rows["value"], label=chapter.label(model))
        axes.plot(rows["bin"], rows["published"], "o", color="black", markersize=2, label="Published")
        axes.set(title=label, xlabel=BINS[rows["kind"].iloc[0]])
        style.whole_ticks(axes.xaxis, 5)
    figure.supylabel("Selectivity")
    style.legend(figure)
    caption = f"Selectivity beside the published curves ({text(chapter.label(model))})."
    return Figure(f"published-selectivity-{model}", caption, figure)
