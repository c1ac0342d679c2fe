"""Questions about the few numbers that a logistic model of a stock to be rebuilt rests on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.families.logistic.settings import LogisticSettings
from stockbook.questions.scale import out_of_scale
from stockbook.questions.subject import Subject, amount, ask
from stockbook.results.questions import Question


def _series(subject: Subject, series: pd.DataFrame) -> Iterator[Question]:
    years, capacity = series["year"].to_numpy(), subject.inputs.of(LogisticSettings).settings.capacity
    for name in ("biomass", "catch"):
        values = series[name].to_numpy()
        given = np.flatnonzero(values > 0)
        strays = {int(given[at]): expected for at, expected in out_of_scale(values[given])}
        beside = np.pad(values, 1, mode="reflect")
        least_beside = np.fmin(beside[:-2], beside[2:])
        strays |= {int(at): least_beside[at] for at in np.flatnonzero((values == 0) & (least_beside > 0))}
        for at, expected in strays.items():
            finding = (
                f"The {name} of {years[at]} is {amount(values[at])} t, against about {amount(expected)} t around it."
            )
            place = subject.row("series", year=years[at])
            yield ask("series-scale", [name, years[at], values[at]], place, finding, "Are its digits right?")
    if (largest := series["biomass"].max()) < 0.15 * capacity:
        finding = f"Unfished biomass is {amount(capacity)} t, but the stock was never above {amount(largest)} t."
        yield ask("capacity", [capacity, largest], subject.setting("capacity"), finding, "Are both in tonnes?")


def questions(subject: Subject) -> Iterator[Question]:
    settings, series = subject.inputs.of(LogisticSettings).settings, subject.table("series")
    if settings.biomass and not 0.01 < (depletion := settings.biomass / settings.capacity) < 0.6:
        finding = f"The stock to be rebuilt is at {amount(100 * depletion)}% of its unfished biomass."
        values = [settings.biomass, settings.capacity]
        yield ask("depletion", values, subject.setting("biomass"), finding, "Are both in tonnes?")
    if series is not None:
        yield from _series(subject, series)
