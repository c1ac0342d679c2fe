"""The North Pacific Fishery Management Council: the six tiers of Amendment 56."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from stockbook.analyses.advice.settings import AdviceSettings, Fault
from stockbook.analyses.averaging.result import Averaging
from stockbook.councils.council import Council, HarvestLimits
from stockbook.councils.north_pacific.terms import BASIS, USED_IN
from stockbook.results.advice import Advice, LimitBasis
from stockbook.results.assessment import Assessment
from stockbook.settings.analysis import RunSettings


class NorthPacific(Council):
    WORDING = "stockbook.councils.north_pacific.chapter_wording:wording"

    def basis(self, tier: int) -> LimitBasis:
        return BASIS[tier]

    def uses(self, key: str, tier: int) -> bool:
        return key not in USED_IN or tier in USED_IN[key]

    def faults(self, advice: AdviceSettings, settings: RunSettings) -> Iterator[Fault]:
        tiers = {advice.tier_of(name) for name in settings.advised}
        values = dict(advice)
        for key, users in USED_IN.items():
            is_changed = values[key] != AdviceSettings.model_fields[key].default
            if is_changed and tiers.isdisjoint(users):
                yield key, f'"{key}" has no effect in Tier {min(tiers)}. Remove it, or change the tier.'
        if settings.has("averaging") and tiers != {3}:
            yield "tier", "averaging needs every advised model in Tier 3."
        if 1 in tiers and advice.msy and not advice.msy.cv:
            yield "msy", "Tier 1 needs the cv of FMSY. Add it, or use Tier 2."

    def limits(self, fit: Assessment, settings: AdviceSettings, year: int) -> HarvestLimits:
        from stockbook.councils.north_pacific.limits import Limits

        return Limits(fit, settings, year)

    def advise(
        self,
        fit: Assessment,
        settings: AdviceSettings,
        year: int,
        seed: int,
        history: pd.DataFrame | None,
        averaging: Averaging | None,
        areas: Assessment | None,
    ) -> Advice:
        from stockbook.councils.north_pacific.tiers import advise

        return advise(fit, settings, year, seed, history, averaging, areas)
