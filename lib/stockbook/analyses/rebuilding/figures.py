"""Figures of a rebuilding analysis."""

from __future__ import annotations

from matplotlib.axes import Axes

from stockbook.analyses.rebuilding.result import generation_times
from stockbook.analyses.rebuilding.wording import analyses, analysis, fishing, last_time, of_analysis, success
from stockbook.errors import StockbookError
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import of_model
from stockbook.exhibits.numbers import number, percent, scale_for
from stockbook.exhibits.text import listed


def _upright(axes: Axes, at: float) -> None:
    axes.axvline(at, color=style.GREY, linewidth=0.7, linestyle=":")


def _chance_axis(axes: Axes, label: str, goal: float) -> None:
    axes.set(ylabel=label, ylim=(0, 1.03))
    axes.yaxis.set_major_formatter("{x:.0%}")
    style.level(axes, goal, percent(goal))


def rebuilding_trajectories(chapter: Chapter) -> Figure:
    """Fans of spawning biomass for each model, without fishing and at the plan's F."""
    found = analyses(chapter)
    size, unit = scale_for([each.target for each in found], "t")
    figure, panels = style.canvas(2 * len(found), 2, sharex=True, sharey=True)
    cases = [(each, outcome) for each in found for outcome in (each.scenarios[0], each.adopted)]
    for axes, (each, outcome) in zip(panels, cases, strict=True):
        fan = outcome.biomass.loc[: each.first_year + last_time(each)] / size
        axes.plot(fan.index, fan[50], color=style.BLUE, label="Median")
        for low, high in [(5, 95), (25, 75)]:
            axes.fill_between(fan.index, fan[low], fan[high], color=style.BLUE, alpha=0.18, lw=0)
        style.level(axes, each.target / size, "Target" if axes in panels[1::2] else "")
        _upright(axes, each.deadline)
        model = f"{chapter.label(each.model)}, " if len(found) > 1 else ""
        axes.set_title(f"{model}F = {fishing(each, outcome)}")
    top = max(axes.dataLim.ymax for axes in panels)
    for axes in panels:
        axes.set_ylim(0, 1.05 * top)
        style.by_year(axes, "", from_zero=False)
        style.whole_ticks(axes.xaxis, 5)
    figure.supylabel(f"Spawning biomass ({unit})")
    caption = (
        "Projected spawning biomass without fishing (left) and under the plan (right). The line is the median, "
        "and the bands hold 50% and 90% of the trajectories. The dotted line is the deadline."
    )
    return Figure("rebuilding-trajectories", caption, figure)


def rebuilding_by_fishing(chapter: Chapter) -> Figure:
    """The chance of meeting the deadline against F."""
    found = analyses(chapter)
    figure, (axes,) = style.canvas()
    met = []
    for each, look in zip(found, style.line_styles(), strict=False):
        axes.plot(each.probability_by_fishing, label=chapter.label(each.model), **look)
        if each.solved:
            axes.scatter([each.solved.fishing], [each.solved.probability], color=look["color"], zorder=3)
            whose = f" for {chapter.label(each.model)}" if len(found) > 1 else ""
            met.append(f"{fishing(each, each.solved)}{whose}")
    axes.set(xlabel="Fishing mortality", xlim=(0, None))
    limits = [each.limit.fishing for each in found]
    shows_limit = max(limits) == min(limits) < axes.get_xlim()[1]
    if shows_limit:
        _upright(axes, limits[0])
    _chance_axis(axes, f"Chance of rebuilding by {found[0].deadline}", found[0].goal)
    style.legend(figure)
    caption = "The chance of meeting the deadline at each constant *F*. A point marks the highest that a plan may use."
    if shows_limit:
        caption += " The dotted vertical line is the overfishing limit."
    alt = f"The chance of rebuilding by {found[0].deadline}, against fishing mortality."
    alt += f" The highest F that a plan may use is {listed(met)}." if met else ""
    return Figure("rebuilding-by-fishing", caption, figure, alt=alt)


def rebuilding_by_year(chapter: Chapter, model: str | None = None) -> Figure:
    """The chance of having rebuilt by each year, at each F."""
    found = analysis(chapter, model)
    figure, (axes,) = style.canvas(height=3.3)
    for outcome, look in zip(
        dict.fromkeys([*found.scenarios.values(), found.adopted]), style.line_styles(), strict=False
    ):
        axes.plot(
            outcome.rebuilt.loc[: found.first_year + last_time(found)], label=f"F = {fishing(found, outcome)}", **look
        )
    style.by_year(axes, "")
    _chance_axis(axes, "Chance of having rebuilt", found.goal)
    _upright(axes, found.deadline)
    style.legend(figure, 4)
    name, which = of_analysis(chapter, model)
    caption = f"The chance of {success(chapter, 'each year')}{which}. The dotted vertical line is the deadline."
    return Figure(f"rebuilding-by-year{name}", caption, figure)


def net_maternity(chapter: Chapter, model: str | None = None) -> Figure:
    """The net maternity function, and the generation time that each maximum age would give."""
    found = analysis(chapter, model)
    if found.maternity.empty:
        raise StockbookError("The generation time was given as a number, so there is no net maternity to plot.")
    times = generation_times(found.maternity)
    oldest = (times - found.generation_time).abs().idxmin()
    figure, (left, right) = style.canvas(2, 2, sharex=True, height=2.7)
    left.plot(found.maternity / found.maternity.max(), label="Net maternity")
    _upright(left, found.generation_time)
    left.set(xlabel="Age", ylabel="Net maternity, relative to its peak", xlim=(0, None), ylim=(0, None))
    right.plot(times, label="Generation time")
    right.plot([oldest], [found.generation_time], "o", color=style.ORANGE, label="The time used")
    right.set(xlabel="Maximum age", ylabel="Mean generation time (years)", ylim=(0, None))
    name, which = of_model(chapter, model)
    caption = (
        f"Survivorship times fecundity without fishing (left), and the mean generation time for each maximum age "
        f"(right){which}. The dotted line and the point mark the time used, {number(found.generation_time, 1)} years."
    )
    return Figure(f"net-maternity{name}", caption, figure)
