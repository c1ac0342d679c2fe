"""Figures of the fits to compositions."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, inf

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stockbook.analyses.diagnostics.residual_tests import one_step_residuals
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.figures import bubbles
from stockbook.exhibits.labels import of_model, span
from stockbook.exhibits.panels import Series, by_sex, continued, kind_in_words, pages, series_of
from stockbook.exhibits.text import text
from stockbook.results import residuals

_MIRRORED = " Females are above the line and males below it."
_MOST_SUMS = 15
_MOST_BUBBLE_ROWS = 4
_MOST_YEARS = 72
_CROWDED_BINS = 40
_BEHIND_YEAR = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5}
_CELL = ["fleet", "kind", "partition", "year", "season", "sex", "bin"]


def _shares(rows: pd.DataFrame) -> pd.DataFrame:
    """Observed and predicted proportions by sex and bin, over these samples, weighted by their sizes."""
    totals = rows[["observed", "predicted"]].mul(rows["size"], axis=0).groupby([rows["sex"], rows["bin"]]).sum()
    return totals / totals.sum()


def _sides(shares: pd.DataFrame) -> list[pd.DataFrame]:
    """What to draw by bin. Males are negative; beside sexed fish, the unsexed are halved between the two."""
    wide = shares.unstack("sex", fill_value=0)
    parts = {sex: wide.xs(sex, axis=1, level="sex") for sex in wide.columns.unique("sex")}
    if list(parts) == [""]:
        return [parts[""]]
    half = parts.get("", 0) / 2
    sides = [sign * (parts.get(sex, 0) + half) for sex, sign in (("female", 1), ("male", -1))]
    return [side for side in sides if isinstance(side, pd.DataFrame)]


def _fill(axes: Axes, side: pd.DataFrame, base: float = 0, width: float = 1.2) -> None:
    look = {"color": style.SKY, "alpha": 0.55, "linewidth": 0}
    axes.fill_between(side.index, base + side["observed"], base, label="Observed", **look)  # type: ignore[arg-type]
    axes.plot(side.index, base + side["predicted"], color=style.ORANGE, linewidth=width, label="Predicted")


def _peaks(shares: pd.DataFrame, measure: str) -> str:
    both = shares.groupby("bin").sum()
    return ", ".join(
        f"the {each} peak is {both[each].max():.2f} at {measure} {both[each].idxmax():g}"
        for each in ("observed", "predicted")
    )


def _is_sexed(rows: pd.DataFrame) -> bool:
    return bool((rows["sex"] != "").any())


def _sexes_note(every: Sequence[pd.DataFrame]) -> str:
    sexed = [rows for rows in every if _is_sexed(rows)]
    if any((rows["sex"] == "").any() for rows in sexed):
        return f"{_MIRRORED} Unsexed fish that are summed with them are halved between the two."
    return _MIRRORED if sexed else ""


def _draw(axes: Axes, rows: pd.DataFrame, measure: str) -> str:
    """Draw the sum of these samples, and say where it peaks."""
    shares = _shares(rows)
    for side in _sides(shares):
        _fill(axes, side)
    if _is_sexed(rows):
        axes.axhline(0, color=style.GREY, linewidth=0.6)
        axes.yaxis.set_major_formatter(lambda value, _: f"{abs(round(value, 6)):g}")
    style.whole_ticks(axes.xaxis, 6)
    return _peaks(shares, measure)


def all_series(chapter: Chapter, model: str | None = None) -> list[Series]:
    return series_of(chapter, residuals.composition_bins(chapter.model(model)), model)


def _sums(chapter: Chapter, shown: Sequence[Series], model: str | None, page: int = 0) -> Figure:
    is_alike = len({each.kind for each in shown}) == 1 and not any(_is_sexed(each.rows) for each in shown)
    figure, panels = style.panels_for(len(shown), sharey=is_alike)
    alt = []
    for axes, each in zip(panels, shown, strict=True):
        alt.append(f"{each.label}: {_draw(axes, each.rows, each.measure)}.")
        axes.set_xlabel(each.axis)
        style.title(axes, each.label)
    figure.supylabel("Proportion")
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    part, more = continued(page)
    caption = f"Observed and predicted compositions, summed over all samples{which}{more}."
    caption += _sexes_note([each.rows for each in shown])
    alt.insert(0, "Observed and predicted proportions.")
    return Figure(f"composition-fits{suffix}{part}", caption, figure, alt=" ".join(alt))


def composition_fits(chapter: Chapter, model: str | None = None) -> Figure:
    """Each fleet's compositions over all years, weighted by sample size."""
    return _sums(chapter, all_series(chapter, model), model)


def summed_pages(chapter: Chapter) -> list[Figure]:
    """`composition_fits`, over as many figures as it needs."""
    return [_sums(chapter, shown, None, page) for page, shown in enumerate(pages(all_series(chapter), _MOST_SUMS))]


def compositions_by_year(chapter: Chapter, fleet: str, *, model: str | None = None) -> Figure:
    """One fleet's samples, a panel for each."""
    rows = residuals.composition_bins(chapter.model(model))
    rows = rows[rows["fleet"] == fleet]
    series = series_of(chapter, rows[rows["kind"] == rows["kind"].iloc[0]], model)[-1]
    samples = list(series.rows.groupby(["year", "season"]))
    if len(samples) <= 9:
        columns = 3
    elif len(samples) <= 24:
        columns = 4
    else:
        columns = 6
    figure, panels = style.canvas(len(samples), columns, height=1.7 if columns == 3 else 1.15, sharex=True, sharey=True)
    alt = []
    for axes, ((year, season), sample) in zip(panels, samples, strict=True):
        peaks = _draw(axes, sample, series.measure)
        axes.set_title(f"{year}, season {season}" if series.rows["season"].nunique() > 1 else str(year))
        alt.append(f"{axes.get_title('left')}: {peaks}.")
    figure.supxlabel(series.axis)
    figure.supylabel("Proportion")
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    caption = f"Observed and predicted compositions: {text(series.label)}{which}."
    caption += _sexes_note([sample for _, sample in samples])
    told = " ".join(alt if len(alt) <= 6 else [alt[0], alt[-1]])
    return Figure(f"compositions-{fleet}{suffix}", caption, figure, alt=f"Proportions in {len(alt)} samples. {told}")


def stacked_years(chapter: Chapter, series: Series) -> Figure:
    """A series year by year on one scale, in columns. It is far quicker to draw than a panel for each year."""
    years = list(series.rows.groupby("year"))
    is_cut = len(years) > _MOST_YEARS
    years = years[-_MOST_YEARS:]
    shares = {year: _shares(rows) for year, rows in years}
    sides = {year: _sides(each) for year, each in shares.items()}
    peaks = [max(side.abs().max(axis=None) for side in each) for each in sides.values()]
    tallest = max(np.quantile(peaks, 0.8), max(peaks) / 3)
    is_sexed = _is_sexed(series.rows)
    step = tallest * (2.1 if is_sexed else 1.2)
    columns = 3 if len(years) <= 12 else 4 if len(years) <= 44 else 6
    depth = ceil(len(years) / columns)
    row_height = min(0.3 + 1.4 / depth, 1) * (1.4 if is_sexed else 1)
    figure, panels = style.canvas(ceil(len(years) / depth), columns, height=0.8 + depth * row_height)
    pooled = _pooled_years(chapter, series)
    for at, year in enumerate(sides):
        axes = panels[at // depth]
        base = -step * (at % depth)
        for side in sides[year]:
            _fill(axes, side, base, 0.9)
        axes.axhline(base, color="#BBBBBB", linewidth=0.5, zorder=0)
        where = axes.get_yaxis_transform()
        label = pooled.get(year, str(year))
        axes.text(0.98, base + 0.7 * tallest, label, transform=where, ha="right", size=8, bbox=_BEHIND_YEAR)
    for axes in panels:
        low = min(-step * (depth - 1) - (1.15 if is_sexed else 0.1) * tallest, *(each.dataLim.ymin for each in panels))
        high = max(1.3 * tallest, *(each.dataLim.ymax for each in panels))
        axes.set(xlim=(series.rows["bin"].min(), series.rows["bin"].max()), ylim=(low, high), yticks=[])
        axes.spines["left"].set_visible(False)
        style.whole_ticks(axes.xaxis, 4)
    figure.supxlabel(series.axis)
    style.legend(figure)
    what = (
        text(series.label)
        if kind_in_words(series.kind) in series.label
        else f"{text(series.label)}, {kind_in_words(series.kind)}"
    )
    caption = (
        f"Observed and predicted compositions by year: {what}{f', the last {len(years)} years' if is_cut else ''}. "
        f"One year's line is {step:.2g} in proportion from the next.{_sexes_note([rows for _, rows in years])}"
    )
    told = " ".join(f"In {year} {_peaks(shares[year], series.measure)}." for year in sorted({min(shares), max(shares)}))
    return Figure(f"yearly-{series.name}", caption, figure, alt=f"Proportions in {len(years)} years. {told}")


def _pooled_years(chapter: Chapter, series: Series) -> dict[int, str]:
    """The span of each sample that pools several years, by the year that holds it."""
    samples = residuals.effective_sizes(chapter.model())
    samples = samples[(samples["fleet"] == series.rows["fleet"].iloc[0]) & (samples["kind"] == series.kind)]
    pooled = samples[samples["years"] != ""].set_index("year")["years"].str.split()
    return {year: span(int(years[0]), int(years[-1])) for year, years in pooled.items()}


def pooled_pearson(rows: pd.DataFrame, cell: list[str]) -> pd.DataFrame:
    """`residual` of the sum of the samples that share each `cell`."""
    terms = rows[cell].assign(
        error=rows["size"] * (rows["observed"] - rows["predicted"]),
        variance=rows["size"] * rows["predicted"] * (1 - rows["predicted"]),
    )
    sums = terms.groupby(cell, as_index=False).sum()
    return sums.assign(residual=sums["error"] / np.sqrt(sums["variance"].where(sums["variance"] > 0))).dropna()


def residual_rows(chapter: Chapter, model: str | None, one_step: bool) -> list[list[Series]]:
    """The panels of residuals, row by row: females stand beside males. Samples of one season are pooled."""
    fit = chapter.model(model)
    bins = residuals.composition_bins(fit)
    cell = [*_CELL, "unit"] if "unit" in bins else _CELL
    if one_step:
        each = one_step_residuals(fit, chapter.settings.seed).dropna(subset="residual")
        cells = each.groupby(cell, dropna=False)["residual"]
        found = (cells.sum() / np.sqrt(cells.size())).rename("residual").reset_index()
    else:
        found = pooled_pearson(bins.fillna({"unit": ""}), cell)
    panels = [by_sex(series) for series in series_of(chapter, found, model)]
    if all(len(each) == 1 for each in panels):
        return panels
    single = [each[-1] for each in panels if len(each) % 2]
    return [each[:2] for each in panels if len(each) > 1] + [single[at : at + 2] for at in range(0, len(single), 2)]


def _residuals(chapter: Chapter, rows: Sequence[list[Series]], model: str | None, one_step: bool, page: int) -> Figure:
    shown = [each for row in rows for each in row]
    columns = max(map(len, rows))
    found = pd.concat(each.rows for each in shown)
    bins = max(each.rows["bin"].nunique() for each in shown)
    height = max(2.0, 0.6 + 0.11 * bins) if columns == 1 else float(np.clip(0.6 + 0.06 * bins, 1.9, 3))
    figure, panels = style.canvas(len(shown), columns, height=height, sharex=True)
    seasons = found["season"].max()
    across = seasons * (found["year"].max() - found["year"].min() + 1)
    largest = style.bubble_area(figure, ceil(bins / columns), columns * across)
    if columns > 1 or bins > _CROWDED_BINS:
        largest = max(largest, bubbles.LEAST_AREA / 2 if one_step else bubbles.LEAST_AREA)
    alt = []
    for axes, each in zip(panels, shown, strict=True):
        cells = each.rows
        edges = np.sort(cells["bin"].unique())
        evenly_spaced = pd.Series(np.searchsorted(edges, cells["bin"]), cells.index)
        bubbles.draw(axes, cells["year"] + (cells["season"] - 1) / seasons, evenly_spaced, cells["residual"], largest)
        style.title(axes, each.label if len(shown) > 1 or page else "")
        style.by_year(axes, each.axis, from_zero=False)
        style.whole_ticks(axes.xaxis, 9 // columns + 1 if columns > 1 else 9)
        ticks = range(0, len(edges), ceil(len(edges) / 6))
        axes.set_yticks(ticks, [f"{edges[at]:g}" for at in ticks])
        axes.set_ylim(-1, len(edges))
        alt.append(f"{each.label}: residuals {bubbles.extent(cells['residual'])}, by year and {each.measure}.")
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    part, more = continued(page)
    name, what = ("one-step", "One-step-ahead") if one_step else ("composition", "Pearson")
    caption = f"{what} residuals of the compositions{which}{more}. {bubbles.KEY}"
    if any(each.kind == "age_at_length" for each in shown):
        caption += " Ages at length are pooled over the lengths."
    return Figure(f"{name}-residuals{suffix}{part}", caption, figure, alt=f"Bubble plots. {' '.join(alt)}")


def composition_residuals(chapter: Chapter, model: str | None = None, *, one_step: bool = False) -> Figure:
    """Residuals of the compositions as bubbles: Pearson's, or those one step ahead."""
    return _residuals(chapter, residual_rows(chapter, model, one_step), model, one_step, 0)


def residual_pages(
    chapter: Chapter, model: str | None = None, *, one_step: bool = False, most: float = inf
) -> list[Figure]:
    """`composition_residuals`, over as many figures as it needs; or none, if that is more than `most`."""
    found = pages(residual_rows(chapter, model, one_step), _MOST_BUBBLE_ROWS)
    return [_residuals(chapter, rows, model, one_step, page) for page, rows in enumerate(found) if len(found) <= most]
