"""What exhibits call a model's quantities, components and parameters."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from stockbook.exhibits.chapter import Chapter, example_warnings
from stockbook.exhibits.numbers import scale_for
from stockbook.exhibits.text import text

BIOMASS = ("summary_biomass", "spawning_biomass")
BINS = {"length": "Length (cm)", "age": "Age"}

_PLAINER = {
    "length_young": "length at the younger age",
    "length_old": "length at the older age",
    "spread": "SD of length",
    "rise_at": "position of the rise",
    "rise_slope": "rising slope",
    "fall_at": "position of the fall",
    "fall_slope": "falling slope",
    "fall_inflection": "falling inflection",
    "relative_fishing": "relative fishing mortality",
}
_WHOLE_LABELS = {
    "recruitment.K": "Unfished spawning biomass, K",
    "recruitment.steepness": "Steepness",
    "recruitment.shape": "Shape of the stock-recruit curve",
    "recruitment.log_sd": "Log SD of recruitment",
    "recruitment.deviation": "Recruitment deviation",
    "growth.length_young": "Mean length at the younger age",
    "growth.length_old": "Mean length at the older age",
    "growth.k": "Growth coefficient, k",
    "growth.spread.young": "SD of length at the younger age",
    "growth.spread.old": "SD of length at the older age",
    "growth.mean": "Mean growth rate",
    "growth.log_sd": "Log SD of the growth rate",
    "weight.scale": "Length-weight coefficient",
    "weight.exponent": "Length-weight exponent",
    "maturity.inflection": "Inflection of maturity",
    "maturity.slope": "Slope of maturity",
    "natural_mortality_factor": "Multiplier of natural mortality",
    "plus_group.ratio": "F of the plus group over that of the age before",
    "plus_group.entrants": "Entrants to the plus group",
    "capacity": "Unfished biomass, K",
}
_COMMON_WORDS = {
    *("Survey", "Fishery", "Acoustic", "Trawl", "Bottom", "Longline", "Pot", "Shelf", "Slope"),
    *("Spring", "Summer", "Autumn", "Fall", "Winter", "Commercial", "Recreational"),
}
"""A fleet's label that opens with one of these is no proper name, and loses its capital inside a sentence."""
_REMEDY = re.compile(r"(; |\. Set ).*")
_EXAMPLE_FILES = re.compile(r" \(example-.*\)")
_COMPONENTS = {"marginal": "Survey biomass (marginal)", "harvest_limit": "Penalty on the harvest rate"}


def _counts_eggs(chapter: Chapter, model: str | None) -> bool:
    fit = chapter.model(model)
    return fit.has("spawning_biomass") and fit.unit("spawning_biomass") != "t"


def quantity_label(chapter: Chapter, quantity: str, model: str | None = None) -> str:
    """As plain text, with the ages that the model means by it."""
    stock = chapter.model(model).stock
    names = {"exploitation": "Catch / biomass", "summary_biomass": "Biomass", "spr": "Spawning potential ratio"}
    if quantity == "spawning_biomass" and _counts_eggs(chapter, model):
        return "Spawning output"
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


def with_year(label: str, year: int) -> str:
    """ "Biomass (t)" as "Biomass in 2020 (t)"."""
    words, bracket, unit = label.partition(" (")
    return f"{words} in {year}{bracket}{unit}"


def scaled(chapter: Chapter, quantity: str, model: str | None = None) -> tuple[pd.DataFrame, float, str]:
    """A series in a handy unit, the divisor that gave it, and its label with that unit."""
    fit = chapter.model(model)
    series = fit.series(quantity)
    size, unit = scale_for(series["value"], fit.unit(quantity))
    return series / size, size, with_unit(quantity_label(chapter, quantity, model), unit)


def component_label(chapter: Chapter, component: str, model: str | None = None) -> str:
    """A likelihood component, KIND or KIND:FLEET."""
    kind, _, fleet = component.partition(":")
    words = re.sub(r"^size (\d+)s$", r"sizes, set \1", kind.replace("_", " "))
    return f"{chapter.fleet_label(fleet, model)}, {words}" if fleet else _COMPONENTS.get(kind, words.capitalize())


def _plainer(part: str) -> str:
    stem = part.removesuffix("_deviation")
    return (_PLAINER.get(stem, stem) + part[len(stem) :]).replace("_", " ")


def parameter_label(chapter: Chapter, name: str, model: str | None = None) -> str:
    """`pot.selectivity-1987.peak` as "Pot selectivity from 1987, peak"."""
    known = chapter.model(model).parameters
    if "label" in known and isinstance(given := known["label"].get(name), str) and given:
        fleet = known["fleet"][name] if "fleet" in known else ""
        return f"{chapter.fleet_label(fleet, model)}, {given}" if fleet else given
    if chapter.model(model).kind == "import":
        return name  # Its users know the other tool's own labels.
    stem, _, at = name.removesuffix("]").partition("[")
    first, *rest = stem.split(".")
    if at and rest[-1:] == ["value"]:  # of a selectivity with one for each bin
        curves = chapter.model(model).selectivity
        by_length = len(curves) and (curves.loc[curves["fleet"] == first, "kind"] == "length").any()
        rest = rest[:-1]
        place = f" at {at} cm" if by_length else f" at age {at}"
    elif at.isdigit():
        place = f" at age {at}" if first.startswith(("initial", "survivors")) else f" in {at}"
    else:
        place = f", {at}" if at else ""
    if stem in _WHOLE_LABELS:
        return _WHOLE_LABELS[stem] + place
    labelled = chapter.fleet_label(first, model)
    owner = labelled if labelled != first else first.replace("_", " ").capitalize()
    words = [re.sub(r"-(\d{4})$", r" from \1", _plainer(part)) for part in rest]
    joint = ", " if first != "initial" and words and "fishing" in words[0] else " "
    label = ", ".join([joint.join([owner, *words[:1]]), *words[1:]])
    return re.sub(r"\bsd\b", "SD", label) + place


def lower_first(label: str) -> str:
    """A label inside a sentence. One that opens with an abbreviation or a symbol keeps its capital."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def fleet_in_words(chapter: Chapter, fleet: str, model: str | None = None, *, noun: str = "index") -> str:
    """A fleet or its index inside a sentence, as Markdown: "the acoustic survey", "the CPUE index"."""
    label = chapter.fleet_label(fleet, model)
    if label.partition(" ")[0] in _COMMON_WORDS:
        label = lower_first(label)
    if re.search(r"\b(survey|index|fishery)\b", label, re.IGNORECASE):
        return f"the {text(label)}"
    return f"the {text(label)} {noun}"


def parameter_in_words(chapter: Chapter, name: str, model: str | None = None) -> str:
    """A parameter inside a sentence for any reader, as Markdown."""
    fleet, _, last = name.replace(".index.", ".").rpartition(".")
    if name == "natural_mortality":
        return "the natural death rate (*M*)"
    if last == "catchability":
        return f"the share of the stock that {fleet_in_words(chapter, fleet, model)} sees (its catchability)"
    if last == "steepness":
        return "how well a small stock still produces young (steepness)"
    return f"the parameter “{text(parameter_label(chapter, name, model))}”"


def in_words(chapter: Chapter, model: str | None = None, *, opening: bool = False) -> str:
    """A model inside a sentence, or `opening` one, as Markdown: "Model 2", "the base model", "the Tier 5 model"."""
    label = text(chapter.label(model))
    if re.match(r"(model|case|run)\b", label, re.IGNORECASE):
        return label[0].upper() + label[1:] if opening else label
    name = "base" if label.lower() == "base" else label
    article = "The" if opening else "the"
    noun = "" if label.lower().endswith(("model", "vpa")) else " model"
    return f"{article} {name}{noun}"


def without_remedy(chapter: Chapter, warning: str) -> str:
    """A warning less the settings and files that it names for the author, who gets it whole from the build.

    Only a model's own warnings and its reason for withholding advice have these. An author's caution stays as it is.
    """
    withheld = [chapter.result("advice", name).withheld for name in chapter.models if chapter.has("advice", name)]
    of_models = [each for fit in chapter.models.values() for each in fit.warnings]
    if warning not in (*withheld, *of_models, *example_warnings(chapter._run)):
        return warning
    return _REMEDY.sub(".", _EXAMPLE_FILES.sub("", warning))


def relabelled(chapter: Chapter, warning: str) -> str:
    """A warning as Markdown for the reader, with each model called by its label, and its parameters by theirs."""
    warning = without_remedy(chapter, warning)
    for model in [name for name in chapter.models if f'"{name}"' in warning]:
        warning = re.sub(rf'(?:(?<=[Mm]odel )|(?<=posterior of ))"{re.escape(model)}"', "\0", warning)
        known = {name for name in chapter.model(model).parameters.index if re.search(r"[._\[]", name)}
        for name in known.intersection(word.rstrip(".,;:") for word in warning.split()):
            label = f"“{parameter_label(chapter, name, model)}”"
            warning = label.join(re.split(rf"(?<!\S){re.escape(name)}(?=[.,;:]?(?:\s|$))", warning))
        for quantity in chapter.model(model).estimates["quantity"].unique():
            dated = f"{quantity_label(chapter, quantity, model).lower()} in \\1"
            warning = re.sub(rf"(?<!\S){re.escape(quantity)}\[(\d{{4}})\]", dated, warning)
        warning = warning.replace("\0", f"“{chapter.label(model)}”")
    return text(warning)


def spawners(chapter: Chapter, model: str | None = None) -> str:
    if _counts_eggs(chapter, model):
        return "Spawning output"
    stock = chapter.model(model).stock
    return "Female spawning biomass" if stock is not None and stock.female_fraction < 1 else "Spawning biomass"


def fecundity_label(chapter: Chapter, model: str | None = None) -> str:
    """For the spawning output of one female, mature or not."""
    return "Output per 1,000 females" if _counts_eggs(chapter, model) else "Mature weight per female (kg)"


def of_model(chapter: Chapter, model: str | None) -> tuple[str, str]:
    """For an exhibit of another than the recommended model: the end of its name, and of its caption."""
    return ("", "") if model is None else (f"-{model}", f" ({text(chapter.label(model))})")


def span(first: int, last: int) -> str:
    return f"{first}–{last}" if first != last else str(first)


def runs_of_years(years: list[int]) -> str:
    """1984, 1987, 1990–1993."""
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(span(run[0], run[-1]) for run in runs)
