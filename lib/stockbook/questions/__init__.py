"""Questions about a run's checked inputs, written once for every family. docs/questions.md lists them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name

import pandas as pd

from stockbook.questions import catches, compositions, rates, records, schedules, surveys
from stockbook.questions.subject import Subject
from stockbook.reading.reader import Reader
from stockbook.results.questions import Question
from stockbook.run.settings import Settings
from stockbook.settings.model import ModelInputs


def questions_of(
    settings: Settings, models: Mapping[str, ModelInputs], chapter_tables: Mapping[str, pd.DataFrame], reader: Reader
) -> Iterator[Question]:
    """Every doubt about the data and settings, the recommended model's first. Some may repeat."""
    yield from reader.questions
    examined = set()
    for name in dict.fromkeys([settings.main, *models]):
        subject = Subject(models[name], settings.of_part(name) if name in settings.parts else settings, reader)
        if subject.settings.FITTED_ELSEWHERE or settings.is_only_compared(name):
            continue
        yield from rates.questions(subject)
        if (data := subject.digest()) not in examined:
            examined.add(data)
            for module in (catches, surveys, compositions, schedules):
                yield from module.questions(subject)
        if subject.settings.QUESTIONS:
            yield from resolve_name(subject.settings.QUESTIONS)(subject)
    main = Subject(models[settings.main], settings, reader)
    for subject in [main, *(Subject(models[name], settings.of_part(name), reader) for name in settings.parts)]:
        yield from catches.future_questions(subject)
        yield from rates.advice_questions(subject)
    yield from records.questions(main, chapter_tables)
