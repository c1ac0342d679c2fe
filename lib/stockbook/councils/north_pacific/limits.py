"""Tiers 1 to 4 of Amendment 56: reference points and catch limits from numbers at age."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stockbook.councils.council import BeyondTheModel, series_of, shortfall, within
from stockbook.councils.north_pacific.settings import MsyPoints, NorthPacificSettings
from stockbook.councils.north_pacific.terms import ALPHA, SEA_LION_FLOOR
from stockbook.errors import StockbookError
from stockbook.projection import rules
from stockbook.projection.annual import Annual
from stockbook.projection.loop import Step, steps
from stockbook.projection.msy import reference_points
from stockbook.projection.per_recruit import fishing_at_spr, spawning_per_recruit
from stockbook.projection.recruitment import InverseGaussian
from stockbook.reading.schema import Years
from stockbook.results.advice import Specification
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock


def _recruits(fit: Assessment, period: Years | None) -> tuple[Floats, tuple[int | None, int | None]]:
    """The recruitments to draw on, and their first and last year where those are known."""
    dated = within(series_of(fit, "recruitment"), period, fit, "recruitment")
    if len(dated):
        values = dated.to_numpy(float)
        years = int(dated.index[0]), int(dated.index[-1])
    elif "recruitment" in fit.details:
        return fit.details["recruitment"]["value"].to_numpy(float), (None, None)
    else:
        raise BeyondTheModel("has no recruitments to project with")
    if values.min() <= 0:
        raise BeyondTheModel("has years without recruits; leave them out with advice.recruitment")
    return values, years


def _own_msy(fit: Assessment, tier: int) -> MsyPoints:
    """From the model's stock-recruit curve."""
    if tier == 1:
        raise BeyondTheModel("has no CV for FMSY; give it, with BMSY and FMSY, under advice.msy")
    if not (fit.stock and fit.stock_recruit and (points := reference_points(fit.stock, fit.stock_recruit)).BMSY > 0):
        raise BeyondTheModel("has no stock-recruit curve that gives BMSY and FMSY; give them under advice.msy")
    return MsyPoints(biomass=points.BMSY, f=points.FMSY, unfished=points.K)


def _after_stated_catch(stock: Stock, catches: Mapping[int, float]) -> Stock:
    """The stock that another catch in the year before would have left. Its recruits stay as estimated."""
    before = stock.previous
    if before is None or before.year not in catches:
        return stock
    annual = Annual(before)
    numbers = before.numbers[None]
    fishing = annual.fishing_for(numbers, catches[before.year])
    if annual.catch(numbers, fishing)[0] < 0.999 * catches[before.year]:
        raise BeyondTheModel(f"cannot supply the {catches[before.year]:,.0f} t assumed for {before.year}; correct it")
    (survivors,) = annual.survivors(numbers, fishing)
    survivors[:, 0] = stock.numbers[:, 0]
    return replace(stock, numbers=survivors)


class Limits:
    """The harvest rule for one assessment, with recruitment from one period."""

    def __init__(self, fit: Assessment, settings: NorthPacificSettings, year: int, period: Years | None = None) -> None:
        if fit.stock is None:
            raise BeyondTheModel("has no numbers at age in a structure that can be projected")
        if fit.stock.year > year + 1:
            raise StockbookError(f'Model "{fit.name}" runs past the assessment year, {year}. Change "year".')
        self.fit = fit
        self.settings = settings
        self.year = year
        self.annual = Annual(_after_stated_catch(fit.stock, settings.catches))
        self.benchmark = Annual(fit.stock.benchmark) if fit.stock.benchmark else self.annual
        self.tier = settings.tier_of(fit.name)
        if period is None and settings.recruitment:
            period = next(iter(settings.recruitment.values()))
        recruits, self.recruit_years = _recruits(fit, period)
        self.recruitment = InverseGaussian.fitted(recruits)
        if settings.recruitment_cv is not None:
            self.recruitment = replace(self.recruitment, cv=settings.recruitment_cv)
        self.mean_recruitment = self.recruitment.mean
        self.unfished = self.mean_recruitment * spawning_per_recruit(self.benchmark, 0.0)
        self._set_reference_points()
        self.catches = series_of(fit, "catch").loc[fit.stock.year : year].to_dict() | settings.catches
        if gaps := [each for each in range(fit.stock.year, year + 1) if each not in self.catches]:
            raise StockbookError(f'Advice for model "{fit.name}" needs the {gaps[0]} catch. Add it to advice.catches.')
        if settings.catch_share is not None:
            for each in [each for each in (year + 1, year + 2) if each not in self.catches]:
                self.catches[each] = settings.catch_share * self.specification(each, settings.share_of_max).abc

    def _set_reference_points(self) -> None:
        """`f_ofl` and `f_abc` are the rates above `threshold`, and directed fishing closes at `floor`."""
        try:
            f35, f40 = fishing_at_spr(self.benchmark, 35), fishing_at_spr(self.benchmark, 40)
        except StockbookError:
            raise BeyondTheModel("has no F that brings spawning per recruit down to 35%") from None
        self.f_ofl, self.f_abc = f35, f40
        unfished = self.unfished
        self.reference = {"F40": f40, "F35": f35}
        self.threshold: float | None = None
        if self.tier == 3:
            self.threshold = 0.4 * unfished
            self.reference = {"B100": unfished, "B40": self.threshold, "B35": 0.35 * unfished} | self.reference
        elif self.tier < 3:
            msy = self.settings.msy or _own_msy(self.fit, self.tier)
            self.threshold = msy.biomass
            unfished = msy.unfished or unfished
            self.reference = {"B0": unfished, "BMSY": msy.biomass, "FMSY": msy.f} | self.reference
            self.f_ofl, self.f_abc = msy.f, msy.f * f40 / f35
            if self.tier == 1:
                # A lognormal's arithmetic and harmonic means lie this factor above and below its median.
                factor = float(np.hypot(1, msy.cv or 0))
                self.f_ofl, self.f_abc = msy.f * factor, msy.f / factor
        self.floor = SEA_LION_FLOOR * unfished if self.settings.sea_lion_prey and self.threshold else 0.0
        if self.floor:
            self.reference["B20"] = self.floor

    @property
    def hinge(self) -> rules.Hinge | None:
        """How F falls with biomass. Tier 4 has no biomass to judge by."""
        if not self.threshold:
            return None
        return rules.Hinge(ALPHA * self.threshold, self.threshold, scales="fishing", reads="under-own-rate")

    def _adjusted(self, fishing: float) -> rules.Policy:
        return self.hinge.policy(self.annual, fishing) if self.hinge else rules.constant(fishing)

    def _sub_tier(self, spawning_biomass: float) -> str:
        if not self.threshold:
            return ""
        ratio = spawning_biomass / self.threshold
        if ratio > 1:
            return "a"
        return "b" if ratio > ALPHA else "c"

    def overfishing_level(self) -> rules.Policy:
        return self._adjusted(self.f_ofl)

    def permissible(self, share: float = 1.0) -> rules.Policy:
        """A share of maxFABC."""
        return self._adjusted(share * self.f_abc)

    def recommended(self, share: float = 1.0) -> rules.Policy:
        policy = self.permissible(share)
        reduction = self.settings.reduction
        return rules.reduced(self.annual, reduction, policy) if reduction else policy

    def path(self, last_year: int, share: float = 1.0) -> list[Step]:
        """Each year with mean recruitment, and the ABC where no catch is assumed."""
        policy = rules.with_catches(self.annual, self.catches, self.recommended(share))
        recruits = self.recruitment.expected(range(self.annual.stock.year + 1, last_year + 1))
        return list(steps(self.annual, policy, recruits))

    def specification(self, year: int, share: float = 1.0) -> Specification:
        """A year's limits, with FABC at `share` of the maximum before any reduction in catch."""
        step = self.path(year, share)[-1]
        policies = self.overfishing_level(), self.permissible(), self.recommended(share)
        rates = [policy(year, step.numbers) for policy in policies]
        ofl, max_abc, abc = (float(self.annual.catch(step.numbers, rate)[0]) for rate in rates)
        f_ofl, max_f_abc, f_abc = (float(rate[0]) for rate in rates)
        spawning = float(step.spawning_biomass[0])
        return Specification(
            year=year,
            tier=f"{self.tier}{self._sub_tier(spawning)}",
            ofl=ofl,
            max_abc=max_abc,
            abc=abc,
            f_ofl=f_ofl,
            max_f_abc=max_f_abc,
            f_abc=f_abc,
            summary_biomass=float(step.summary_biomass[0]),
            spawning_biomass=spawning,
            closed=spawning <= self.floor if self.floor else None,
        )

    def share_for(self, catch: float) -> float:
        """The share of maxFABC that takes `catch` next year, and at most 1."""
        numbers = self.path(self.year + 1)[-1].numbers
        rate = self.annual.fishing_for(numbers, catch)
        spawning = self.annual.spawning_biomass(numbers, rate)
        most = self.f_abc * (self.hinge.share(spawning)[0] if self.hinge else 1)
        return float(rate[0] / most) if rate[0] < most else 1.0

    def fishing_at(self, year: int, catch: float) -> float:
        """The F that would have taken `catch` in a past year, with today's selectivity and sex ratio at age."""
        stock = self.annual.stock
        past = self.fit.numbers_at_age
        if not np.isfinite(catch):
            return np.nan
        if year >= stock.year:
            numbers = self.path(year)[-1].numbers
        elif year in past.index and set(stock.ages) <= set(past.columns):
            by_sex = stock.numbers + np.finfo(float).tiny
            numbers = (past.loc[year, list(stock.ages)].to_numpy(float) * (by_sex / by_sex.sum(0)))[None]
        else:
            return np.nan
        rate = self.annual.fishing_for(numbers, catch)
        return float(rate[0]) if self.annual.catch(numbers, rate)[0] >= 0.999 * catch else np.nan

    def shortfalls(self) -> tuple[str, ...]:
        return tuple(
            shortfall(self.fit, step.year, self.catches[step.year])
            for step in self.path(max(self.catches, default=self.year))
            if step.catch[0] < 0.999 * self.catches.get(step.year, 0)
        )
