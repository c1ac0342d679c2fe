"""What the exhibits of projections share: their recruitment period, reference levels, and catch and biomass."""

from __future__ import annotations

import pandas as pd

from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.north_pacific.terms import RECOMMENDED_SCENARIO
from stockbook.councils.wording import council_settings
from stockbook.errors import StockbookError, suggest
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span, with_unit
from stockbook.exhibits.numbers import scale_for, tonnes
from stockbook.exhibits.spawning_unit import is_weighed, measure
from stockbook.exhibits.text import quantity_name, unmarked
from stockbook.results.advice import Advice, RecruitmentPeriod, Specification


def periods_of(chapter: Chapter, model: str | None) -> dict[str, RecruitmentPeriod]:
    advice = chapter.result("advice", model)
    if not advice.periods:
        council_settings(chapter, NorthPacificSettings)
        cause = advice.withheld or f"Tier {advice.tier} has no harvest scenarios."
        raise StockbookError(f"{cause} Show this exhibit only if chapter.advice.periods has any.")
    return advice.periods


def period_years(period: RecruitmentPeriod, age: int = 0) -> str:
    """The years of recruitment or, with the recruits' age, their year classes."""
    if period.first_year is None or period.last_year is None:
        return "past years"
    return span(period.first_year - age, period.last_year - age)


def chosen_period(chapter: Chapter, period: str | None, model: str | None) -> tuple[str, RecruitmentPeriod, str]:
    """A period's name for a label, the period, and its years in words for a caption."""
    periods = periods_of(chapter, model)
    name = period or next(iter(periods))
    if name not in periods:
        raise StockbookError(f'There is no recruitment period "{name}". {suggest(name, periods)}')
    return f"-{name}" if len(periods) > 1 else "", periods[name], f"recruitment as in {period_years(periods[name])}"


def projected_scale(advice: Advice, period: RecruitmentPeriod, quantity: str) -> tuple[float, str]:
    """The divisor and the heading of projected spawning biomass or catch, which share a scale if both are tonnes."""
    equilibrium = period.equilibrium["spawning_biomass" if is_weighed(advice) else quantity]
    size, unit = scale_for(equilibrium, advice.unit(quantity))
    return size, with_unit("Catch" if quantity == "catch" else measure(advice).capitalize(), unit)


def exploitation(chapter: Chapter) -> pd.DataFrame:
    """catch, biomass and their ratio, in the years that have both. Later sources override earlier ones."""
    fit = chapter.model()
    advice = chapter.advice
    catch: dict[int, float] = {}
    biomass = chapter.previous("summary_biomass").to_dict()
    if fit.has("catch"):
        catch |= fit.series("catch")["value"].to_dict()
    if chapter.has_table("history"):
        catch |= chapter.table("history")["catch"].dropna().to_dict()
    if fit.has("summary_biomass"):
        biomass |= fit.series("summary_biomass")["value"].to_dict()
    if advice.periods:
        biomass |= chosen_period(chapter, None, None)[1].scenarios[2].mean("summary_biomass").to_dict()
    elif advice.tier == "5":
        biomass |= dict.fromkeys(range(fit.last_year + 1, advice.year), advice.summary_biomass)
    catch |= {each.year: each.abc for each in advice.specifications} | advice.assumed_catches
    catch |= chapter.settings.advice.catches if chapter.settings.advice else {}
    biomass |= {each.year: each.summary_biomass for each in advice.specifications}
    rows = pd.DataFrame({"catch": catch, "biomass": biomass}, dtype=float).dropna().sort_index()
    return rows.assign(ratio=rows["catch"] / rows["biomass"])


def reference_levels(advice: Advice) -> dict[str, float]:
    """The levels of biomass that status is judged by, under their names in plain text."""
    target, msy_level = (unmarked(quantity_name(name)) for name in (advice.threshold, advice.msy_level))
    levels = {f"Target ({target})": advice.reference[advice.threshold]}
    if msy_level != target:
        levels[f"Highest yield ({msy_level})"] = advice.reference[advice.msy_level]
    levels[f"Overfished below (½ {msy_level})"] = advice.reference[advice.msy_level] / 2
    if "B20" in advice.reference:
        levels["Fishery closes (B20%)"] = advice.reference["B20"]
    return levels


def recommended_fishing(chapter: Chapter) -> str:
    """What the recommended scenario assumes is caught, as a phrase."""
    settings = council_settings(chapter, NorthPacificSettings)
    if RECOMMENDED_SCENARIO in settings.catch_scenarios:
        last = max(settings.catches, default=chapter.year)
        if settings.catch_share is not None:
            last = max(last, chapter.year + 2)
        if last > chapter.year:
            return f"with the catches expected to {last} and the recommended rate of fishing after that"
    return "at the recommended rate of fishing"


def brief(limits: Specification) -> str:
    return (
        f"For {limits.year} the OFL is {tonnes(limits.ofl)} and the maximum ABC is {tonnes(limits.max_abc)}, in Tier "
        f"{limits.tier}."
    )
