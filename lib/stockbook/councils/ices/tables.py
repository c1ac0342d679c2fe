"""The tables of an ICES advice sheet."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from stockbook.councils.common_wording import cautions, recruit_years
from stockbook.councils.ices.result import CatchScenario
from stockbook.councils.ices.scenarios import FMSY, LEVELS, RATES, TRIGGER
from stockbook.councils.ices.wording import advice_in, fishing_name, intermediate_basis, past_advice, settings_in
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model, quantity_label, span
from stockbook.exhibits.numbers import Printed, number, percent, rate, scale_for, significant, weights
from stockbook.exhibits.stock_state import is_stock_drawn
from stockbook.exhibits.table import Header, Heading, Row, Table
from stockbook.exhibits.text import Markup

_STATUS_YEARS = 3


def _change(new: float, old: float) -> float:
    return new / old - 1 if old > 0 else np.nan


def summary(chapter: Chapter, model: str | None = None) -> Table:
    """The advised catch, with the F and the spawning biomass that go with it."""
    advice = advice_in(chapter, model)
    advised = advice.scenarios[0]
    year = advice.year
    catches = weights([advised.catch, advised.landings, advised.discards])
    biomass = weights([advised.spawning_biomass, advice.following.spawning_biomass])
    cells: dict[str, Printed] = {
        f"Advised catch in {year} (t)": catches[0],
        "Of which landings (t)": catches[1],
        "Of which discards (t)": catches[2],
        f"Fishing mortality in {year} ({fishing_name(chapter)})": rate(advised.fishing),
        f"Spawning biomass in {year} (t)": biomass[0],
        f"Spawning biomass in {year + 1} (t)": biomass[1],
        f"Change from the TAC for {year - 1}": percent(_change(advised.catch, advice.tac), signed=True),
        f"Change from the advice for {year - 1}": percent(_change(advised.catch, past_advice(chapter)), signed=True),
    }
    rows = [[label, cell] for label, cell in cells.items() if np.isfinite(cell.value)]
    suffix, which = of_model(chapter, model)
    notes = " ".join([*cautions(chapter, model), f"{advised.label}."])
    return Table.from_rows(f"summary{suffix}", f"The catch advice{which}.", ["Quantity", "Value"], rows, notes=notes)


def precautionary_fishing(fishing: float, reference: dict[str, float]) -> str:
    """ICES's words for an F against Fpa and Flim; empty where those that are given do not decide."""
    if fishing <= reference.get("Fpa", -np.inf):
        return "Harvested sustainably"
    if fishing > reference.get("Flim", np.inf):
        return "Harvested unsustainably"
    return "Increased risk" if "Fpa" in reference else ""


def precautionary_biomass(biomass: float, reference: dict[str, float]) -> str:
    """The same for spawning biomass against Bpa and Blim."""
    if biomass < reference["Blim"]:
        return "Reduced reproductive capacity"
    if "Bpa" not in reference:
        return ""
    return "Increased risk" if biomass < reference["Bpa"] else "Full reproductive capacity"


def status(chapter: Chapter, model: str | None = None) -> Table:
    """Fishing pressure and stock size in their last three years, against the reference points."""
    advice = advice_in(chapter, model)
    reference = advice.reference

    def part(
        heading: str,
        series: pd.Series,
        shown: list[Printed],
        judges: tuple[Callable[[float], str], Callable[[float], str]],
    ) -> list[Row]:
        rows: list[Row] = [
            [str(year), cell, *(Markup(judge(value) or "Not defined") for judge in judges)]
            for (year, value), cell in zip(series.items(), shown, strict=True)
        ]
        return [Heading(heading), *rows] if rows else []

    fishing = advice.fishing_history.tail(_STATUS_YEARS)
    biomass = advice.biomass_history.tail(_STATUS_YEARS)
    on_fishing = (
        lambda value: f"{'Above' if value > reference['FMSY'] else 'At or below'} {FMSY}",
        lambda value: precautionary_fishing(value, reference),
    )
    on_biomass = (
        lambda value: f"{'Below' if value < reference['Btrigger'] else 'At or above'} {TRIGGER}",
        lambda value: precautionary_biomass(value, reference),
    )
    rows = part(f"Fishing pressure ({fishing_name(chapter)})", fishing, rate(fishing), on_fishing)
    rows += part("Stock size (spawning biomass, t)", biomass, weights(biomass), on_biomass)
    headers = ["Year", "Value", "MSY approach", "Precautionary approach"]
    suffix, which = of_model(chapter, model)
    return Table.from_rows(f"status{suffix}", f"State of the stock and the fishery{which}.", headers, rows)


def intermediate_year(chapter: Chapter) -> Table:
    """What the forecast assumes before the advice year, and what follows from that."""
    advice = advice_in(chapter)
    found = advice.intermediate
    year = found.year
    is_drawn = is_stock_drawn(chapter)
    mean = "Drawn from" if is_drawn else f"The {settings_in(chapter).recruitment_mean} mean of"
    recruits = advice.recruits.loc[: advice.year]
    typical = float(np.median(advice.recruits))
    size, unit = scale_for([typical], "fish")
    catch, landings, discards = weights([found.catch, found.landings, found.discards])
    rows: list[tuple[str, Printed, str]] = [
        (f"{fishing_name(chapter)} ({year})", rate(found.fishing), intermediate_basis(chapter)),
        (f"Total catch in {year} (t)", catch, "As assumed" if year in advice.assumed_catches else "From that F"),
        (f"Landings in {year} (t)", landings, "With the recent shares landed at age"),
        (f"Discards in {year} (t)", discards, "The rest of the catch"),
        (f"Spawning biomass in {advice.year} (t)", weights([advice.spawning_biomass])[0], "From the forecast"),
        (
            f"{quantity_label(chapter, 'recruitment')}, {span(recruits.index[0], advice.year)} ({unit})",
            significant(typical / size),
            f"{mean} {recruit_years(advice.recruit_years)}",
        ),
    ]
    kept = [row for row in rows if np.isfinite(row[1].value)]
    caption = "Values for the intermediate year and the forecast."
    return Table.from_rows("intermediate-year", caption, ["Quantity", "Value", "Basis"], kept)


def catch_scenarios(chapter: Chapter, model: str | None = None) -> Table:
    """The ICES table of catch scenarios. A column that nothing is known of is left out."""
    advice = advice_in(chapter, model)
    year = advice.year
    before = past_advice(chapter)
    start = advice.biomass_history.iloc[-1] if advice.judged_year == year else None

    def of_each(value: Callable[[CatchScenario], float]) -> list[float]:
        return [value(each) for each in advice.scenarios]

    def in_percent(value: Callable[[CatchScenario], float]) -> list[Printed]:
        return number([100 * each for each in of_each(value)], 1)

    columns: dict[Header, list[Printed]] = {
        (f"Catch in {year} (t)", "Total"): weights(of_each(lambda each: each.catch)),
        (f"Catch in {year} (t)", "Landings"): weights(of_each(lambda each: each.landings)),
        (f"Catch in {year} (t)", "Discards"): weights(of_each(lambda each: each.discards)),
        (f"F in {year}", "Total"): rate(of_each(lambda each: each.fishing)),
        (f"F in {year}", "Landings"): rate(of_each(lambda each: each.landed_fishing)),
        (f"F in {year}", "Discards"): rate(of_each(lambda each: each.fishing - each.landed_fishing)),
        f"SSB in {advice.judged_year} (t)": weights(of_each(lambda each: each.judged_biomass)),
        ("Change (%)", "SSB"): in_percent(lambda each: _change(each.judged_biomass, start or each.spawning_biomass)),
        ("Change (%)", "TAC"): in_percent(lambda each: _change(each.catch, advice.tac)),
        ("Change (%)", "Advice"): in_percent(lambda each: _change(each.catch, before)),
        Markup(f"Below {LEVELS['Blim']} (%)"): in_percent(lambda each: each.below_blim),
    }
    columns = {header: cells for header, cells in columns.items() if np.isfinite(cells[0].value)}
    groups = [header[0] for header in columns if isinstance(header, tuple)]
    alone: dict[Header, Header] = {(group, "Total"): group for group in groups if groups.count(group) == 1}
    alone["Change (%)", "SSB"] = "Change in SSB (%)" if groups.count("Change (%)") == 1 else ("Change (%)", "SSB")
    rows: list[Row] = [
        [Markup(each.label), *cells] for each, *cells in zip(advice.scenarios, *columns.values(), strict=True)
    ]
    rows = [Heading("Basis of the advice"), rows[0], Heading("Other scenarios"), *rows[1:]]
    notes = [f"SSB is spawning biomass, and its change is from {advice.judged_year - 1} to {advice.judged_year}."]
    if advice.tac > 0 or before > 0:
        notes.append(f"The other changes set the total catch against the figure for {year - 1}.")
    if is_stock_drawn(chapter, model):
        notes.append(f"The last column is the probability that SSB in {advice.judged_year} is below {LEVELS['Blim']}.")
    if any(np.isnan(each.catch) for each in advice.scenarios):
        notes.append("Dashes mark a target that no catch can meet.")
    suffix, which = of_model(chapter, model)
    headers = ["Basis", *(alone.get(header, header) for header in columns)]
    caption = f"Catch scenarios for {year}{which}."
    return Table.from_rows(f"catch-scenarios{suffix}", caption, headers, rows, notes=" ".join(notes))


def reference_points(chapter: Chapter) -> Table:
    reference = advice_in(chapter).reference
    frameworks = {
        "MSY approach": ("Btrigger", "FMSY", "FMSY_lower", "FMSY_upper"),
        "Precautionary approach": ("Blim", "Bpa", "Flim", "Fpa"),
    }
    rows: list[Row] = []
    for framework, names in frameworks.items():
        rows.append(Heading(framework))
        for name in [name for name in names if name in reference]:
            if name in LEVELS:
                rows.append([Markup(f"{LEVELS[name]} (t)"), weights([reference[name]])[0]])
            else:
                rows.append([Markup(RATES[name]), rate(reference[name])])
    caption = "Reference points, as the author states them."
    return Table.from_rows("reference-points", caption, ["Reference point", "Value"], rows)
