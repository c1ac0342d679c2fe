"""An integrated model's weight at length and catchabilities, against those of any fish or survey."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.questions.rates import Range, outside
from stockbook.questions.subject import Subject
from stockbook.results.questions import Question


def questions(subject: Subject) -> Iterator[Question]:
    settings = subject.inputs.of(IntegratedSettings).settings
    usual = Range("The weight of a fish of 40 cm, in grams,", 100, 3000)
    for path, weight in {("weight",): settings.weight, ("males", "weight"): settings.males.weight}.items():
        if weight and weight.scale.fixed and weight.exponent.fixed:
            grams = 1e3 * weight.scale.fixed * 40 ** min(weight.exponent.fixed, 100)
            yield from outside(subject, usual, float(f"{grams:.3g}"), *path)
    for name, fleet in settings.fleets.items():
        if fleet.index and fleet.index.catchability and fleet.index.unit != "relative":
            usual = Range(f"The catchability of {subject.label(name)}", 0.05, 4)
            keys = (*settings.path_of(name), "index", "catchability")
            yield from outside(subject, usual, fleet.index.catchability.fixed, *keys)
