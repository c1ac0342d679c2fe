"""What exhibits call a model's quantities, components and parameters."""

from __future__ import annotations

import re

import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import scale_for
from stockbook.exhibits.text import text

BIOMASS = ("summary_biomass", "spawning_biomass")


def quantity_label(chapter: Chapter, quantity: str, model: str | None = None) -> str:
    """As plain text, with the ages that the model means by it."""
    stock = chapter.model(model).stock
    names = {"exploitation": "Catch / biomass"}
    if stock is not None:
        names |= {
            "summary_biomass": f"Age {stock.summary_age}+ biomass",
            "recruitment": f"Age-{stock.ages[0]} recruits",
            "summary_recruitment": f"Age-{stock.summary_age} recruits",
        }
    words = quantity.replace("_", " ")
    return names.get(quantity, words[0].upper() + words[1:])


def with_unit(label: str, unit: str) -> str:
    return label if unit in ("", "fraction") else f"{label} ({unit})"


def scaled(chapter: Chapter, quantity: str, model: str | None = None) -> tuple[pd.DataFrame, float, str]:
    """A series in a handy unit, the divisor that gave it, and its label with that unit."""
    fit = chapter.model(model)
    series = fit.series(quantity)
    size, unit = scale_for(series["value"], fit.unit(quantity))
    return series / size, size, with_unit(quantity_label(chapter, quantity, model), unit)


def component_label(chapter: Chapter, component: str, model: str | None = None) -> str:
    """A likelihood component, KIND or KIND:FLEET."""
    kind, _, fleet = component.partition(":")
    kind = kind.replace("_", " ")
    return f"{chapter.fleet_label(fleet, model)}, {kind}" if fleet else kind.capitalize()


def parameter_label(chapter: Chapter, name: str, model: str | None = None) -> str:
    """`pot.selectivity-1987.peak` as "Pot, selectivity from 1987, peak"."""
    if chapter.model(model).kind == "import":
        return name  # Its users know the other tool's own labels.
    first, *rest = re.sub(r"\[(.*)\]$", "", name).split(".")
    labelled = chapter.fleet_label(first, model)
    words = [labelled if labelled != first else first.replace("_", " ").capitalize()]
    words += [re.sub(r"-(\d{4})$", r" from \1", part).replace("_", " ") for part in rest]
    return ", ".join(words + re.findall(r"\[(.*)\]$", name))


def of_model(chapter: Chapter, model: str | None) -> tuple[str, str]:
    """For an exhibit of another than the recommended model: the end of its name, and of its caption."""
    return ("", "") if model is None else (f"-{model}", f" ({text(chapter.label(model))})")


def span(first: int, last: int) -> str:
    return f"{first}–{last}" if first != last else str(first)
