"""The standard ICES figure of a stock's development."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd
from matplotlib.axes import Axes

from stockbook.councils.council import last_data_year, series_of
from stockbook.councils.ices.result import IcesAdvice
from stockbook.councils.ices.rule import fishing_quantity
from stockbook.councils.ices.settings import IcesSettings
from stockbook.councils.ices.wording import merged
from stockbook.errors import StockbookError
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import of_model, quantity_label, with_unit
from stockbook.exhibits.numbers import scale_for
from stockbook.exhibits.text import listed

_RATES = {"FMSY": "FMSY", "Fpa": "Fpa", "Flim": "Flim"}
_LEVELS = {"Btrigger": "MSY Btrigger", "Bpa": "Bpa", "Blim": "Blim"}
_HEADROOM = 1.25
"""A panel's height over its highest value, which leaves room for its key."""


def _finish(axes: Axes, title: str, label: str) -> None:
    axes.set_title(title)
    style.by_year(axes, label)
    style.whole_ticks(axes.xaxis, 6)
    axes.set_xlabel("")
    if len(axes.get_legend_handles_labels()[1]):
        axes.set_ylim(0, axes.get_ylim()[1] * _HEADROOM)
        axes.legend(loc="upper right", ncols=3, fontsize=7.5, columnspacing=0.9, handlelength=1.8, borderaxespad=0.1)


def _lines(axes: Axes, chapter: Chapter, names: dict[str, str], size: float) -> None:
    """The reference points that the parameter file gives."""
    settings = chapter.settings.advice
    reference = settings.reference if isinstance(settings, IcesSettings) else {}
    levels = merged({label: reference[name] for name, label in names.items() if name in reference})
    looks = [(style.ORANGE, "-"), ("black", "--"), ("black", ":")]
    for (label, value), (colour, dash) in zip(levels.items(), looks, strict=False):
        axes.axhline(value / size, color=colour, linestyle=dash, linewidth=0.9, label=label)


def _catches(axes: Axes, chapter: Chapter, model: str | None) -> None:
    """As recorded, where the model has them apart from its own estimates."""
    fit = chapter.model(model)
    parts = {name.capitalize(): series_of(fit, name) for name in ("landings", "discards")}
    if not parts["Discards"].any():
        parts = {"": series_of(fit, "observed_catch" if fit.has("observed_catch") else "catch")}
    table = pd.DataFrame(parts).loc[: fit.last_year].fillna(0)
    size, unit = scale_for(table.sum(axis=1), "t")
    below = 0 * table.iloc[:, 0]
    for label, colour in zip(table, (style.BLUE, style.AMBER), strict=False):
        axes.bar(table.index, table[label] / size, bottom=below, color=colour, label=label or None)
        below = below + table[label] / size
    _finish(axes, "Catches", with_unit("Catch", unit))


def _recruitment(axes: Axes, chapter: Chapter, model: str | None) -> None:
    fit = chapter.model(model)
    series = fit.series("recruitment").loc[: fit.last_year].dropna(subset="value")
    size, unit = scale_for(series["value"], fit.unit("recruitment"))
    series = series / size
    axes.bar(series.index, series["value"], color=style.SKY)
    axes.vlines(series.index, series["lower"], series["upper"], color=style.GREY, linewidth=0.6)
    _finish(axes, "Recruitment", with_unit(quantity_label(chapter, "recruitment", model), unit))
    axes.set_ylim(0, min(axes.get_ylim()[1], 2 * series["value"].max()))


def _fishing(axes: Axes, chapter: Chapter, model: str | None) -> None:
    fit = chapter.model(model)
    style.band(axes, fit.series(fishing_quantity(fit)).loc[: last_data_year(fit)], color=style.BLUE)
    if fit.kind != "import":  # Whose F may be of another kind than the reference points'.
        _lines(axes, chapter, _RATES, 1.0)
    ages = getattr(chapter.model_settings(model), "fishing_ages", None)
    _finish(axes, "Fishing pressure", f"F (ages {ages})" if ages else "F")


def _biomass(axes: Axes, chapter: Chapter, model: str | None) -> None:
    fit = chapter.model(model)
    series = fit.series("spawning_biomass").loc[: fit.last_year]
    size, unit = scale_for(series["value"], fit.unit("spawning_biomass"))
    style.band(axes, series / size, color=style.BLUE)
    if len(ahead := _forecast_biomass(chapter, model)) > 1:
        axes.plot(ahead / size, ":o", color=style.BLUE, linewidth=1, markersize=3, markevery=slice(1, None))
    _lines(axes, chapter, _LEVELS, size)
    _finish(axes, "Spawning biomass", with_unit("SSB", unit))


def _forecast_biomass(chapter: Chapter, model: str | None) -> pd.Series:
    """From the model's last year to the intermediate year."""
    advice = chapter.result("advice", model) if chapter.has("advice", model) else None
    if not isinstance(advice, IcesAdvice):
        return pd.Series(dtype=float)
    return advice.biomass_history.loc[chapter.model(model).last_year :]


_PANELS: dict[str, Callable[[Axes, Chapter, str | None], None]] = {
    "catch": _catches,
    "recruitment": _recruitment,
    "fishing_mortality": _fishing,
    "spawning_biomass": _biomass,
}


def panels_of(chapter: Chapter, model: str | None = None) -> list[str]:
    """The quantities of `stock_development` that the model has."""
    return [name for name in _PANELS if len(series_of(chapter.model(model), name)) > 1]


def stock_development(chapter: Chapter, model: str | None = None) -> Figure:
    """The four panels of an ICES advice sheet: catches, recruitment, fishing pressure and spawning biomass."""
    fit = chapter.model(model)
    if not (names := panels_of(chapter, model)):
        raise StockbookError(f'Model "{fit.name}" has no series by year. Leave this figure out.')
    figure, panels = style.canvas(len(names), 2, height=2.15)
    for axes, name in zip(panels, names, strict=True):
        _PANELS[name](axes, chapter, model)
    suffix, which = of_model(chapter, model)
    caption = f"{listed(axes.get_title('left').lower() for axes in panels).capitalize()}{which}."
    if any(fit.series(name)["lower"].notna().any() for name in names):
        caption += " Shading and bars are 95% intervals."
    if len(ahead := _forecast_biomass(chapter, model)) > 1 and "spawning_biomass" in names:
        caption += f" The dotted end of spawning biomass, to {ahead.index[-1]}, is from the forecast."
    return Figure(f"stock-development{suffix}", caption, figure)
