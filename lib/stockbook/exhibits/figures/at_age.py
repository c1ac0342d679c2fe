"""Figures by year and age."""

from __future__ import annotations

from collections.abc import Sequence

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import span


def age_compositions(chapter: Chapter, fleets: Sequence[str] = (), *, model: str | None = None) -> Figure:
    """Observed proportions at age as bubbles, in which a strong year class makes a diagonal."""
    table = chapter.table("ages", model)
    names = list(fleets or table["fleet"].unique())
    figure, panels = style.canvas(len(names), height=2.4 if len(names) < 3 else 1.9, sharex=True)
    shown = table[table["fleet"].isin(names)]
    key = (0.05, 0.2, 0.5) if shown["proportion"].max() > 0.3 else (0.02, 0.1, 0.2)
    whole = style.bubble_area(figure, shown["bin"].nunique(), shown["year"].max() - shown["year"].min() + 1) / key[-1]
    alt = []
    for axes, fleet in zip(panels, names, strict=True):
        rows = table[(table["fleet"] == fleet) & (table["proportion"] > 0)]
        label = chapter.fleet_label(fleet, model)
        axes.scatter(rows["year"], rows["bin"], whole * rows["proportion"], color=style.BLUE, alpha=0.6, linewidths=0)
        style.size_key(axes, {f"{share:.0%} of the sample": whole * share for share in key})
        axes.set_title(label)
        axes.margins(y=0.09)
        style.by_year(axes, "Age", from_zero=False)
        style.whole_ticks(axes.yaxis, 7)
        largest = rows.loc[rows["proportion"].idxmax()]
        years = span(rows["year"].min(), rows["year"].max())
        alt.append(f"{label}, {years}: the largest share is of age {largest['bin']:g} in {largest['year']}.")
    style.legend(figure)
    caption = "Observed age compositions. A circle's area is that age's share of the year's sample."
    return Figure("age-compositions", caption, figure, alt=f"Bubble plots by year and age. {' '.join(alt)}")


def selectivity_by_year(chapter: Chapter, cells: Sequence[tuple[str, int]], *, models: Sequence[str] = ()) -> Figure:
    """How selectivity changes over time, for each (fleet, age) in `cells`, in one or more models."""
    names = list(models or [chapter.settings.main])
    figure, panels = style.canvas(len(cells), height=1.7 if len(cells) > 1 else 2.6, sharex=True)
    for axes, (fleet, age) in zip(panels, cells, strict=True):
        for model, look in zip(names, style.line_styles(), strict=False):
            fit = chapter.model(model)
            rows = fit.selectivity[(fit.selectivity["fleet"] == fleet) & (fit.selectivity["bin"] == age)]
            values = rows.set_index("first_year")["value"]
            values = values.reindex(range(values.index[0], fit.last_year + 1), method="ffill")
            axes.plot(values.index, values, label=chapter.label(model), **look)
        axes.set_title(f"{chapter.fleet_label(fleet, names[0])}, age {age}")
        style.by_year(axes, "Selectivity")
    style.legend(figure)
    return Figure("selectivity-by-year", "Selectivity at chosen ages, by year.", figure)
