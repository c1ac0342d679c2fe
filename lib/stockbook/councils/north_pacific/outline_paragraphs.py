"""The harvest recommendations of a SAFE chapter: the limits, the seven scenarios and the status."""

from __future__ import annotations

import pandas as pd

from stockbook.councils.north_pacific import figures, projection_tables
from stockbook.councils.north_pacific import paragraphs as words
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import compared, number, percent, tonnes
from stockbook.exhibits.passage import Parts, Passage, cite, subsections
from stockbook.exhibits.spawning_unit import amount, measure
from stockbook.exhibits.stock_state import chance_in_words
from stockbook.exhibits.text import quantity_name
from stockbook.results.advice import Advice


def both_years(advice: Advice) -> str:
    following = advice.following
    most = "which is the maximum permissible"
    if advice.abc != advice.max_abc:
        most = f"against a maximum of {tonnes(advice.max_abc)}"
    first = (
        f"For {advice.year} the OFL is {tonnes(advice.ofl)} and the recommended ABC is {tonnes(advice.abc)}, {most}."
    )
    if (following.ofl, following.abc) == (advice.ofl, advice.abc):
        return f"{first} The same limits apply in {following.year}."
    return f"{first} For {following.year} the OFL is {tonnes(following.ofl)} and the ABC is {tonnes(following.abc)}."


def _limits(chapter: Chapter) -> Parts:
    advice = chapter.advice
    yield words.harvest_rule(chapter)
    yield f"\n\n{both_years(advice)}"
    if advice.periods:
        table = projection_tables.reference_points(chapter)
        yield from (f"{cite(table)} gives the equilibria behind the reference points.", table)


def _projections(chapter: Chapter) -> Parts:
    advice = chapter.advice
    settings = chapter.settings.advice
    if not advice.periods or settings is None:
        return
    scenarios = projection_tables.scenario_definitions(chapter)
    figure = figures.projections(chapter)
    means = [
        projection_tables.scenario_means(chapter, each) for each in ("spawning_biomass", "fishing_mortality", "catch")
    ]
    path = next(iter(advice.periods.values())).scenarios[2].mean("spawning_biomass")
    yield (
        f"Each of the seven standard scenarios ({cite(scenarios)}) is projected {number(settings.draws)} times with "
        f"{chance_in_words(chapter)} ({cite(figure)}). Under the recommended harvest, scenario 2, mean "
        f"{measure(advice)} in {path.index[-1]} is {amount(advice, path.iloc[-1], 3)}, "
        f"{compared(path.iloc[-1], advice.reference[advice.threshold])} {quantity_name(advice.threshold)}. "
        f"{cite(means[0])} to {cite(means[-1])} give the means by year. "
        "Being means over random recruitment, they can differ from the specifications, which assume mean recruitment."
    )
    yield from (scenarios, figure, *means)


def _evidence(chapter: Chapter) -> str:
    """The biomasses on which the status rests."""
    advice = chapter.advice
    fit = chapter.model()
    year = chapter.advice.status.year
    level = advice.reference[advice.msy_level]
    scenarios = next(iter(advice.periods.values())).scenarios
    sixth, seventh = (scenarios[each].mean("spawning_biomass") for each in (6, 7))
    if fit.has("spawning_biomass"):
        sixth = sixth.combine_first(fit.series("spawning_biomass")["value"])

    def share(path: pd.Series, first: int, link: str) -> str:
        words = f"{percent(path[first] / level)} in {first}"
        if 0.5 <= path[first] / level < 1 and first + 10 in path:
            words += f"{link} {percent(path[first + 10] / level)} in {first + 10}"
        return words

    name = quantity_name(advice.msy_level)
    if year not in sixth or year + 2 not in seventh:
        return f"Here {name} is {amount(advice, level)}."
    return (
        f"As a share of {name} ({amount(advice, level)}), {measure(advice)} is "
        f"{share(sixth, year, ', and scenario 6 gives')}. Under scenario 7 it is {share(seventh, year + 2, ' and')}."
    )


def _status(chapter: Chapter) -> Parts:
    advice = chapter.advice
    if chapter._whole is None:
        yield "Overfishing occurs when a year's catch exceeds its OFL."
    if advice.periods:
        level = quantity_name(advice.msy_level)
        yield (
            f"A stock is overfished if its {measure(advice)} is below half of {level}, or is below {level} and would "
            "not regain it in ten years under scenario 6. It is approaching that condition if scenario 7 meets the "
            f"same test two years later.\n\n{_evidence(chapter)}"
        )
    yield words.status(chapter)
    if advice.periods:
        figure = figures.phase_plane(chapter)
        yield from (f"{cite(figure)} traces the stock's path against the rule.", figure)


def harvest_subsections(chapter: Chapter) -> Passage:
    return subsections(
        {"OFL and ABC": _limits(chapter), "Projections": _projections(chapter), "Status": _status(chapter)}
    )


def part_subsections(part: Chapter) -> Passage:
    """For one part of a complex. Without projections it has only its limits, which need no heading."""
    return harvest_subsections(part) if part.advice.periods else subsections({"": _limits(part)})[1:]
