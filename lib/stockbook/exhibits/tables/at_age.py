"""Tables of biology and selectivity by age."""

from __future__ import annotations

import numpy as np

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import fecundity_label, of_model
from stockbook.exhibits.numbers import aligned, number, visible
from stockbook.exhibits.table import Columns, Table
from stockbook.exhibits.text import text
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock


def _ages(stock: Stock) -> list[str]:
    return [f"{age}+" if stock.plus_group and age == stock.ages[-1] else str(age) for age in stock.ages]


def per_recruit_inputs(chapter: Chapter, model: str | None = None) -> Table:
    """The values by age behind the reference points; the females', where the model has two sexes."""
    stock = chapter.model(model).stock
    if stock is None:
        raise StockbookError(f'Model "{chapter.model(model).name}" has no ages to tabulate.')
    stock = stock.by_sex()
    columns: Columns = {"Age": _ages(stock), "Natural mortality": visible(stock.natural_mortality[0], 2)}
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


def _by_sex(columns: Columns, heading: str, values: Floats, decimals: int) -> None:
    """One column where the sexes are alike, and otherwise one for each."""
    if np.allclose(values, values[0], rtol=1e-6, atol=0):
        columns[heading] = number(values[0], decimals)
    else:
        columns[heading, "Female"], columns[heading, "Male"] = (number(each, decimals) for each in values)


def _maturity(fit: Assessment, stock: Stock) -> Floats | None:
    """Where the stock does not say, that of the model's last year, which need not hold for its benchmarks."""
    if stock.maturity is not None or "maturity" not in fit.biology_at_age or stock is not fit.stock:
        return stock.maturity
    by_age = fit.biology_at_age.dropna(subset="maturity").groupby("age")["maturity"].first()
    return by_age.reindex(stock.ages).to_numpy(float)


def advice_schedules(chapter: Chapter, whole: Stock, name: str, caption: str) -> Table:
    """Weight, maturity, mortality and the selectivity of all the fisheries together, by age and sex."""
    stock = whole.by_sex()
    columns: Columns = {"Age": _ages(stock)}
    notes = []
    _by_sex(columns, "Natural mortality", stock.natural_mortality, 3)
    decimals = 3 if 1000 * stock.weight.max() < 10 else 2
    _by_sex(columns, "Weight (kg)", 1000 * stock.weight, decimals)
    if (maturity := _maturity(chapter.model(), whole)) is not None:
        columns["Share mature"] = number(maturity, 3)
        if stock.maturity is None:
            notes.append(f"The share mature is that of {chapter.model().last_year}.")
    if stock.spawning_unit == "t":
        columns[fecundity_label(chapter)] = number(1000 * stock.fecundity, decimals)
        notes.append("Mature weight is the weight at spawning, averaged over all females with the immature as nothing.")
    else:
        columns[fecundity_label(chapter)] = aligned(1000 * stock.fecundity, 4)
        notes.append(f"Spawning output is in the model's own unit ({text(stock.spawning_unit)}).")
    fishing = stock.fleet_shares[:, None, None] * stock.selectivity
    total = fishing.sum(0)
    _by_sex(columns, "Fishery selectivity", total.round(3), 3)
    caught = (fishing * stock.catch_weight).sum(0) / np.where(total > 0, total, np.nan)
    _by_sex(
        columns, "Weight in the catch (kg)", 1000 * np.where(total > 0, caught, stock.catch_weight.mean(0)), decimals
    )
    if len(stock.fleets) > 1:
        notes.append("The fisheries are combined by their shares of fishing mortality.")
    return Table(name, caption, columns, notes=" ".join(notes))
