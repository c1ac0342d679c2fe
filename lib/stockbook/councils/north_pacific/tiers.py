"""Advice under Amendment 56, in whichever tier a model is placed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stockbook.analyses.averaging.result import Averaging
from stockbook.councils.council import BeyondTheModel, Occasion, series_of, within
from stockbook.councils.north_pacific.limits import Limits
from stockbook.councils.north_pacific.scenarios import project
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.north_pacific.status import YEARS_TO_RECOVER, below_threshold
from stockbook.councils.north_pacific.terms import BASIS, RECOMMENDED_SCENARIO
from stockbook.councils.overfishing import overfishing, with_known_catches
from stockbook.reading.schema import Years
from stockbook.results.advice import Advice, Specification, Status
from stockbook.results.assessment import Assessment

_BUFFER = 0.75
"""In Tiers 5 and 6, maxABC as a share of the OFL."""


def _steady(limits: Specification, fit: Assessment, status: Status) -> Advice:
    """Advice that is the same in both years."""
    following = replace(limits, year=limits.year + 1)
    return Advice(**vars(limits), model=fit.name, basis=BASIS[int(limits.tier)], following=following, status=status)


def _from_ages(limits: Limits, status: Status, share: float, last_ofl: float) -> Advice:
    year = limits.year
    first = limits.specification(year + 1, share)
    assumed = {year + 1: first.abc} | limits.catches
    return Advice(
        **vars(first),
        model=limits.fit.name,
        basis=BASIS[limits.tier],
        following=limits.specification(year + 2, share),
        status=status,
        natural_mortality=float(limits.annual.stock.natural_mortality[0, -1]),
        reference=limits.reference,
        full_rates=(limits.f_ofl, limits.f_abc),
        assumed_catches=dict(sorted(assumed.items())),
        f_at_last_ofl=limits.fishing_at(year - 1, last_ofl),
        warnings=limits.shortfalls(),
    )


def _with_scenarios(advice: Advice, limits: Limits, share: float, seed: int) -> Advice:
    """Add the projections, and the two determinations that rest on them."""
    fit = limits.fit
    settings = limits.settings
    year = limits.year
    status = advice.status
    last_year = max(year + settings.horizon, status.year + 2 + YEARS_TO_RECOVER)
    named: dict[str, Years | None] = dict(settings.recruitment) or {"all": None}
    periods = {
        name: project(Limits(fit, settings, year, span), f"{name}-" if len(named) > 1 else "", share, last_year, seed)
        for name, span in named.items()
    }
    scenarios = next(iter(periods.values())).scenarios
    level = advice.reference[advice.msy_level]
    sixth, seventh = (scenarios[each].mean("spawning_biomass") for each in (6, 7))
    sixth = sixth.combine_first(series_of(fit, "spawning_biomass"))
    overfished = below_threshold(sixth, status.year, level) if status.year in sixth else None
    status = replace(status, overfished=overfished, approaching=below_threshold(seventh, status.year + 2, level))
    return replace(advice, periods=periods, outlook=scenarios[RECOMMENDED_SCENARIO], status=status)


def _natural_mortality(fit: Assessment) -> float:
    if fit.stock is not None:
        return float(fit.stock.natural_mortality[0, -1])
    raise BeyondTheModel("has no natural mortality; set advice.natural_mortality")


def _from_biomass(
    fit: Assessment, settings: NorthPacificSettings, year: int, status: Status, last_ofl: float
) -> Advice:
    """Tier 5: OFL = M B, with the latest biomass."""
    series = series_of(fit, "summary_biomass").loc[:year]
    if series.empty:
        raise BeyondTheModel("has no estimate of biomass")
    biomass = float(series.iloc[-1])
    f_ofl = settings.natural_mortality or _natural_mortality(fit)
    max_f_abc = _BUFFER * f_ofl
    f_abc = max_f_abc * settings.share_of_max * (1 - settings.reduction)
    limits = Specification(
        year=year + 1,
        tier="5",
        ofl=f_ofl * biomass,
        max_abc=max_f_abc * biomass,
        abc=f_abc * biomass,
        f_ofl=f_ofl,
        max_f_abc=max_f_abc,
        f_abc=f_abc,
        summary_biomass=biomass,
    )
    f_at_last_ofl = last_ofl / series.loc[: year - 1].iloc[-1] if series.index[0] < year else np.nan
    advice = _steady(limits, fit, status)
    return replace(advice, natural_mortality=f_ofl, full_rates=(f_ofl, max_f_abc), f_at_last_ofl=f_at_last_ofl)


def _from_catch(fit: Assessment, settings: NorthPacificSettings, year: int, status: Status) -> Advice:
    """Tier 6: the OFL is the mean or the largest catch of chosen years."""
    if not fit.has("catch"):
        raise BeyondTheModel("has no catches")
    catches = within(series_of(fit, "catch"), settings.catch_years, fit, "the catch")
    ofl = float(catches.mean() if settings.catch_basis == "mean" else catches.max())
    most = _BUFFER * ofl
    return _steady(Specification(year + 1, "6", ofl, most, most * (1 - settings.reduction)), fit, status)


def rule(fit: Assessment, settings: NorthPacificSettings, occasion: Occasion) -> Advice:
    """Advice for the two years after the assessment's; withheld if the model cannot support its tier."""
    year = occasion.year
    history = occasion.history
    averaging = occasion.result(f"averaging/{fit.name}", Averaging)
    tier = settings.tier_of(fit.name)
    record = with_known_catches(history, fit, settings.catches)
    status = Status(year - 1, overfishing(record, year - 1), settings.status_year or year)
    last_ofl = np.nan if history is None else history["OFL"].get(year - 1, np.nan)
    try:
        if tier == 6:
            advice = _from_catch(fit, settings, year, status)
        elif tier == 5:
            advice = _from_biomass(fit, settings, year, status, last_ofl)
        else:
            limits = Limits(fit, settings, year)
            share = settings.share_of_max
            if averaging and settings.abc == "averaged":
                share = limits.share_for(averaging.catch)
            advice = _from_ages(limits, status, share, last_ofl)
            if advice.basis.has_biomass_target:
                advice = _with_scenarios(advice, limits, share, occasion.seed)
    except BeyondTheModel as lack:
        reason = f'No Tier {tier} advice is given, because model "{fit.name}" {lack}.'
        nothing = Specification(year + 1, str(tier), np.nan, np.nan, np.nan)
        return replace(_steady(nothing, fit, status), withheld=reason, warnings=(reason,))
    return advice
