"""A reproduced chapter's printed reference points beside the computed ones."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any

import pandas as pd

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.msy_cases import CURVE_NAMES, SYMBOLS, WEIGHTS
from stockbook.exhibits.numbers import number, percent, scale_for
from stockbook.exhibits.table import Heading, Table
from stockbook.exhibits.text import Markup

__all__ = ["published_msy"]

_SHAPE = "recruitment.shape"
_SCORES = {
    "objective": "Objective",
    "sum_of_squares_true_ages": "*SS*, no plus group",
    "sum_of_squares": "*SS*, all",
    "plus_group_penalty": "Penalty",
    "stock_recruit_squares": "*SS*, curve",
}
"""These differ in their own units, and all else by a percentage."""
_COLUMNS = _SCORES | {_SHAPE: "*γ*"} | SYMBOLS
_VALUES = ["value", "lower", "upper"]


def _pair(chapter: Chapter, ours: pd.DataFrame, model: str, scenario: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The printed values and the computed ones, by quantity."""

    def chosen(rows: pd.DataFrame) -> pd.DataFrame:
        current = rows["year"].isna() | (rows["year"] == chapter.model(model).last_year)
        rows = rows[current & (rows["model"] == model) & (rows["scenario"] == scenario)]
        return rows.set_index("quantity").reindex(index=list(_COLUMNS), columns=_VALUES).astype(float)

    printed, here = chosen(chapter.table("published")), chosen(ours)
    if pd.notna(printed.loc[_SHAPE, "value"]):
        if scenario == "posterior":
            here.loc[_SHAPE] = chapter.result("mcmc", model).interval(_SHAPE)
        else:
            here.loc[_SHAPE, "value"] = chapter.model(model).parameters["value"].get(_SHAPE)
    return printed, here


def published_msy(chapter: Chapter, models: Sequence[str], *, scenarios: Sequence[str] = ("",)) -> Table:
    """Printed MSY reference points beside the computed ones. A scenario is a curve fitted afterwards or "posterior"."""
    ours = chapter.quantities
    pairs = {(model, each): _pair(chapter, ours, model, each) for each, model in product(scenarios, models)}
    stated = pd.concat([printed["value"] for printed, _ in pairs.values()], axis=1).dropna(how="all")
    if stated.empty:
        raise StockbookError("The table of published values has no reference points for these models and scenarios.")
    size, unit = scale_for(stated.reindex(WEIGHTS).median(axis=1), "t")

    def cells(values: pd.Series) -> list[Any]:
        return [
            number(value / size, int(size > 1)) if name in WEIGHTS else number(value, 1 if name == "objective" else 2)
            for name, value in values[stated.index].items()
        ]

    rows: list[Any] = []
    for (model, scenario), (printed, here) in pairs.items():
        theirs, value = printed["value"], here["value"]
        differences = [
            number(value[name] - theirs[name], 2)
            if name in _SCORES
            else percent(value[name] / theirs[name] - 1, 1, signed=True)
            for name in stated.index
        ]
        curve = f", {CURVE_NAMES[scenario]}" if scenario in CURVE_NAMES else ""
        rows += [Heading(chapter.label(model) + curve), ["Published", *cells(theirs)], ["Here", *cells(value)]]
        rows.append(["Difference", *differences])
        for limit, title in [("lower", "2.5%"), ("upper", "97.5%")]:
            if printed[limit].notna().any():
                rows += [
                    [f"{title}\u00a0published", *cells(printed[limit])],
                    [f"{title}\u00a0here", *cells(here[limit])],
                ]
    notes = f"Biomass and MSY are in {unit}. *B* and *F* are those of {chapter.model(models[0]).last_year}."
    notes += " *SS* is a sum of squared log residuals." * any("squares" in name for name in stated.index)
    headers = ["Value", *(Markup(_COLUMNS[name]) for name in stated.index)]
    return Table.from_rows("published-msy", "Published values beside those computed here.", headers, rows, notes=notes)
