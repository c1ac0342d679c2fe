"""The Pacific Council's OFL, ABC and ACL, and its decision table."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.councils.council import BeyondTheModel, Occasion
from stockbook.councils.general.result import RuleAdvice
from stockbook.councils.general.rule import (
    YEARS_AHEAD,
    advice_from,
    forecast_of,
    long_enough,
    run_assumptions,
    stated_rule,
    with_levels,
)
from stockbook.councils.pacific import terms
from stockbook.councils.pacific.settings import PacificSettings
from stockbook.projection.benchmarks import BeyondTheRule
from stockbook.projection.forecast import forecast, with_total_catches
from stockbook.results.assessment import Assessment
from stockbook.results.forecast import MOSTLY, Forecast, ForecastRule


def _buffers(settings: PacificSettings, p_star: float, year: int, years: range) -> dict[int, float]:
    return {each: terms.buffer(p_star, settings.first_sigma, settings.sigma_growth, each - year) for each in years}


def _rule(fit: Assessment, settings: PacificSettings, year: int) -> ForecastRule:
    council = replace(
        run_assumptions(fit),
        level=settings.spr or terms.SPR[settings.group or ""],
        ramp="catch",
        ramp_on="catch",
        upper=settings.levels.target,
        lower=settings.levels.no_catch,
        buffer_on="catch",
    )
    rule = long_enough(stated_rule(council, settings), fit, settings, year)
    years = range(fit.last_year + 1, fit.last_year + rule.years + 1)
    return replace(rule, buffers=rule.buffers or _buffers(settings, settings.p_star, year, years))


def _ten_years(found: Forecast, settings: PacificSettings, year: int) -> Forecast:
    """To ten years of advice. A run's report gives no ABC apart from its ACL, unless they are the same."""
    table = found.table
    if "buffered" not in table and found.rule:
        is_above = table["spawning_biomass"] >= found.rule.upper * found.reference.get("B0", np.nan)
        table = table.assign(buffered=table["catch"].where(is_above, table["buffer"] * table["OFL"]))
    advised = table.index[(table.index > year) & (table["fixed"] <= MOSTLY)]
    if len(advised) and not settings.rule.years:
        table = table.loc[: advised[0] + YEARS_AHEAD - 1]
    return replace(found, table=table)


def _streams(fit: Assessment, settings: PacificSettings, advice: RuleAdvice, year: int) -> dict[str, pd.Series]:
    """Each stream's catch in the years of advice."""
    rule, table = advice.forecast.rule, advice.forecast.table
    assert rule is not None
    years = range(advice.year, int(table.index[-1]) + 1)
    streams = {"ACL": table["catch"].loc[years]}
    for p_star in settings.decision.p_stars:
        other = replace(rule, buffers=rule.buffers | _buffers(settings, p_star, year, years))
        streams[f"ACL at P* {p_star:g}"] = forecast_of(fit, other).table["catch"].loc[years]
    return streams | {f"{catch:,g} t a year": pd.Series(catch, years) for catch in settings.decision.catches}


def _decision(fit: Assessment, settings: PacificSettings, occasion: Occasion, advice: RuleAdvice) -> RuleAdvice:
    """Each state keeps its own recruits and unfished level, and takes the recommended model's catches."""
    decision = settings.decision
    others = {state: occasion.result(f"fit/{name}", Assessment) for state, name in decision.states.items()}
    states = {state: each for state in ("low", "base", "high") if (each := (others | {"base": fit}).get(state))}
    if len(states) == 1 and not (decision.p_stars or decision.catches):
        return advice
    table = advice.forecast.table
    given = {each.year for each in advice.forecast.rule.catches} if advice.forecast.rule else set()
    before = {year: catch for year, catch in advice.assumed_catches.items() if year not in given}
    parts, warnings = [], {}
    for stream, catches in _streams(fit, settings, advice, occasion.year).items():
        for state, model in states.items():
            rule = with_total_catches(_rule(model, settings, occasion.year), before | catches.to_dict())
            try:
                found = forecast(model, replace(rule, years=int(table.index[-1]) - model.last_year))
            except BeyondTheRule as lack:
                warnings[state] = f'The decision table leaves out model "{model.name}", which {lack}.'
                continue
            rows = found.table.loc[table.index[0] :, ["catch", "spawning_biomass"]]
            rows = rows.assign(
                wanted=catches.combine_first(table["catch"]), depletion=rows["spawning_biomass"] / found.reference["B0"]
            )
            parts.append(rows.reset_index().assign(stream=stream, state=state, model=model.name))
    rows = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return replace(advice, decision=rows, warnings=(*advice.warnings, *warnings.values()))


def advise(fit: Assessment, settings: PacificSettings, occasion: Occasion) -> RuleAdvice:
    found = forecast_of(fit, _rule(fit, settings, occasion.year))
    if "B0" not in found.reference:
        raise BeyondTheModel("has no unfished level to judge the stock by; ask for benchmarks in forecast.ss")
    advice = advice_from(fit, settings, occasion, _ten_years(found, settings, occasion.year), has_acl=True)
    unfished = found.reference["B0"]
    advice = with_levels(advice, settings.levels.target * unfished, settings.levels.overfished * unfished)
    advice = replace(advice, is_reported=found is fit.forecast)
    return advice if advice.withheld else _decision(fit, settings, occasion, advice)
