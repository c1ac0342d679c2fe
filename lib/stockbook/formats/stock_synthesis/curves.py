"""A run's selectivity, retention and discard mortality."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.formats.stock_synthesis import columns
from stockbook.formats.stock_synthesis.report import Report, ReportTable

_COLUMNS = ["fleet", "kind", "first_year", "last_year", "bin", "value"]
_FACTORS = {
    "length": {"Lsel": "selectivity", "Ret": "retention", "Mort": "discard_mortality"},
    "age": {"Asel2": "selectivity", "Aret": "retention", "Amort": "discard_mortality"},
}
_WITHOUT_SELECTIVITY = 30
"""From this code up, an index measures spawners, recruits or a parameter directly."""


def _by_year(report: Report, kind: str) -> Iterator[tuple[str, str, dict[int, pd.DataFrame]]]:
    """Each fleet and curve, with each sex's values by year and bin. Years in which it does not change may be absent."""
    section = "AGE_SELEX" if kind == "age" else "LEN_SELEX"
    whole = columns.table_of(report, section, "Factor", "Fleet", "Yr", "Sex")
    if whole is None:
        return
    factors = whole.text("Factor")
    for factor, curve in _FACTORS[kind].items():
        table = whole.keep(factors == factor)
        table = table.keep(table.whole("Yr").isin(report.years) & (columns.numbers_or(table, "Seas", 1) == 1))
        values = table.at_age(report.ages) if kind == "age" else _at_length(table)
        values = values.groupby([columns.fleet_names(report, table), table.whole("Sex"), table.whole("Yr")]).first()
        for fleet in report.fleets.values():
            if fleet in values.index:
                yield fleet, curve, {sex: each.droplevel(0) for sex, each in values.loc[fleet].groupby(level=0)}


def _at_length(table: ReportTable) -> pd.DataFrame:
    lengths = [name for name in table.header if name[0].isdigit()]
    return pd.DataFrame({table.output.number(name, table.start): table.numbers(name, gaps=True) for name in lengths})


def _eras(report: Report, values: pd.DataFrame, fleet: str, kind: str) -> pd.DataFrame:
    changed = values[values.diff().abs().max(axis=1).fillna(1) > 0]
    ends = [*(changed.index[1:] - 1), report.years[-1]]
    bins = len(values.columns)
    cells = [np.repeat(changed.index, bins), np.repeat(ends, bins), np.tile(values.columns, len(changed))]
    return pd.DataFrame(dict(zip(_COLUMNS, [fleet, kind, *cells, changed.to_numpy().ravel()], strict=True)))


def selectivity(report: Report) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`Assessment.selectivity` and `fleet_curves`, in the first season. By age, selection by length is folded in."""
    units = columns.fleet_codes(report, "survey_units")
    direct = {name for number, name in report.fleets.items() if units.get(number, 0) >= _WITHOUT_SELECTIVITY}
    direct -= set(report.fisheries.values())
    main, parts = [], []
    for kind in _FACTORS:
        discarding = set()
        for fleet, curve, by_sex in _by_year(report, kind):
            first, *others = by_sex.values()
            if (kind, curve) == ("age", "selectivity"):
                main.append(_eras(report, first, fleet, kind))
            is_idle = all((values == 1).all(axis=None) for values in by_sex.values())
            if curve == "retention" and not is_idle:
                discarding.add(fleet)
            if curve == "selectivity":
                is_shown = fleet not in direct and (kind == "age" or not is_idle)
            else:
                is_shown = fleet in discarding
            if is_shown:
                is_alike = all(first.equals(values) for values in others)
                named = {"": first} if is_alike else {columns.SEXES.get(sex, ""): each for sex, each in by_sex.items()}
                parts += [_eras(report, each, fleet, kind).assign(sex=sex, curve=curve) for sex, each in named.items()]
    return _joined(main), _joined(parts)


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
