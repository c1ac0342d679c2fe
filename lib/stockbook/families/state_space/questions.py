"""Questions about a state-space model's catches and indices by year and age."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from stockbook.families.state_space.keys import AT_AGE, StateSpaceKeys
from stockbook.questions.at_age import catch_questions, index_questions
from stockbook.questions.scale import out_of_scale
from stockbook.questions.subject import Subject, amount, ask
from stockbook.results.questions import Question


def _without_ages(subject: Subject, survey: str, rows: pd.DataFrame) -> Iterator[Question]:
    years = rows["year"].to_numpy()
    values = rows["value"].to_numpy()
    for at, expected in out_of_scale(values):
        finding = (
            f"The {years[at]} index of {subject.label(survey)} is {amount(values[at])}, against about "
            f"{amount(expected)} in the surveys around it. It is used as it stands."
        )
        place = subject.row("indices", fleet=survey, year=years[at])
        yield ask("index-scale", [survey, years[at], values[at]], place, finding, "Are its digits right?")


def questions(subject: Subject) -> Iterator[Question]:
    """A model with `fisheries` has only the questions that all families share."""
    model = subject.inputs.of(StateSpaceKeys).settings
    tables = subject.inputs.tables
    if model.fisheries:
        return
    yield from catch_questions(subject, tables["catch_at_age"], "fitted as it stands, or if zero left out")
    for survey, rows in tables["indices"].groupby("survey"):
        if model.measure_of(survey) == AT_AGE:
            yield from index_questions(subject, survey, rows, ("data", "indices_at_age"))
        else:
            yield from _without_ages(subject, survey, rows)
