"""Results as Jupyter shows them: a title, any warnings, and a small table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from stockbook.results.quantities import unit_of

_SERIES = ("summary_biomass", "spawning_biomass", "recruitment", "fishing_mortality", "catch")
_YEARS = 5


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return escape(value)
    if not math.isfinite(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _label(quantity: str, unit: str) -> str:
    return quantity.replace("_", " ") + (f" ({unit})" if unit else "")


def card(title: str, notes: Iterable[str], rows: Sequence[Sequence[str | float]] = ()) -> str:
    """The first row is the header."""
    lines = [
        "<tr>" + "".join(f"<{tag}>{_cell(cell)}</{tag}>" for cell in row) + "</tr>"
        for row, tag in zip(rows, ["th", *["td"] * len(rows)], strict=False)
    ]
    table = f"<table>{''.join(lines)}</table>" if len(lines) > 1 else ""
    return f"<p><strong>{escape(title)}</strong></p>" + "".join(f"<p>{escape(note)}</p>" for note in notes) + table


def assessment_card(fit: Any) -> str:
    """How an `Assessment` came about, and its last years."""
    notes = list(fit.warnings)
    if found := fit.convergence:
        ending = "Converged" if found.converged else f"Not converged, since {' and '.join(found.faults)}"
        notes.insert(0, f"{ending}: objective {fit.objective:,.2f}, {found.estimated} parameters.")
    years = range(fit.last_year - _YEARS + 1, fit.last_year + 1)
    rows = [
        [_label(name, fit.unit(name)), *fit.series(name)["value"].reindex(years)] for name in _SERIES if fit.has(name)
    ]
    return card(f"Model {fit.name}: {fit.family} {fit.kind}", notes, [["", *map(str, years)], *rows])


def advice_card(advice: Any) -> str:
    """Both years of an `Advice`, with its reference points."""
    both = [advice.reference | each.values() for each in advice.specifications]
    rows = [["", *(str(each.year) for each in advice.specifications)]]
    if not advice.withheld:
        rows.append(["Tier", *(each.tier for each in advice.specifications)])
        names = [name for name in both[0] if "tier" not in name]
        rows += [[_label(name, unit_of(name)), *(each.get(name, math.nan) for each in both)] for name in names]
    return card(f"Advice from model {advice.model}", advice.warnings, rows)
