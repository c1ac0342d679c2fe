"""Spawning biomass as an advice prints it: in tonnes, or as spawning output in the model's own unit, such as eggs."""

from __future__ import annotations

from collections.abc import Iterable

from stockbook.exhibits.labels import with_unit
from stockbook.exhibits.numbers import Printed, aligned, significant, tonnes, weights
from stockbook.exhibits.text import text
from stockbook.results.advice import Advice

OUTPUT_DIGITS = 4


def is_weighed(advice: Advice) -> bool:
    return advice.unit("spawning_biomass") == "t"


def measure(advice: Advice) -> str:
    return "spawning biomass" if is_weighed(advice) else "spawning output"


def amount(advice: Advice, value: float, digits: int | None = None) -> str:
    """With its unit, as Markdown."""
    if is_weighed(advice):
        return tonnes(value, digits)
    return f"{significant(value, digits or OUTPUT_DIGITS)} {text(advice.unit('spawning_biomass'))}"


def outputs(advice: Advice, values: Iterable[float]) -> list[Printed]:
    """A column, whose heading has the unit."""
    return weights(values) if is_weighed(advice) else aligned(values, OUTPUT_DIGITS)


def headed(advice: Advice, words: str) -> str:
    """A heading in plain text, with the unit."""
    return with_unit(words, advice.unit("spawning_biomass"))


def marked_up(advice: Advice, symbol: str) -> str:
    """The same, for a heading that is Markdown."""
    return with_unit(symbol, text(advice.unit("spawning_biomass")))
