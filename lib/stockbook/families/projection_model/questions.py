"""Questions about the standard projection model's stock file, which is often edited by hand."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from stockbook.families.projection_model.settings import ProjectionModelSettings
from stockbook.formats.spm import evidence
from stockbook.questions.schedules import Schedule, examined
from stockbook.questions.subject import Subject, amount, ask
from stockbook.reading.sources import MASS
from stockbook.results.questions import Question

_YEAR_CLASS = 1.5
"""The record leaves out the latest year classes, so one may be somewhat larger than any in it."""
_NEARER_TOTALS = 1.6
"""Young year classes number about two mean recruitments of one sex. Fewer than this suggests totals."""
_LIGHTEST_MALES = 0.2
"""Male flatfish may reach a third of the females' weight, which is no sign of another unit."""
_COUNTED = {"total": "both sexes together", "per-sex": "each sex"}


def _from_stock_file(subject: Subject) -> tuple[list[Schedule], list[Schedule]]:
    """The file's schedules, and apart from them the weights of males that are merely smaller than the females."""
    settings = subject.inputs.of(ProjectionModelSettings).settings
    schedules, smaller_males = list[Schedule](), list[Schedule]()
    for (_, sex), rows in subject.inputs.tables["schedules"].groupby(["fishery", "sex"]):
        ages = rows["age"].to_numpy() + (1 if settings.first_age is None else settings.first_age)
        is_smaller = sex == 1 and _LIGHTEST_MALES < rows["catch_weight"].max() / rows["spawning_weight"].max() < 1
        for quantity in ("spawning_weight", "catch_weight", "maturity", "natural_mortality", "selectivity", "numbers"):
            values = rows[quantity].to_numpy() * (1e3 * MASS[settings.weight_unit] if "weight" in quantity else 1)
            group = smaller_males if is_smaller and quantity == "catch_weight" else schedules
            group.append(Schedule(subject, ("file",), quantity, np.zeros(1), ages, values[None]))
    return schedules, smaller_males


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
    settings = subject.inputs.of(ProjectionModelSettings).settings
    biomass = evidence.biomass(subject.inputs.tables["schedules"]) * MASS[settings.unit]
    for year, catch in subject.run.advice.catches.items() if subject.run.advice else ():
        if not 5e-4 < catch / biomass < 0.6:
            finding = f"The catch assumed for {year} is {amount(catch)} t, from a biomass of {amount(biomass)} t."
            place = subject.reader.place("advice", "catches", year)
            yield ask("catch-assumed", [year, catch], place, finding, "Is it in tonnes, and is the model's unit right?")


def _unit(subject: Subject) -> Iterator[Question]:
    settings = subject.inputs.of(ProjectionModelSettings).settings
    schedules, recruitments = (subject.inputs.tables[name] for name in ("schedules", "recruitments"))
    biomass = evidence.biomass(schedules)
    is_open = "unit" not in settings.model_fields_set and biomass < evidence.LARGEST_KT
    if is_open or (settings.unit == "t" and evidence.has_too_few_fish_for_tonnes(schedules, recruitments)):
        finding = (
            f"The projection's biomass of {amount(biomass)} is taken to be in tonnes, but could be in thousands of "
            "tonnes. Every catch limit would then be 1,000 times as large."
        )
        remedy = 'Which is it? Set the model\'s unit to "t", or to "kt" with advice.catches multiplied by 1,000.'
        yield ask("biomass-unit", [biomass], subject.setting("unit"), finding, remedy)


def _sexes_of_recruits(subject: Subject) -> Iterator[Question]:
    taken = subject.inputs.of(ProjectionModelSettings).settings.recruits
    schedules, recruitments = (subject.inputs.tables[name] for name in ("schedules", "recruitments"))
    if not schedules["sex"].any():
        return
    shown = evidence.recruits(schedules, recruitments)
    if shown is None and evidence.young_per_recruitment(schedules, recruitments) < _NEARER_TOTALS:
        shown = "total"
    if shown and shown != taken:
        finding = (
            f"The recruitments are taken as those of {_COUNTED[taken or 'total']}, but the numbers at age suggest "
            f"that they are those of {_COUNTED[shown]}. That changes B100% by a factor of two."
        )
        remedy = f'Should recruits be "{shown}"?'
        yield ask("recruits-sexes", [shown], subject.setting("recruits"), finding, remedy)


def _against_declarations(subject: Subject) -> Iterator[Question]:
    settings = subject.inputs.of(ProjectionModelSettings).settings
    options = subject.inputs.tables["options"].iloc[0]
    for key, taken, declared in [
        ("unit", settings.unit, options["unit"]),
        ("weight_unit", settings.weight_unit, "kg"),
        ("recruits", settings.recruits or "total", options["recruits"]),
    ]:
        if taken != declared:
            finding = f'The projection\'s stock file declares "{declared}" where "{taken}" is used.'
            remedy = f'Should {key} be "{declared}"?'
            yield ask("declared", [key, taken, declared], subject.setting(key), finding, remedy)


def questions(subject: Subject) -> Iterator[Question]:
    for schedules in _from_stock_file(subject):
        yield from examined(schedules)
    yield from _recruitments(subject)
    yield from _year_classes(subject)
    if "unit" in subject.inputs.tables["options"]:
        yield from _against_declarations(subject)
    else:
        yield from _unit(subject)
        yield from _sexes_of_recruits(subject)
    if subject.inputs.name == subject.run.main:
        yield from _assumed_against_biomass(subject)
