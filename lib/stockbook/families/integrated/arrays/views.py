"""The distinct ways in which the fleets look at the stock: occasions in time, and windows on length."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.estimation.parameter_set import Integers
from stockbook.families.integrated.arrays.numbering import Numbering
from stockbook.families.integrated.equations.design import POWERS, Curves, Occasions, Seen, Windows
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.samples import WHOLE_YEAR
from stockbook.results.quantities import Floats

_EARLIEST = 1e-5
"""Stock Synthesis takes no sample sooner in the year than this."""


class Look(NamedTuple):
    """One fleet's look at part of its catch. `year` counts from the first."""

    fleet: str
    year: int
    time: float = WHOLE_YEAR
    partition: str = ""
    length_from: float = 0.0
    length_to: float = np.inf


def looks_of(samples: pd.DataFrame, first_year: int) -> list[Look]:
    """One for each row of a table's twin."""
    columns = samples.assign(year=samples["when"] - first_year)
    return [Look(**row) for row in columns[[name for name in Look._fields if name in columns]].to_dict("records")]


class Views:
    def __init__(self, settings: IntegratedSettings, by_length: Curves, by_age: Curves) -> None:
        self._settings = settings
        self._by_length = by_length
        self._by_age = by_age
        self._fleets = {name: at for at, name in enumerate(settings.fleets)}
        self._edges = np.array(settings.length_bins if settings.growth else [1.0])
        self._times = Numbering[float]({0.0: 0})
        self._moments = Numbering[tuple[int, float]]()
        self._occasions = Numbering[tuple[int, int]]()
        self._windows = Numbering[tuple[int, int, int, int, int]]()

    def fleets(self, looks: list[Look]) -> Integers:
        return np.array([self._fleets[look.fleet] for look in looks])

    def key_time(self, time: float) -> int:
        """The number of the age-length key that holds at a time of year."""
        if self._settings.growth is None:
            return 0
        keys = self._settings.growth.keys_per_year
        return self._times[0.5 if time < 0 else min(np.floor(time * keys + 1e-8), keys - 1) / keys]

    def length_curve(self, look: Look) -> int:
        return self._by_length.of(look.year, self._fleets[look.fleet], look.partition)

    def age_curve(self, look: Look) -> int:
        return self._by_age.of(look.year, self._fleets[look.fleet], look.partition)

    def occasion(self, look: Look) -> int:
        time = max(look.time, _EARLIEST) if look.time >= 0 and self._settings.follows_synthesis else look.time
        return self._occasions[self._moments[look.year, time], self.age_curve(look)]

    def _is_given(self, power: str) -> bool:
        return power == "biomass" and self._settings.data.weight_at_age is not None

    def window(self, look: Look, power: str) -> int:
        """`power` is one of `POWERS`; or "biomass", which takes any given weights at age."""
        power = "fish" if self._is_given(power) else power.replace("biomass", "weight")
        first, beyond = np.searchsorted(self._edges, [look.length_from - 1e-9, look.length_to - 1e-9])
        return self._windows[self.key_time(look.time), self.length_curve(look), POWERS.index(power), first, beyond]

    def weights(self, look: Look, power: str) -> int:
        years = len(self._by_age.curve_of)
        return 1 + (1 + self._fleets[look.fleet]) * years + look.year if self._is_given(power) else 0

    def seen(self, looks: list[Look], powers: list[str] | str = "fish") -> Seen:
        pairs = list(zip(looks, [powers] * len(looks) if isinstance(powers, str) else powers, strict=True))
        return Seen(
            np.array([self.occasion(look) for look in looks]),
            np.array([self.window(*pair) for pair in pairs]),
            np.array([self.weights(*pair) for pair in pairs]),
        )

    def times(self) -> Floats:
        return np.array(list(self._times))

    def occasions(self) -> Occasions | None:
        if not self._occasions:
            return None
        year, time = map(np.array, zip(*self._moments, strict=True))
        return Occasions(year, time[:, None, None], *np.array(list(self._occasions)).T)

    def windows(self) -> Windows:
        windows = np.array(list(self._windows))
        order = np.argsort(windows[:, 0], kind="stable")
        time, curve, power, first, beyond = windows[order].T
        bins = np.arange(len(self._edges))
        inside = (bins >= first[:, None]) & (bins < beyond[:, None])
        return Windows(curve, power, inside[:, None], time, np.argsort(order))
