"""Reference points, limits and status in the US Northeast."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stockbook.analyses.diagnostics.result import Retrospective
from stockbook.councils.council import BeyondTheModel, Occasion, last_data_year, series_of
from stockbook.councils.northeast.adjustment import adjustment_of, adjustment_warnings
from stockbook.councils.northeast.result import Adjustment, NortheastAdvice
from stockbook.councils.northeast.settings import NortheastSettings
from stockbook.councils.short_term import ShortTerm, median, past_recruits, stock_of, years_of
from stockbook.errors import StockbookError
from stockbook.projection import rules
from stockbook.projection.annual import Annual
from stockbook.projection.loop import Step
from stockbook.projection.per_recruit import fishing_at_spr, spawning_per_recruit, yield_per_recruit
from stockbook.results.advice import Specification, Status
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock

OVERFISHED_BELOW = 0.5
"""As a share of SSBMSY."""


def reference_points(stock: Stock, settings: NortheastSettings, mean_recruits: float) -> dict[str, float]:
    """FMSY or its proxy, and the equilibrium of mean recruitment under it."""
    annual = Annual(stock.benchmark or stock)
    proxy = {}
    fmsy = settings.fmsy
    if fmsy is None:
        try:
            fmsy = proxy[f"F{settings.spr:g}"] = fishing_at_spr(annual, settings.spr)
        except StockbookError:
            raise BeyondTheModel(f"has no F that brings spawning per recruit down to {settings.spr:g}%") from None
    bmsy = settings.bmsy or mean_recruits * spawning_per_recruit(annual, fmsy)
    msy = mean_recruits * yield_per_recruit(annual, fmsy)
    return proxy | {"FMSY": fmsy, "BMSY": bmsy, "MSST": OVERFISHED_BELOW * bmsy, "MSY": msy}


def _to_the_assessment_year(
    fit: Assessment, settings: NortheastSettings, occasion: Occasion, recruits: Floats, adjustment: Adjustment
) -> ShortTerm:
    """The forecast, with its bridge years given. An adjustment divides the last year's survivors by 1 + rho."""

    def starting_from(stock: Stock) -> ShortTerm:
        last_year = occasion.year + settings.advice_years
        mean = float(recruits.mean())
        return ShortTerm(
            fit, stock, settings, occasion, last_year=last_year, past_recruits=recruits, mean_recruits=mean
        )

    stock = stock_of(fit, occasion.year)
    forecast = starting_from(stock)
    if adjustment.is_applied:
        as_estimated = forecast.given
        forecast = starting_from(
            replace(stock, numbers=stock.numbers / (1 + adjustment.terminal["spawning_biomass"].rho))
        )
        forecast.given = as_estimated
    known = series_of(fit, "catch").loc[: fit.last_year].to_dict() | settings.catches
    for year in range(forecast.next_year, occasion.year + 1):
        if not (earlier := [each for each in known if each <= year]):
            raise BeyondTheModel(f"has no catch for {year}; give it under advice.catches")
        forecast.take(known[max(earlier)])
    return forecast


def _specification(annual: Annual, step: Step, f_ofl: float, max_f_abc: float, f_abc: float) -> Specification:
    def catch_at(fishing: float) -> float:
        return median(annual.catch(step.numbers, np.full(len(step.numbers), fishing)))

    return Specification(
        year=step.year,
        ofl=catch_at(f_ofl),
        max_abc=catch_at(max_f_abc),
        abc=catch_at(f_abc),
        f_ofl=f_ofl,
        max_f_abc=max_f_abc,
        f_abc=f_abc,
        summary_biomass=median(step.summary_biomass),
        spawning_biomass=median(step.spawning_biomass),
    )


def _status(year: int, adjustment: Adjustment, reference: dict[str, float]) -> Status:
    fishing = adjustment.for_status("fishing_mortality")
    biomass = adjustment.for_status("spawning_biomass")
    overfishing = None if np.isnan(fishing) else fishing > reference["FMSY"]
    overfished = None if np.isnan(biomass) else biomass < reference["MSST"]
    return Status(year, overfishing, year, overfished)


def rule(fit: Assessment, settings: NortheastSettings, occasion: Occasion) -> NortheastAdvice:
    """Each year's OFL is the catch at FMSY, after the ABCs or the catches assumed for the years before it."""
    stock = stock_of(fit, occasion.year)
    recruits = past_recruits(fit, settings.recruitment)
    reference = reference_points(stock, settings, float(recruits.mean()))
    peeled = next((each for each in occasion.results.values() if isinstance(each, Retrospective)), None)
    adjustment = adjustment_of(fit, settings, peeled)
    forecast = _to_the_assessment_year(fit, settings, occasion, recruits.to_numpy(float), adjustment)

    fmsy = reference["FMSY"]
    most = settings.share_of_fmsy * fmsy
    f_abc = most if settings.rebuilding_f is None else min(most, settings.rebuilding_f)
    path = forecast.path(rules.with_catches(forecast.annual, settings.catches, rules.constant(f_abc)))
    at_limit = forecast.path(rules.constant(fmsy))
    first, *later = (
        _specification(forecast.annual, step, fmsy, most, f_abc) for step in path.values() if step.year > occasion.year
    )
    outlook = forecast.summarised("at-FABC", "*F* is *F*~ABC~", list(path.values()))
    terminal_year = last_data_year(fit)
    bridged = {year: catch for year, catch in forecast.catches.items() if year > terminal_year}
    assumed = bridged | settings.catches
    warnings = [
        *forecast.shortfalls(path, {year: assumed[year] for year in assumed if year > terminal_year}),
        *adjustment_warnings(fit.name, adjustment, settings),
    ]
    if peeled and peeled.failed:
        warnings.append(f"The adjustment's rho leaves out {len(peeled.failed)} of its peels, which did not converge.")
    return NortheastAdvice(
        **vars(first),
        model=fit.name,
        basis=settings.basis,
        following=later[0] if later else Specification(first.year + 1),
        later=tuple(later[1:]),
        status=_status(terminal_year, adjustment, reference),
        natural_mortality=float(stock.natural_mortality[0, -1]),
        reference=reference,
        full_rates=(fmsy, most),
        assumed_catches=dict(sorted(assumed.items())),
        start=forecast.start(),
        outlook=outlook,
        projections=(outlook, forecast.summarised("at-FMSY", "*F* is *F*~MSY~", list(at_limit.values()))),
        warnings=tuple(warnings),
        adjustment=adjustment,
        recruit_years=years_of(recruits),
        mean_recruitment=float(recruits.mean()),
    )
