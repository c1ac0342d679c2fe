"""Sliders for natural mortality, catchability and the harvest rate, with the model refitted as they move."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stockbook.councils.council import HarvestLimits, limits_of
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.wording import wording_of
from stockbook.errors import StockbookError
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.numbers import rate, scale_for, tonnes
from stockbook.projection import rules
from stockbook.projection.loop import steps
from stockbook.results.assessment import Assessment
from stockbook.settings.model import FittedSettings

if TYPE_CHECKING:
    import ipywidgets

_YEARS_AHEAD = 15


@dataclass
class _Explorer:
    chapter: Chapter
    _fits: dict[tuple[tuple[str, float], ...], Assessment] = field(default_factory=dict)

    @property
    def parameters(self) -> dict[str, str]:
        """The names of M and the first catchability, by symbol, where the model can be refitted with them."""
        settings = self.chapter.model_settings()
        names = list(self.chapter.model().parameters.index)
        if not isinstance(settings, FittedSettings) or settings.replay:
            return {}
        endings = {"M": "natural_mortality", "q": ".catchability"}
        found = {symbol: [name for name in names if name.endswith(ending)] for symbol, ending in endings.items()}
        return {symbol: matches[0] for symbol, matches in found.items() if matches}

    def fit(self, held: Mapping[str, float]) -> Assessment:
        """The model with some parameters held. Each refit starts from the chapter's own fit."""
        from stockbook.families.fitting import refit

        base = self.chapter.model()
        key = tuple(held.items())
        if key not in self._fits:
            moved = any(not np.isclose(value, base.parameters["value"][name]) for name, value in held.items())
            self._fits[key] = refit(self.chapter._run.models[base.name], base, held) if moved else base
        return self._fits[key]

    def limits(self, fit: Assessment) -> HarvestLimits:
        advice = self.chapter.settings.advice
        if advice is None or not advice.basis.on_ages:
            advice = NorthPacificSettings(tier=3)
        return limits_of(fit, advice, self.chapter.year)

    def projection(self, limits: HarvestLimits, fishing: float) -> pd.DataFrame:
        """Spawning biomass and catch with mean recruitment, and a constant F after the assessment year."""
        past = {year: catch for year, catch in limits.catches.items() if year <= limits.year}
        policy = rules.with_catches(limits.annual, past, rules.constant(fishing))
        recruits = limits.recruitment.expected(range(limits.annual.stock.year + 1, limits.year + _YEARS_AHEAD + 1))
        years = steps(limits.annual, policy, recruits)
        rows = {step.year: (step.spawning_biomass[0], step.catch[0]) for step in years}
        return pd.DataFrame.from_dict(rows, "index", columns=["spawning_biomass", "catch"])

    def _figure(self, fit: Assessment, limits: HarvestLimits, ahead: pd.DataFrame) -> Figure:
        figure, panels = style.canvas(2, sharex=True, height=2.3)
        for axes, quantity in zip(panels, ahead, strict=True):
            base = self.chapter.model()  # It sets the unit, which then stays as the sliders move.
            size, unit = scale_for(base.series(quantity)["value"] if base.has(quantity) else ahead[quantity], "t")
            for each, label, colour in ((base, "As in the chapter", style.GREY), (fit, "As set", style.BLUE)):
                if each.has(quantity):
                    axes.plot(each.series(quantity)["value"].loc[: each.last_year] / size, color=colour, label=label)
            axes.plot(ahead[quantity] / size, "--", color=style.ORANGE, label="Projected")
            style.by_year(axes, f"{quantity.replace('_', ' ').capitalize()} ({unit})")
            if quantity == "spawning_biomass":
                style.level(axes, 0.4 * limits.unfished / size, "B40%")
        style.legend(figure)
        return Figure("explorer", "", figure)

    def view(self, held: Mapping[str, float], fishing: float) -> str:
        """The results for one setting of the sliders, as HTML."""
        fit = self.fit(held)
        limits = self.limits(fit)
        ahead = self.projection(limits, fishing)
        limit = limits.specification(limits.year + 1)
        figure = self._figure(fit, limits, ahead)
        last = ahead.iloc[-1]
        words = "" if fit.converged else "The refit did not converge. "
        if fit is not self.chapter.model():
            words += f"The objective changes by {fit.objective - self.chapter.model().objective:+.2f}. "
        words += (
            f"{wording_of(self.chapter).brief(limit)} At F = {rate(fishing)} the catch is "
            f"{tonnes(ahead['catch'][limit.year])}, and spawning "
            f"biomass in {last.name} is {last['spawning_biomass'] / limits.unfished:.0%} of its unfished level."
        )
        image = base64.b64encode(figure._saved("png", dpi=110)).decode()
        return f'<p>{escape(words)}</p><img alt="{escape(figure.alt)}" src="data:image/png;base64,{image}">'


def explore(chapter: Chapter) -> ipywidgets.VBox:
    """A widget with sliders for M, the first survey's q, and a constant future F.

    Moving M or q refits the recommended model with both held. A model that is not fitted here has only the F slider.
    """
    import ipywidgets as widgets

    if chapter.model().stock is None:
        raise StockbookError(f'The explorer projects numbers at age, and model "{chapter.model().name}" has none.')
    explorer = _Explorer(chapter)

    def slider(symbol: str, value: float, low: float, high: float) -> ipywidgets.FloatSlider:
        options = {"description": symbol, "readout_format": ".3g", "continuous_update": False}
        return widgets.FloatSlider(value, min=low * value, max=high * value, step=value / 50, **options)

    values = chapter.model().parameters.get("value")
    held = {name: slider(symbol, float(values[name]), 0.5, 1.5) for symbol, name in explorer.parameters.items()}
    fishing = slider("Harvest F", explorer.limits(chapter.model()).f_abc, 0, 3)
    view = widgets.HTML()

    def update(_: object = None) -> None:
        try:
            view.value = explorer.view({name: each.value for name, each in held.items()}, fishing.value)
        except StockbookError as error:
            view.value = f"<p>{escape(str(error))}</p>"

    for each in (*held.values(), fishing):
        each.observe(update, "value")
    update()
    return widgets.VBox([*held.values(), fishing, view])
