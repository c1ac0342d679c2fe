"""Several chapters in one table or figure, for work in Jupyter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from stockbook.errors import StockbookError
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import quantity_label, scaled, with_unit
from stockbook.exhibits.numbers import aligned, number
from stockbook.exhibits.table import Row, Table
from stockbook.exhibits.text import Markup, quantity_name, text

_SERIES = ("spawning_biomass", "summary_biomass", "fishing_mortality")


def _labels(chapters: Sequence[Chapter], given: Sequence[str]) -> list[str]:
    """By default each chapter's changes, or else its run."""
    if not chapters or not all(isinstance(each, Chapter) for each in chapters):
        raise StockbookError("Give one or more results of stockbook.load or stockbook.refit.")
    if given and len(given) != len(chapters):
        raise StockbookError(f"There are {len(given)} labels for {len(chapters)} chapters. Give one for each.")
    labels = []
    seen = Counter[str]()
    for at, chapter in enumerate(chapters):
        prefix = f"models.{chapter.settings.main}."
        changes = ", ".join(f"{key.removeprefix(prefix)} = {value}" for key, value in chapter._origin.changes.items())
        default = changes or chapter.run
        label = given[at] if given else default
        seen[label] += 1
        labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return labels


def _key_results(chapter: Chapter, year: int) -> dict[str, float]:
    fit = chapter.model()
    found: dict[str, float] = {}
    for name in filter(fit.has, _SERIES):
        label = with_unit(f"{quantity_label(chapter, name)} in {year}", fit.unit(name))
        found[text(label)] = fit.series(name)["value"].get(year, np.nan)
    if chapter.advised:
        advice = chapter.advice
        found |= {
            with_unit(quantity_name(name), text(advice.unit(name))): value for name, value in advice.reference.items()
        }
        found |= {f"OFL for {advice.year} (t)": advice.ofl, f"ABC for {advice.year} (t)": advice.abc}
        if "ACL" in advice.values():
            found[f"ACL for {advice.year} (t)"] = advice.others["ACL"]
    return found


def compare(*chapters: Chapter, labels: Sequence[str] = ()) -> Table:
    """The main results of each chapter's recommended model, in the last year that all have."""
    names = _labels(chapters, labels)
    fits = [chapter.model() for chapter in chapters]
    results = [_key_results(chapter, min(fit.last_year for fit in fits)) for chapter in chapters]
    rows: list[Row] = [
        [Markup(key), *aligned(each.get(key, np.nan) for each in results)]
        for key in dict.fromkeys(key for each in results for key in each)
    ]
    rows.append(["Objective", *number([fit.objective if len(fit.likelihood) else np.nan for fit in fits], 2)])
    rows.append(["Converged", *(fit.converged if fit.convergence else np.nan for fit in fits)])
    return Table.from_rows("comparison", "The main results side by side.", ["Quantity", *names], rows)


def plot(*chapters: Chapter, quantity: str | None = None, labels: Sequence[str] = ()) -> Figure:
    """One series of each chapter's recommended model, with its interval; biomass by default."""
    names = _labels(chapters, labels)
    quantity = quantity or next(filter(chapters[0].model().has, _SERIES), "catch")
    _, size, label = scaled(chapters[0], quantity)
    if len({chapter.model().unit(quantity) for chapter in chapters}) > 1:
        raise StockbookError(f"The chapters give {quantity} in different units. Plot them one by one.")
    figure, (axes,) = style.canvas()
    for chapter, name, look in zip(chapters, names, style.line_styles(), strict=False):
        style.band(axes, chapter.model().series(quantity) / size, name, **look)
    style.by_year(axes, label)
    style.legend(figure, 3)
    return Figure(f"plot-{quantity}", f"{text(quantity_label(chapters[0], quantity))}.", figure)
