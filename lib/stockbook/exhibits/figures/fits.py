"""Figures of observed against predicted values."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stockbook.analyses.diagnostics.residual_tests import one_step_residuals
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import BINS, of_model, with_unit
from stockbook.exhibits.numbers import number, scale_for
from stockbook.exhibits.text import text
from stockbook.results import residuals

_WIDEST = 2
"""The largest log SD whose interval is drawn."""
_CAP = 4
_AREA = "Area is proportional to the residual, and a circle is filled where the observation is above the prediction."


def _by_fleet(chapter: Chapter, rows: pd.DataFrame, model: str | None) -> list[tuple[str, str, pd.DataFrame]]:
    """(label, kind, rows) in the order of the parameter file."""
    order = chapter.in_order(rows["fleet"], model)
    groups = sorted(rows.groupby(["fleet", "kind"]), key=lambda group: order.index(group[0][0]))
    both = rows.groupby("fleet")["kind"].nunique() > 1
    found = []
    for (fleet, kind), group in groups:
        label = chapter.fleet_label(fleet, model)
        found.append((f"{label}, {kind}s" if both[fleet] else label, kind, group))
    return found


def index_fits(chapter: Chapter, models: Sequence[str] = ()) -> Figure:
    """Each abundance index, and what one or more models predict for it."""
    names = list(models or [chapter.settings.main])
    fleets = list(chapter.model(names[0]).indices.dropna(subset="observed").groupby("fleet", sort=False))
    many = len(fleets) >= 9
    if len(fleets) > 18:
        columns = 4
    elif many:
        columns = 3
    else:
        columns = 1 if len(fleets) < 3 else 2
    figure, panels = style.canvas(len(fleets), columns, height=1.35 if many else None)
    every = pd.concat(seen for _, seen in fleets)
    # Many panels have no room for a unit each, so they share one or else are not scaled.
    shared = scale_for(every["observed"], every["unit"].iloc[0]) if every["unit"].nunique() == 1 else (1.0, "")
    for axes, (fleet, seen) in zip(panels, fleets, strict=True):
        size, unit = shared if many else scale_for(seen["observed"], seen["unit"].iloc[0])
        log_sd = seen["log_sd"].where(seen["log_sd"] <= _WIDEST)
        style.observed(axes, seen["year"], seen["observed"] / size, log_sd, "Observed")
        for model, look in zip(names, style.line_styles(), strict=False):
            fits = chapter.model(model).indices
            fits = fits[(fits["fleet"] == fleet) & (fits["year"] >= seen["year"].min() - 1)]
            axes.plot(
                fits["year"],
                fits["predicted"] / size,
                label=chapter.label(model) if len(names) > 1 else "Predicted",
                **look,
            )
        axes.set_title(chapter.fleet_label(fleet, names[0]))
        style.by_year(axes, with_unit("Index", unit))
        if many:
            axes.set(xlabel="", ylabel="")
            axes.set_title(chapter.fleet_label(fleet, names[0]), size=8)
            style.whole_ticks(axes.xaxis, 3)
    if many:
        figure.supxlabel("Year")
        figure.supylabel(with_unit("Index", shared[1]))
    style.legend(figure)
    caption = f"Observed abundance, with 95% intervals, and {'each' if len(names) > 1 else 'the'} model's prediction."
    if any((seen["log_sd"] > _WIDEST).any() for _, seen in fleets):
        caption += f" An observation with a log SD above {_WIDEST} has next to no weight, and no interval is drawn."
    return Figure("index-fits", caption, figure)


def composition_fits(chapter: Chapter, model: str | None = None) -> Figure:
    """Each fleet's compositions over all years, weighted by sample size."""
    fleets = _by_fleet(chapter, chapter.model(model).compositions, model)
    figure, panels = style.panels_for(len(fleets), sharey=len({kind for _, kind, _ in fleets}) == 1)
    alt = []
    for axes, (label, kind, rows) in zip(panels, fleets, strict=True):
        totals = rows[["observed", "predicted"]].mul(rows["size"], axis=0).groupby(rows["bin"]).sum()
        alt.append(f"{label}: {_draw(axes, totals / totals.sum(), kind)}.")
        axes.set(title=label, xlabel=BINS[kind])
    figure.supylabel("Proportion")
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    return Figure(
        f"composition-fits{suffix}",
        f"Observed and predicted compositions, summed over all samples{which}.",
        figure,
        alt=f"Observed and predicted proportions. {' '.join(alt)}",
    )


def _draw(axes: Axes, shares: pd.DataFrame, kind: str) -> str:
    """Draw one composition, and say where it peaks."""
    axes.fill_between(shares.index, shares["observed"], color=style.SKY, alpha=0.55, linewidth=0, label="Observed")
    axes.plot(shares.index, shares["predicted"], color=style.ORANGE, linewidth=1.2, label="Predicted")
    style.whole_ticks(axes.xaxis, 6)
    return ", ".join(
        f"the {each} peak is {shares[each].max():.2f} at {kind} {shares[each].idxmax():g}"
        for each in ("observed", "predicted")
    )


def compositions_by_year(chapter: Chapter, fleet: str, *, model: str | None = None) -> Figure:
    """One fleet's samples, a panel for each."""
    rows = chapter.model(model).compositions
    rows = rows[rows["fleet"] == fleet]
    rows = rows[rows["kind"] == rows["kind"].iloc[0]]
    samples = list(rows.groupby(["year", "season"]))
    if len(samples) <= 9:
        columns = 3
    elif len(samples) <= 24:
        columns = 4
    else:
        columns = 6
    figure, panels = style.canvas(len(samples), columns, height=1.7 if columns == 3 else 1.15, sharex=True, sharey=True)
    alt = []
    for axes, ((year, season), sample) in zip(panels, samples, strict=True):
        peaks = _draw(axes, sample.set_index("bin"), rows["kind"].iloc[0])
        axes.set_title(f"{year}, season {season}" if rows["season"].nunique() > 1 else str(year))
        alt.append(f"{axes.get_title('left')}: {peaks}.")
    figure.supxlabel(BINS[rows["kind"].iloc[0]])
    figure.supylabel("Proportion")
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    caption = f"Observed and predicted compositions: {text(chapter.fleet_label(fleet, model))}{which}."
    told = " ".join(alt if len(alt) <= 6 else [alt[0], alt[-1]])
    return Figure(f"compositions-{fleet}{suffix}", caption, figure, alt=f"Proportions in {len(alt)} samples. {told}")


def _extent(residual: pd.Series) -> str:
    """The range that the bubbles show."""
    low, high = number([max(residual.min(), -_CAP), min(residual.max(), _CAP)], 1)
    capped = (residual.abs() > _CAP).sum()
    return f"from {low} to {high}" + (f" ({capped} of {len(residual):,} are capped)" if capped else "")


def _bubbles(axes: Axes, across: pd.Series, up: pd.Series, residual: pd.Series, largest: float) -> None:
    """`largest` is the area of a capped residual. The key's entries reach the figure's legend."""
    size = residual.abs().clip(upper=_CAP) * largest / _CAP
    edge = min(0.6, largest**0.5 / 12)
    for which, fill, colour, name in [
        (residual > 0, style.BLUE, "none", "higher"),
        (residual <= 0, "none", style.ORANGE, "lower"),
    ]:
        axes.scatter(across[which], up[which], size[which], color=fill, edgecolors=colour, linewidths=edge)
        axes.scatter([], [], 30, color=fill, edgecolors=colour, linewidths=0.6, label=f"Observed {name}")
    style.size_key(axes, {"Residual of 1": largest / _CAP, "2": 2 * largest / _CAP, f"{_CAP} or more": largest})


def index_residuals(chapter: Chapter, model: str | None = None) -> Figure:
    """Standardized residuals by year: a panel for each index, or with many, a row of bubbles for each."""
    fits = residuals.index_residuals(chapter.model(model))
    column, what = ("standardized", "Standardized log") if fits["log_sd"].notna().all() else ("residual", "Log")
    fleets = {fleet: chapter.fleet_label(fleet, model) for fleet in fits["fleet"].unique()}
    suffix, which = of_model(chapter, model)
    name = f"index-residuals{suffix}"
    caption = f"{what} residuals of the {'indices' if len(fleets) > 1 else 'index'}{which}."
    if len(fleets) > 6:
        figure, (axes,) = style.canvas(height=0.9 + 0.17 * len(fleets))
        largest = style.bubble_area(figure, len(fleets), fits["year"].max() - fits["year"].min() + 1, left=1.6)
        _bubbles(axes, fits["year"], fits["fleet"].map(list(fleets).index), fits[column], largest)
        style.by_year(axes, "", from_zero=False)
        axes.set_yticks(range(len(fleets)), list(fleets.values()))
        axes.set_ylim(len(fleets) - 0.3, -0.7)
        style.legend(figure)
        alt = f"Bubble plot of {len(fleets)} indices by year, with residuals {_extent(fits[column])}."
        return Figure(name, f"{caption} {_AREA}", figure, alt=alt)
    figure, panels = style.canvas(len(fleets), 2 if len(fleets) in (2, 4) else 3, height=1.9, sharey=True)
    for axes, (fleet, label) in zip(panels, fleets.items(), strict=True):
        rows = fits[fits["fleet"] == fleet]
        axes.axhline(0, color=style.GREY, linewidth=0.7)
        axes.vlines(rows["year"], 0, rows[column], color=style.BLUE, linewidth=0.9)
        axes.plot(rows["year"], rows[column], "o", color=style.BLUE, label="The residual")
        axes.set(title=label if len(fleets) > 1 else "", xlabel="Year")
        style.whole_ticks(axes.xaxis, 9 if len(fleets) == 1 else 4)
    figure.supylabel("Residual")
    return Figure(name, caption, figure)


def composition_residuals(chapter: Chapter, model: str | None = None, *, one_step: bool = False) -> Figure:
    """Residuals of the compositions as bubbles: Pearson's, or those one step ahead."""
    fit = chapter.model(model)
    found = one_step_residuals(fit, chapter.settings.seed) if one_step else residuals.pearson_residuals(fit)
    found = found.dropna(subset="residual")
    fleets = _by_fleet(chapter, found, model)
    bins = max(rows["bin"].nunique() for _, _, rows in fleets)
    figure, panels = style.canvas(len(fleets), height=max(2.0, 0.6 + 0.11 * bins), sharex=True)
    seasons = found["season"].max()
    alt = []
    largest = style.bubble_area(figure, bins, seasons * (found["year"].max() - found["year"].min() + 1))
    for axes, (label, kind, rows) in zip(panels, fleets, strict=True):
        edges = np.sort(rows["bin"].unique())
        evenly_spaced = pd.Series(np.searchsorted(edges, rows["bin"]), rows.index)
        _bubbles(axes, rows["year"] + (rows["season"] - 1) / seasons, evenly_spaced, rows["residual"], largest)
        axes.set_title(label if len(fleets) > 1 else "")
        style.by_year(axes, BINS[kind], from_zero=False)
        ticks = range(0, len(edges), ceil(len(edges) / 6))
        axes.set_yticks(ticks, [f"{edges[at]:g}" for at in ticks])
        axes.set_ylim(-1, len(edges))
        alt.append(f"{label}: residuals {_extent(rows['residual'])}, by year and {kind}.")
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    name, what = ("one-step", "One-step-ahead") if one_step else ("composition", "Pearson")
    caption = f"{what} residuals of the compositions{which}. {_AREA}"
    return Figure(f"{name}-residuals{suffix}", caption, figure, alt=f"Bubble plots. {' '.join(alt)}")
