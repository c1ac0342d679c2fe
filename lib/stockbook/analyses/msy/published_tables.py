"""A reproduced chapter's printed reference points beside the computed ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from stockbook.analyses.msy.wording import CURVE_NAMES, NAMES, SYMBOLS, WEIGHTS, interval_cell, is_unmixed, printed
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import with_unit
from stockbook.exhibits.numbers import number, percent, scale_for
from stockbook.exhibits.table import Heading, Row, Table
from stockbook.exhibits.text import Markup, listed, text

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
_NAMES = _SCORES | {_SHAPE: "Shape of the Ricker curve"} | NAMES
_VALUES = ["value", "lower", "upper"]

Pair = tuple[pd.DataFrame, pd.DataFrame]


def _pair(chapter: Chapter, ours: pd.DataFrame, model: str, scenario: str) -> Pair:
    """The printed values and the computed ones, by quantity."""

    def chosen(rows: pd.DataFrame) -> pd.DataFrame:
        current = rows["year"].isna() | (rows["year"] == chapter.model(model).last_year)
        rows = rows[current & (rows["model"] == model) & (rows["scenario"] == scenario)]
        return rows.set_index("quantity").reindex(index=list(_COLUMNS), columns=_VALUES).astype(float)

    theirs, here = chosen(chapter.table("published")), chosen(ours)
    if pd.notna(theirs.loc[_SHAPE, "value"]):
        if scenario == "posterior":
            here.loc[_SHAPE] = chapter.result("mcmc", model).interval(_SHAPE)
        else:
            here.loc[_SHAPE, "value"] = chapter.model(model).parameters["value"].get(_SHAPE)
    if scenario == "posterior" and is_unmixed(chapter, model):
        here *= np.nan
    return theirs, here


def _posteriors(
    chapter: Chapter, pairs: Mapping[str, Pair], quantities: Sequence[str], size: float, unit: str
) -> Table:
    """Medians and intervals by model, under each quantity's name."""
    rows: list[Row] = []
    for name in quantities:
        rows.append(Heading(with_unit(_NAMES[name], unit if name in WEIGHTS else "")))
        for model, (theirs, here) in pairs.items():
            if pd.notna(theirs.loc[name, "value"]):
                row: list[object] = [chapter.label(model)]
                for median, lower, upper in (printed(name, each.loc[name], size) for each in (theirs, here)):
                    row += [median, interval_cell(lower, upper)]
                rows.append([*row, percent(here.loc[name, "value"] / theirs.loc[name, "value"] - 1, signed=True)])
    groups = product(("Published", "Here"), ("Median", "95% interval"))
    year = chapter.model(next(iter(pairs))).last_year
    notes = f"Spawning biomass and fishing mortality are those of {year}. MSY is the maximum sustainable yield."
    if unmixed := [text(chapter.label(model)) for model in pairs if is_unmixed(chapter, model)]:
        notes += f" **Nothing is given here for {listed(unmixed)}, whose chains have not mixed.**"
    caption = "Published posteriors beside those computed here."
    return Table.from_rows("published-msy", caption, ["Model", *groups, "Difference in medians"], rows, notes=notes)


def published_msy(chapter: Chapter, models: Sequence[str], *, scenarios: Sequence[str] = ("",)) -> Table:
    """Printed MSY reference points beside the computed ones. A scenario is a curve fitted afterwards or "posterior"."""
    ours = chapter.quantities
    pairs = {(model, each): _pair(chapter, ours, model, each) for each, model in product(scenarios, models)}
    stated = pd.concat([theirs["value"] for theirs, _ in pairs.values()], axis=1).dropna(how="all")
    if stated.empty:
        raise StockbookError("The table of published values has no reference points for these models and scenarios.")
    size, unit = scale_for(stated.reindex(WEIGHTS).median(axis=1), "t")
    if list(scenarios) == ["posterior"]:
        return _posteriors(chapter, {model: pair for (model, _), pair in pairs.items()}, list(stated.index), size, unit)

    def cells(values: pd.Series) -> list[object]:
        return [
            number(value, 1) if name == "objective" else printed(name, [value], size)[0]
            for name, value in values[stated.index].items()
        ]

    rows: list[Row] = []
    for (model, scenario), (source, here) in pairs.items():
        theirs = source["value"]
        value = here["value"]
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
            if source[limit].notna().any():
                rows += [
                    [f"{title}\u00a0published", *cells(source[limit])],
                    [f"{title}\u00a0here", *cells(here[limit])],
                ]
    year = chapter.model(models[0]).last_year
    notes = f"Weights are in {unit}. *B* is spawning biomass and *F* is fishing mortality, both in {year}."
    if "BMSY" in stated.index:
        notes += " *K* is unfished biomass, *h* is steepness, MSY is the maximum sustainable yield, and MSYL is"
        notes += " *B*~MSY~/*K*."
    if _SHAPE in stated.index:
        notes += " *γ* is the shape of the Ricker curve."
    if any("squares" in name for name in stated.index):
        notes += " *SS* is a sum of squared log residuals."
    headers = ["Value", *(Markup(_COLUMNS[name]) for name in stated.index)]
    return Table.from_rows("published-msy", "Published values beside those computed here.", headers, rows, notes=notes)
