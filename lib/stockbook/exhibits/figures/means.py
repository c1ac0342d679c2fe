"""Figures of the fits to mean ages and sizes, to ages at length, and to discards."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.figures import bubbles
from stockbook.exhibits.figures.compositions import pooled_pearson
from stockbook.exhibits.labels import BINS, with_unit
from stockbook.exhibits.numbers import scale_for
from stockbook.exhibits.panels import Series, by_sex, continued, pages, series_of
from stockbook.exhibits.text import listed
from stockbook.results.assessment import Z95, Assessment
from stockbook.results.residuals import composition_bins, mean_fits

_MOST_PANELS = 12
_MOST_ROWS = 4
_MEASURES = {
    "discard": "Discards",
    "mean_weight": "Mean weight",
    "mean_length": "Mean length",
    "length_at_age": "Length",
    "weight_at_age": "Weight",
}


def _through_time(shown: Sequence[Series], labels: Sequence[str], *, from_zero: bool) -> style.Figure:
    """A panel for each series, whose rows have year, season, observed, predicted, lower and upper."""
    columns = 3 if len(shown) > 8 else 2
    figure, panels = style.canvas(len(shown), columns, height=2.5 if len(shown) < 3 else 1.9)
    for axes, each, label in zip(panels, shown, labels, strict=True):
        rows = each.rows.sort_values(["year", "season"])
        time = rows["year"] + (rows["season"] - 1) / rows["season"].max()
        axes.vlines(time, rows["lower"], rows["upper"], color=style.GREY, linewidth=0.7)
        axes.plot(time, rows["observed"], "o", color="black", markersize=2.8, label="Observed")
        predicted = rows["predicted"].groupby(time).mean()
        marker = "_" if len(predicted) == 1 else ""
        axes.plot(predicted.index, predicted, color=style.ORANGE, marker=marker, markersize=14, label="Predicted")
        style.title(axes, each.label)
        style.by_year(axes, label, from_zero=from_zero)
        axes.set_xlim(time.min() - 1, time.max() + 1)
        style.whole_ticks(axes.xaxis, 9 if len(shown) == 1 else 4)
        if not from_zero:  # The interval of one tiny sample would flatten the rest.
            low, high = np.quantile(rows[["observed", "predicted"]], [0, 1])
            room = max(high - low, (rows["upper"] - rows["lower"]).fillna(0).median())
            bottom, top = axes.get_ylim()
            if room > 0:
                axes.set_ylim(max(bottom, low - room, 0), min(top, high + room))
    style.legend(figure)
    return figure


def composition_means(chapter: Chapter) -> list[Figure]:
    """The mean age or size of each sample, beside the prediction."""
    fit = chapter.model()
    means = mean_fits(fit)
    means = means.assign(lower=means["observed"] - Z95 * means["se"], upper=means["observed"] + Z95 * means["se"])
    if "unit" in fit.compositions:
        means = means.merge(fit.compositions[["fleet", "kind", "unit"]].drop_duplicates(), how="left")
    figures = []
    for page, shown in enumerate(pages(series_of(chapter, means, None), _MOST_PANELS)):
        figure = _through_time(shown, [f"Mean {each.axis.lower()}" for each in shown], from_zero=False)
        part, more = continued(page)
        measures = listed(dict.fromkeys(f"{each.measure}s" for each in shown))
        caption = f"Observed and predicted mean {measures} of the samples{more}."
        if means["se"].notna().any():
            caption += " Bars are 95% intervals at the sample sizes that the model uses."
        figures.append(Figure(f"sample-means{part}", caption, figure))
    return figures


def _ages_at_length(shown: Sequence[Series], page: int) -> Figure:
    figure, panels = style.canvas(2 * len(shown), 2, height=2.6 if len(shown) == 1 else 1.95)
    alt = []
    for left, right, each in zip(panels[::2], panels[1::2], shown, strict=True):
        rows = each.rows.assign(length=(each.rows["length_low"] + each.rows["length_high"]) / 2)
        fish = rows[["observed", "predicted"]].mul(rows["size"], axis=0)
        mean = fish.mul(rows["bin"], axis=0).groupby(rows["length"]).sum() / fish.groupby(rows["length"]).sum()
        left.plot(mean.index, mean["observed"], "o", color="black", markersize=2.8, label="Observed")
        left.plot(mean.index, mean["predicted"], color=style.ORANGE, label="Predicted")
        style.title(left, each.label)
        style.side(left, "Mean age")
        cells = pooled_pearson(rows, ["length", "bin"])
        bubbles.draw(right, cells["length"], cells["bin"], cells["residual"], bubbles.LEAST_AREA)
        right.set_ylabel("Age")
        for axes in (left, right):
            axes.set_xlabel(BINS["length"])
            style.whole_ticks(axes.yaxis, 5)
        alt.append(
            f"{each.label}: predicted mean age goes from {mean['predicted'].iloc[0]:.1f} at {mean.index[0]:g} cm to "
            f"{mean['predicted'].iloc[-1]:.1f} at {mean.index[-1]:g} cm, "
            f"with residuals {bubbles.extent(cells['residual'])}."
        )
    style.legend(figure, 4)
    part, more = continued(page)
    caption = f"Ages at length, summed over years{more}: mean age, and at right the Pearson residuals. {bubbles.KEY}"
    return Figure(f"fits-to-ages-at-length{part}", caption, figure, alt=" ".join(alt))


def ages_at_length(chapter: Chapter) -> list[Figure]:
    """For each fleet and sex, mean age by length and the residuals."""
    bins = composition_bins(chapter.model())
    every = series_of(chapter, bins[bins["kind"] == "age_at_length"], None)
    shown = [each for series in every for each in by_sex(series)]
    return [_ages_at_length(each, page) for page, each in enumerate(pages(shown, _MOST_ROWS))]


def _other_series(chapter: Chapter, fit: Assessment, *kinds: str) -> list[Series]:
    rows = fit.other_fits
    rows = rows.assign(**{name: rows[name].fillna("") if name in rows else "" for name in ("sex", "partition")})
    return [each for kind in kinds for each in series_of(chapter, rows[rows["kind"] == kind], None)]


def _scaled(series: Series) -> tuple[Series, str]:
    """In a handy unit, with its axis label."""
    rows = series.rows
    values = ["observed", "predicted", "lower", "upper"]
    size, unit = scale_for(rows["observed"], rows["unit"].iloc[0])
    label = "Share discarded" if unit == "fraction" else with_unit(_MEASURES[series.kind], unit)
    return series._replace(rows=rows.assign(**{name: rows[name] / size for name in values})), label


def yearly_fits(chapter: Chapter, name: str, what: str, *kinds: str) -> list[Figure]:
    """The fits to discards or to mean sizes."""
    figures = []
    for page, shown in enumerate(pages(_other_series(chapter, chapter.model(), *kinds), _MOST_PANELS)):
        scaled, labels = zip(*map(_scaled, shown), strict=True)
        part, more = continued(page)
        caption = f"Observed {what}, with 95% intervals, and the model's prediction{more}."
        figures.append(Figure(f"{name}{part}", caption, _through_time(scaled, labels, from_zero=True)))
    return figures


def sizes_at_age(chapter: Chapter) -> list[Figure]:
    """Observed mean lengths or weights at age, with each year's prediction."""
    every = _other_series(chapter, chapter.model(), "length_at_age", "weight_at_age")
    figures = []
    for page, shown in enumerate(pages([each for series in every for each in by_sex(series)], _MOST_PANELS)):
        figure, panels = style.canvas(len(shown), 3 if len(shown) > 8 else 2, height=2.6 if len(shown) < 3 else 1.9)
        for axes, each in zip(panels, shown, strict=True):
            rows = each.rows.sort_values("age")
            axes.vlines(rows["age"], rows["lower"], rows["upper"], color="#999999", linewidth=0.7)
            axes.plot(rows["age"], rows["observed"], "o", color="black", markersize=2.5, label="Observed")
            for _, year in rows.groupby(["year", "season"]):
                axes.plot(year["age"], year["predicted"], color=style.ORANGE, linewidth=0.9, label="Predicted")
            axes.set_xlabel("Age")
            style.title(axes, each.label)
            style.side(axes, with_unit(_MEASURES[each.kind], rows["unit"].iloc[0]))
        style.legend(figure)
        part, more = continued(page)
        caption = f"Observed mean size at age, with 95% intervals, and the prediction for each year sampled{more}."
        figures.append(Figure(f"fits-to-size-at-age{part}", caption, figure))
    return figures
