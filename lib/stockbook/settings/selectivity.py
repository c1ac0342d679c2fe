"""Selectivity settings: each form's parameters, with neutral starts and bounds.

A form here has a function of the same name in `processes/selectivity.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Self

from pydantic import model_validator

from stockbook.errors import suggest
from stockbook.estimation.parameter_set import Block, Default
from stockbook.reading.schema import NonNegative, Number, Section, Span, Year
from stockbook.settings.declaring import declare
from stockbook.settings.parameters import Parameter


def _logistic(low: float, high: float) -> dict[str, Default]:
    width = high - low
    return {
        "inflection": Default(low + 0.4 * width, low - width, high + width, width / 4),
        "slope": Default(15 / width, 0.1 / width, 200 / width, log=True),
    }


def _double_logistic(low: float, high: float) -> dict[str, Default]:
    width = high - low
    return _logistic(low, high) | {
        "fall_inflection": Default(high, low, high + width, width / 4, phase=2),
        "fall_slope": Default(15 / width, 0.1 / width, 200 / width, phase=2, log=True),
    }


def _gamma(low: float, high: float) -> dict[str, Default]:
    width = high - low
    return {
        "peak": Default(low + width / 2, low, high + width, width / 4),
        "width": Default(width / 3, width / 100, 10 * width, log=True),
    }


def _rising(low: float, high: float) -> dict[str, Default]:
    slope = 20 / (high - low)
    return {
        "initial": Default(0.02, 0, 1, 0.1),
        "rise_at": Default(0.6, 0, 1, 0.5),
        "rise_slope": Default(slope, slope / 100, slope * 10, slope),
    }


def _peaked(low: float, high: float) -> dict[str, Default]:
    rising = _rising(low, high)
    return rising | {
        "peak": Default((low + 2 * high) / 3, low + (high - low) / 10, high, (high - low) / 4, phase=3),
        "final": Default(0.7, 0, 1, 0.5, phase=2),
        "fall_at": Default(0.3, 0, 1, 0.5, phase=3),
        "fall_slope": rising["rise_slope"]._replace(phase=3),
    }


FORMS: dict[str, Callable[[float, float], dict[str, Default]]] = {
    "logistic": _logistic,
    "double-logistic": _double_logistic,
    "gamma": _gamma,
    "rising": _rising,
    "peaked": _peaked,
    "linear": lambda low, high: {"initial": Default(0.1, 0, 1, 0.1)},
    "exponential": lambda low, high: {"decline": Default(0.5, 0, 5, 0.5)},
    "free": lambda low, high: {"value": Default(0.5, 0, 1, 0.5)},
    "flat": lambda low, high: {},
}


class Selectivity(Section):
    """A curve over age or length. Its parameters stand beside `form`; any left out is estimated."""

    form: str
    """One of the selectivity forms, such as logistic, or free for a value in each bin."""
    eras: list[Year] = []
    """The years in which a new curve takes over."""
    limits: tuple[Number, Number] | None = None
    """The curve is level outside these; the first and last bin by default."""
    parameters: dict[str, Parameter] = {}
    """The form's parameters may stand here, in place of beside `form`."""

    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, str):
            value = {"form": value}
        if not isinstance(value, Mapping) or "form" not in value:
            return value
        if str(value["form"]) not in FORMS:
            raise ValueError(f'unknown form "{value["form"]}". {suggest(value["form"], FORMS)}')
        names = FORMS[value["form"]](0, 1)
        for key in {*value, *(value.get("parameters") or ())} - {*names, *cls.model_fields}:
            raise ValueError(f'unknown key "{key}". {suggest(key, [*names, *cls.model_fields])}')
        beside = {key: item for key, item in value.items() if key in names}
        own = {key: item for key, item in value.items() if key not in names}
        return own | {"parameters": dict(value.get("parameters") or {}) | beside}

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.eras != sorted(set(self.eras)):
            raise ValueError("list the eras in order, each once")
        if self.limits and self.limits[0] >= self.limits[1]:
            raise ValueError("the lower limit must be below the upper")
        return self

    def spans(self, years: Span) -> list[tuple[int, int]]:
        """The first and last year of each era."""
        firsts = [years.first, *(year for year in self.eras if year <= years.last)]
        return list(zip(firsts, [*(year - 1 for year in firsts[1:]), years.last], strict=True))

    @property
    def forms(self) -> list[str]:
        """That of each era."""
        return [self.form] * (1 + len(self.eras))

    def extent(self, bins: Sequence[float]) -> tuple[float, float]:
        return self.limits or (bins[0], bins[-1])

    def free_ages(self, ages: Sequence[float]) -> list[int]:
        """The ages within the limits, each of which has a value of its own in the free form."""
        low, high = self.extent(ages)
        return [int(age) for age in ages if low <= age <= high]

    def faults(self, years: Span, bins: Sequence[float]) -> list[tuple[str, str]]:
        """The keys that do not suit the model's years or the fleet's bins, each with its cause and remedy."""
        found = []
        if not all(years.first < year <= years.last for year in self.eras):
            found.append(("eras", f"a new era must start after {years.first} and by {years.last}."))
        if not self.free_ages(bins):
            found.append(("limits", f"the limits hold none of {bins[0]:g} to {bins[-1]:g}. Widen them."))
        return found

    def curves(self, fleet: str) -> list[str]:
        """The prefix of each era's parameter names: `FLEET.selectivity`, then `FLEET.selectivity-YEAR`."""
        return [f"{fleet}.selectivity", *(f"{fleet}.selectivity-{year}" for year in self.eras)]

    def blocks(self, fleet: str, years: Span, bins: Sequence[float]) -> list[Block]:
        """The parameters of every era. An era that starts after the model's last year is held fixed."""
        labels = [f"{each:g}" for each in bins] if self.form == "free" else None
        blocks = []
        for curve, first in zip(self.curves(fleet), [years.first, *self.eras], strict=True):
            for name, default in FORMS[self.form](*self.extent(bins)).items():
                block = declare(f"{curve}.{name}", default, self.parameters.get(name), labels)
                blocks.append(block if first <= years.last else block.held())
        return blocks


class SelectivityAtAge(Selectivity):
    """A curve over age, whose free form has known values that set its scale."""

    fixed: dict[int, NonNegative] = {}

    @property
    def known(self) -> list[dict[int, float]]:
        """Each set of fixed values."""
        return [self.fixed] if self.fixed else []

    @model_validator(mode="after")
    def _fixed_if_free(self) -> Self:
        if self.known and "free" not in self.forms:
            raise ValueError("fixed values apply to the free form. Remove them")
        return self

    def faults(self, years: Span, bins: Sequence[float]) -> list[tuple[str, str]]:
        found = super().faults(years, bins)
        if not set().union(*self.known) <= set(self.free_ages(bins)):
            found.append(("fixed", f"fix only ages from {bins[0]} to {bins[-1]} that are within the limits."))
        if not all(any(each.values()) for each in self.known):
            found.append(("fixed", "nothing sets the scale of the curve. Fix one age at 1."))
        return found
