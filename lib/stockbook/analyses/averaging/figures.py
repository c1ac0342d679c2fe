"""Figures of the Bayesian average over two parameters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from stockbook.analyses.averaging.result import Averaging, Integration, Normal
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import in_words
from stockbook.exhibits.numbers import scale_for, significant, tonnes
from stockbook.exhibits.text import listed
from stockbook.results.quantities import Floats

_CHI_SQUARED_95 = 5.991
_LOOKS: dict[str, dict[str, Any]] = {
    "prior": {"color": style.BLUE, "linestyle": "--"},
    "likelihood": {"color": style.GREEN, "linestyle": ":"},
    "posterior": {"color": style.ORANGE, "linestyle": "-"},
}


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


def _mesh(integration: Integration) -> Triangulation:
    """Triangles between neighbouring refits, whatever the scales of the two parameters."""
    points = integration.points[["x", "y"]].to_numpy()
    even = Triangulation(*(points / integration.refinements[-1].spacing).T)
    return Triangulation(points[:, 0], points[:, 1], even.triangles)


def _densest_95(axes: Axes, integration: Integration, label: str, colour: str) -> None:
    """Outline the smallest region that holds 95% of the summed posterior."""
    weight = integration.points["weight"]
    ranked = weight.sort_values(ascending=False)
    edge = np.interp(0.95, ranked.cumsum(), ranked)
    log_weight = np.log(np.maximum(weight, 1e-300))
    axes.tricontour(_mesh(integration), log_weight, [np.log(edge)], colors=colour, linestyles="solid", linewidths=1.5)
    axes.plot([], [], color=colour, label=label)


def averaging_profile(chapter: Chapter, model: str | None = None) -> Figure:
    """The likelihood profile over both parameters, as computed and as smoothed."""
    found: Averaging = chapter.result("averaging", model)
    assert found.objective is not None
    grid = found.profile.pivot_table("objective", "y", "x")
    x, y = np.meshgrid(*(np.linspace(each[0], each[-1], 60) for each in (grid.columns, grid.index)))
    best = grid.min(axis=None)
    levels = [1, 3, 10, 20, 40, 80]
    figure, (raw, smooth) = style.canvas(2, 2, sharey=True)
    _contours(raw, found, grid.columns, grid.index, grid - best, "Refits", levels)
    raw.scatter(found.profile["x"], found.profile["y"], 4, color=style.GREY, clip_on=False)
    _contours(smooth, found, x, y, found.objective(x, y) - best, "Quadratic surface", levels)
    lowest = found.profile.loc[found.profile["objective"].idxmin()]
    alt = (
        f"Contours of the negative log-likelihood over {listed(found.symbols)}, from {len(found.profile)} refits and "
        f"from a quadratic surface. The best refit is at {_point(found, lowest[['x', 'y']])}."
    )
    grid_name = "the first grid" if found.integration else "the grid"
    caption = f"Negative log-likelihood above that of the best point of {grid_name}. Each dot is a refit."
    return Figure("averaging-profile", caption, figure, alt=alt)


def averaging_distributions(chapter: Chapter, models: Sequence[str] = ()) -> Figure:
    """The mean and 95% region of the prior, and of the scaled likelihood and posterior where they exist."""
    names = list(models or chapter.settings.advised)
    figure, panels = style.canvas(len(names), 2, sharex=True, sharey=True)
    angle = np.linspace(0, 2 * np.pi, 200)
    alt = "An outline of each distribution."
    for axes, model in zip(panels, names, strict=True):
        found: Averaging = chapter.result("averaging", model)
        for name, each in found.reported.items():
            look = _LOOKS[name]
            if name == "posterior" and found.integration:
                _densest_95(axes, found.integration, "Posterior", look["color"])
            else:
                edge = np.linalg.cholesky(each.covariance * _CHI_SQUARED_95) @ [np.cos(angle), np.sin(angle)]
                axes.plot(*(edge + each.mean[:, None]), label=name.capitalize(), **look)
            axes.plot(*each.mean, "o", color=look["color"])
            alt += f" {chapter.label(model)}, {name}: centred on {_point(found, each.mean)}."
        prior = found.distributions["prior"]
        across, up = ((0, mean + 3.3 * sd) for mean, sd in zip(prior.mean, prior.sd, strict=True))
        axes.set(title=chapter.label(model), xlabel=found.symbols[0], ylabel=found.symbols[1], xlim=across, ylim=up)
    style.legend(figure)
    return Figure("averaging-distributions", "The mean and 95% region of each distribution.", figure, alt=alt)


def _summed_catch(chapter: Chapter, found: Averaging, integration: Integration, name: str) -> Figure:
    """The refits' catches over the posterior, and the distribution of catch that follows."""
    points = integration.points
    size, unit = scale_for([found.catch], "t")
    label = f"Maximum catch in {found.year} ({unit})"
    least, most = integration.interval("catch", 0.99)
    figure, (plane, cumulative) = style.canvas(2, 2)
    plane.scatter(points["x"], points["y"], 2, color=style.GREY, linewidths=0)
    levels = MaxNLocator(8).tick_values(least / size, most / size)
    lines = plane.tricontour(_mesh(integration), points["catch"] / size, levels, colors=style.BLUE, linewidths=0.8)
    plane.clabel(lines, fontsize=8, fmt="{:g}".format)
    _densest_95(plane, integration, "95% of the posterior", style.ORANGE)
    plane.set(title=label, xlabel=found.symbols[0], ylabel=found.symbols[1])
    plane.grid(False)
    ranked = points.sort_values("catch")
    cumulative.plot(ranked["catch"] / size, ranked["weight"].cumsum() - ranked["weight"] / 2, color=style.BLUE)
    cumulative.axvline(found.catch / size, color="black", linestyle="--", linewidth=1, label="Geometric mean")
    cumulative.set(title="Probability that the maximum is lower", xlabel=label, xlim=(0, most / size), ylim=(0, 1))
    style.legend(figure)
    caption = (
        f"The maximum permissible catch of {in_words(chapter, found.model)} over the posterior. Each dot on the "
        "left is a refit, and the curve on the right adds up their weights."
    )
    lower, upper = tonnes(integration.interval("catch"), 3)
    alt = (
        f"Contours of the maximum catch over {listed(found.symbols)}, and its cumulative distribution. The geometric "
        f"mean is {tonnes(found.catch, 3)}, and 90% of the posterior lies between {lower} and {upper}."
    )
    return Figure(name, caption, figure, alt=alt)


def averaging_catch(chapter: Chapter, model: str | None = None) -> Figure:
    """The catch over the two parameters, and how the posterior weights it."""
    found: Averaging = chapter.result("averaging", model)
    name = "averaging-catch" + (f"-{model}" if model else "")
    if found.integration:
        return _summed_catch(chapter, found, found.integration, name)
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
    return Figure(name, caption, figure)
