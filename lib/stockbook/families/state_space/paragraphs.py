"""What the standard outline says of a state-space model. Each part is empty for any other."""

from __future__ import annotations

import numpy as np

from stockbook.analyses.diagnostics.residual_tests import SIGNIFICANCE, failing_runs, index_tests
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import number, percent
from stockbook.exhibits.passage import Parts, cite, count_or_none
from stockbook.exhibits.text import listed, text
from stockbook.families.state_space import figures, tables
from stockbook.families.state_space.keys import StateSpaceKeys

_BEYOND_CHANCE = 3
"""In standard errors."""


def _applies(chapter: Chapter) -> bool:
    return isinstance(chapter.model_settings(), StateSpaceKeys)


def catch_at_age(chapter: Chapter) -> Parts:
    if _applies(chapter) and chapter.has_table("catch_at_age"):
        table = tables.catch_at_age(chapter)
        yield from (f"{cite(table)} gives the catch at age.", table)


def fitted_catch(chapter: Chapter) -> Parts:
    if _applies(chapter):
        figure = figures.fitted_catch(chapter)
        yield from (f"The catch too is observed with error, and {cite(figure)} sets it beside the estimate.", figure)


def fishing_at_age(chapter: Chapter) -> Parts:
    if _applies(chapter):
        table = tables.fishing_at_age(chapter)
        yield from (f"{cite(table)} gives fishing mortality by age.", table)


def _verdicts(chapter: Chapter, model: str | None) -> Parts:
    found = tables.residual_summary(chapter, model)
    limit = _BEYOND_CHANCE / np.sqrt(found["count"])
    departures = {
        "The mean is further from 0": found["mean"].abs() > limit,
        "The standard deviation is further from 1": (found["sd"] - 1).abs() > limit / np.sqrt(2),
        "The correlation between years is stronger": found["correlation"].abs() > limit,
    }
    for opening, is_beyond in departures.items():
        if is_beyond.any():
            names = listed(f"“{text(each)}”" for each in found.index[is_beyond])
            yield f"{opening} than chance would explain for {names}."
    if not any(is_beyond.any() for is_beyond in departures.values()):
        yield "No mean, standard deviation or correlation is more than three standard errors from what it should be."
    fit = chapter.model(model)
    if tested := index_tests(fit)["p"].count():
        failed = failing_runs(fit)
        names = (
            f" ({'; '.join(text(chapter.fleet_label(each, model)) for each in failed)})" if 0 < len(failed) < 5 else ""
        )
        yield (
            f"A runs test looks for long stretches of one sign in each series of the surveys. At the "
            f"{percent(SIGNIFICANCE)} level for all together, it finds them in {count_or_none(len(failed))} of the "
            f"{number(tested)}{names}."
        )


def residuals(chapter: Chapter, model: str | None) -> Parts:
    """For a fit that has `one_step` among its details."""
    ahead = figures.one_step_residuals(chapter, model)
    process = figures.process_residuals(chapter, model)
    table = tables.state_residuals(chapter, model)
    yield (
        "The states are fitted to the observations, so ordinary residuals are too small and are not independent. "
        f"{cite(ahead)} instead compares each observation with its prediction from those before it. {cite(process)} "
        "shows the errors of the process in one random draw of all the states. If the model is right, both kinds are "
        f"independent and standard normal ({cite(table)})."
    )
    yield from _verdicts(chapter, model)
    yield from (ahead, process, table)
