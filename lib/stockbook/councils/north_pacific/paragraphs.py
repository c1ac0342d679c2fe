"""The advice, the rule behind it and the status, in words."""

from __future__ import annotations

import numpy as np

from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.north_pacific.tables import last_specified, sea_lion_closure
from stockbook.councils.north_pacific.terms import ALPHA
from stockbook.councils.north_pacific.wording import period_years
from stockbook.councils.wording import council_settings
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.labels import relabelled, spawners
from stockbook.exhibits.numbers import change, compared, rate, tonnes
from stockbook.exhibits.spawning_unit import amount, measure
from stockbook.exhibits.text import quantity_name
from stockbook.results.advice import Advice, Status


def _placement(chapter: Chapter, advice: Advice, model: str | None) -> str:
    if chapter.model_settings(model).part_names:
        return "The limits of the complex are the sums of its parts'."
    if advice.basis.has_biomass_target:
        threshold = advice.reference[advice.threshold]
        return (
            f"{spawners(chapter, model)} in {advice.year} is "
            f"projected at {amount(advice, advice.spawning_biomass)}, {compared(advice.spawning_biomass, threshold)} "
            f"{quantity_name(advice.threshold)} ({amount(advice, threshold)}), which places the stock in "
            f"Tier {advice.tier}."
        )
    if advice.basis.on_catch:
        return "The stock is in Tier 6, where the limits follow from past catches."
    return f"The stock is in Tier {advice.tier}, with a biomass of {tonnes(advice.summary_biomass)} for {advice.year}."


def recommendation(chapter: Chapter, model: str | None = None) -> str:
    """Next year's tier, OFL and ABC, and how the ABC has changed."""
    advice: Advice = chapter.result("advice", model)
    if advice.withheld:
        return f"**{relabelled(chapter, advice.withheld)}**"
    parts = [] if chapter.model(model).converged else [f"**{UNCONVERGED}**"]
    parts.append(
        f"{_placement(chapter, advice, model)} The overfishing level (OFL) is {tonnes(advice.ofl)} and the maximum "
        f"permissible acceptable biological catch (ABC) is {tonnes(advice.max_abc)}."
    )
    relation = f"{compared(advice.abc, advice.max_abc)} the maximum"
    fishing = f", at a fishing mortality of {rate(advice.f_abc)}" if np.isfinite(advice.f_abc) else ""
    parts.append(f"**The recommended ABC for {advice.year} is {tonnes(advice.abc)}**, {relation}{fishing}.")
    if (before := last_specified(chapter, "ABC", chapter.year)) > 0:
        parts.append(f"The ABC is {change(advice.abc, before)} from the {chapter.year} ABC of {tonnes(before)}.")
    if closure := sea_lion_closure(advice):
        parts.append(closure)
    return " ".join(parts)


def overfishing_verdict(found: Status, subject: str) -> str:
    year = found.overfishing_year
    if found.overfishing is None:
        return f"Whether overfishing occurred in {year} cannot be determined: its OFL and catch are not both on record."
    return f"The {subject} was {'' if found.overfishing else 'not '}subject to overfishing in {year}."


def status(chapter: Chapter, model: str | None = None) -> str:
    """The three determinations, and the F that would have caught the last OFL."""
    advice: Advice = chapter.result("advice", model)
    found = advice.status
    is_part = chapter._whole is not None
    parts = ["Overfishing is judged on the whole complex." if is_part else overfishing_verdict(found, "stock")]
    if np.isfinite(advice.f_at_last_ofl):
        parts.append(f"A fishing mortality of {rate(advice.f_at_last_ofl)} would have caught that year's OFL.")
    if found.overfished:
        parts.append(f"In {found.year} the stock is overfished.")
    elif found.overfished is not None:
        approach = "but it is" if found.approaching else "and it is not"
        parts.append(f"In {found.year} the stock is not overfished, {approach} approaching an overfished condition.")
    elif not advice.basis.has_biomass_target:
        parts.append(f"Tier {advice.tier} does not determine whether the stock is overfished.")
    return " ".join(parts)


def _rates(advice: Advice) -> str:
    """Where the two rates of Tiers 1 to 4 come from."""
    limit, most = rate(advice.full_rates)
    spr = (
        "The fishing mortalities that leave 35% and 40% of unfished spawning per recruit are "
        f"*F*~35%~ = {rate(advice.reference['F35'])} and *F*~40%~ = {rate(advice.reference['F40'])}."
    )
    return {
        "1": f"*F*~OFL~ is the arithmetic mean of *F*~MSY~, {limit}, and max *F*~ABC~ is its harmonic mean, {most}.",
        "2": f"*F*~OFL~ is *F*~MSY~, {limit}, and max *F*~ABC~ is *F*~MSY~ × *F*~40%~ / *F*~35%~, {most}. {spr}",
    }.get(advice.tier[0], f"*F*~OFL~ is *F*~35%~ and max *F*~ABC~ is *F*~40%~. {spr}")


def _adjustment(advice: Advice) -> str:
    name = quantity_name(advice.threshold)
    period = next(iter(advice.periods.values()))
    parts = [
        f"Where {measure(advice)} is a share *r* < 1 of {name}, both rates are multiplied by "
        f"(*r* − {ALPHA}) / {1 - ALPHA} (sub-tier b), and they are zero if *r* ≤ {ALPHA} (sub-tier c)."
    ]
    if "B100" in advice.reference:
        parts.append(
            f"*B*~100%~, unfished spawning per recruit times the mean recruitment of {period_years(period)}, is "
            f"{amount(advice, advice.reference['B100'])}, so {name} is {amount(advice, advice.reference['B40'])}."
        )
    if "B20" in advice.reference:
        floor = amount(advice, advice.reference["B20"])
        parts.append(
            f"The stock is prey of Steller sea lions, so directed fishing closes when {measure(advice)} is projected "
            f"at or below *B*~20%~, {floor} (50 CFR 679.20(d)(4)). A closure does not change the OFL or the ABC."
        )
    if (advice.f_ofl, advice.max_f_abc) != advice.full_rates:
        parts.append(
            f"For {advice.year} the adjusted *F*~OFL~ is {rate(advice.f_ofl)} and the adjusted max *F*~ABC~ is "
            f"{rate(advice.max_f_abc)}, each at the {measure(advice)} that fishing at that rate would leave."
        )
    return " ".join(parts)


def harvest_rule(chapter: Chapter, model: str | None = None) -> str:
    """How the model's tier of Amendment 56 sets the limits, with the stock's own values."""
    advice: Advice = chapter.result("advice", model)
    settings = council_settings(chapter, NorthPacificSettings)
    if advice.withheld:
        return relabelled(chapter, advice.withheld)
    if advice.basis.on_catch:
        basis = "mean" if settings.catch_basis == "mean" else "largest"
        rule = f"the OFL is the {basis} catch of {settings.catch_years}, and the maximum ABC is 75% of it."
    elif advice.basis.on_biomass:
        rule = (
            f"the OFL is natural mortality, {rate(advice.natural_mortality)}, times the latest estimate of biomass, "
            f"{tonnes(advice.summary_biomass)}. The maximum ABC is 75% of the OFL."
        )
    else:
        rule = f"{_rates(advice)} {_adjustment(advice) if advice.periods else ''}".strip()
    reduction = f" The ABC is set {100 * settings.reduction:.3g}% below the maximum." if settings.reduction else ""
    return f"In Tier {advice.tier[0]} of Amendment 56, {rule}{reduction}"
