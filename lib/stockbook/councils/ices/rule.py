"""The ICES MSY rule: FMSY, lowered in proportion below MSY Btrigger, and further if the stock would end below Blim."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.councils.council import BeyondTheModel, Occasion, last_data_year, series_of, within
from stockbook.councils.ices.result import CatchScenario, Clause, IcesAdvice
from stockbook.councils.ices.scenarios import FMSY, LEVELS, Scenarios, fishing_for
from stockbook.councils.ices.settings import RULE_NEEDS, IcesSettings
from stockbook.councils.short_term import (
    ShortTerm,
    median,
    past_fishing,
    past_recruits,
    stock_of,
    years_of,
)
from stockbook.projection.annual import MOST_FISHING, Annual
from stockbook.results.advice import Advice, Specification, Status
from stockbook.results.assessment import Assessment
from stockbook.results.stock import Stock

_RECENT_RECRUITS = 10
"""The years of recruitment that stand for the future by default."""
_ADVICE = "advice"
"""The name of the advised scenario in `quantities.csv`."""


def _without_reference_points(fit: Assessment, settings: IcesSettings, year: int, absent: list[str]) -> Advice:
    keys = ", ".join(absent)
    reason = (
        "No catch advice is given, because the stock's reference points are not all stated; "
        f'give {keys} under "advice", as its last benchmark set them.'
    )
    return Advice.none(fit.name, settings.basis, year, reason)


def _mean_selectivity(stock: Stock, settings: IcesSettings) -> float:
    """The mean F over `fishing_ages` at the stock's own F of 1."""
    ages = settings.fishing_ages
    if ages is None:
        return 1.0
    selected = Annual(stock).selectivity[:, np.isin(stock.ages, ages.values)]
    if not set(ages.values) <= set(stock.ages) or not selected.any():
        raise BeyondTheModel(f"has no fishing mortality over ages {ages}; change advice.fishing_ages")
    return float(selected.mean())


def _on_mean_f(stock: Stock, settings: IcesSettings) -> Stock:
    """The stock with selectivity scaled so that F is the mean over `fishing_ages`."""
    mean = _mean_selectivity(stock, settings)
    if stock.catch_equation == "pope" and not np.isclose(mean, 1):
        raise BeyondTheModel("projects with a pulse of fishing, whose F is no mean over ages; use Baranov's equation")
    return replace(stock, selectivity=stock.selectivity / mean)


def fishing_quantity(fit: Assessment) -> str:
    """The model's F, as the mean over its `fishing_ages` where it has them."""
    return "average_fishing_mortality" if fit.has("average_fishing_mortality") else "fishing_mortality"


def _fishing_history(fit: Assessment, settings: IcesSettings) -> pd.Series:
    if fit.kind == "import" and fit.stock:
        return past_fishing(fit) * _mean_selectivity(fit.stock.previous or fit.stock, settings)
    return series_of(fit, fishing_quantity(fit)).loc[: last_data_year(fit)]


def _status_quo(fit: Assessment, settings: IcesSettings) -> float:
    if settings.intermediate_f is not None:
        return settings.intermediate_f
    history = _fishing_history(fit, settings)
    if history.empty:
        raise BeyondTheModel("has no last F; give advice.intermediate_f, or that year's catch under advice.catches")
    if settings.status_quo:
        return float(within(history, settings.status_quo, fit, "fishing mortality").mean())
    return float(history.iloc[-1])


def _fishing_for_median_catch(forecast: ShortTerm, catch: float) -> float:
    numbers = forecast.numbers_in(forecast.next_year)
    found = fishing_for(
        catch, lambda fishing: median(forecast.annual.catch(numbers, fishing * forecast.relative_fishing))
    )
    return MOST_FISHING if np.isnan(found) else found


def _through_the_intermediate_year(
    fit: Assessment, settings: IcesSettings, occasion: Occasion, recruits: pd.Series
) -> ShortTerm:
    stock = _on_mean_f(stock_of(fit, occasion.year), settings)
    if stock.year > occasion.year:
        raise BeyondTheModel(f"starts its projection after {occasion.year}; make the next year the assessment year")
    if (settings.status_quo or settings.intermediate_f is not None) and last_data_year(fit) >= occasion.year:
        raise BeyondTheModel(
            f"has the catch of {occasion.year}, so that year's F is not for the advice to assume; "
            "make the next year the assessment year"
        )
    values = recruits.to_numpy(float)
    mean = float(np.exp(np.log(values).mean()) if settings.recruitment_mean == "geometric" else values.mean())
    last_year = occasion.year + 2
    forecast = ShortTerm(fit, stock, settings, occasion, last_year=last_year, past_recruits=values, mean_recruits=mean)
    for year in range(forecast.next_year, occasion.year + 1):
        if year in settings.catches:
            forecast.fish_at(_fishing_for_median_catch(forecast, settings.catches[year]))
        else:
            forecast.fish_at(_status_quo(fit, settings))
    return forecast


def _advised(scenarios: Scenarios) -> tuple[Clause, list[CatchScenario]]:
    """The advice and, where Blim overrides it, what the rule would otherwise give."""
    fmsy = scenarios.reference["FMSY"]
    blim = scenarios.reference["Blim"]
    fishing = scenarios.under_the_rule(fmsy)
    label = FMSY if fishing == fmsy else scenarios.scaled(FMSY)
    if scenarios.judged_biomass(fishing) >= blim:
        clause: Clause = "fmsy" if fishing == fmsy else "below-trigger"
        return clause, [scenarios.at(_ADVICE, f"MSY approach: {label}", fishing)]
    overridden = [scenarios.at("FMSY-rule", label, fishing)] if fishing < fmsy else []
    to_blim = fishing_for(blim, scenarios.judged_biomass, fishing)
    if np.isnan(to_blim):
        return "zero", [scenarios.at(_ADVICE, "MSY approach: zero catch", 0.0), *overridden]
    label = f"MSY approach: SSB({scenarios.judged_year}) = {LEVELS['Blim']}"
    return "to-blim", [scenarios.at(_ADVICE, label, to_blim), *overridden]


def _tac(settings: IcesSettings, occasion: Occasion) -> float:
    history = occasion.history
    recorded = history["TAC"].get(occasion.year, np.nan) if history is not None and "TAC" in history else np.nan
    return float(settings.tac.get(occasion.year, recorded))


def rule(fit: Assessment, settings: IcesSettings, occasion: Occasion) -> Advice:
    year = occasion.year
    if absent := [key for key in RULE_NEEDS if getattr(settings, key) is None]:
        return _without_reference_points(fit, settings, year, absent)
    recruits = past_recruits(fit, settings.recruitment)
    if settings.recruitment is None:
        recruits = recruits.tail(_RECENT_RECRUITS)
    forecast = _through_the_intermediate_year(fit, settings, occasion, recruits)
    scenarios = Scenarios(forecast, settings, year)
    clause, advised = _advised(scenarios)
    advice = advised[0]
    path = scenarios.path(advice.fishing)
    intermediate = scenarios.in_year("intermediate", "", path, year)
    tac = _tac(settings, occasion)
    every = (*advised, *scenarios.others(intermediate.fishing, tac))
    assumed = dict(sorted(settings.catches.items()))
    projected = pd.Series({each: median(step.spawning_biomass) for each, step in path.items() if each <= year})
    supplied = forecast.recruits
    return IcesAdvice(
        year=year + 1,
        max_abc=advice.catch,
        abc=advice.catch,
        f_abc=advice.fishing,
        summary_biomass=median(path[year + 1].summary_biomass),
        spawning_biomass=advice.spawning_biomass,
        others={"advised_catch": advice.catch, "landings": advice.landings, "discards": advice.discards},
        model=fit.name,
        basis=settings.basis,
        following=Specification(year + 2, spawning_biomass=median(path[year + 2].spawning_biomass)),
        status=Status(last_data_year(fit), None, year),
        reference=settings.reference,
        units=dict.fromkeys(["FMSY_lower", "FMSY_upper"], "per year"),
        assumed_catches=assumed,
        start=forecast.start(),
        outlook=advice.projection,
        projections=tuple(each.projection for each in every if each.projection),
        warnings=forecast.shortfalls(path, assumed),
        clause=clause,
        scenarios=every,
        intermediate=intermediate,
        judged_year=scenarios.judged_year,
        trigger_biomass=scenarios.trigger_biomass(scenarios.under_the_rule(settings.reference["FMSY"])),
        fishing_history=_fishing_history(fit, settings),
        biomass_history=series_of(fit, "spawning_biomass").loc[: fit.last_year].combine_first(projected),
        recruit_years=years_of(recruits),
        recruits=pd.Series(np.median(supplied.values, 1), range(supplied.first_year, supplied.last_year + 1)),
        tac=tac,
    )
