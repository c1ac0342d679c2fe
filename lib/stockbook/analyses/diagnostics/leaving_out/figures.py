"""The figure of the refits without each survey."""

from __future__ import annotations

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import of_model, scaled


def leave_out(chapter: Chapter, model: str | None = None) -> Figure:
    """The estimates without each survey in turn, beside the full model's."""
    found = chapter.result("leave_out", model)
    figure, panels = style.canvas(len(found.full.columns), height=1.9, sharex=True)
    for axes, quantity in zip(panels, found.full, strict=True):
        series, size, label = scaled(chapter, quantity, model)
        style.band(axes, series, "All surveys", color="black")
        for (survey, each), look in zip(found.without.items(), style.line_styles(), strict=False):
            axes.plot(
                each[quantity] / size, linewidth=1.1, label=f"Without {chapter.fleet_label(survey, model)}", **look
            )
        style.by_year(axes, label)
    style.legend(figure, 3)
    suffix, which = of_model(chapter, model)
    caption = f"Estimates without each survey in turn{which}. The band is the 95% interval with all of them."
    return Figure(f"leave-out{suffix}", caption, figure)
