"""Questions about catches and indices by year and age, as a VPA takes them."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.questions.at_age import catch_questions, index_questions
from stockbook.questions.subject import Subject
from stockbook.results.questions import Question


def questions(subject: Subject) -> Iterator[Question]:
    tables = subject.inputs.tables
    yield from catch_questions(subject, tables["catch_at_age"], "taken as exact")
    for survey, rows in tables["indices"].groupby("survey"):
        yield from index_questions(subject, survey, rows, ("data", "indices"))
