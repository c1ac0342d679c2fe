"""Tables of MSY reference points and status."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from stockbook.analyses.msy.result import OF_LAST_YEAR
from stockbook.analyses.msy.wording import (
    NAMES,
    SYMBOLS,
    WEIGHTS,
    Case,
    cases,
    draws_of,
    interval_cell,
    intervals,
    is_unmixed,
    printed,
)
from stockbook.errors import StockbookError, suggest
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span, with_unit
from stockbook.exhibits.numbers import Printed, number, percent, scale_for
from stockbook.exhibits.table import Header, Heading, Row, Table
from stockbook.exhibits.text import Markup, listed, text
from stockbook.results.assessment import Assessment


def _years(shown: Sequence[Case]) -> str:
    years = [case.msy.year for case in shown]
    return span(min(years), max(years))


_GROUPS = {
    "Spawning biomass": ("K", "spawning_biomass", "BMSY"),
    "Biomass ratios": ("depletion", "B_over_BMSY", "MSYL"),
    "Yield": ("MSY",),
    "Fishing mortality": ("fishing_mortality", "FMSY"),
}


def _scale(shown: Sequence[Case]) -> tuple[float, str]:
    """The divisor and unit of the weights."""
    return scale_for(pd.DataFrame([case.points for case in shown]).reindex(columns=WEIGHTS).median(), "t")


def _grouped(titled: Iterable[tuple[str, Row]]) -> list[Row]:
    """Rows under their titles, in the order in which those first appear. One title alone is not shown."""
    groups: dict[str, list[Row]] = {}
    for title, row in titled:
        groups.setdefault(title, []).append(row)
    body: list[Row] = []
    for title, rows in groups.items():
        if len(groups) > 1:
            body.append(Heading(title))
        body += rows
    return body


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
    points = pd.DataFrame([case.points for case in shown])
    size, unit = _scale(shown)
    notes = (
        f"Biomass and yield are in {unit}. *K* is the unfished level, *B* and *F* are those of {_years(shown)}, and "
        "*B*~MSY~ and *F*~MSY~ give the maximum sustainable yield, MSY. MSYL is *B*~MSY~/*K*, and *h* is steepness."
    )
    fits = [chapter.model(case.msy.model) for case in shown]
    before: dict[str, Sequence[str]] = {}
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
    before["*h*"] = number(points["steepness"], 2)
    columns: dict[Header, Sequence[object]] = {Markup(symbol): column for symbol, column in before.items()}
    for group, names in _GROUPS.items():
        columns |= {(group, Markup(SYMBOLS[name])): printed(name, points[name], size) for name in names}
    rows = ((_title(case, shown), [case.label, *cells]) for case, *cells in zip(shown, *columns.values(), strict=True))
    return Table.from_rows("msy", "MSY reference points.", ["Model", *columns], _grouped(rows), notes=notes)


def msy_intervals(chapter: Chapter, models: Sequence[str] = (), *, quantities: Sequence[str] = ()) -> Table:
    """Medians and 95% intervals of MSY reference points, for the models with a posterior or a bootstrap.

    `quantities` chooses among the columns of `Msy.points`. Three or four fit the page's width.
    """
    sampled = [(case, draws) for case in cases(chapter, models) if (draws := draws_of(chapter, case.msy.model))]
    if not sampled:
        raise StockbookError("No model was sampled. A draft skips that; test with chapter.has().")
    shown = [case for case, _ in sampled]
    found = [intervals(chapter, draws, case.scenario) for case, draws in sampled]
    size, unit = _scale(shown)
    columns: dict[Header, Sequence[object]] = {}
    for name in quantities or SYMBOLS:
        if name not in found[0].index:
            raise StockbookError(f'There is no reference point "{name}". {suggest(name, found[0].index)}')
        median, lower, upper = (printed(name, [each.loc[name, key] for each in found], size) for key in found[0])
        title = with_unit(NAMES[name], unit if name in WEIGHTS else "")
        columns |= {(title, "Median"): median, (title, "95%"): list(map(interval_cell, lower, upper))}
    notes = ["MSY is the maximum sustainable yield."]
    if set(quantities or SYMBOLS) & set(OF_LAST_YEAR):
        notes.append(f"The stock's biomass and fishing mortality are those of {_years(shown)}.")
    for case, draws in sampled:
        if draws.source == "posterior" and is_unmixed(chapter, draws.model):
            notes.append(f"**Nothing is given for {text(case.full_label)}, whose chains have not mixed.**")
        elif share := draws.lacking(case.scenario):
            notes.append(f"For {text(case.full_label)}, {percent(share, 1)} of the draws have no MSY and are left out.")
    sources = listed(dict.fromkeys(draws.source for _, draws in sampled), "or")
    caption = f"MSY reference points: {sources} medians and 95% intervals."
    rows = ((_title(case, shown), [case.label, *cells]) for case, *cells in zip(shown, *columns.values(), strict=True))
    return Table.from_rows("msy-intervals", caption, ["Model", *columns], _grouped(rows), notes=" ".join(notes))


def msy_status(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """Whether each model and curve calls the stock overfished, or subject to overfishing."""
    shown = cases(chapter, models)
    size, unit = scale_for([case.points["spawning_biomass"] for case in shown], "t")
    biomass = printed("spawning_biomass", [case.points["spawning_biomass"] for case in shown], size)
    rows = []
    for case, spawners in zip(shown, biomass, strict=True):
        points = case.points
        verdict = case.msy.status.astype(object).reindex([case.scenario]).iloc[0]
        ratios = number(points[["B_over_BMSY", "F_over_FMSY"]], 2)
        row = [
            case.label,
            spawners,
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
