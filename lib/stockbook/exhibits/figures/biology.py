"""Figures of growth, maturity and productivity."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from stockbook.errors import StockbookError
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import BINS, fecundity_label, of_model, scaled, spawners
from stockbook.exhibits.numbers import percent
from stockbook.exhibits.panels import SEXES
from stockbook.exhibits.text import listed
from stockbook.results.assessment import Z95

_COLOURS = {"female": style.ORANGE, "male": style.BLUE, "": style.BLUE}
_LABELLED_YEARS = 4
_STRONG = 1.3
"""A year class may be labelled from this multiple of the mean."""


def _by_group(axes: Axes, table: pd.DataFrame, across: str, column: str) -> None:
    """A line for each sex and growth pattern, with the spread of lengths as a band."""
    table = table.assign(pattern=table.get("pattern", 1)).dropna(subset=column)
    for (sex, pattern), rows in table.groupby(["sex", "pattern"]):
        series = pd.DataFrame({"value": rows[column].to_numpy()}, rows[across])
        if column == "length" and "length_sd" in rows:
            half = Z95 * rows["length_sd"].to_numpy()
            series = series.assign(lower=(series["value"] - half).clip(lower=0), upper=series["value"] + half)
        dash = style.DASHES[(2 * (pattern - 1) + (sex == "male")) % len(style.DASHES)]
        label = SEXES[sex] + (f", pattern {pattern}" if pattern > 1 else "")
        style.band(axes, series, label, color=_COLOURS[sex], linestyle=dash)


def biology(chapter: Chapter, model: str | None = None) -> Figure:
    """Growth with its spread, weight, maturity and fecundity, by sex, as far as the model has them."""
    fit = chapter.model(model)
    tables = {"age": fit.biology_at_age, "length": fit.biology_at_length}
    wanted = [
        ("age", "length", BINS["length"], "growth"),
        ("length", "weight", "Weight (kg)", "weight"),
        ("age", "weight", "Weight (kg)", "weight"),
        ("length", "maturity", "Proportion mature", "maturity"),
        ("age", "maturity", "Proportion mature", "maturity"),
        ("age", "fecundity", fecundity_label(chapter, model), "spawning output"),
        ("age", "natural_mortality", "Natural mortality", "natural mortality"),
    ]
    shown = [each for each in wanted if each[1] in tables[each[0]] and _varies(tables[each[0]], each[1])]
    if not shown:
        raise StockbookError(f'Model "{fit.name}" has no growth or maturity to draw.')
    figure, panels = style.canvas(len(shown), 2 if len(shown) in (2, 4) else 3, height=2.2)
    for axes, (across, column, label, _) in zip(panels, shown, strict=True):
        _by_group(axes, tables[across], across, column)
        axes.set_xlabel(BINS[across])
        style.whole_ticks(axes.xaxis, 5)
        style.side(axes, label)
    style.legend(figure, 4)
    suffix, which = of_model(chapter, model)
    caption = f"{listed(dict.fromkeys(words for *_, words in shown)).capitalize()} in {fit.last_year}{which}."
    caption += " Sizes at age are those of 1 January"
    caption += ", and the band holds 95% of the lengths." if "length_sd" in tables["age"] else "."
    return Figure(f"growth-and-maturity{suffix}", caption, figure)


def _varies(table: pd.DataFrame, column: str) -> bool:
    return bool((table.groupby("sex")[column].nunique() > 1).any())


def recruitment_deviations(chapter: Chapter, model: str | None = None) -> Figure:
    """The log deviations of recruitment, with their intervals."""
    fit = chapter.model(model)
    series = fit.series("recruitment_deviation")
    figure, (axes,) = style.canvas(height=2.6)
    axes.axhline(0, color=style.GREY, linewidth=0.7)
    axes.vlines(series.index, series["lower"], series["upper"], color=style.SKY, linewidth=1)
    axes.plot(series.index, series["value"], "o", color=style.BLUE, markersize=3, label="The deviation")
    style.by_year(axes, "Log deviation", from_zero=False)
    suffix, which = of_model(chapter, model)
    caption = f"Recruitment deviations{', with 95% intervals' if series['lower'].notna().any() else ''}{which}."
    if series.index[0] < (first := fit.series("recruitment").index[0]):
        caption += f" Those before {first} shape the first year's numbers at age."
    return Figure(f"deviations-of-recruitment{suffix}", caption, figure)


def recruitment_curve(chapter: Chapter, model: str | None = None) -> Figure:
    """Recruits against the spawning biomass that produced them, with the model's own curve."""
    fit = chapter.model(model)
    spawning, spawning_size, spawning_label = scaled(chapter, "spawning_biomass", model)
    recruits, recruit_size, recruit_label = scaled(chapter, "recruitment", model)
    lag = fit.stock.ages[0] if fit.stock else 0
    pairs = pd.DataFrame({"spawning": spawning["value"], "recruits": recruits["value"].set_axis(recruits.index - lag)})
    pairs = pairs.dropna().loc[: fit.last_year]
    curve = fit.recruitment_curve / [spawning_size, recruit_size]
    figure, (axes,) = style.canvas(height=3.3)
    axes.plot(curve["spawning_biomass"], curve["recruitment"], color="black", label="The curve")
    look: dict[str, Any] = {"c": pairs.index, "cmap": "viridis_r", "s": 16, "zorder": 3, "label": "Year classes"}
    bar = figure.colorbar(axes.scatter(pairs["spawning"], pairs["recruits"], **look), label="Year class", aspect=30)
    style.whole_ticks(bar.ax.yaxis, 6)
    placed: list[pd.Series] = []
    strong = pairs[pairs["recruits"] > _STRONG * pairs["recruits"].mean()]
    for year, point in strong.nlargest(_LABELLED_YEARS, "recruits").iterrows():
        if all(((point - other).abs() / pairs.max()).max() > 0.07 for other in placed):
            axes.annotate(str(year), tuple(point), (4, 3), textcoords="offset points", size=8, color=style.GREY)
            placed.append(point)
    axes.set(
        xlabel=spawning_label, xlim=(0, 1.08 * max(pairs["spawning"].max(), _unfished(chapter, model) / spawning_size))
    )
    axes.xaxis.set_major_formatter("{x:,g}")
    style.side(axes, recruit_label)
    suffix, which = of_model(chapter, model)
    caption = f"Recruits against {spawners(chapter, model).lower()}, with the model's curve of mean recruitment{which}."
    return Figure(f"recruits-and-spawners{suffix}", caption, figure)


def _unfished(chapter: Chapter, model: str | None) -> float:
    fit = chapter.model(model)
    return fit.value("B0") if fit.has("B0") else 0.0


def depletion(chapter: Chapter, model: str | None = None) -> Figure:
    """Spawning biomass as a share of the model's unfished level."""
    series = chapter.model(model).series("depletion")
    figure, (axes,) = style.canvas(height=2.6)
    style.band(axes, 100 * series, "The share")
    style.by_year(axes, "Share of unfished (%)")
    axes.set_ylim(top=max(axes.get_ylim()[1], 105))
    style.level(axes, 100, "Unfished")
    suffix, which = of_model(chapter, model)
    bands = ", with 95% intervals" if series["lower"].notna().any() else ""
    caption = f"{spawners(chapter, model)} as a share of the model's unfished level (depletion){bands}{which}."
    return Figure(f"share-of-unfished{suffix}", caption, figure)


def fishing_intensity(chapter: Chapter, model: str | None = None) -> Figure:
    """One less the spawning potential ratio, by year."""
    fit = chapter.model(model)
    spr = fit.series("spr")
    figure, (axes,) = style.canvas(height=2.6)
    style.band(axes, 1 - spr.rename(columns={"lower": "upper", "upper": "lower"}), "Fishing intensity")
    style.by_year(axes, "Fishing intensity, 1 − SPR")
    if fit.has("spr_target"):
        target = fit.value("spr_target")
        axes.set_ylim(top=max(axes.get_ylim()[1], 1.1 * (1 - target)))
        style.level(axes, 1 - target, f"SPR {percent(target)}")
    suffix, which = of_model(chapter, model)
    bands = ", with 95% intervals" if spr["lower"].notna().any() else ""
    caption = f"Fishing intensity: one less the spawning potential ratio (SPR){bands}{which}."
    return Figure(f"fishing-intensity{suffix}", caption, figure)
