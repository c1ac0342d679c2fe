"""Tables of a rebuilding analysis."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from stockbook.analyses.rebuilding.result import OPENING_YEARS, Rebuilding, Scenario, generation_times
from stockbook.analyses.rebuilding.wording import (
    analyses,
    analysis,
    chance,
    computed_rate,
    departure,
    fishing,
    is_calibrated_to,
    last_time,
    of_analysis,
    success,
    years,
)
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model
from stockbook.exhibits.numbers import number, percent, weights, year
from stockbook.exhibits.table import Columns, Heading, Row, Table
from stockbook.exhibits.text import Markup, listed, text

_OUTCOME = ["Catch (t)", "Chance of rebuilding", "Median years"]


def rebuilding_summary(chapter: Chapter) -> Table:
    """Each model's rebuilding target, its limits in time, and the F that meets the chosen probability."""
    found = analyses(chapter)
    lead = found[0]
    names = [
        "First year of the projection",
        "Spawning biomass in that year (t)",
        "Share of unfished biomass",
        "Target biomass (t)",
        "Mean generation time (years)",
        "Minimum time to rebuild (years)",
        "Maximum time allowed (years)",
        "Deadline",
        Markup("Overfishing limit, as *F*"),
        Markup(f"Highest *F* within it that has a {percent(lead.goal)} chance of meeting the deadline"),
        Markup(f"Mean catch at that *F* in the first {OPENING_YEARS} years (t)"),
    ]
    columns: Columns = {"Quantity": names}
    for each in found:
        columns[chapter.label(each.model)] = [
            year(each.first_year),
            *weights([each.biomass]),
            percent(each.biomass / each.unfished, 1),
            *weights([each.target]),
            number(each.generation_time, 1),
            years(each, each.minimum_years),
            number(each.maximum_years),
            year(each.deadline),
            computed_rate(each, each.limit.fishing) if np.isfinite(each.limit.fishing) else None,
            fishing(each, each.solved) if each.solved else None,
            weights([each.solved.catch])[0] if each.solved else None,
        ]
    settings = chapter.settings.rebuilding
    is_median = settings is not None and settings.minimum_time == "median"
    how = "the median time" if is_median else "the time if every year is an average one, and not the median"
    notes = f"The minimum time, without fishing, is {how}."
    if len(found) > 1:
        notes += " The first model's deadline holds for all."
    if calibrated := [text(chapter.label(each.model)) for each in found if is_calibrated_to(chapter, each.model)]:
        notes += f" The minimum time of {listed(calibrated)} is an input: the growth rate was calibrated to give it."
    return Table(
        "rebuilding", "The rebuilding target, the time allowed, and the fishing allowed.", columns, notes=notes
    )


def _outcomes(chapter: Chapter, rows: Mapping[Rebuilding, Sequence[tuple[Row, Scenario]]]) -> list[Row]:
    """Rows that end in the columns of `_OUTCOME`, under each model's name if there are several."""
    values = [outcome.catch for group in rows.values() for _, outcome in group]
    catches = iter(weights(values))
    body: list[Row] = []
    for found, group in rows.items():
        if len(rows) > 1:
            body.append(Heading(chapter.label(found.model)))
        body += [
            [*cells, next(catches), chance(outcome.probability), years(found, outcome.median_years)]
            for cells, outcome in group
        ]
    return body


def _definitions(chapter: Chapter) -> str:
    lead = analyses(chapter)[0]
    return (
        f"Catch is the mean of the first {OPENING_YEARS} years. The chance is that of "
        f"{success(chapter, lead.deadline)}, in {number(lead.draws)} trajectories."
    )


def rebuilding_scenarios(chapter: Chapter) -> Table:
    """Catch, chance of rebuilding and median time at each constant F."""
    found = analyses(chapter)

    def marked(each: Rebuilding, outcome: Scenario) -> Markup:
        if outcome is each.solved:
            return Markup(f"{fishing(each, outcome)}†")
        return Markup(fishing(each, outcome) + ("‡" if outcome.fishing > each.limit.fishing else ""))

    rows = {
        each: [
            ([marked(each, outcome)], outcome)
            for outcome in sorted(filter(None, [*each.scenarios.values(), each.solved]), key=lambda o: o.fishing)
        ]
        for each in found
    }
    notes = _definitions(chapter)
    if any(each.solved for each in found):
        notes += f" †\u00a0The highest with a chance of {percent(found[0].goal)}, up to the overfishing limit."
    if any(max(each.scenarios) > each.limit.fishing for each in found):
        notes += " ‡\u00a0Above the overfishing limit, so not open to a plan."
    return Table.from_rows(
        "rebuilding-scenarios",
        "Rebuilding at constant fishing mortality.",
        [Markup("*F*"), *_OUTCOME],
        _outcomes(chapter, rows),
        notes=notes,
    )


def rebuilding_sensitivities(chapter: Chapter) -> Table:
    """Rebuilding with unrecorded catch and other autocorrelations, each below the case that it changes."""
    found = analyses(chapter)
    rows: dict[Rebuilding, list[tuple[Row, Scenario]]] = {each: [] for each in found}
    for each in found:
        for base in dict.fromkeys([each.adopted, each.scenarios[0]]):
            changed = [outcome for outcome in each.sensitivities if outcome.fishing == base.fishing]
            cases = [f"With {departure(outcome)}" for outcome in changed]
            if changed or base is each.adopted:
                pairs = zip(["As planned" if base.fishing else "No fishing", *cases], [base, *changed], strict=True)
                rows[each] += [([case, fishing(each, outcome)], outcome) for case, outcome in pairs]
    return Table.from_rows(
        "rebuilding-sensitivities",
        "Rebuilding under other assumptions, on the same random numbers.",
        ["Case", Markup("*F*"), *_OUTCOME],
        _outcomes(chapter, rows),
        notes=f"{_definitions(chapter)} Unrecorded catch is not counted in the catch.",
    )


def rebuilding_by_year(chapter: Chapter, model: str | None = None, *, every: int | None = None) -> Table:
    """The chance of having rebuilt, by year and F. Years are `every` apart, and include the deadline."""
    found = analysis(chapter, model)
    last = last_time(found)
    step = every or next(size for size in (1, 2, 5, 10, 20, 50, 100) if last <= 20 * size)
    times = np.union1d(np.arange(step, last + 1, step), [found.maximum_years])
    columns: Columns = {"Year": year(found.first_year + times), "Years elapsed": number(times)}
    for outcome in dict.fromkeys([*found.scenarios.values(), found.adopted]):
        columns[Markup("*F*"), str(fishing(found, outcome))] = map(chance, outcome.rebuilt.iloc[times])
    name, which = of_analysis(chapter, model)
    caption = f"The chance of {success(chapter, 'each year')}{which}. The deadline is {found.deadline}."
    return Table(f"rebuilding-by-year{name}", caption, columns)


def generation_time(chapter: Chapter, ages: Sequence[int], *, model: str | None = None) -> Table:
    """Mean generation time when no fish lives beyond each of these ages."""
    times = generation_times(analysis(chapter, model).maternity)
    if absent := [age for age in ages if age not in times.index]:
        raise StockbookError(f"The net maternity function gives no generation time for a maximum age of {absent[0]}.")
    name, which = of_model(chapter, model)
    columns = {"Maximum age": number(ages), "Generation time (years)": number(times[list(ages)], 1)}
    return Table(f"generation-time{name}", f"Mean generation time by maximum age{which}.", columns)
