"""What the summary's words and its figure share: the stock's latest size, and the levels that it is judged by."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.analyses.diagnostics.result import main_biomass
from stockbook.analyses.msy.wording import cases
from stockbook.councils.uncertainty import is_drawn
from stockbook.councils.wording import wording_of
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import quantity_label
from stockbook.exhibits.numbers import compared, significant, tonnes
from stockbook.exhibits.text import text
from stockbook.results.advice import Advice

_YEARS_AHEAD = 5


@dataclass(frozen=True)
class Biomass:
    """The series that a model is judged by, up to its last year."""

    quantity: str
    name: str
    """As plain text, for the middle of a sentence."""
    unit: str
    series: pd.DataFrame
    """value, lower and upper, by year."""

    @property
    def year(self) -> int:
        return int(self.series.index[-1])

    @property
    def latest(self) -> float:
        return float(self.series["value"].iloc[-1])

    def amount(self, value: float) -> str:
        return tonnes(value, 3) if self.unit == "t" else f"{significant(value)} {text(self.unit)}".strip()


def biomass_of(chapter: Chapter, model: str | None) -> Biomass | None:
    """None for a model that estimates no biomass."""
    fit = chapter.model(model)
    quantity = main_biomass(fit)
    if not fit.has(quantity):
        return None
    series = fit.series(quantity).loc[: fit.last_year].dropna(subset="value")
    name = quantity_label(chapter, quantity, model).lower()
    return Biomass(quantity, name, fit.unit(quantity), series) if len(series) else None


def spawning_biomass_defined(chapter: Chapter, model: str | None) -> str:
    """The term with its meaning, to open a sentence."""
    stock = chapter.model(model).stock
    mature = "females" if stock is not None and stock.female_fraction < 1 else "fish"
    if chapter.model(model).has("spawning_biomass") and chapter.model(model).unit("spawning_biomass") != "t":
        return "Spawning output, a measure of the eggs that the stock produces,"
    return f"Spawning biomass, the weight of all mature {mature},"


def size_in_words(chapter: Chapter, model: str | None) -> str:
    if (biomass := biomass_of(chapter, model)) is None:
        return ""
    if biomass.quantity == "spawning_biomass":
        name = spawning_biomass_defined(chapter, model)
    else:
        name = f"{text(biomass.name.capitalize())}, the stock's weight,"
    values = biomass.series["value"]
    against = f", {compared(biomass.latest, values.mean())} its average since {values.index[0]}"
    if len(values) == 1 or not np.isfinite(values.mean()) or not values.mean():
        against = ""
    return f"{name} is estimated at {biomass.amount(biomass.latest)} in {biomass.year}{against}."


def advice_of(chapter: Chapter, model: str | None) -> Advice | None:
    """None where the model gives no catch limits."""
    if chapter.has("advice", model) and not chapter.result("advice", model).withheld:
        return chapter.result("advice", model)
    return None


def recommended_path(advice: Advice) -> pd.DataFrame:
    """Spawning biomass as `value`, with `lower` and `upper`, for a few years of the recommended fishing."""
    assert advice.outlook is not None
    return advice.outlook.path("spawning_biomass").loc[: advice.year + _YEARS_AHEAD - 1]


def recommended_fishing(chapter: Chapter) -> str:
    """What `recommended_path` assumes is caught, as a phrase."""
    return wording_of(chapter).recommended_fishing(chapter)


def is_stock_drawn(chapter: Chapter, model: str | None = None) -> bool:
    """Whether the advice's projections carry the uncertainty of the fit."""
    settings = chapter.settings.advice
    return settings is not None and is_drawn(chapter.model(model), settings)


def chance_in_words(chapter: Chapter, model: str | None = None) -> str:
    """What differs between the draws of a projection, as a phrase."""
    errors = chapter.model(model).stock_errors
    if errors is None or not is_stock_drawn(chapter, model):
        return "random recruitment"
    survival = "" if errors.survival_sd is None else " and survival"
    return f"random recruitment{survival}, each from its own draw of the last numbers at age and the parameters"


def _policy_levels(chapter: Chapter, model: str | None) -> dict[str, float]:
    found = chapter.result("policies", model)
    settings = chapter.settings.policies
    assert settings is not None
    levels = {"Unfished": found.unfished}
    rule = settings.rules[settings.leading(found.rates)]
    if rule.taper:
        upper, lower = rule.taper
        levels[f"Catch is cut below {upper:g}%"] = found.unfished * upper / 100
        levels[f"No catch below {lower:g}%"] = found.unfished * lower / 100
    elif rule.spr:
        levels[f"{rule.spr:g}% of unfished"] = found.unfished * rule.spr / 100
    return levels


def _msy_levels(chapter: Chapter, model: str | None) -> dict[str, float]:
    levels = {}
    shown = [case for case in cases(chapter, [chapter.model(model).name]) if np.isfinite(case.points["BMSY"])]
    for case in shown:
        curve = f", {case.curve_name}" if len(shown) > 1 else ""
        levels[f"Target (BMSY){curve}"] = case.points["BMSY"]
        levels[f"Overfished below{curve}"] = case.msy.overfished_below * case.points["BMSY"]
    return levels


def reference_levels(chapter: Chapter, model: str | None) -> dict[str, float]:
    """The levels of biomass that the model's status is judged by, under their names in plain text."""
    advice = advice_of(chapter, model)
    fit = chapter.model(model)
    levels: dict[str, float] = {}
    if advice and advice.outlook:
        levels = wording_of(chapter).reference_levels(advice)
    elif chapter.has("policies", model):
        levels = _policy_levels(chapter, model)
    elif chapter.has("msy", model):
        levels = _msy_levels(chapter, model)
    if chapter.has("rebuilding", model):
        target = chapter.result("rebuilding", model).target
        if not np.isclose(list(levels.values()), target, rtol=0.005).any():
            levels["Rebuilding target"] = target
    if not levels and fit.has("spawning_biomass") and fit.has("K"):
        levels["Unfished"] = fit.value("K")
    return {name: float(value) for name, value in levels.items() if value > 0}
