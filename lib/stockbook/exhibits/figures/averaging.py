"""Figures of the Bayesian average over two parameters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import in_words
from stockbook.exhibits.numbers import scale_for, significant
from stockbook.exhibits.text import listed
from stockbook.results.averaging import Averaging, Normal
from stockbook.results.quantities import Floats

__all__ = ["averaging_catch", "averaging_distributions", "averaging_profile"]

_CHI_SQUARED_95 = 5.991


def _contours(
    axes: Axes, averaging: Averaging, x: Floats, y: Floats, z: Floats, title: str, levels: object = 7
) -> None:
    lines = axes.contour(x, y, z, levels=levels, colors=style.BLUE, linewidths=0.9)
    axes.clabel(lines, fontsize=8, fmt="{:g}".format)
    axes.set(title=title, xlabel=averaging.symbols[0], ylabel=averaging.symbols[1])
    axes.grid(False)
    axes.label_outer()


def _point(averaging: Averaging, values: Floats) -> str:
    return listed(f"{symbol} = {significant(value)}" for symbol, value in zip(averaging.symbols, values, strict=True))


def _region(weights: Normal) -> tuple[Floats, ...]:
    """Two standard deviations either side of the mean."""
    return tuple(
        np.meshgrid(*(mean + sd * np.linspace(-2, 2, 60) for mean, sd in zip(weights.mean, weights.sd, strict=True)))
    )


def averaging_profile(chapter: Chapter, model: str | None = None) -> Figure:
    """The likelihood profile over both parameters, as computed and as smoothed."""
    found: Averaging = chapter.result("averaging", model)
    assert found.objective is not None
    grid = found.profile.pivot_table("objective", "y", "x")
    x, y = np.meshgrid(*(np.linspace(each[0], each[-1], 60) for each in (grid.columns, grid.index)))
    best, levels = grid.min(axis=None), [1, 3, 10, 20, 40, 80]
    figure, (raw, smooth) = style.canvas(2, 2, sharey=True)
    _contours(raw, found, grid.columns, grid.index, grid - best, "Refits", levels)
    raw.scatter(found.profile["x"], found.profile["y"], 4, color=style.GREY, clip_on=False)
    _contours(smooth, found, x, y, found.objective(x, y) - best, "Quadratic surface", levels)
    lowest = found.profile.loc[found.profile["objective"].idxmin()]
    alt = (
        f"Contours of the negative log-likelihood over {listed(found.symbols)}, from {len(found.profile)} refits and "
        f"from a quadratic surface. The best refit is at {_point(found, lowest[['x', 'y']])}."
    )
    caption = "Negative log-likelihood above that of the best grid point. Each dot is a refit."
    return Figure("averaging-profile", caption, figure, alt=alt)


def averaging_distributions(chapter: Chapter, models: Sequence[str] = ()) -> Figure:
    """The mode and 95% region of the prior, and of the scaled likelihood and posterior where they exist."""
    names = list(models or chapter.settings.advised)
    figure, panels = style.canvas(len(names), 2, sharex=True, sharey=True)
    angle = np.linspace(0, 2 * np.pi, 200)
    alt = "An ellipse for each distribution."
    for axes, model in zip(panels, names, strict=True):
        found: Averaging = chapter.result("averaging", model)
        for (name, each), look in zip(found.distributions.items(), style.line_styles(), strict=False):
            edge = np.linalg.cholesky(each.covariance * _CHI_SQUARED_95) @ [np.cos(angle), np.sin(angle)]
            axes.plot(*(edge + each.mean[:, None]), label=name.capitalize(), **look)
            axes.plot(*each.mean, "o", color=look["color"])
            alt += f" {chapter.label(model)}, {name}: centred on {_point(found, each.mean)}."
        prior = found.distributions["prior"]
        across, up = ((0, mean + 3.3 * sd) for mean, sd in zip(prior.mean, prior.sd, strict=True))
        axes.set(title=chapter.label(model), xlabel=found.symbols[0], ylabel=found.symbols[1], xlim=across, ylim=up)
    style.legend(figure)
    return Figure("averaging-distributions", "The mode and 95% region of each distribution.", figure, alt=alt)


def averaging_catch(chapter: Chapter, model: str | None = None) -> Figure:
    """The smoothed catch, and its logarithm weighted by the distribution."""
    found: Averaging = chapter.result("averaging", model)
    x, y = _region(found.weights)
    log_catch = found.log_catch(x, y)
    size, unit = scale_for([found.catch], "t")
    figure, (catch, weighted) = style.canvas(2, 2, sharey=True)
    _contours(catch, found, x, y, np.exp(log_catch) / size, f"Catch in {found.year} ({unit})", 10)
    _contours(
        weighted,
        found,
        x,
        y,
        log_catch * found.weights.density(x, y),
        f"Log catch × {found.weighting} density",
    )
    caption = (
        f"The smoothed catch profile of {in_words(chapter, model)}, within two standard deviations of the "
        f"{found.weighting} mean. The integral of the right-hand surface is the log of the geometric-mean catch."
    )
    return Figure("averaging-catch" + (f"-{model}" if model else ""), caption, figure)
