"""Tables of MSY reference points and status."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span
from stockbook.exhibits.msy_cases import SYMBOLS, WEIGHTS, Case, cases, draws_of, intervals
from stockbook.exhibits.numbers import Printed, number, percent, scale_for
from stockbook.exhibits.table import Heading, Table
from stockbook.exhibits.text import Markup, listed, text
from stockbook.results.assessment import Assessment

__all__ = ["msy", "msy_intervals", "msy_status"]


def _years(shown: Sequence[Case]) -> str:
    years = [case.msy.year for case in shown]
    return span(min(years), max(years))


def _weights(values: Any, size: float) -> Any:
    return number(values / size, 1 if size > 1 else 0)


def _cells(points: pd.DataFrame, shown: Sequence[Case]) -> tuple[list[Any], str]:
    """Rows of reference points as printed, and the note that explains their columns."""
    size, unit = scale_for(points[list(WEIGHTS)].median(), "t")
    columns = [_weights(points[name], size) if name in WEIGHTS else number(points[name], 2) for name in SYMBOLS]
    notes = (
        f"Biomass and MSY are in {unit}. *B* is spawning biomass and *F* is fishing mortality, both in "
        f"{_years(shown)}. *K* is unfished spawning biomass, *h* is steepness, and MSYL is *B*~MSY~/*K*."
    )
    return list(zip(*columns, strict=True)), notes


def _grouped(titled: Iterable[tuple[str, Any]]) -> list[Any]:
    """Rows under their titles, in the order in which those first appear. One title alone is not shown."""
    groups: dict[str, list[Any]] = {}
    for title, row in titled:
        groups.setdefault(title, []).append(row)
    return [row for title, rows in groups.items() for row in [Heading(title)] * (len(groups) > 1) + rows]


def _title(case: Case, shown: Sequence[Case]) -> str:
    return case.curve_name if any(each.scenario for each in shown) else ""


def _objectives(fits: Sequence[Assessment]) -> list[Printed]:
    """In brackets where a model has other data than the first."""
    counts = [
        (fit.family, len(fit.indices.get("observed", pd.Series()).dropna()), len(fit.compositions)) for fit in fits
    ]
    values = number([fit.objective if len(fit.likelihood) else np.nan for fit in fits], 1)
    return [
        value if count == counts[0] else Printed(f"({value})", value.value)
        for value, count in zip(values, counts, strict=True)
    ]


def msy(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """MSY reference points, a row for each model and stock-recruit curve."""
    shown = cases(chapter, models)
    cells, notes = _cells(pd.DataFrame([case.points for case in shown]), shown)
    fits = [chapter.model(case.msy.model) for case in shown]
    before: dict[str, list[Any]] = {}
    if len({fit.family for fit in fits}) == 1 and not any(case.scenario for case in shown):
        before["Objective"] = _objectives(fits)
        if any(each.startswith("(") for each in before["Objective"]):
            notes += " An objective in brackets is of other data, and cannot be compared with the first."
    rates = [fit.stock.natural_mortality.mean() for fit in fits if fit.stock]
    if np.ptp(rates) > 1e-6:
        before["*M*"] = number(rates, 2)
        notes += " *M* is natural mortality."
    curves = [case.msy.curves[case.scenario] for case in shown]
    if any(curve.gamma != 1 for curve in curves):
        notes += " *γ* is the shape of the Ricker curve."
        before["*γ*"] = number([curve.gamma if curve.form == "ricker" else np.nan for curve in curves], 2)
    rows = (
        (_title(case, shown), [case.label, *(column[at] for column in before.values()), *cells[at]])
        for at, case in enumerate(shown)
    )
    headers = ["Model", *map(Markup, [*before, *SYMBOLS.values()])]
    return Table.from_rows("msy", "MSY reference points.", headers, _grouped(rows), notes=notes)


def msy_intervals(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """MSY reference points with medians and 95% intervals, for the models with a posterior or a bootstrap."""
    sampled = [(case, draws) for case in cases(chapter, models) if (draws := draws_of(chapter, case.msy.model))]
    if not sampled:
        raise StockbookError("No model was sampled. A draft skips that; test with chapter.has().")
    points = pd.concat(
        [pd.concat([case.points, intervals(chapter, each, case.scenario)], axis=1).T for case, each in sampled]
    )
    cells, notes = _cells(points, [case for case, _ in sampled])
    rows: list[Any] = []
    for case, draws in sampled:
        unmixed = draws.source == "posterior" and not chapter.result("mcmc", draws.model).mixed
        rows.append(Heading(case.full_label + " (the chains have not mixed)" * unmixed))
        rows += [[title, *cells.pop(0)] for title in ("Estimate", "Median", "2.5%", "97.5%")]
    lacking = [
        f"{percent(share, 1)} for {text(case.full_label)}"
        for case, draws in sampled
        if (share := draws.lacking(case.scenario))
    ]
    notes += f" Draws whose curve has no MSY are left out: {'; '.join(lacking)}." * bool(lacking)
    sources = listed(dict.fromkeys(draws.source for _, draws in sampled), "or")
    caption = f"MSY reference points, with their {sources} medians and 95% intervals."
    return Table.from_rows("msy-intervals", caption, ["Value", *map(Markup, SYMBOLS.values())], rows, notes=notes)


def msy_status(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """Whether each model and curve calls the stock overfished, or subject to overfishing."""
    shown = cases(chapter, models)
    size, unit = scale_for([case.points["spawning_biomass"] for case in shown], "t")
    rows = []
    for case in shown:
        points, verdict = case.points, case.msy.status.astype(object).reindex([case.scenario]).iloc[0]
        ratios = number(points[["B_over_BMSY", "F_over_FMSY"]], 2)
        row = [
            case.label,
            _weights(points["spawning_biomass"], size),
            ratios[0],
            verdict["overfished"],
            ratios[1],
            verdict["overfishing"],
        ]
        rows.append((_title(case, shown), row))
    headers = [f"*B* ({unit})", "*B*/*B*~MSY~", "Overfished", "*F*/*F*~MSY~", "Overfishing"]
    notes = (
        f"The stock is overfished where spawning biomass *B* is below {percent(shown[0].msy.overfished_below)} of "
        "*B*~MSY~. Overfishing is a fishing mortality *F* above *F*~MSY~."
    )
    caption = f"Status in {_years(shown)} against MSY reference points."
    return Table.from_rows("msy-status", caption, ["Model", *map(Markup, headers)], _grouped(rows), notes=notes)
