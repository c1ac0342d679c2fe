"""Questions about catches and indices by year and age."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.questions.scale import FACTOR, STANDARD_DEVIATIONS, UNIT_FACTOR, robust_sd
from stockbook.questions.subject import Subject, amount, ask
from stockbook.reading.schema import KeyPath
from stockbook.results.quantities import Floats
from stockbook.results.questions import Question
from stockbook.settings.model import FittedSettings

_RECENT = 3
"""An index of these last years sets the size of the year classes that the advice will fish."""


def _shifted(logs: Floats, years: int, ages: int) -> Floats:
    """In each cell, the value so many years later and ages older."""
    padded = np.pad(logs, 1, constant_values=np.nan)
    return padded[1 + years : 1 + years + logs.shape[0], 1 + ages : 1 + ages + logs.shape[1]]


def _expectations(values: Floats) -> tuple[Floats, Floats]:
    """The least and the most that each cell's neighbours suggest for it, in logs.

    The neighbours are its own year class a year before and after, and its own age in those years.
    """
    with np.errstate(divide="ignore"):
        logs = np.where(values > 0, np.log(values), np.nan)
    suggested = []
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Some cells have no neighbour.
        for years, ages in ((-1, -1), (1, 1), (-1, 0), (1, 0)):
            neighbour = _shifted(logs, years, ages)
            suggested.append(neighbour + np.nanmedian(logs - neighbour, axis=0))
        return np.nanmin(suggested, axis=0), np.nanmax(suggested, axis=0)


def _strays(table: pd.DataFrame) -> Iterator[tuple[int, int, float, float]]:
    """Year, age, value and expected value of the cells that are out of scale with all their neighbours, or zero."""
    values = table.to_numpy(float)
    least, most = _expectations(values)
    middle = (least + most) / 2
    with np.errstate(divide="ignore"):
        logs = np.log(values)
    scatter = np.array([robust_sd(column) for column in (logs - middle).T])
    beyond = np.maximum(logs - most, least - logs)
    far = np.clip(STANDARD_DEVIATIONS * scatter, np.log(FACTOR), np.log(UNIT_FACTOR))
    is_zero = values == 0
    is_lone_zero = (
        is_zero & (is_zero.sum(0) == 1) & (np.nanmin(np.where(is_zero, np.inf, logs), 0) > least - np.log(30))
    )
    is_stray = (values > 0) & (beyond > np.log(0.7 * FACTOR)) & (np.abs(logs - middle) > far)
    for row, column in np.argwhere(is_stray | is_lone_zero):
        yield int(table.index[row]), int(table.columns[column]), values[row, column], float(np.exp(middle[row, column]))


def _wide(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    table = rows.pivot(index="year", columns="age", values=column)
    return table.reindex(range(table.index[0], table.index[-1] + 1))


def catch_questions(subject: Subject, rows: pd.DataFrame, treatment: str) -> Iterator[Question]:
    """`treatment` ends the sentence "It is ..."."""
    table = _wide(rows, "catch")
    for year, age, value, expected in _strays(table):
        is_recent = year > table.index[-1] - _RECENT
        if abs(value - expected) > (0.02 if is_recent else 0.1) * (table.loc[year].sum() - value + expected):
            finding = (
                f"The catch at age {age} in {year} is {amount(value)} fish, where its year class and the years around "
                f"it suggest about {amount(expected)}. It is {treatment}."
            )
            place = subject.row("catch_at_age", year=year, age=age)
            yield ask("catch-at-age", [year, age, value], place, finding, "Is the cell right?")


def index_questions(subject: Subject, survey: str, rows: pd.DataFrame, path: KeyPath) -> Iterator[Question]:
    """`path` leads to the setting that names their table."""
    table = _wide(rows, "value")
    recent = subject.inputs.of(FittedSettings).settings.years.last - _RECENT
    has_gaps = table.isna()
    lost = has_gaps & (has_gaps.sum() == 1) & (has_gaps.sum(axis=1) == 1).to_numpy()[:, None]
    for year, age, value, expected in _strays(table.mask(lost, 0.0)):
        if value == 0 and year > recent:
            state = "is zero or blank, and is left out, though"
        elif value > 0 and (year > recent or abs(np.log(value / expected)) > np.log(UNIT_FACTOR)):
            state = f"is {amount(value)}, and is used as it stands, though"
        else:
            continue
        finding = (
            f'The index of "{survey}" at age {age} in {year} {state} its year class and the years around it suggest '
            f"about {amount(expected)}."
        )
        place = subject.setting(*path, fleet=survey, year=year, age=age)
        yield ask("index-at-age", [survey, year, age, value], place, finding, "Is the cell right?")
