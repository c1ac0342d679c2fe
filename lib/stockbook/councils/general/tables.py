"""The tables of advice that comes from a forecast without chance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stockbook.councils.common_wording import cautions, verdict
from stockbook.councils.general.result import RuleAdvice
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model, quantity_label, spawners
from stockbook.exhibits.numbers import Printed, number, percent, rate, tonnes, weights, year
from stockbook.exhibits.spawning_unit import headed, outputs
from stockbook.exhibits.table import Columns, Row, Table
from stockbook.exhibits.text import Markup, listed
from stockbook.results.advice import Specification


def rule_advice(chapter: Chapter, model: str | None) -> RuleAdvice:
    advice = chapter.result("advice", model)
    if not isinstance(advice, RuleAdvice):
        raise StockbookError(f"This exhibit needs a forecast. {advice.withheld} Leave it out of {chapter.run}.")
    return advice


def output_label(chapter: Chapter, advice: RuleAdvice, model: str | None) -> str:
    return headed(advice, spawners(chapter, model))


def _across(years: Sequence[Specification], name: str) -> list[float]:
    return [each.values().get(name, np.nan) for each in years]


def _cells(chapter: Chapter, years: Sequence[Specification], model: str | None) -> dict[str, list[Printed]]:
    """By heading, for whatever some year has."""
    advice = rule_advice(chapter, model)
    limits = np.reshape(weights([each for name in ("OFL", "ABC", "ACL") for each in _across(years, name)]), (3, -1))
    decimals = len(limits[0, 0].partition(".")[2])
    cells = {
        "OFL (t)": number(_across(years, "OFL"), decimals),
        "Buffer": number(_across(years, "buffer"), 3),
        "ABC (t)": number(_across(years, "ABC"), decimals),
        "ACL (t)": number(_across(years, "ACL"), decimals),
        "Assumed catch (t)": number([np.nan if each.abc >= 0 else each.others["catch"] for each in years], decimals),
        f"{quantity_label(chapter, 'summary_biomass', model)} (t)": weights(_across(years, "summary_biomass")),
        output_label(chapter, advice, model): outputs(advice, _across(years, "spawning_biomass")),
        "Share of unfished": percent(_across(years, "depletion"), 1),
    }
    return {name: column for name, column in cells.items() if any(np.isfinite(each.value) for each in column)}


def _source(advice: RuleAdvice) -> str:
    return "The values are the run's own, from its report." if advice.is_reported else ""


def summary(chapter: Chapter, model: str | None = None) -> Table:
    advice = rule_advice(chapter, model)
    years = advice.specifications[:2]
    rows: list[Row] = [[name, *column] for name, column in _cells(chapter, years, model).items()]
    if np.isfinite(advice.f_ofl):
        rows.append([Markup("*F*~OFL~"), *rate(_across(years, "FOFL"))])
    if np.isfinite(advice.f_abc):
        rows.append([Markup("*F*~ABC~"), *rate(_across(years, "FABC"))])
    levels = {"Unfished level": advice.reference.get("B0"), "Target": advice.levels.get("target")}
    levels |= {"Overfished below": advice.levels.get("limit"), "Fishing is cut below": advice.levels.get("ramp")}
    known = {name: value for name, value in levels.items() if value}
    for name, value in zip(known, outputs(advice, known.values()), strict=True):
        rows.append([headed(advice, name), *[value] * len(years)])
    assumed = listed(f"{tonnes(catch)} in {when}" for when, catch in advice.assumed_catches.items())
    notes = [*cautions(chapter, model), _source(advice)]
    if advice.assumed_catches:
        notes.append(f"The catches assumed are {assumed}.")
    if len(years) > 1:
        notes.append(f"Those for {years[1].year} assume that the catch allowed in {years[0].year} is taken in full.")
    suffix, which = of_model(chapter, model)
    headers = ["Quantity", *(str(each.year) for each in years)]
    caption = f"Catch limits and the stock behind them{which}."
    return Table.from_rows(f"summary{suffix}", caption, headers, rows, notes=" ".join(filter(None, notes)))


def status(chapter: Chapter, model: str | None = None) -> Table:
    advice = rule_advice(chapter, model)
    found = advice.status
    rows: list[Row] = [["Overfishing", str(found.overfishing_year), verdict(found.overfishing)]]
    if "target" in advice.levels:
        rows.append(["Below the target", str(found.year), verdict(advice.size < advice.levels["target"])])
    if "ramp" in advice.levels:
        rows.append(["Low enough to cut fishing", str(found.year), verdict(advice.size < advice.levels["ramp"])])
    rows.append(["Overfished", str(found.year), verdict(found.overfished)])
    suffix, which = of_model(chapter, model)
    return Table.from_rows(f"status{suffix}", f"The stock's status{which}.", ["Test", "Year", "Result"], rows)


def forecast(chapter: Chapter, model: str | None = None) -> Table:
    """Every year of the forecast, under the councils own, general and pacific."""
    advice = rule_advice(chapter, model)
    cells = _cells(chapter, advice.years, model)
    if advice.withheld:
        is_limit = advice.forecast.rule is None or advice.forecast.rule.is_limit
        names = {
            "Assumed catch (t)": "Catch (t)",
            "OFL (t)": "OFL (t)" if is_limit else "Catch at the forecast's F (t)",
        }
        cells = {names.get(name, name): column for name, column in cells.items()}
    columns: Columns = {"Year": year(each.year for each in advice.years)}
    columns.update(cells.items())
    suffix, which = of_model(chapter, model)
    notes = f"{_source(advice)} Each year assumes that the catches before it are taken in full.".strip()
    return Table(f"forecast{suffix}", f"The forecast{which}.", columns, notes=notes)


def reference_points(chapter: Chapter, model: str | None = None) -> Table:
    advice = rule_advice(chapter, model)
    found = advice.reference
    label = output_label(chapter, advice, model)
    amounts = outputs(advice, [found.get(name, np.nan) for name in ("B0", "Btarget", "MSST")])
    cells = {
        f"{label}, unfished": amounts[0],
        "Target spawning potential ratio": percent(found.get("SPRtarget"), 1),
        "F at that target": rate(found.get("Ftarget")),
        f"{label} in the long run at that F": amounts[1],
        "Catch (t) in the long run at that F": weights([found.get("target_yield", np.nan)])[0],
        f"{label} below which the stock is overfished": amounts[2],
    }
    rows: list[Row] = [[name, cell] for name, cell in cells.items() if np.isfinite(cell.value)]
    suffix, which = of_model(chapter, model)
    return Table.from_rows(f"reference-points{suffix}", f"Reference points{which}.", ["Quantity", "Value"], rows)
