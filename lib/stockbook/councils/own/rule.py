"""A run's own limits: those of its report, or of its rule as the parameter file states it."""

from __future__ import annotations

from dataclasses import replace

from stockbook.councils.council import BeyondTheModel, Occasion
from stockbook.councils.general.result import RuleAdvice
from stockbook.councils.general.rule import advice_from, forecast_of, long_enough, stated_rule
from stockbook.councils.general.settings import RuleSettings
from stockbook.councils.own.settings import OwnSettings
from stockbook.results.assessment import Assessment
from stockbook.results.forecast import AGREEMENT, Forecast, ForecastRule


def _forecast(fit: Assessment, settings: OwnSettings, year: int) -> Forecast:
    own = fit.forecast
    if own and settings.rule == RuleSettings() and not settings.catches:
        return own
    if own and own.rule:
        return forecast_of(fit, stated_rule(own.rule, settings))
    if own is None and fit.stock_withheld:
        raise BeyondTheModel(f"has no forecast of its own, and {fit.stock_withheld}; run it again with a forecast")
    if settings.rule.target is None:
        lack = "has no rule of its own to change" if own else "has no forecast of its own"
        raise BeyondTheModel(f"{lack}; choose a council with advice.council, or state a target under advice.rule")
    return forecast_of(fit, long_enough(stated_rule(ForecastRule(buffer_on="catch"), settings), fit, settings, year))


def advise(fit: Assessment, settings: OwnSettings, occasion: Occasion) -> RuleAdvice:
    found = _forecast(fit, settings, occasion.year)
    advice = advice_from(fit, settings, occasion, found)
    if advice.withheld:
        return advice
    warnings = list(advice.warnings)
    if found.miss > AGREEMENT:
        warnings.append(
            f'The limits of model "{fit.name}" are its report\'s, and could not be confirmed from its forecast file. '
            "That file may have changed since the run."
        )
    rule = found.rule
    has_ramp = rule and rule.ramp != "none" and rule.unfished != "msy" and "B0" in found.reference
    levels = {"ramp": rule.upper * found.reference["B0"]} if rule and has_ramp else {}
    return replace(advice, levels=levels, warnings=tuple(warnings))
