"""Tier 3 of Amendment 56: reference points, two years' specifications, seven scenarios and status."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.advice import rules
from stockbook.advice.annual import Annual
from stockbook.advice.per_recruit import fishing_at_spr, spawning_per_recruit, yield_per_recruit
from stockbook.advice.projection import steps, summarise
from stockbook.advice.recruitment import inverse_gaussian_draws, inverse_gaussian_fit
from stockbook.advice.status import YEARS_TO_RECOVER, below_threshold, overfishing
from stockbook.errors import StockbookError
from stockbook.inputs.advice import AdviceSettings, Scenario
from stockbook.inputs.schema import Window, Years
from stockbook.results.advice import Advice, RecruitmentPeriod, Specification, Status
from stockbook.results.assessment import Assessment
from stockbook.results.averaging import Averaging
from stockbook.results.quantities import Floats


class Tier3:
    """The rule for one assessment, with recruitment from one period."""

    def __init__(self, fit: Assessment, settings: AdviceSettings, year: int, period: Years | None = None) -> None:
        if fit.stock is None:
            raise StockbookError(f'Model "{fit.name}" has no numbers at age to project, so Tier 3 cannot apply.')
        self.fit, self.settings, self.year, self.annual = fit, settings, year, Annual(fit.stock)
        period = period or next(iter(settings.recruitment.values()), None)
        recruits = fit.series("recruitment")["value"]
        self.recruits = recruits.loc[period.first : period.last] if period else recruits
        self.mean, self.cv = inverse_gaussian_fit(self.recruits.to_numpy())
        self.b100 = self.mean * spawning_per_recruit(self.annual, 0.0)
        self.f35, self.f40 = fishing_at_spr(self.annual, 35), fishing_at_spr(self.annual, 40)
        known = fit.series("catch")["value"].loc[fit.stock.year :].to_dict()
        self.catches = known | settings.catches
        if gaps := [each for each in range(fit.stock.year, year + 1) if each not in self.catches]:
            raise StockbookError(f'Advice for model "{fit.name}" needs the {gaps[0]} catch. Add it to advice.catches.')
        self.past = {each: catch for each, catch in self.catches.items() if each <= year}

    def rule(self, fishing: float) -> rules.Policy:
        return rules.ramped(self.annual, fishing, 0.4 * self.b100)

    def numbers(self, year: int, share: float = 1.0) -> Floats:
        """Numbers at the start of a year, with mean recruitment, and the ABC where no catch is assumed."""
        policy = rules.with_catches(self.annual, self.catches, self.rule(share * self.f40))
        *_, last = steps(self.annual, policy, lambda *_: np.array([self.mean]), year)
        return last.numbers

    def specification(self, year: int, share: float = 1.0) -> Specification:
        """A year's limits, with FABC at `share` of the maximum."""
        annual, numbers = self.annual, self.numbers(year, share)
        rates = [self.rule(fishing)(year, numbers) for fishing in (self.f35, self.f40, share * self.f40)]
        ofl, max_abc, abc = (float(annual.catch(numbers, rate)[0]) for rate in rates)
        spawning = float(annual.spawning_biomass(numbers, rates[2])[0])
        tier = "3" + rules.sub_tier(spawning / (0.4 * self.b100))
        summary = float(annual.summary_biomass(numbers)[0])
        f_ofl, max_f_abc, f_abc = (float(rate[0]) for rate in rates)
        return Specification(year, tier, ofl, max_abc, abc, f_ofl, max_f_abc, f_abc, summary, spawning)

    def share_for(self, catch: float) -> float:
        """The share of maxFABC that takes `catch` next year, and at most 1."""
        numbers = self.numbers(self.year + 1)
        rate = self.annual.fishing_for(numbers, catch)
        most = self.f40 * rules.ramp(self.annual.spawning_biomass(numbers, rate) / (0.4 * self.b100))
        return float(rate[0] / most[0]) if rate[0] < most[0] else 1.0

    def _optional(self, scenario: Scenario) -> tuple[rules.Policy, str]:
        if scenario.share_of_max is not None:
            share = scenario.share_of_max
            return self.rule(share * self.f40), f"*F* is {share:.0%} of max *F*~ABC~"
        if scenario.mean_f:
            window = scenario.mean_f
            rate = float(self.fit.series("fishing_mortality")["value"].loc[window.first : window.last].mean())
            return rules.constant(rate), f"*F* is the {window} mean, {rate:.3f}"
        rate = fishing_at_spr(self.annual, scenario.spr or 0)
        return rules.constant(rate), f"*F* is *F*~{scenario.spr:g}%~, {rate:.3f}"

    def policies(self, share: float) -> dict[int, tuple[rules.Policy, str]]:
        """The seven scenarios, each with its definition."""
        most, limit, year = self.rule(self.f40), self.rule(self.f35), self.year
        recent = Scenario(mean_f=Window(first=year - 5, last=year - 1))
        author = rules.with_catches(self.annual, self.catches, self.rule(share * self.f40))
        return {
            1: (most, "*F* is max *F*~ABC~"),
            2: (author, f"*F* is the recommended *F*~ABC~, {share:.0%} of the maximum"),
            3: self._optional(self.settings.scenario_3 or recent),
            4: self._optional(self.settings.scenario_4),
            5: (rules.constant(0.0), "There is no fishing"),
            6: (limit, "*F* is *F*~OFL~"),
            7: (
                rules.switching(most, year + 3, limit),
                f"*F* is max *F*~ABC~ in {year + 1} and {year + 2}, and then *F*~OFL~",
            ),
        }

    def project(self, prefix: str, share: float, last_year: int, seed: int) -> RecruitmentPeriod:
        first, draws = self.annual.stock.year + 1, self.settings.draws
        recruits = inverse_gaussian_draws(self.mean, self.cv, last_year - first + 1, draws, seed)
        scenarios = {}
        for number, (future, definition) in self.policies(share).items():
            policy = rules.with_catches(self.annual, self.past, future)
            years = steps(self.annual, policy, lambda year, _: recruits[year - first], last_year, draws)
            scenarios[number] = summarise(f"{prefix}{number}", definition, years, self.year)
        rates = {100: 0.0, 40: self.f40, 35: self.f35}
        equilibrium = pd.DataFrame(
            [[spr / 100 * self.b100, f, self.mean * yield_per_recruit(self.annual, f)] for spr, f in rates.items()],
            list(rates),
            ["spawning_biomass", "fishing_mortality", "catch"],
        )
        span = self.recruits.index
        return RecruitmentPeriod(int(span[0]), int(span[-1]), self.mean, self.cv, equilibrium, scenarios)

    def fishing_at(self, year: int, catch: float) -> float:
        """The F that would have taken `catch` in a past year, with today's selectivity."""
        past = self.fit.numbers_at_age
        if year not in past.index or len(self.annual.stock.numbers) > 1 or not np.isfinite(catch):
            return np.nan
        return float(self.annual.fishing_for(past.loc[year].to_numpy()[None, None], catch)[0])

    def shortfalls(self) -> tuple[str, ...]:
        policy = rules.with_catches(self.annual, self.catches, self.rule(self.f40))
        return tuple(
            f'Model "{self.fit.name}" cannot supply the {self.catches[step.year]:,.0f} t assumed for {step.year}.'
            for step in steps(self.annual, policy, lambda *_: np.array([self.mean]), max(self.catches))
            if step.catch[0] < 0.999 * self.catches.get(step.year, 0)
        )


def advise(
    fit: Assessment,
    settings: AdviceSettings,
    year: int,
    seed: int,
    history: pd.DataFrame | None = None,
    averaging: Averaging | None = None,
) -> Advice:
    """Advice for the two years after the assessment `year`."""
    tier = Tier3(fit, settings, year)
    share = tier.share_for(averaging.catch) if averaging and settings.abc == "averaged" else 1.0
    status_year = settings.status_year or year
    last_year = max(year + settings.horizon, status_year + 2 + YEARS_TO_RECOVER)
    named: dict[str, Years | None] = dict(settings.recruitment) or {"all": None}
    periods = {
        name: Tier3(fit, settings, year, span).project(f"{name}-" if len(named) > 1 else "", share, last_year, seed)
        for name, span in named.items()
    }
    scenarios, b35 = next(iter(periods.values())).scenarios, 0.35 * tier.b100
    status = Status(
        year - 1,
        overfishing(history, year - 1),
        status_year,
        below_threshold(scenarios[6].mean("spawning_biomass"), status_year, b35),
        below_threshold(scenarios[7].mean("spawning_biomass"), status_year + 2, b35),
    )
    first, shares = tier.specification(year + 1, share), pd.Series(settings.apportionment, dtype=float)
    advice = Advice(
        **vars(first),
        model=fit.name,
        following=tier.specification(year + 2, share),
        status=status,
        natural_mortality=float(tier.annual.stock.natural_mortality[0, -1]),
        reference={"B100": tier.b100, "B40": 0.4 * tier.b100, "B35": b35, "F40": tier.f40, "F35": tier.f35},
        assumed_catches=dict(sorted(({year + 1: first.abc} | tier.catches).items())),
        periods=periods,
        apportionment=shares / shares.sum(),
        warnings=tier.shortfalls(),
    )
    last_ofl = np.nan if history is None else history["OFL"].get(year - 1, np.nan)
    return replace(advice, f_at_last_ofl=tier.fishing_at(year - 1, last_ofl))
