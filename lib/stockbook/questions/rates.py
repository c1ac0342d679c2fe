"""Questions about single numbers in the parameter file that lie outside the range of any fish or fishery."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stockbook.questions.subject import Subject, amount, ask
from stockbook.reading.schema import KeyPath
from stockbook.results.questions import Question
from stockbook.settings.biology import MaturityAtLength, WeightAtLength
from stockbook.settings.parameters import Parameter

_MORTALITY = (0.02, 1.5)
"""Per year, for adults: from the longest-lived rockfishes to anchovies."""
_TIER_5_MORTALITY = 0.75
"""Above this, Tier 5 would allow most of the biomass to be caught each year."""


class Range(NamedTuple):
    name: str
    least: float
    most: float


_RANGES = {
    ("female_fraction",): Range("The share of females", 0.25, 1),
    ("growth", "k"): Range("The growth rate k", 0.015, 1.5),
    ("growth", "asymptote"): Range("The asymptotic length, in cm,", 4, 400),
    ("growth", "mean"): Range("The population's growth rate", 0.005, 1),
    ("growth", "log_sd"): Range("The log standard deviation of the growth rate", 0, 2),
    ("recruitment", "log_sd"): Range("The log standard deviation of recruitment", 0.05, 2.5),
    ("initial", "log_sd"): Range("The log standard deviation of the first year's numbers", 0.05, 5),
    ("initial", "fishing_mortality"): Range("The fishing mortality before the first year", 0, 1.5),
    ("weight", "exponent"): Range("The exponent of weight at length", 2.3, 3.8),
    ("weight", "factor"): Range("The factor on the weights", 0.5, 2),
    ("oldest_selectivity",): Range("The selectivity of the oldest true age", 0.15, 3),
    ("plus_group", "ratio"): Range("The ratio of the plus group's F", 0.1, 3),
}


def _stated(value: object) -> float | None:
    """What a setting fixes a number at, or centres its prior on."""
    if isinstance(value, Parameter):
        return value.fixed if value.prior is None else value.prior.median or value.prior.mean
    values = getattr(value, "values", None)
    if isinstance(values, list):
        return float(np.mean(values))
    return float(value) if isinstance(value, int | float) else None


def _at(subject: Subject, path: KeyPath) -> float | None:
    value: object = subject.settings
    for key in path:
        value = getattr(value, str(key), None)
    return _stated(value)


def outside(subject: Subject, range_: Range, value: float | None, *path: str | int) -> Iterator[Question]:
    """`path` leads from the model to the setting, or for the advice from the top of the file."""
    if value is not None and not range_.least <= value <= range_.most:
        finding = (
            f"{range_.name} is {amount(value)}, where it is usually between {amount(range_.least)} and "
            f"{amount(range_.most)}."
        )
        place = subject.reader.place(*path) if path[0] == "advice" else subject.setting(*path)
        yield ask("setting-range", [*map(str, path), value], place, finding, "Are its digits and its unit right?")


def _is_too_high_for_its_ages(subject: Subject, natural: float) -> bool:
    ages = subject.table("ages")
    if ages is None or natural * ages["bin"].max() < 9:
        return False
    share = ages.groupby("bin")["proportion"].mean()
    oldest_common = share.index[share > 0.01][-1]
    return bool(natural * (oldest_common - share.idxmax()) > 9 or natural * oldest_common > 14)


def mortality_question(subject: Subject, natural: float, *path: str | int) -> Iterator[Question]:
    """Natural mortality against any fish's, and against the ages that this stock is seen to reach."""
    if not _MORTALITY[0] <= natural <= _MORTALITY[1]:
        doubt = f"outside the {_MORTALITY[0]} to {_MORTALITY[1]} of fished stocks"
    elif _is_too_high_for_its_ages(subject, natural):
        doubt = "at which almost no fish would reach the older ages in the samples"
    else:
        return
    finding = f"Natural mortality is {amount(natural)} a year, {doubt}."
    yield ask("natural-mortality", [natural], subject.setting(*path), finding, "Is it a yearly rate, such as 0.2?")


def _catchabilities(subject: Subject) -> Iterator[Question]:
    """A survey in tonnes or fish sees a part of the stock, or with herding somewhat more than all of it."""
    indices = subject.table("indices")
    for name, survey in getattr(subject.settings, "surveys", {}).items():
        if indices is not None and hasattr(survey, "catchability"):
            is_absolute = "unit" not in indices or (indices.loc[indices["fleet"] == name, "unit"] != "").any()
            range_ = Range(f"The catchability of {subject.label(name)}", 0.05, 4)
            path = ("surveys", name, "catchability")
            if is_absolute:
                yield from outside(subject, range_, _stated(survey.catchability), *path)


def _errors(subject: Subject) -> Iterator[Question]:
    """The errors that a fleet states for all its years."""
    ranges = {
        "catch_log_sd": Range("The log standard deviation of the catch", 0.001, 0.45),
        "sample_size": Range("The sample size", 1, 5000),
    }
    settings = subject.settings
    for group in ("fisheries", "surveys"):
        for name, fleet in getattr(settings, group, {}).items():
            for key, range_ in ranges.items():
                yield from outside(subject, range_, _stated(getattr(fleet, key, None)), group, name, key)


def _lengths(subject: Subject) -> Iterator[Question]:
    """The settings that are lengths, against the lengths that were sampled."""
    settings = subject.settings
    for name, block in getattr(settings, "relations", {}).items():
        if isinstance(block, WeightAtLength):
            grams = 1e6 * block.roughly(40, subject.inputs.tables.get(name))
            if not 100 < grams < 3000:
                finding = f"A fish of 40 cm would weigh {amount(grams)} g."
                remedy = "Is the unit right, and are the lengths in cm?"
                yield ask("weight-at-length", [f"{grams:.0e}"], subject.setting(name), finding, remedy)
    if bins := getattr(settings, "length_bins", None):
        yield from outside(subject, Range("The last length bin, in cm,", 3, 400), bins[-1], "length_bins")
        ranges: dict[KeyPath, Range] = {
            ("growth", "asymptote"): Range("The asymptotic length, in cm,", bins[-1] / 3, 3 * bins[-1]),
            ("growth", "length_young"): Range("The length at the younger age, in cm,", 0, 0.8 * bins[-1]),
            ("growth", "length_old"): Range("The length at the older age, in cm,", bins[-1] / 3, 2 * bins[-1]),
            ("growth", "spread", "young"): Range("The SD of length at the younger age", 0, bins[-1] / 5),
            ("growth", "spread", "old"): Range("The SD of length at the older age", 0, bins[-1] / 4),
        }
        if isinstance(getattr(settings, "maturity", None), MaturityAtLength):
            ranges["maturity", "inflection"] = Range("The length at maturity, in cm,", bins[-1] / 8, bins[-1])
        for path, range_ in ranges.items():
            yield from outside(subject, range_, _at(subject, path), *path)


def questions(subject: Subject) -> Iterator[Question]:
    settings = subject.settings
    for path, range_ in _RANGES.items():
        yield from outside(subject, range_, _at(subject, path), *path)
    natural = getattr(settings, "natural_mortality", None)
    if isinstance(natural, Parameter) and (stated := _stated(natural)):
        yield from mortality_question(subject, stated, "natural_mortality")
    yield from _catchabilities(subject)
    yield from _errors(subject)
    yield from _lengths(subject)


def advice_questions(subject: Subject) -> Iterator[Question]:
    if not (advice := subject.run.advice):
        return
    for key, range_ in {
        "natural_mortality": Range("Natural mortality", _MORTALITY[0] / 2, _TIER_5_MORTALITY),
        "reduction": Range("The reduction from the maximum ABC", 0, 0.7),
        "share_of_max": Range("The ABC's share of the maximum F", 0.2, 1),
        "recruitment_cv": Range("The CV of future recruitment", 0, 3),
    }.items():
        yield from outside(subject, range_, getattr(advice, key, None), "advice", key)
