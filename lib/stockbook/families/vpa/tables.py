"""Tables of a virtual population analysis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import Printed, number
from stockbook.exhibits.table import Heading, Row, Table


def sums_of_squares(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """Each tuning series' squared log residuals, in one or more VPAs."""
    fits = [chapter.model(name) for name in models or [chapter.settings.main]]
    if others := [fit.name for fit in fits if fit.family != "vpa"]:
        raise StockbookError(f'Model "{others[0]}" is not a VPA, so it has no sums of squares. Name one that is.')
    series = [fit.details["series"] for fit in fits]

    def cell(table: pd.DataFrame, name: str) -> Printed:
        value = number(table["squares"].get(name), 2)
        return value if table["tuned"].get(name, True) else Printed(f"({value})", value.value)

    def total(title: str, quantity: str) -> Row:
        return [title, *number([fit.value(quantity) if fit.has(quantity) else np.nan for fit in fits], 2)]

    labels = dict(pd.concat(series)["label"].items())
    rows: list[Row] = [
        Heading("Series"),
        *([label, *(cell(each, name) for each in series)] for name, label in labels.items()),
    ]
    rows += [Heading("Totals"), total("Without the plus group", "sum_of_squares_true_ages")]
    rows.append(total("All series", "sum_of_squares"))
    if any(fit.has("plus_group_penalty") for fit in fits):
        rows.append(total("Plus-group penalty", "plus_group_penalty"))
    rows.append(["Objective", *number([fit.objective for fit in fits], 2)])
    notes = "" if all(each["tuned"].all() for each in series) else "A series in brackets is not part of the objective."
    headers = ["Index", *(chapter.label(fit.name) for fit in fits)]
    return Table.from_rows("sums-of-squares", "Sums of squared log residuals.", headers, rows, notes=notes)
