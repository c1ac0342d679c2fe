"""Catch limits and status from a forecast without chance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.councils.council import BeyondTheModel, Occasion, last_data_year, series_of, shortfall
from stockbook.councils.general.result import RuleAdvice
from stockbook.councils.general.settings import ForecastAdvice, GeneralSettings
from stockbook.councils.general.uncertainty import with_uncertainty
from stockbook.councils.overfishing import overfishing, with_known_catches
from stockbook.errors import StockbookError
from stockbook.projection.benchmarks import BeyondTheRule
from stockbook.projection.forecast import forecast, with_total_catches
from stockbook.results.advice import Projection, Specification, Status
from stockbook.results.assessment import Assessment
from stockbook.results.forecast import MOSTLY, Forecast, ForecastRule

YEARS_AHEAD = 10
_SAME = 1.002
"""Limits within this ratio are equal, but for the rounding and the iterations of the program that found them."""

_COUNCIL = 'choose a council with advice.council, or a target such as "rule: {target: spr, level: 0.4}"'


def run_assumptions(fit: Assessment) -> ForecastRule:
    """What an imported run takes the future to be, whoever's rule applies: its recruits, bycatch and unfished level."""
    own = fit.forecast.rule if fit.forecast else None
    if own is None:
        return ForecastRule()
    return ForecastRule(
        unfished="virgin-recruits" if own.unfished == "msy" else own.unfished,
        unfished_level=own.unfished_level,
        recruitment=own.recruitment,
        recruitment_years=own.recruitment_years,
        recruitment_multipliers=own.recruitment_multipliers,
        bycatch=own.bycatch,
        uncounted=own.uncounted,
    )


def stated_rule(rule: ForecastRule, settings: ForecastAdvice) -> ForecastRule:
    """`rule`, with the author's changes."""
    rule = with_total_catches(settings.rule.applied_to(rule), settings.catches)
    if rule.ramp != "none" and not rule.lower < rule.upper:
        raise StockbookError(
            f"The ramp runs from {rule.upper:g} down to {rule.lower:g}. Under advice.rule, set upper above lower."
        )
    if rule.target in ("spr", "biomass") and not 0 < rule.level < 1:
        raise StockbookError(f"The target is {rule.level:g}. Give advice.rule.level as a share, such as 0.4.")
    return rule


def long_enough(rule: ForecastRule, fit: Assessment, settings: ForecastAdvice, year: int) -> ForecastRule:
    """To ten years beyond the assessment and the catches that are given, unless the author says how long."""
    last = max([year, *(each.year for each in rule.catches)]) + YEARS_AHEAD
    return rule if settings.rule.years else replace(rule, years=last - fit.last_year)


def _policy(rule: ForecastRule, years: pd.Index) -> tuple[object, ...]:
    ramp = (rule.ramp, rule.ramp_on, rule.upper, rule.lower) if rule.ramp != "none" else ()
    buffers = rule.buffer_on, [rule.buffer_in(year) for year in years]
    catches = {replace(each, value=round(each.value, 3)) for each in rule.catches}
    recruits = rule.recruitment, rule.recruitment_years, rule.recruitment_multipliers
    caps = rule.cap, rule.fleet_caps, rule.groups, rule.allocations
    return rule.target, str(rule.level), ramp, rule.closure, buffers, catches, recruits, caps


def forecast_of(fit: Assessment, rule: ForecastRule) -> Forecast:
    """Ours. A run whose structure we cannot project gives its own, if that follows the same rule."""
    own = fit.forecast
    if own and own.rule and fit.stock is None and np.isnan(own.miss):
        years = own.table.index[own.table["fixed"] <= MOSTLY]
        if _policy(own.rule, years) == _policy(rule, years):
            return own
    try:
        return forecast(fit, rule)
    except BeyondTheRule as lack:
        remedy = "; the council own, with no changes, gives the run's own forecast" if own and not fit.stock else ""
        raise BeyondTheModel(f"{lack}{remedy}") from None


def _no_abc(fit: Assessment, found: Forecast, year: int) -> str:
    """Why none of the forecast's catches is an ABC, if none is."""
    opening = f'No ABC is given, because the forecast of model "{fit.name}"'
    if found.rule is None:
        remedy = f"name the run's own forecast.ss as the model's forecast, or {_COUNCIL}"
        return f"{opening} came without its settings, so the rule behind its catches is not known; {remedy}."
    if not found.rule.is_limit:
        rate = "the recent" if found.rule.target == "recent-f" else "a stated"
        return f"{opening} fishes at {rate} F and not at a reference point, so it sets no limit; {_COUNCIL}."
    if found.table.loc[year + 1 :].empty:
        return f"{opening} ends before {year + 1}; give it more years."
    if (found.table["fixed"].loc[year + 1 :] > MOSTLY).all():
        return f"{opening} takes a fixed catch in every year, so no rule sets it; {_COUNCIL}."
    return ""


def _specification(year: int, row: pd.Series, unfished: float, *, is_advised: bool, has_acl: bool) -> Specification:
    others = {
        "catch": row["catch"],
        "landings": row["landings"] if row["landings"] < 0.9999 * row["catch"] else np.nan,
        "depletion": row["spawning_biomass"] / unfished,
        "recruitment": row["recruitment"],
        "fishing_mortality": row["F"],
    }
    if is_advised:
        others |= {"buffer": row["buffer"], "ACL": row["catch"] if has_acl else np.nan}
    abc = row["buffered"] if has_acl else row["catch"]
    return Specification(
        year=year,
        ofl=row["OFL"],
        abc=abc if is_advised else np.nan,
        f_ofl=row.get("FOFL", np.nan),
        f_abc=row["F"] if is_advised and abc == row["catch"] else np.nan,
        summary_biomass=row["summary_biomass"],
        spawning_biomass=row["spawning_biomass"],
        others=others,
    )


def _outlook(table: pd.DataFrame) -> Projection:
    means = table[["spawning_biomass", "catch"]].unstack().rename_axis(["quantity", "year"])
    return Projection("forecast", "The rule's catch", pd.DataFrame({"mean": means, "lower": np.nan, "upper": np.nan}))


def _shortfalls(fit: Assessment, found: Forecast) -> tuple[str, ...]:
    """A warning for each of the catches that were given in tonnes and are not there to take."""
    catches = found.rule.catches if found.rule and found is not fit.forecast else ()
    wanted = pd.Series(0.0, found.table.index)
    for each in catches:
        is_counted = found.rule and each.fleet not in found.rule.uncounted
        if each.basis in ("dead", "retained") and each.year in wanted and is_counted:
            wanted[each.year] += each.value
    short = wanted[found.table["catch"] < 0.999 * wanted]
    return tuple(shortfall(fit, year, catch) for year, catch in short.items())


def _excesses(fit: Assessment, years: Sequence[Specification]) -> Iterator[str]:
    """A warning where the limits are out of their order: OFL, ABC, ACL."""
    first = years[0]
    rule = f'The rule of model "{fit.name}"'
    if above := [each for each in years if each.abc > _SAME * each.ofl > 0]:
        each = above[0]
        yield (
            f"{rule} gives an ABC above the OFL in {each.year}: {each.abc:,.0f} t against {each.ofl:,.0f} t. "
            "That catch would be overfishing."
        )
    elif _SAME * first.abc >= first.ofl > 0:
        yield f"{rule} leaves no buffer in {first.year}, so its ABC equals its OFL."
    if above := [each for each in years if each.others.get("ACL", np.nan) > _SAME * each.abc]:
        yield f"{rule} gives an ACL above the ABC in {above[0].year}, through its fixed catches or its allocations."


def advice_from(
    fit: Assessment, settings: ForecastAdvice, occasion: Occasion, found: Forecast, *, has_acl: bool = False
) -> RuleAdvice:
    """The limits of each year. Status is that of the catch against its OFL; a council adds its own tests."""
    table = found.table
    withheld = _no_abc(fit, found, occasion.year)
    is_advised = (table.index > occasion.year) & (table["fixed"] <= MOSTLY) & (not withheld)
    unfished = found.reference.get("B0", np.nan)
    years = [
        _specification(year, row, unfished, is_advised=bool(is_advised[year]), has_acl=has_acl)
        for year, row in table.iterrows()
    ]
    first = len(years) if withheld else int(is_advised.argmax())
    own, following, *later = [*years[first:], Specification(occasion.year + 1), Specification(occasion.year + 2)]
    spawning = pd.concat([series_of(fit, "spawning_biomass").loc[: fit.last_year], table["spawning_biomass"]])
    status_year = min(max(occasion.year, fit.last_year + 1), int(spawning.index[-1]))
    record = with_known_catches(occasion.history, fit, settings.catches)
    advice = RuleAdvice(
        **vars(own),
        model=fit.name,
        basis=settings.basis,
        following=following if following.year > own.year and following.others else Specification(own.year + 1),
        later=tuple(each for each in later if each.others),
        earlier=tuple(years[:first]),
        status=Status(occasion.year - 1, overfishing(record, occasion.year - 1), status_year),
        size=float(spawning[status_year]),
        reference=found.reference,
        assumed_catches=table["catch"].iloc[:first].to_dict(),
        outlook=_outlook(table),
        units=dict.fromkeys(["target_yield", "ACL"], "t")
        | {"Ftarget": "per year", "SPRtarget": "fraction", "buffer": "fraction"},
        forecast=found,
        is_reported=found is fit.forecast,
        withheld=withheld,
        warnings=(withheld,) if withheld else (*_shortfalls(fit, found), *_excesses(fit, years[first:])),
    )
    return with_uncertainty(advice, fit, settings, occasion.seed)


def with_levels(advice: RuleAdvice, target: float, limit: float) -> RuleAdvice:
    """Judged by a target and by a limit of spawning biomass."""
    if advice.withheld or not target > 0:
        return advice
    status = replace(advice.status, overfished=advice.size < limit)
    levels = {"target": target, "limit": limit}
    return replace(advice, status=status, levels=levels, reference=advice.reference | {"MSST": limit})


def _judged_by_fishing(advice: RuleAdvice, fit: Assessment) -> RuleAdvice:
    """The last year's SPR where the model has one, since an F under other selectivity is not on the target's scale."""
    year = last_data_year(fit)
    reference = advice.reference
    spr = series_of(fit, "spr").get(year, np.nan)
    intensity = (1 - spr) / (1 - reference.get("SPRtarget", np.nan))
    is_by_spr = bool(np.isfinite(intensity))
    if not is_by_spr:
        intensity = series_of(fit, "fishing_mortality").get(year, np.nan) / reference.get("Ftarget", np.nan)
    if np.isnan(intensity):
        return advice
    status = replace(advice.status, overfishing_year=year, overfishing=bool(intensity > 1))
    return replace(advice, status=status, intensity=float(intensity), is_by_spr=is_by_spr)


def advise(fit: Assessment, settings: GeneralSettings, occasion: Occasion) -> RuleAdvice:
    rule = stated_rule(replace(run_assumptions(fit), buffer_on="catch"), settings)
    found = forecast_of(fit, long_enough(rule, fit, settings, occasion.year))
    advice = advice_from(fit, settings, occasion, found)
    target = found.reference.get("Btarget", np.nan)
    advice = with_levels(advice, target, settings.overfished_below * target)
    return _judged_by_fishing(advice, fit) if advice.status.overfishing is None else advice
