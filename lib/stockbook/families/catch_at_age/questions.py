"""A catch-at-age model's formula for weight, against any fish's."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.questions.rates import Range, outside
from stockbook.questions.subject import Subject
from stockbook.reading.sources import MASS
from stockbook.results.questions import Question


def questions(subject: Subject) -> Iterator[Question]:
    weight = subject.inputs.of(CatchAtAgeSettings).settings.weight
    if weight.scale and weight.exponent:
        length = 400 if weight.length_unit == "mm" else 40
        grams = 1e6 * MASS[weight.unit] * weight.scale * length**weight.exponent
        usual = Range("The weight of a fish of 40 cm, in grams,", 100, 3000)
        yield from outside(subject, usual, float(f"{grams:.3g}"), "weight")
