"""Questions about the standard projection model's stock file, which is often edited by hand."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from stockbook.families.projection_model.settings import ProjectionModelSettings
from stockbook.questions.schedules import Schedule, examined
from stockbook.questions.subject import Subject, amount, ask
from stockbook.reading.sources import MASS
from stockbook.results.questions import Question

_YEAR_CLASS = 1.5
"""The record leaves out the latest year classes, so one may be somewhat larger than any in it."""


def _from_stock_file(subject: Subject) -> Iterator[Schedule]:
    """The schedules of the standard projection model's file."""
    settings = subject.inputs.of(ProjectionModelSettings).settings
    for _, rows in subject.inputs.tables["schedules"].groupby(["fishery", "sex"]):
        ages = rows["age"].to_numpy() + (1 if settings.first_age is None else settings.first_age)
        for quantity in ("spawning_weight", "catch_weight", "maturity", "natural_mortality", "selectivity", "numbers"):
            values = rows[quantity].to_numpy() * (1e3 * MASS[settings.weight_unit] if "weight" in quantity else 1)
            yield Schedule(subject, ("file",), quantity, np.zeros(1), ages, values[None])


def _recruitments(subject: Subject) -> Iterator[Question]:
    recruits = np.sort(subject.inputs.tables["recruitments"]["value"].to_numpy())
    if len(recruits) > 2 and recruits[-1] > 4 * recruits[-2]:
        finding = f"One recruitment is {amount(recruits[-1])}, and no other is above {amount(recruits[-2])}."
        yield ask("recruitment-scale", [recruits[-1]], subject.setting("file"), finding, "Are its digits right?")


def _year_classes(subject: Subject) -> Iterator[Question]:
    """Numbers at age that not even the file's largest recruitment could leave, with no fishing at all."""
    tables = subject.inputs.tables
    largest = tables["recruitments"]["value"].max()
    for _, rows in tables["schedules"].query("fishery == 0").groupby("sex"):
        natural, numbers = rows["natural_mortality"].to_numpy(), rows["numbers"].to_numpy()
        most = largest * np.exp(natural - np.cumsum(natural))
        most[-1] /= -np.expm1(-natural[-1])
        if (numbers > _YEAR_CLASS * most).any():
            at = int(np.argmax(numbers / most))
            finding = (
                f"The numbers at age include {amount(numbers[at])}, where the largest recruitment on record would "
                f"leave at most {amount(most[at])}."
            )
            yield ask("year-class", [at, numbers[at]], subject.setting("file"), finding, "Are its digits right?")


def _assumed_against_biomass(subject: Subject) -> Iterator[Question]:
    """The file holds no past catches to compare the assumed ones with."""
    settings, rows = (
        subject.inputs.of(ProjectionModelSettings).settings,
        subject.inputs.tables["schedules"].query("fishery == 0"),
    )
    biomass = (rows["numbers"] * rows["catch_weight"]).sum() * MASS[settings.unit]
    for year, catch in subject.run.advice.catches.items() if subject.run.advice else ():
        if not 5e-4 < catch / biomass < 0.6:
            finding = f"The catch assumed for {year} is {amount(catch)} t, from a biomass of {amount(biomass)} t."
            place = subject.reader.place("advice", "catches", year)
            yield ask("catch-assumed", [year, catch], place, finding, "Is it in tonnes, and is the model's unit right?")


def questions(subject: Subject) -> Iterator[Question]:
    yield from examined(list(_from_stock_file(subject)))
    yield from _recruitments(subject)
    yield from _year_classes(subject)
    if subject.inputs.name == subject.run.main:
        yield from _assumed_against_biomass(subject)
