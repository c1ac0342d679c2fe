"""Figures of stock-recruit curves, and of the stock against MSY reference points."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stockbook.analyses.msy.wording import CURVE_NAMES, Case, cases
from stockbook.errors import StockbookError
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import of_model, scaled
from stockbook.exhibits.numbers import number, percent, scale_for
from stockbook.exhibits.text import listed, text

_LEVELS = {"spawning_biomass": "BMSY", "depletion": "MSYL", "fishing_mortality": "FMSY"}
_MOST_COLUMNS = 4


def _estimated_pairs(chapter: Chapter, model: str) -> pd.DataFrame:
    """Without the years in which the model holds recruitment to its curve, unless that is all of them."""
    found = chapter.result("msy", model)
    if "" not in found.curves:
        return found.pairs
    departs = ~np.isclose(found.pairs["recruits"], found.curves[""](found.pairs["spawners"].to_numpy()), rtol=1e-6)
    return found.pairs[departs] if departs.any() else found.pairs


def stock_recruit(chapter: Chapter, models: Sequence[str] = ()) -> Figure:
    """Recruits against their parents' biomass, with each curve and its BMSY; a panel for each model."""
    pairs = {model: _estimated_pairs(chapter, model) for model in models or [chapter.settings.main]}
    together = pd.concat(pairs.values())
    shown = cases(chapter, list(pairs))
    right = 1.1 * np.nanmax([together["spawners"].max(), *(case.points["BMSY"] for case in shown)])
    (across, weight), (up, count) = scale_for([right], "t"), scale_for(together["recruits"], "fish")
    figure, panels = style.canvas(len(pairs), 3 if len(pairs) == 3 else 2, height=2.5, sharex=True, sharey=True)
    grid = np.linspace(0, right, 200)
    looks = dict(zip(reversed(CURVE_NAMES), style.line_styles(), strict=False))
    for axes, (model, points) in zip(panels, pairs.items(), strict=True):
        axes.plot(points["spawners"] / across, points["recruits"] / up, "o", color="black", ms=2.5, label="Estimates")
        for case in cases(chapter, [model]):
            curve = case.msy.curves[case.scenario]
            axes.plot(grid / across, curve(grid) / up, label=case.curve_name, **looks[curve.form])
            axes.axvline(case.points["BMSY"] / across, color=looks[curve.form]["color"], linestyle=":", linewidth=1)
        axes.set_title(chapter.label(model) if len(pairs) > 1 else "")
    panels[0].set(xlim=(0, right / across), ylim=(0, None))
    figure.supxlabel(f"Spawning biomass ({weight})")
    figure.supylabel(f"Recruits ({count})")
    style.legend(figure)
    return Figure(
        "stock-recruit", "Estimated recruitment and the stock-recruit curve. A dotted line marks *B*~MSY~.", figure
    )


def _against_msy(axes: Axes, chapter: Chapter, model: str, quantity: str, size: float, since: int | None) -> None:
    series = chapter.model(model).series(quantity)["value"].loc[since:] / size
    axes.plot(series, color=style.BLUE, label="Estimate")
    looks = {"": (style.GREY, "--"), "beverton-holt": (style.ORANGE, "-."), "ricker": (style.GREEN, ":")}
    for case in cases(chapter, [model]):
        colour, dash = looks[case.scenario]
        label = f"At MSY, {case.curve_name}" if case.scenario else "At MSY"
        axes.axhline(case.points[_LEVELS[quantity]] / size, color=colour, linestyle=dash, linewidth=1, label=label)


def against_msy(
    chapter: Chapter,
    models: Sequence[str] = (),
    *,
    quantities: Sequence[str] = ("spawning_biomass", "fishing_mortality"),
    since: int | None = None,
) -> Figure:
    """Spawning biomass, depletion or fishing mortality against its level at MSY, with a panel for each model."""
    names = list(models or [chapter.settings.main])
    if unknown := set(quantities) - set(_LEVELS):
        raise StockbookError(f'"{min(unknown)}" has no level at MSY. Use one of: {", ".join(_LEVELS)}.')
    columns = min(len(names), _MOST_COLUMNS)
    rows = [(quantity, names[at : at + columns]) for quantity in quantities for at in range(0, len(names), columns)]
    figure, panels = style.canvas(len(rows) * columns, columns, sharex=True, height=2.1)
    for at, (quantity, shown) in enumerate(rows):
        _, size, label = scaled(chapter, quantity, names[0])
        row = panels[at * columns : (at + 1) * columns]
        for axes in row[len(shown) :]:
            axes.remove()
        row = row[: len(shown)]
        for axes, model in zip(row, shown, strict=True):
            _against_msy(axes, chapter, model, quantity, size, since)
            axes.set_title(chapter.label(model) if len(names) > 1 else "")
        top = 1.06 * max(axes.dataLim.ymax for axes in row)
        for axes in row:
            style.by_year(axes, "", from_zero=False)
            style.whole_ticks(axes.xaxis, 9 if len(names) == 1 else 4)
            axes.set_ylim(0, top)
            axes.tick_params(labelleft=axes is row[0])
        style.side(row[0], "Share of unfished" if quantity == "depletion" else label, from_zero=False)
    style.legend(figure, 4)
    what = listed(quantity.replace("_", " ") for quantity in quantities).capitalize()
    return Figure("against-msy", f"{what}, against the level at MSY.", figure)


def _quadrants(axes: Axes, right: float, top: float, overfished_below: float) -> None:
    for left, low, colour in [(0, 1, style.ORANGE), (0, 0, style.AMBER), (1, 1, style.AMBER), (1, 0, style.GREEN)]:
        edges = [left, right if left else 1]
        axes.fill_between(edges, low, top if low else 1, color=colour, alpha=0.22 if left != low else 0.1, linewidth=0)
    axes.axvline(overfished_below, color=style.GREY, linewidth=0.8, linestyle="--")
    axes.set(xlabel="Spawning biomass / BMSY", ylabel="Fishing mortality / FMSY", xlim=(0, right), ylim=(0, top))
    axes.grid(False)


def _last_years(axes: Axes, chapter: Chapter, main: Case, rest: Sequence[Case]) -> None:
    """A mark for each case. Many cases share a mark for each family and curve."""
    ends = pd.DataFrame([case.points for case in [main, *rest]])
    right, top = (1.08 * np.nanmax([1.2, *ends[name]]) for name in ("B_over_BMSY", "F_over_FMSY"))
    _quadrants(axes, right, top, main.msy.overfished_below)
    groups: dict[str, list[pd.Series]] = {}
    for case in rest:
        family = chapter.model(case.msy.model).family
        title = f"{'VPA' if family == 'vpa' else f'{family.capitalize()} model'}, {case.curve_name}"
        groups.setdefault(case.full_label if len(rest) <= 6 else title, []).append(case.points)
    colours = ("black", style.PURPLE, style.GREEN, style.ORANGE)
    for (title, points), marker, colour in zip(groups.items(), cycle("sD^vP*"), cycle(colours)):
        ends = pd.DataFrame(points)
        axes.plot(
            ends["B_over_BMSY"], ends["F_over_FMSY"], marker, color=colour, mfc="none", mew=0.9, ms=4, label=title
        )
    axes.set_title("Each model's last year")


def kobe(
    chapter: Chapter,
    model: str | None = None,
    *,
    curve: str | None = None,
    others: Sequence[str] = (),
    since: int | None = None,
) -> Figure:
    """One model's path in B/BMSY and F/FMSY, with the last year of `others`.

    `curve` chooses among those fitted afterwards; the first by default.
    """
    fit = chapter.model(model)
    own = [case for case in cases(chapter, [fit.name]) if curve in (None, case.msy.curves[case.scenario].form)]
    if not own or np.isnan(own[0].points["BMSY"]):
        raise StockbookError(f'Model "{fit.name}" has no MSY for that curve, so it has no Kobe plot. Choose another.')
    main = own[0]
    rest = cases(chapter, others) if others else []
    x = fit.series("spawning_biomass")["value"].loc[since : fit.last_year] / main.points["BMSY"]
    y = fit.series("fishing_mortality")["value"].reindex(x.index) / main.points["FMSY"]
    rest = [case for case in rest if (case.msy.model, case.scenario) != (fit.name, main.scenario)]
    right = 1.08 * max(1.5, x.max())
    top = 1.08 * max(1.5, y.max())
    limit = main.msy.overfished_below
    figure, panels = style.canvas(2 if rest else 1, 2, height=3.5 if rest else 4.2)
    axes = panels[0]
    _quadrants(axes, right, top, limit)
    axes.plot(x, y, "o-", color=style.BLUE, linewidth=0.9, markersize=2.5, label=main.full_label)
    look: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "size": 8.5, "color": style.BLUE}
    for year in sorted({x.index[0], y.idxmax()} - {x.index[-1]}):
        axes.annotate(str(year), (x[year], y[year]), (0, 7), **look)
    axes.annotate(str(x.index[-1]), (x.iloc[-1], y.iloc[-1]), (0, -14), **look)
    if rest:
        axes.set_title(f"{main.full_label}, {x.index[0]}–{x.index[-1]}")
        _last_years(panels[1], chapter, main, rest)
    for each in panels:
        each.plot(x.iloc[-1], y.iloc[-1], "o", color=style.BLUE, markersize=7, markeredgecolor="white", zorder=4)
    style.legend(figure, 3)
    suffix, _ = of_model(chapter, model)
    ends_too = " (left), and the last year of every model (right)" if rest else ""
    caption = (
        f"Kobe plot: the path of {text(main.full_label)} from {x.index[0]} to {x.index[-1]}{ends_too}. "
        f"Left of the dashed line, at {percent(limit)} of *B*~MSY~, the stock is overfished."
    )
    alt = (
        f"F over FMSY against biomass over BMSY. The path starts at a biomass of {number(x.iloc[0], 2)} and an F of "
        f"{number(y.iloc[0], 2)}, and ends at {number(x.iloc[-1], 2)} and {number(y.iloc[-1], 2)}."
    )
    return Figure(f"kobe{suffix}-{curve}" if curve else f"kobe{suffix}", caption, figure, alt=alt)
