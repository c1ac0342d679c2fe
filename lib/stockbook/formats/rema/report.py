"""rwout.rep, the report of the ADMB smoothers that came before rema. It repeats their inputs."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.errors import InputError
from stockbook.reading.positional import MOST_BYTES, Values
from stockbook.reading.text import read_text
from stockbook.results.quantities import Floats

_NAME = re.compile(r"\s*([A-Za-z][\w.]*)\s*")
_NOT_A_NAME = ("nan", "inf", "na")
_NEEDED = ("yrs_srv", "srv_est", "srv_sd")
_FITTED = {"value": "biomA", "lower": "LCI", "upper": "UCI"}
_FITTED_TOTAL = {"value": "biom_TOT", "lower": "biom_TOT_LCI", "upper": "biom_TOT_UCI"}
TOTAL = -1
"""Stands for a stratum in the rows of their sum."""


def stratum_names(count: int) -> list[str]:
    return [f"Area {at + 1}" for at in range(count)]


class Report:
    """Each name stands on a line of its own, above its numbers. Where one is repeated, the last counts."""

    def __init__(self, path: Path, shown: str = "") -> None:
        self.shown = shown or str(path)
        self._lines = read_text(path, self.shown, MOST_BYTES).split("\n")
        names = [(at, _NAME.fullmatch(line)) for at, line in enumerate(self._lines)]
        starts = [(at, found[1]) for at, found in names if found and found[1].casefold() not in _NOT_A_NAME]
        ends = [at for at, _ in starts[1:]] + [len(self._lines)]
        self._blocks = {name: range(at + 1, end) for (at, name), end in zip(starts, ends, strict=False)}

    def __contains__(self, name: str) -> bool:
        return name in self._blocks

    def _values(self, name: str) -> Values:
        if name not in self:
            raise InputError(f'{self.shown}: "{name}" is missing. Have the model write it, or copy the file again.')
        lines = self._blocks[name]
        return Values.of_text("\n" * lines.start + "\n".join(self._lines[lines.start : lines.stop]), self.shown)

    def numbers(self, name: str) -> Floats:
        values = self._values(name)
        return values.array(name, max(values.unread, 1), least=-1e15)

    def years(self, name: str) -> list[int]:
        values = self._values(name)
        return values.array(name, max(values.unread, 1), least=1000, most=2400, whole=True).astype(int).tolist()

    def survey(self, suffix: str = "") -> pd.DataFrame:
        """stratum (counted from 0), year, value and cv. `suffix` is "_LL" for the longline survey.

        The report has a column for each stratum, -9 for no survey, and errors on the log scale.
        """
        years = self.years(f"yrs_srv{suffix}")
        values, log_sds = (self.numbers(f"{name}{suffix}") for name in _NEEDED[1:])
        if len(values) % len(years) or len(values) != len(log_sds):
            raise InputError(
                f"{self.shown}, line {self._blocks[f'srv_est{suffix}'].start}: {len(years)} years do not match "
                f"{len(values)} estimates with {len(log_sds)} errors. If the file was cut off, copy it again."
            )
        strata = len(values) // len(years)
        cv = np.where(values > 0, np.sqrt(np.expm1(np.minimum(log_sds**2, 100))), np.nan)
        columns = {"stratum": np.tile(range(strata), len(years)), "year": np.repeat(years, strata)}
        rows = pd.DataFrame(columns | {"value": values, "cv": cv})
        return rows[rows["value"] >= 0].sort_values(["stratum", "year"], ignore_index=True)

    @property
    def has_fit(self) -> bool:
        return all(name in self for name in ("yrs", *_FITTED.values()))

    def _by_year(self, name: str, years: list[int], strata: int) -> Floats:
        if self._values(name).unread != len(years) * strata:
            raise InputError(
                f'{self.shown}, line {self._blocks[name].start}: "{name}" should have {len(years) * strata} values, '
                "one for each year and stratum. If the file was cut off, copy it again."
            )
        return self._values(name).array(name, len(years), strata, least=1e-300)

    def fitted(self) -> pd.DataFrame:
        """stratum, year, value, lower and upper: each stratum's estimates with their 95% limits, and the total's."""
        years = self.years("yrs")
        if (np.diff(years) != 1).any():
            raise InputError(f"{self.shown}, line {self._blocks['yrs'].start}: the years must rise by one.")
        strata = max(len(self.numbers("srv_est")) // len(self.years("yrs_srv")), 1)
        columns = {}
        for column, name in _FITTED.items():
            each = self._by_year(name, years, strata)
            total = self._by_year(_FITTED_TOTAL[column], years, 1) if strata > 1 else each
            columns[column] = np.hstack([total, each]).T.ravel()
        keys = {"stratum": np.repeat([TOTAL, *range(strata)], len(years)), "year": np.tile(years, strata + 1)}
        return pd.DataFrame(keys | columns)


def is_report(path: Path) -> bool:
    try:
        return path.is_file() and path.suffix.lower() == ".rep" and "srv_est" in Report(path)
    except InputError:
        return False
