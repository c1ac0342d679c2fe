"""Tables of catch limits, status and projections."""

from __future__ import annotations

from typing import Any

import numpy as np

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import UNCONVERGED
from stockbook.exhibits.labels import of_model, quantity_label, span, with_unit
from stockbook.exhibits.numbers import aligned, number, percent, rate, scale_for, tonnes
from stockbook.exhibits.table import Header, Table
from stockbook.exhibits.text import Markup, listed, quantity_name, text
from stockbook.results.advice import Advice, RecruitmentPeriod
from stockbook.results.quantities import unit_of

__all__ = [
    "apportionment",
    "recruitment_periods",
    "reference_points",
    "scenario",
    "scenario_definitions",
    "scenario_means",
    "status",
    "summary",
]

_PROJECTED = ("spawning_biomass", "fishing_mortality", "catch")


def _last_year(chapter: Chapter, quantity: str, when: int) -> float:
    """What the last assessment specified for a year. The management history stands in for OFL and ABC."""
    values = chapter.previous(quantity)
    if when not in values.index and quantity in ("OFL", "ABC") and chapter.has_table("history"):
        return chapter.table("history")[quantity].get(when, np.nan)
    undated = values[values.index.isna()]
    return values.get(when, undated.iloc[0] if len(undated) else np.nan)


def summary(chapter: Chapter, model: str | None = None) -> Table:
    """The standard summary table, beside last year's specifications."""
    advice: Advice = chapter.result("advice", model)
    now = [each.values() for each in advice.specifications]
    steady = {"natural_mortality": advice.natural_mortality} | advice.reference
    order = ["natural_mortality", "tier", "summary_biomass", "spawning_biomass", "B100", "B40", "B35"]
    rows: list[list[Any]] = []
    for name in [*order, "FOFL", "maxFABC", "FABC", "OFL", "maxABC", "ABC"]:
        if name == "tier":
            rows.append(["Tier", np.nan, np.nan, *(each.tier for each in advice.specifications)])
        elif name in steady | now[0]:
            values = [_last_year(chapter, name, chapter.year + ahead) for ahead in (0, 1)]
            values += [(steady | each)[name] for each in now]
            is_mass = unit_of(name) == "t"
            label = text(quantity_label(chapter, name, model)) if "_" in name else quantity_name(name)
            rows.append([Markup(with_unit(label, "t" if is_mass else "")), *(number if is_mass else rate)(values)])
    headers: list[Header] = ["Quantity"]
    headers += [("As specified last year for", str(chapter.year + ahead)) for ahead in (0, 1)]
    headers += [("As recommended this year for", str(each.year)) for each in advice.specifications]
    assumed = listed(f"{tonnes(catch)} in {when}" for when, catch in advice.assumed_catches.items())
    notes = f"The projection assumes catches of {assumed}. A dash marks a value that is not on record."
    if not chapter.model(model).converged:
        notes = f"**{UNCONVERGED}** {notes}"
    suffix, which = of_model(chapter, model)
    return Table.from_rows(
        f"summary{suffix}", f"Biomass, reference points and catch limits{which}.", headers, rows, notes=notes
    )


def status(chapter: Chapter) -> Table:
    """The status determinations, beside last year's."""
    found = chapter.advice.status
    rows = []
    for label, name, when, verdict in [
        ("Overfishing", "overfishing", found.overfishing_year, found.overfishing),
        ("Overfished", "overfished", found.year, found.overfished),
        ("Approaching overfished", "approaching_overfished", found.year, found.approaching),
    ]:
        before = chapter.previous(name).get(when - 1)
        shown = "Not determined" if verdict is None else verdict
        rows.append([label, str(when - 1), "–" if before is None else bool(before), str(when), shown])
    headers: list[Header] = ["Status"]
    headers += [(f"As determined {which} year", each) for which in ("last", "this") for each in ("For", "Result")]
    return Table.from_rows("status", "Status of the stock.", headers, rows)


def apportionment(chapter: Chapter) -> Table:
    """The ABC by area. The rounding is spread so that the areas add up to the total."""
    advice = chapter.advice
    shares = advice.apportionment
    columns: dict[Header, Any] = {"Area": [*shares.index, "Total"], "Share": percent([*shares, 1], 1)}
    for each in advice.specifications:
        whole = np.diff(np.round(np.cumsum([0, *shares]) * each.abc))
        columns[f"{each.year} ABC (t)"] = number([*whole, each.abc])
    return Table("apportionment", "The recommended ABC by area.", columns)


def _period(chapter: Chapter, period: str | None, model: str | None) -> tuple[str, RecruitmentPeriod, str]:
    """A period's name for a label, the period, and its years in words for a caption."""
    periods = chapter.result("advice", model).periods
    name = period or next(iter(periods))
    found = periods[name]
    return (
        (f"-{name}" if len(periods) > 1 else ""),
        found,
        f"recruitment as in {span(found.first_year, found.last_year)}",
    )


def reference_points(chapter: Chapter, model: str | None = None) -> Table:
    """Equilibrium biomass, F and catch at 100%, 40% and 35% of unfished spawning per recruit."""
    periods = list(chapter.result("advice", model).periods.values())
    first = periods[0].equilibrium
    columns: dict[Header, Any] = {
        "SPR": percent(first.index / 100),
        "Fishing mortality": rate(first["fishing_mortality"]),
    }
    for period in periods:
        group = f"Recruitment of {span(period.first_year, period.last_year)}"
        columns[group, "Spawning biomass (t)"] = number(period.equilibrium["spawning_biomass"])
        columns[group, "Catch (t)"] = number(period.equilibrium["catch"])
    suffix, which = of_model(chapter, model)
    caption = f"Equilibrium reference points{which}. SPR is spawning per recruit, as a share of its unfished level."
    return Table(f"reference-points{suffix}", caption, columns)


def recruitment_periods(chapter: Chapter) -> Table:
    """The distributions that future recruitment is drawn from."""
    periods, stock = chapter.advice.periods, chapter.model().stock
    age = stock.ages[0] if stock else 0
    size, unit = scale_for([each.mean for each in periods.values()], "fish")
    columns = {
        "Period": [name.capitalize() for name in periods],
        "Years of recruitment": [span(each.first_year, each.last_year) for each in periods.values()],
        "Year classes": [span(each.first_year - age, each.last_year - age) for each in periods.values()],
        f"Mean ({unit})": aligned(each.mean / size for each in periods.values()),
        "CV": percent([each.cv for each in periods.values()]),
    }
    return Table("recruitment-periods", "Inverse Gaussian distributions of future recruitment.", columns)


def scenario_definitions(chapter: Chapter) -> Table:
    """What each harvest scenario assumes."""
    scenarios = _period(chapter, None, None)[1].scenarios
    columns = {
        "Scenario": list(scenarios),
        "Definition": [Markup(each.definition) for each in scenarios.values()],
    }
    return Table("scenarios", "The harvest scenarios.", columns)


def _scale(period: RecruitmentPeriod, quantity: str) -> tuple[float, str, int]:
    """The divisor, heading and decimals of a projected quantity."""
    if quantity == "fishing_mortality":
        return 1.0, "Fishing mortality", 3
    size, unit = scale_for(period.equilibrium["spawning_biomass"], "t")
    return size, with_unit(quantity.replace("_", " ").capitalize(), unit), {1.0: 0, 1e3: 1}.get(size, 2)


def scenario_means(
    chapter: Chapter, quantity: str = "spawning_biomass", period: str | None = None, model: str | None = None
) -> Table:
    """One quantity's mean by year under every scenario."""
    label, found, words = _period(chapter, period, model)
    size, heading, decimals = _scale(found, quantity)
    columns: dict[Header, Any] = {"Year": found.scenarios[1].mean(quantity).index}
    columns |= {
        ("Scenario", str(n)): number(each.mean(quantity) / size, decimals) for n, each in found.scenarios.items()
    }
    suffix, which = of_model(chapter, model)
    return Table(
        f"projected-{quantity}{label}{suffix}",
        f"Mean projected {heading[0].lower()}{heading[1:]}, with {words}{which}.",
        columns,
    )


def scenario(chapter: Chapter, which: int, period: str | None = None, model: str | None = None) -> Table:
    """The distributions of spawning biomass, F and catch under one scenario."""
    label, found, words = _period(chapter, period, model)
    projection = found.scenarios[which]
    summaries = {name: projection.summary.loc[name].loc[chapter.year + 1 :] for name in _PROJECTED}
    columns: dict[Header, Any] = {"Year": summaries["catch"].index}
    for quantity, rows in summaries.items():
        size, heading, decimals = _scale(found, quantity)
        for name, title in {
            "lower": "5%",
            "median": "50%",
            "mean": "Mean",
            "upper": "95%",
            "sd": "SD",
        }.items():
            columns[heading, title] = number(rows[name] / size, min(decimals, 2))
    suffix, of = of_model(chapter, model)
    return Table(
        f"scenario{label}-{which}{suffix}",
        f"Scenario {which}, with {words}{of}. {projection.definition}.",
        columns,
    )
