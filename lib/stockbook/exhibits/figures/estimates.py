"""Figures of what the models estimate."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.axes import Axes

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import BIOMASS, in_words, of_model, quantity_label, scaled
from stockbook.exhibits.observed import previous_series
from stockbook.exhibits.text import listed, text


def _what(chapter: Chapter, quantities: Sequence[str], model: str | None) -> str:
    return text(listed(quantity_label(chapter, quantity, model) for quantity in quantities).capitalize())


def model_lines(axes: Axes, chapter: Chapter, models: Sequence[str], quantity: str, size: float) -> None:
    """One series of each model that has it, with the first one's interval."""
    for model, look in zip(models, style.line_styles(), strict=False):
        if chapter.model(model).has(quantity):
            series = chapter.model(model).series(quantity) / size
            style.band(axes, series if model == models[0] else series[["value"]], chapter.label(model), **look)


def time_series(chapter: Chapter, quantities: Sequence[str] = BIOMASS, *, model: str | None = None) -> Figure:
    """Series with their intervals, beside the last assessment's where it has them."""
    fit = chapter.model(model)
    shown = [quantity for quantity in quantities if fit.has(quantity)]
    figure, panels = style.canvas(len(shown), sharex=True, height=2.6 if len(shown) == 1 else 2.0)
    for axes, quantity in zip(panels, shown, strict=True):
        series, size, label = scaled(chapter, quantity, model)
        style.band(axes, series, "This assessment")
        if len(before := previous_series(chapter, quantity, model)):
            axes.plot(before.index, before / size, "--", color=style.ORANGE, label="Last assessment")
        style.by_year(axes, label)
    style.legend(figure)
    suffix, which = of_model(chapter, model)
    bands = ", with 95% intervals" if fit.series(shown[0])["lower"].notna().any() else ""
    name = "biomass" if set(shown) <= set(BIOMASS) else shown[0]
    return Figure(name + suffix, f"{_what(chapter, shown, model)}{bands}{which}.", figure)


def recruitment(chapter: Chapter, quantity: str = "recruitment", *, model: str | None = None) -> Figure:
    """Recruits by year, with their intervals and their mean."""
    series, _, label = scaled(chapter, quantity, model)
    figure, (axes,) = style.canvas(height=2.7)
    axes.bar(series.index, series["value"], color=style.SKY, label="Recruitment")
    axes.vlines(series.index, series["lower"], series["upper"], color=style.GREY, linewidth=0.9)
    style.level(axes, series["value"].mean(), "Mean")
    style.by_year(axes, label)
    axes.set_ylim(top=min(axes.get_ylim()[1], 3.5 * series["value"].max()))
    suffix, which = of_model(chapter, model)
    bands = ", with 95% intervals" if series["lower"].notna().any() else ""
    cut = " The widest run off the top." if series["upper"].max() > axes.get_ylim()[1] else ""
    return Figure(quantity + suffix, f"{_what(chapter, [quantity], model)}{bands}{which}.{cut}", figure)


def series_by_model(chapter: Chapter, models: Sequence[str] = (), *, quantities: Sequence[str] = BIOMASS) -> Figure:
    """Series of several models, with the first one's interval."""
    names = list(models or chapter.models)
    figure, panels = style.canvas(len(quantities), sharex=True)
    for axes, quantity in zip(panels, quantities, strict=True):
        _, size, label = scaled(chapter, quantity, names[0])
        model_lines(axes, chapter, names, quantity, size)
        style.by_year(axes, label)
    style.legend(figure, 4)
    caption = f"{_what(chapter, quantities, names[0])}, by model."
    if chapter.model(names[0]).series(quantities[0])["lower"].notna().any():
        caption += f" The band is the 95% interval of {in_words(chapter, names[0])}."
    return Figure("models", caption, figure)
