"""Tables of biology and selectivity by age."""

from __future__ import annotations

from typing import Any

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model
from stockbook.exhibits.numbers import number, visible
from stockbook.exhibits.table import Header, Table
from stockbook.exhibits.text import text


def weights_at_age(chapter: Chapter, fleet: str | None = None, *, model: str | None = None) -> Table:
    """The weights at age of a catch-at-age model's stock or of one fleet. Years that share a row are joined."""
    rows = chapter.table("weight-at-age" + (f":{fleet}" if fleet else ""), model)
    wide = rows[rows["given"]].pivot(index="year", columns="age", values="value") * 1000
    years = wide.index.to_series()
    runs = years.groupby((wide.diff().ne(0).any(axis=1) | years.diff().ne(1)).cumsum()).agg(["first", "last"])
    labels = [f"{first}–{last}" if last > first else str(first) for first, last in runs.to_numpy()]
    decimals = 3 if wide.max(axis=None) < 10 else 1
    columns: dict[Header, Any] = {"Years": labels}
    settings = chapter.model_settings(model)
    heads = {age: f"{age}{'+' * bool(settings.plus_group and age == settings.ages.last)}" for age in wide}
    columns |= {("Age", heads[age]): visible(wide.loc[runs["first"], age], decimals) for age in wide}
    whose = text(chapter.fleet_label(fleet, model)) if fleet else "the stock on 1 January"
    return Table("weights" + (f"-{fleet}" if fleet else ""), f"Weight at age (kg): {whose}.", columns)


def per_recruit_inputs(chapter: Chapter, model: str | None = None) -> Table:
    """The values by age behind the reference points; the females', where the model has two sexes."""
    stock = chapter.model(model).stock
    if stock is None:
        raise StockbookError(f'Model "{chapter.model(model).name}" has no ages to tabulate.')
    ages = [*map(str, stock.ages[:-1]), f"{stock.ages[-1]}{'+' * stock.plus_group}"]
    columns: dict[Header, Any] = {"Age": ages, "Natural mortality": visible(stock.natural_mortality[0], 2)}
    labels = [chapter.fleet_label(fleet, model) for fleet in stock.fleets]
    columns |= {("Selectivity", name): number(each[0], 3) for name, each in zip(labels, stock.selectivity, strict=True)}
    weights = [*zip(labels, stock.catch_weight, strict=True), ("Stock", stock.weight)]
    columns |= {("Weight (kg)", name): visible(each[0] * 1000, 3) for name, each in weights}
    columns["Spawning biomass per fish (kg)"] = visible(stock.spawning_output[0] * 1000, 3)
    suffix, which = of_model(chapter, model)
    return Table(f"per-recruit-inputs{suffix}", f"Values by age for the reference points{which}.", columns)
