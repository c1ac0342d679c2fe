"""Questions about indices of abundance, their errors and their strata."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import permutations

import numpy as np
import pandas as pd

from stockbook.questions.scale import out_of_scale, steps
from stockbook.questions.subject import Subject, amount, ask, in_words
from stockbook.results.questions import Question

_STEP = 30
"""No stock grows or shrinks by this factor between two surveys and then stays there."""
_CV_RANGE = (0.015, 1.4)
"""For the median CV of a survey's years. That of a single haul is 1."""
_SWITCHED_OFF = 5
"""Authors give an index a log standard deviation this large to carry it beside others with no weight."""


def _values(subject: Subject, name: str, fleet: str, rows: pd.DataFrame, matters: float) -> Iterator[Question]:
    years, values = rows["year"].to_numpy(), rows["value"].to_numpy()
    log_sd = rows["log_sd"].to_numpy() if "log_sd" in rows else 0.0
    for at, expected in out_of_scale(values, log_sd):
        if abs(values[at] - expected) > matters:
            finding = (
                f"The {years[at]} index of {subject.label(fleet)} is {amount(values[at])}, against about "
                f"{amount(expected)} in the surveys around it. It is used as it stands."
            )
            place = subject.row(name, fleet=fleet, year=years[at])
            yield ask("index-scale", [fleet, years[at], values[at]], place, finding, "Are its digits right?")
    for at in steps(values, _STEP):
        if abs(values[at] - values[at - 1]) > matters:
            finding = (
                f"The index of {subject.label(fleet)} goes from {amount(values[at - 1])} to {amount(values[at])} in "
                f"{years[at]}, and stays on that scale."
            )
            place = subject.row(name, fleet=fleet, year=years[at])
            yield ask("index-step", [fleet, years[at], values[at]], place, finding, "Does the unit change there?")


def _errors(subject: Subject, name: str, fleet: str, rows: pd.DataFrame) -> Iterator[Question]:
    years, cv = rows["year"].to_numpy(), rows["cv"].to_numpy()
    usual = float(np.median(cv))
    if not _CV_RANGE[0] < usual < _CV_RANGE[1]:
        finding = f"The CV of {subject.label(fleet)} is typically {usual:.3g}, which few surveys have."
        remedy = "Is it a fraction, such as 0.2 for 20%, and in the right column?"
        yield ask("index-errors", [fleet, f"{usual:.0e}"], subject.row(name, fleet=fleet), finding, remedy)
        return
    for at, expected in out_of_scale(cv):
        if (cv[at] > 1.05 and at >= len(cv) - 3) or cv[at] < 0.04:
            finding = (
                f"The CV of {subject.label(fleet)} in {years[at]} is {cv[at]:.3g}, against about {expected:.2g} in "
                "the surveys around it. It sets that survey's weight."
            )
            place = subject.row(name, fleet=fleet, year=years[at])
            yield ask("index-error", [fleet, years[at], cv[at]], place, finding, "Are its digits right?")


def _zeros(subject: Subject, fleet: str, rows: pd.DataFrame, matters: float) -> Iterator[Question]:
    """The smoother leaves zeros out, and so carries the last biomass above zero forward."""
    found = rows[rows["used"]]
    last = found.iloc[-1]
    later = rows.loc[~rows["used"] & (rows["year"] > last["year"]), "year"].tolist()
    if later and last["value"] > matters / 5:
        finding = (
            f"The survey found nothing in {subject.label(fleet)} in {in_words(later)}. Zeros are left out of the fit, "
            f"so its biomass is carried forward from the {amount(last['value'])} t of {last['year']}."
        )
        remedy = 'Was the area surveyed? Then set "zeros" to a small value and its CV. If not, leave the cells blank.'
        yield ask("survey-zero", [fleet, *later], subject.row("indices", fleet=fleet, year=later[0]), finding, remedy)


def _resembles(name: str, other: str) -> bool:
    """Whether two names differ by about a letter, and not in their numbers as the names of depths do."""
    if re.findall(r"\d+", name) != re.findall(r"\d+", other):
        return False
    return SequenceMatcher(None, name.casefold(), other.casefold()).ratio() >= 0.7


def _strata(subject: Subject, table: pd.DataFrame) -> Iterator[Question]:
    """A misspelt stratum is counted beside the true one in every year."""
    years = {name: set(rows["year"]) for name, rows in table.groupby("fleet")}
    twins = {
        name: other
        for name, other in permutations(years, 2)
        if (len(years[name]), name) < (len(years[other]), other)
        and not years[name] & years[other]
        and _resembles(name, other)
    }
    for name, surveyed in years.items():
        if name in twins:
            finding = f'Stratum "{name}" shares no survey year with "{twins[name]}", and is counted beside it.'
        elif len(surveyed) == 1:
            finding = f'Stratum "{name}" was surveyed only in {min(surveyed)}, and is counted in every year.'
        else:
            continue
        place = subject.row("indices", fleet=name)
        yield ask("stratum-name", [name, *sorted(surveyed)], place, finding, "Is its name misspelt?")


def questions(subject: Subject) -> Iterator[Question]:
    if subject.table("catch_at_age") is not None:
        return  # Its indices are by age.
    for name in ("indices", "second-index"):
        table = subject.table(name)
        if table is None:
            continue
        matters = 0.0
        if "zero" in table:  # Strata add up, so a small one may wander without moving the total.
            matters = 0.1 * table.groupby("fleet")["value"].median().sum()
        for fleet, rows in subject.by_fleet(name):
            if "log_sd" in rows and rows["log_sd"].min() >= _SWITCHED_OFF > table["log_sd"].min():
                continue
            found = rows[~rows["zero"]] if "zero" in rows else rows
            if len(found):
                yield from _values(subject, name, fleet, found, matters)
            if "cv" in found and len(found) and found["value"].median() > matters:
                yield from _errors(subject, name, fleet, found)
            if "zero" in rows and name == "indices":
                yield from _zeros(subject, fleet, rows, matters)
        if "zero" in table and name == "indices":
            yield from _strata(subject, table)
