"""A rule of target, ramp and buffer in words, with the limits and the status that it gives."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from stockbook.councils.general import tables
from stockbook.councils.general.result import RuleAdvice
from stockbook.councils.general.tables import rule_advice
from stockbook.councils.general.uncertainty_paragraphs import ranges
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import Choice
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import change, compared, percent, rate, tonnes, trimmed
from stockbook.exhibits.passage import Parts, Passage, cite, subsections
from stockbook.exhibits.spawning_unit import amount, measure
from stockbook.exhibits.stock_state import spawning_biomass_defined
from stockbook.exhibits.text import listed, text
from stockbook.results.advice import Advice
from stockbook.results.forecast import MOSTLY, ForecastRule


def share(value: float) -> str:
    """One that someone chose: 40%, 12.5%."""
    return f"{trimmed(100 * value)}%"


def _target(advice: RuleAdvice, rule: ForecastRule) -> str:
    recent = f" of {span(*rule.recent_years)}" if rule.recent_years else " of the last year"
    targets = {
        "spr": f"the F that leaves {share(rule.level)} of unfished spawning per recruit",
        "biomass": f"the F that holds {measure(advice)} at {share(rule.level)} of its unfished level",
        "msy": "*F*~MSY~",
        "f0.1": "*F*~0.1~",
        "recent-f": f"the mean F{recent}",
        "f": f"an F of {rate(rule.level)}",
    }
    found = advice.reference.get("Ftarget")
    return targets[rule.target] + (f" ({rate(found)})" if found else "")


def ramp_in_words(advice: RuleAdvice, rule: ForecastRule) -> str:
    anchor = "*B*~MSY~" if rule.unfished == "msy" else "its unfished level"
    closure = f" There is no fishing below {share(rule.closure)} of {anchor}." if rule.closure else ""
    if rule.ramp == "none":
        return f"The rate of fishing is not lowered when the stock is small.{closure}"
    how = " The cut is made through F, as in Stock Synthesis." if rule.ramp != rule.ramp_on == "fishing" else ""
    falling = "the catch" if rule.ramp == "catch" else "F"
    return (
        f"When {measure(advice)} is below {share(rule.upper)} of {anchor}, {falling} "
        f"falls in a straight line, to nothing at {share(rule.lower)}.{how}{closure}"
    )


def buffer_in_words(advice: RuleAdvice, rule: ForecastRule) -> str:
    buffers = {each.year: each.others["buffer"] for each in advice.years if "buffer" in each.others}
    if set(buffers.values()) <= {1}:
        return "There is no buffer."
    first, last = min(buffers), max(buffers)
    sentence = f"A buffer multiplies {'F' if rule.buffer_on == 'fishing' else 'the catch'} by {buffers[first]:g}"
    if len(set(buffers.values())) == 1:
        return f"{sentence}."
    return f"{sentence} in {first}, and by {buffers[last]:g} in {last}."


def assumptions(chapter: Chapter, advice: RuleAdvice, rule: ForecastRule) -> Iterator[str]:
    """What the forecast takes as given."""
    fit = chapter.model(advice.model)
    has_curve = fit.stock_recruit or (fit.forecast and fit.forecast.curve) or advice.is_reported
    years = span(*rule.recruitment_years) if rule.recruitment_years else "all years"
    sources = {"curve": "follow the stock-recruit curve", "virgin": "stay at the virgin level"}
    source = sources.get(rule.recruitment if has_curve else "mean", f"stay at their mean over {years}")
    least, most = (pick(rule.recruitment_multipliers.values(), default=1) for pick in (min, max))
    times = " to ".join(dict.fromkeys([trimmed(least), trimmed(most)]))
    yield f"Future recruits {source}{f', times {times}' if max(most - 1, 1 - least) > 0.01 else ''}."
    fixed = advice.forecast.table["fixed"]
    if len(given := fixed.index[fixed > 0]):
        part = ", wholly or in part" if (fixed[given] < 0.99).any() else ""
        when = span(given[0], given[-1]) if len(given) == given[-1] - given[0] + 1 else listed(given)
        yield f"The catch of {when} is fixed{part}, and a fixed catch is no ABC."
    if rule.bycatch:
        yield f"The rule does not govern {listed(text(chapter.fleet_label(each, fit.name)) for each in rule.bycatch)}."
    if rule.uncounted:
        fleets = listed(text(chapter.fleet_label(each, fit.name)) for each in rule.uncounted)
        yield f"The limits leave out the catch of {fleets}."
    has_caps = rule.fleet_caps or np.isfinite(rule.cap) or rule.allocations
    if has_caps and rule.caps_from <= fixed.index[-1]:
        yield f"Caps or allocations among the fleets apply from {max(rule.caps_from, fixed.index[0])}."


def harvest_rule(chapter: Chapter, model: str | None = None) -> str:
    advice = rule_advice(chapter, model)
    rule = advice.forecast.rule
    if rule is None:
        return "The run came without the settings of its forecast."
    sentences = ["The rule is the run's own, and so are the values." if advice.is_reported else ""]
    sentences.append(f"The {'OFL is the catch' if rule.is_limit else 'forecast fishes'} at {_target(advice, rule)}.")
    sentences += [ramp_in_words(advice, rule), "" if advice.withheld else buffer_in_words(advice, rule)]
    return " ".join(filter(None, [*sentences, *assumptions(chapter, advice, rule)]))


def instead(advice: Advice) -> str:
    """What a forecast that sets no ABC does give."""
    if not isinstance(advice, RuleAdvice):
        return ""
    first = advice.years[0]
    words = f"The forecast takes {tonnes(first.others['catch'])} in {first.year}, which is not an ABC."
    if advice.forecast.rule and not advice.forecast.rule.is_limit:
        words += f" What it calls the OFL, {tonnes(first.ofl)}, is the catch at that F, and is no overfishing limit."
    elif first.ofl > 0:
        words += f" Its OFL for that year is {tonnes(first.ofl)}."
    return f"{words} [**Author:** Choose the council whose rule applies, as advice.council in the parameter file.]"


def limits_in(advice: Advice) -> Iterator[str]:
    for each in advice.specifications[:2]:
        limits = [
            f"the {name} is {tonnes(each.values()[name])}" for name in ("OFL", "ABC", "ACL") if name in each.values()
        ]
        yield f"For {each.year} {listed(limits)}."


def recommendation(chapter: Chapter, model: str | None = None) -> str:
    advice = rule_advice(chapter, model)
    sentences = list(limits_in(advice))
    if (before := chapter._last_specified("ABC", advice.year - 1)) > 0:
        sentences.insert(1, f"That ABC is {change(advice.abc, before)} from the {tonnes(before)} of the year before.")
    if advice.assumed_catches:
        assumed = listed(f"{tonnes(catch)} in {year}" for year, catch in advice.assumed_catches.items())
        sentences.append(f"The limits assume catches of {assumed}.")
    return " ".join(sentences)


def overfishing(advice: RuleAdvice) -> str:
    found = advice.status
    year = found.overfishing_year
    if found.overfishing is None:
        return f"Whether there was overfishing in {year} is not known, since its catch and OFL are not both on record."
    test = f"the catch was {'above' if found.overfishing else 'within'} that year's OFL"
    if advice.is_by_spr:
        test = f"fishing intensity (1 − SPR) was {percent(advice.intensity)} of that at the rate which gives the OFL"
    elif np.isfinite(advice.intensity):
        test = f"F was {percent(advice.intensity)} of the rate that gives the OFL"
    return (
        f"**There was overfishing in {year}:** {test}."
        if found.overfishing
        else f"There was no overfishing in {year}: {test}."
    )


def size(advice: RuleAdvice, subject: str) -> str:
    words = f"{subject} is {amount(advice, advice.size)} in {advice.status.year}"
    if "B0" in advice.reference:
        words += f", which is {percent(advice.size / advice.reference['B0'])} of its unfished level"
    if target := advice.levels.get("target"):
        words += f" and {compared(advice.size, target)} the target of {amount(advice, target)}"
    return f"{words}."


def _verdict(advice: RuleAdvice) -> str:
    if advice.status.overfished is not None:
        limit = amount(advice, advice.levels["limit"])
        if advice.status.overfished:
            return f"**The stock is overfished** (too small): it is below {limit}."
        return f"**The stock is not overfished** (too small), as it would be below {limit}."
    if "ramp" not in advice.levels:
        return "**The stock's status is not determined.**"
    side = "below" if advice.size < advice.levels["ramp"] else "above"
    return f"**The stock is {side} the level at which its rule cuts fishing.** No council's test of status is applied."


def status(chapter: Chapter, model: str | None = None) -> str:
    advice = rule_advice(chapter, model)
    return f"{size(advice, measure(advice).capitalize())} {_verdict(advice)} {overfishing(advice)}".replace("**", "")


def plain_catch(chapter: Chapter, advice: Advice) -> Iterator[str]:
    found = rule_advice(chapter, advice.model)
    yield f"**The recommended catch limit for {advice.year} is {tonnes(advice.abc)}.**"
    whose = "the run's own rule" if found.is_reported else "the harvest rule"
    yield f"This is the acceptable biological catch (ABC) under {whose}."
    if advice.ofl > 0:
        yield f"A catch above {tonnes(advice.ofl)}, the overfishing level (OFL), would be overfishing."
    yield from earlier_years(found)


def earlier_years(advice: RuleAdvice) -> Iterator[str]:
    if advice.earlier:
        years = span(advice.earlier[0].year, advice.earlier[-1].year)
        yield f"The advice starts in {advice.year} because the catch of {years} is taken as given."


def plain_status(chapter: Chapter, advice: Advice, model: str | None) -> Iterator[str]:
    found = rule_advice(chapter, model)
    yield from (_verdict(found), size(found, spawning_biomass_defined(chapter, model)), overfishing(found))


def reference_levels(advice: Advice) -> dict[str, float]:
    levels = advice.levels if isinstance(advice, RuleAdvice) else {}
    named = {
        "Unfished": advice.reference.get("B0"),
        "Target": levels.get("target"),
        "Fishing is cut below": levels.get("ramp"),
        "Overfished below": levels.get("limit"),
    }
    return {name: value for name, value in named.items() if value}


def points_part(chapter: Chapter) -> Parts:
    if len(chapter.advice.reference) > 1:
        table = tables.reference_points(chapter)
        yield from (f"{cite(table)} gives the levels that the rule refers to.", table)


def forecast_part(chapter: Chapter) -> Parts:
    advice = rule_advice(chapter, None)
    table = tables.forecast(chapter)
    last = advice.years[-1]
    level = f", {percent(last.others['depletion'])} of unfished" if "depletion" in last.values() else ""
    yield f"{cite(table)} gives each year of the forecast, with recruitment at its expected level."
    yield f"In {last.year} {measure(advice)} is {amount(advice, last.spawning_biomass)}{level}."
    yield table
    yield from ranges(chapter)


def choices(chapter: Chapter) -> Iterator[Choice]:
    """The catches before the advice."""
    fixed = rule_advice(chapter, None).forecast.table["fixed"]
    for year, catch in chapter.advice.assumed_catches.items():
        is_given = fixed[year] > MOSTLY
        yield Choice(
            f"Catch in {year}", tonnes(catch) + ("" if is_given else ", all that the rule allows"), not is_given
        )


def harvest_subsections(chapter: Chapter) -> Passage:
    return subsections(
        {
            "Harvest rule": [harvest_rule(chapter)],
            "Reference points": points_part(chapter),
            "Forecast": ["" if chapter.advice.withheld else recommendation(chapter), *forecast_part(chapter)],
            "Status": [] if chapter.advice.withheld else [status(chapter)],
        }
    )


def without_limits(chapter: Chapter) -> Passage:
    """A forecast that sets no ABC is still shown."""
    return harvest_subsections(chapter) if isinstance(chapter.advice, RuleAdvice) else []
