"""What an F in the advice year leads to, and the F that meets a target.

One multiplier scales the F of every draw, so that the median meets the target. The year after has the same F.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import brentq

from stockbook.councils.ices.result import CatchScenario
from stockbook.councils.ices.settings import IcesSettings
from stockbook.councils.short_term import ShortTerm, median
from stockbook.projection.annual import MOST_FISHING
from stockbook.projection.loop import Step

FMSY = "*F*~MSY~"
TRIGGER = "MSY *B*~trigger~"
RATES = {
    "FMSY_lower": "*F*~MSY\\ lower~",
    "FMSY": FMSY,
    "FMSY_upper": "*F*~MSY\\ upper~",
    "Fpa": "*F*~pa~",
    "Flim": "*F*~lim~",
}
LEVELS = {"Blim": "*B*~lim~", "Bpa": "*B*~pa~", "Btrigger": TRIGGER}
"""The symbols of the reference points, by their names in `quantities.csv`."""


def fishing_for(target: float, outcome: Callable[[float], float], most: float = MOST_FISHING) -> float:
    """The F at which an outcome meets its target; NaN if none does."""
    if (outcome(0.0) - target) * (outcome(most) - target) > 0:
        return np.nan
    return float(brentq(lambda fishing: outcome(fishing) - target, 0.0, most, xtol=1e-10))


class Scenarios:
    """Those of the year after the intermediate `year`."""

    def __init__(self, forecast: ShortTerm, settings: IcesSettings, year: int) -> None:
        self.forecast = forecast
        self.settings = settings
        self.reference = settings.reference
        self.year = year + 1
        retained = forecast.annual.stock.retained
        self.has_discards = retained is not None and bool((retained < 1).any())
        self.trigger_year = self.year if settings.trigger_year == "advice" else year
        self.judged_year = self.year if settings.blim_year == "advice" else year + 2

    def path(self, fishing: float) -> dict[int, Step]:
        return self.forecast.path(lambda year, numbers: fishing * self.forecast.relative_fishing)

    def trigger_biomass(self, fishing: float) -> float:
        return median(self.path(fishing)[self.trigger_year].spawning_biomass)

    def judged_biomass(self, fishing: float) -> float:
        return median(self.path(fishing)[self.judged_year].spawning_biomass)

    def catch(self, fishing: float) -> float:
        return median(self.path(fishing)[self.year].catch)

    def under_the_rule(self, full: float) -> float:
        """F = full F × min(1, SSB / Btrigger), where SSB is what that F leaves at the time of spawning."""

        def excess(fishing: float) -> float:
            return fishing - full * min(1, self.trigger_biomass(fishing) / self.reference["Btrigger"])

        return full if excess(full) == 0 else fishing_for(0.0, excess, full)

    def _landed_share(self) -> float:
        """Of F, over the ages whose mean it is."""
        stock = self.forecast.annual.stock
        if stock.retained is None or not self.has_discards or self.settings.fishing_ages is None:
            return np.nan
        counted = np.isin(stock.ages, self.settings.fishing_ages.values)
        selected = (stock.fleet_shares[:, None, None] * stock.selectivity)[..., counted]
        return float((selected * stock.retained[..., counted]).sum() / selected.sum())

    def in_year(self, name: str, label: str, path: dict[int, Step], year: int) -> CatchScenario:
        annual = self.forecast.annual
        step = path[year]
        fishing = median(step.fishing_mortality)
        judged = path[self.judged_year].spawning_biomass
        is_advice_year = year == self.year
        return CatchScenario(
            name=name,
            label=label,
            year=year,
            fishing=fishing,
            catch=median(step.catch),
            landings=median(annual.landings(step.numbers, step.fishing_mortality)) if self.has_discards else np.nan,
            landed_fishing=fishing * self._landed_share(),
            spawning_biomass=median(step.spawning_biomass),
            judged_biomass=median(judged),
            below_blim=float(np.mean(judged < self.reference["Blim"])) if self.forecast.is_drawn else np.nan,
            projection=self.forecast.summarised(name, label, list(path.values())) if is_advice_year else None,
        )

    def at(self, name: str, label: str, fishing: float) -> CatchScenario:
        if np.isnan(fishing):
            return CatchScenario(name, label, self.year)
        return self.in_year(name, label, self.path(fishing), self.year)

    def scaled(self, symbol: str) -> str:
        """The label of an F that the rule lowers."""
        return f"{symbol} × SSB({self.trigger_year}) / {TRIGGER}"

    def _by_fishing(self, status_quo: float) -> Iterator[CatchScenario]:
        lower = self.reference.get("FMSY_lower")
        if lower and (lowered := self.under_the_rule(lower)) < lower:
            yield self.at("FMSY_lower-rule", self.scaled(RATES["FMSY_lower"]), lowered)
        yield self.at("F=0", "*F* = 0", 0.0)
        for name in [name for name in RATES if name in self.reference]:
            yield self.at(name, RATES[name], self.reference[name])
        yield self.at("status-quo", f"*F* = *F*({self.year - 1})", status_quo)
        for fishing in dict.fromkeys(filter(None, self.settings.other_f)):
            yield self.at(f"F={fishing:g}", f"*F* = {fishing:g}", fishing)

    def _by_biomass(self) -> Iterator[CatchScenario]:
        """Reference points of one value share a scenario."""
        levels = {name: self.reference[name] for name in LEVELS if name in self.reference}
        for level in dict.fromkeys(levels.values()):
            names = [name for name in levels if levels[name] == level]
            label = " = ".join([f"SSB({self.judged_year})", *(LEVELS[name] for name in names)])
            yield self.at(
                f"SSB={names[0] if 'Blim' in names else names[-1]}", label, fishing_for(level, self.judged_biomass)
            )

    def _by_catch(self, tac: float) -> Iterator[CatchScenario]:
        for change in dict.fromkeys(self.settings.tac_changes if tac > 0 else ()):
            signed = f"{change:+g}%" if change else ""
            label = f"TAC({self.year - 1}) {signed.replace('-', '−')}".strip()
            yield self.at(f"TAC{signed}", label, fishing_for(tac * (1 + change / 100), self.catch))

    def others(self, status_quo: float, tac: float) -> list[CatchScenario]:
        """All but the advice itself."""
        return [*self._by_fishing(status_quo), *self._by_biomass(), *self._by_catch(tac)]
