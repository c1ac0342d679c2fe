"""Tables of biology and selectivity by age."""

from __future__ import annotations

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model
from stockbook.exhibits.numbers import number, visible
from stockbook.exhibits.table import Columns, Table


def per_recruit_inputs(chapter: Chapter, model: str | None = None) -> Table:
    """The values by age behind the reference points; the females', where the model has two sexes."""
    stock = chapter.model(model).stock
    if stock is None:
        raise StockbookError(f'Model "{chapter.model(model).name}" has no ages to tabulate.')
    stock = stock.by_sex()
    ages = [str(age) for age in stock.ages]
    if stock.plus_group:
        ages[-1] += "+"
    columns: Columns = {"Age": ages, "Natural mortality": visible(stock.natural_mortality[0], 2)}
    labels = [chapter.fleet_label(fleet, model) for fleet in stock.fleets]
    columns |= {("Selectivity", name): number(each[0], 3) for name, each in zip(labels, stock.selectivity, strict=True)}
    weights = [*zip(labels, stock.catch_weight, strict=True), ("Stock", stock.weight)]
    columns |= {("Weight (kg)", name): visible(each[0] * 1000, 3) for name, each in weights}
    if stock.spawning_unit == "t":
        columns["Spawning biomass per fish (kg)"] = visible(stock.spawning_output[0] * 1000, 3)
    else:
        columns["Spawning output per fish, relative"] = number(
            stock.spawning_output[0] / stock.spawning_output[0].max(), 3
        )
    suffix, which = of_model(chapter, model)
    return Table(f"per-recruit-inputs{suffix}", f"Values by age for the reference points{which}.", columns)
