"""The Pacific Council's rule, limits and status in words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from stockbook.councils.general import paragraphs as general
from stockbook.councils.general.paragraphs import share
from stockbook.councils.general.result import RuleAdvice
from stockbook.councils.general.tables import rule_advice
from stockbook.councils.pacific import tables
from stockbook.councils.pacific.settings import PacificSettings
from stockbook.councils.wording import council_settings
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import percent, rate, tonnes, trimmed
from stockbook.exhibits.passage import Parts, Passage, cite, subsections
from stockbook.exhibits.spawning_unit import measure
from stockbook.exhibits.stock_state import spawning_biomass_defined
from stockbook.exhibits.text import listed
from stockbook.results.advice import Advice


def _rule_name(advice: RuleAdvice) -> str:
    rule = advice.forecast.rule
    return f"the {trimmed(100 * rule.upper)}-{trimmed(100 * rule.lower)} rule" if rule else "the control rule"


def _zone(chapter: Chapter, advice: RuleAdvice) -> str:
    levels = council_settings(chapter, PacificSettings).levels
    threshold = f"the minimum stock size threshold of {share(levels.overfished)} of unfished"
    if advice.status.overfished:
        return f"**The stock is overfished:** it is below {threshold}, and must be rebuilt."
    if advice.size < advice.levels["target"]:
        target = share(levels.target)
        return f"**The stock is in the precautionary zone:** below its target of {target}, but above {threshold}."
    return (
        f"**The stock is healthy:** it is above its target of {share(levels.target)} of unfished, and not overfished."
    )


def status(chapter: Chapter, model: str | None = None) -> str:
    advice = rule_advice(chapter, model)
    size = general.size(advice, measure(advice).capitalize())
    return f"{size} {_zone(chapter, advice)} {general.overfishing(advice)}".replace("**", "")


def plain_status(chapter: Chapter, advice: Advice, model: str | None) -> Iterator[str]:
    found = rule_advice(chapter, model)
    yield _zone(chapter, found)
    yield general.size(found, spawning_biomass_defined(chapter, model))
    yield general.overfishing(found)


def plain_catch(chapter: Chapter, advice: Advice) -> Iterator[str]:
    found = rule_advice(chapter, advice.model)
    acl = advice.others["ACL"]
    yield f"**The annual catch limit (ACL) for {advice.year} is {tonnes(acl)}** under the Council's default rule."
    if np.isclose(acl, advice.abc, rtol=1e-3):
        yield "It equals the acceptable biological catch (ABC), which allows for scientific uncertainty."
    else:
        cause = _rule_name(found) if advice.spawning_biomass < found.levels["target"] else "the caps and allocations"
        yield f"The acceptable biological catch (ABC) is {tonnes(advice.abc)}, before {cause}."
    yield f"A catch above {tonnes(advice.ofl)}, the overfishing limit (OFL), would be overfishing."
    if found.status.overfished:
        yield "A rebuilding plan would replace this limit."
    yield from general.earlier_years(found)


def harvest_rule(chapter: Chapter, model: str | None = None) -> str:
    settings = council_settings(chapter, PacificSettings)
    advice = rule_advice(chapter, model)
    rule = advice.forecast.rule
    assert rule is not None
    found = f" ({rate(advice.reference['Ftarget'])})" if "Ftarget" in advice.reference else ""
    sentences = [
        f"The OFL is the catch at the proxy for *F*~MSY~: the F that leaves {share(rule.level)} of unfished spawning "
        f"per recruit{found}.",
        "The ABC allows for the uncertainty in the OFL.",
        general.buffer_in_words(advice, rule),
    ]
    if not settings.rule.buffer:
        sentences.append(
            f"It follows from a *P*\\* of {settings.p_star:g} and, for category {settings.category}, a log SD (σ) of "
            f"{settings.first_sigma:g}, which grows by {share(settings.sigma_growth)} of that each year from "
            f"{chapter.year + 2} until it reaches that of category 3."
        )
    sentences += [f"The ACL is the ABC after {_rule_name(advice)}.", general.ramp_in_words(advice, rule)]
    return " ".join([*sentences, *general.assumptions(chapter, advice, rule)])


def _decision(chapter: Chapter) -> Parts:
    advice = rule_advice(chapter, None)
    if advice.decision.empty:
        yield "[**Author:** Add models for the low and high states of nature, and name them under advice.decision.]"
        return
    table = tables.decision_table(chapter)
    rows = advice.decision[advice.decision["stream"] == "ACL"]
    last = rows[rows["year"] == rows["year"].max()]
    ends = listed(f"{percent(row.depletion)} in the {row.state} state" for row in last.itertuples())
    yield f"{cite(table)} shows what follows if the catches of one model are taken while another is true."
    yield f"Under the ACL, the share of unfished {measure(advice)} in {last['year'].iloc[0]} is {ends}."
    yield table


def _uncertainty(chapter: Chapter) -> Parts:
    """The model's own log SD, which the Council compares with the category's."""
    fit = chapter.model()
    settings = council_settings(chapter, PacificSettings)
    if fit.last_year not in tables.last_years(fit):
        return
    last = fit.series("spawning_biomass").loc[fit.last_year]
    if last["se"] > 0 and not settings.rule.buffer:
        own = float(np.sqrt(np.log1p((last["se"] / last["value"]) ** 2)))
        side = "above" if own > settings.first_sigma else "below"
        yield (
            f"The model's log SD of {measure(chapter.advice)} in {fit.last_year} is {own:.2f}, which is {side} "
            f"the σ of {settings.first_sigma:g} behind the buffer. It leaves out doubt about the model's structure."
        )


def _recent(chapter: Chapter) -> Parts:
    yield status(chapter)
    if len(years := tables.last_years(chapter.model())):
        table = tables.recent_years(chapter)
        yield from (f"{cite(table)} gives the stock and its fishery in {span(years[0], years[-1])}.", table)


def harvest_subsections(chapter: Chapter) -> Passage:
    return subsections(
        {
            "Reference points": general.points_part(chapter),
            "Status and exploitation": _recent(chapter),
            "Harvest control rule": [harvest_rule(chapter)],
            "Harvest projections": [general.recommendation(chapter), *general.forecast_part(chapter)],
            "Decision table": _decision(chapter),
            "Scientific uncertainty": _uncertainty(chapter),
        }
    )
