"""Figures of a state-space model: its fit to the catch, and its residuals."""

from __future__ import annotations

import pandas as pd

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.figures import bubbles
from stockbook.exhibits.labels import of_model, scaled
from stockbook.families.state_space.keys import CATCH
from stockbook.families.state_space.tables import PROCESSES, detail, observer_label

_TOTAL = "Total"


def fitted_catch(chapter: Chapter, model: str | None = None) -> Figure:
    """The recorded catch in weight, and a state-space model's estimate of it."""
    detail(chapter, "observations", model)
    recorded = chapter.table("catch", model).groupby("year")["catch"].sum()
    series, size, label = scaled(chapter, "fitted_catch", model)
    figure, (axes,) = style.canvas(height=2.6)
    style.band(axes, series.loc[: recorded.index[-1]], "Estimated")
    axes.plot(recorded.index, recorded / size, "o", color="black", markersize=3, label="Recorded")
    style.by_year(axes, label.replace("Fitted catch", "Catch"))
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    return Figure(
        f"fitted-catch{suffix}", f"The recorded catch, and the estimate with its 95% interval{which}.", figure
    )


def _bubble_panels(name: str, caption: str, panels: dict[str, pd.DataFrame]) -> Figure:
    """Each panel's rows have `year`, `residual` and `row`, a label in order."""
    heights = [rows["row"].nunique() + 2 for rows in panels.values()]
    figure, every = style.canvas(
        len(panels), height=(0.7 + 0.3 * len(panels) + 0.12 * sum(heights)) / len(panels), sharex=True
    )
    grid = every[0].get_gridspec()
    assert grid is not None
    grid.set_height_ratios(heights)
    years = pd.concat(panels.values())["year"]
    largest = style.bubble_area(figure, round(sum(heights) / len(heights)), years.max() - years.min() + 1)
    for axes, (label, rows) in zip(every, panels.items(), strict=True):
        order = list(rows["row"].unique())
        bubbles.draw(axes, rows["year"], rows["row"].map(order.index), rows["residual"], largest)
        axes.set_title(label)
        style.by_year(axes, "" if order == [_TOTAL] else "Age", from_zero=False)
        stride = 1 + len(order) // 14
        axes.set_yticks(range(0, len(order), stride), order[::stride])
        axes.set_ylim(-1, len(order))
    style.legend(figure)
    alt = " ".join(f"{label}: residuals {bubbles.extent(rows['residual'])}." for label, rows in panels.items())
    return Figure(name, caption, figure, alt=f"Bubble plots by year and age. {alt}")


def one_step_residuals(chapter: Chapter, model: str | None = None) -> Figure:
    """Each observation of a state-space model against its prediction from the observations before it."""
    rows = detail(chapter, "one_step", model).sort_values("age", na_position="first", kind="stable")
    rows = rows.assign(row=[_TOTAL if pd.isna(age) else f"{age:g}" for age in rows["age"]])
    fleets = sorted(chapter.in_order(rows["fleet"], model), key=lambda fleet: fleet != CATCH)
    panels = {observer_label(chapter, fleet, model): rows[rows["fleet"] == fleet] for fleet in fleets}
    suffix, which = of_model(chapter, model)
    return _bubble_panels(f"one-step-ahead{suffix}", f"One-step-ahead residuals{which}. {bubbles.KEY}", panels)


def process_residuals(chapter: Chapter, model: str | None = None) -> Figure:
    """The standardized process errors of a state-space model, in one draw of its states."""
    rows = detail(chapter, "process", model)
    rows = rows.assign(row=rows["ages"].str.replace("-", "–"))
    panels = {PROCESSES[kind]: each for kind, each in rows.groupby("kind", sort=False)}
    suffix, which = of_model(chapter, model)
    key = bubbles.KEY.replace("observation", "state")
    return _bubble_panels(f"process-residuals{suffix}", f"Process residuals{which}. {key}", panels)
