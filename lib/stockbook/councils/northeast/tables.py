"""The Northeast's tables of limits, status, reference points, the retrospective pattern and projections."""

from __future__ import annotations

import numpy as np

from stockbook.councils.common_wording import cautions, recruit_years, verdict
from stockbook.councils.northeast.wording import BMSY, FMSY, abc_rate, advice_in, fmsy_name, settings_in
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model, quantity_label, spawners
from stockbook.exhibits.numbers import Printed, number, percent, rate, scale_for, significant, tonnes, weights
from stockbook.exhibits.spawning_unit import amount, headed, marked_up, measure, outputs
from stockbook.exhibits.table import Columns, Header, Table
from stockbook.exhibits.text import Markup, listed
from stockbook.results.advice import Advice


def _cells(advice: Advice, quantity: str, values: list[float]) -> list[Printed]:
    if quantity in ("spawning_biomass", "BMSY", "MSST"):
        return outputs(advice, values)
    return rate(values) if advice.unit(quantity) == "per year" else weights(values)


def summary(chapter: Chapter, model: str | None = None) -> Table:
    """The limits of each year, beside those in force where they are on record."""
    advice = advice_in(chapter, model)
    names = {
        "OFL": "OFL (t)",
        "ABC": "ABC (t)",
        "FOFL": Markup("*F*~OFL~"),
        "FABC": Markup("*F*~ABC~"),
        "spawning_biomass": headed(advice, spawners(chapter, model)),
    }
    years = {("Recommended for", str(each.year)): each.values() for each in advice.specifications}
    in_force = {name: chapter._last_specified(name, chapter.year) for name in names}
    if np.isfinite(in_force["ABC"]):
        years = {("In force for", str(chapter.year)): in_force} | years
    rows = [[label, *_cells(advice, name, [each[name] for each in years.values()])] for name, label in names.items()]
    notes = list(cautions(chapter, model))
    notes.append(f"The OFL is the catch at {FMSY}, and the ABC that at {abc_rate(chapter, advice)}.")
    if advice.assumed_catches:
        assumed = listed(f"{tonnes(catch)} in {year}" for year, catch in advice.assumed_catches.items())
        notes.append(f"The catch is assumed to be {assumed}.")
    if advice.adjustment.is_applied:
        notes.append("The projection is adjusted for the retrospective pattern.")
    suffix, which = of_model(chapter, model)
    return Table.from_rows(
        f"summary{suffix}", f"Catch limits{which}.", ["Quantity", *years], rows, notes=" ".join(notes)
    )


def status(chapter: Chapter, model: str | None = None) -> Table:
    """Each determination, with the estimate and the threshold behind it."""
    advice = advice_in(chapter, model)
    biomass = outputs(advice, [advice.adjustment.for_status("spawning_biomass"), advice.reference["MSST"]])
    fishing = rate([advice.adjustment.for_status("fishing_mortality"), advice.reference["FMSY"]])
    test = f"{marked_up(advice, measure(advice).capitalize())} below ½ {BMSY}"
    rows = [
        ["Overfished", Markup(test), *biomass, verdict(advice.status.overfished)],
        ["Overfishing", Markup(f"*F* above {FMSY}"), *fishing, verdict(advice.status.overfishing)],
    ]
    headers = ["Status", "Test", "Estimate", "Threshold", "Result"]
    notes = "The estimates are adjusted for the retrospective pattern." if advice.adjustment.is_applied else ""
    suffix, which = of_model(chapter, model)
    caption = f"Status of the stock in {advice.status.year}{which}."
    return Table.from_rows(f"status{suffix}", caption, headers, rows, notes=notes)


def reference_points(chapter: Chapter) -> Table:
    """Beside the last assessment's, where they are on record."""
    advice = advice_in(chapter)
    size, unit = scale_for([advice.mean_recruitment], "fish")
    names = {
        "FMSY": fmsy_name(chapter),
        "BMSY": marked_up(advice, BMSY),
        "MSST": marked_up(advice, f"½ {BMSY}"),
        "MSY": "MSY (t)",
    }
    found = {"This assessment": advice.reference}
    before = {name: chapter._last_specified(name, chapter.year) for name in names}
    if np.isfinite(list(before.values())).any():
        found = {"Last assessment": before} | found
    rows: list[list[object]] = [
        [Markup(label), *_cells(advice, name, [each[name] for each in found.values()])] for name, label in names.items()
    ]
    label = f"{quantity_label(chapter, 'recruitment')}, mean of {recruit_years(advice.recruit_years)} ({unit})"
    rows.append([label, *[np.nan] * (len(found) - 1), significant(advice.mean_recruitment / size)])
    return Table.from_rows("reference-points", "Reference points.", ["Quantity", *found], rows)


def adjustment(chapter: Chapter) -> Table:
    advice = advice_in(chapter)
    rows = []
    for name, found in advice.adjustment.terminal.items():
        values = [found.estimate, found.lower, found.upper, found.adjusted]
        is_biomass = name == "spawning_biomass"
        estimate, lower, upper, adjusted = _cells(advice, name, values)
        label = headed(advice, spawners(chapter)) if is_biomass else "Fishing mortality"
        outside = found.is_outside if np.isfinite(found.lower) else "Not known"
        rows.append([label, estimate, lower, upper, number(found.rho, 3), adjusted, outside])
    interval = [("90% interval", "From"), ("90% interval", "To")]
    headers: list[Header] = ["Quantity", "Estimate", *interval, "Mohn's rho", "Adjusted", "Outside"]
    caption = f"The estimates for {advice.status.year}, and their values adjusted for the retrospective pattern."
    return Table.from_rows("adjustment", caption, headers, rows)


def projections(chapter: Chapter) -> Table:
    """Catch, spawning biomass and F under the ABC, and under FMSY throughout."""
    advice = advice_in(chapter)
    at_abc, at_limit = advice.projections
    columns: Columns = {"Year": at_abc.path("catch").index}
    for heading, found in {"At the ABC": at_abc, "At the overfishing limit": at_limit}.items():
        columns[heading, "Catch (t)"] = weights(found.path("catch")["value"])
        columns[heading, headed(advice, "SSB")] = outputs(advice, found.path("spawning_biomass")["value"])
        columns[heading, Markup("*F*")] = rate(found.path("fishing_mortality")["value"])
    biomass = at_abc.path("spawning_biomass")
    notes = f"SSB is {measure(advice)}."
    if biomass["lower"].notna().any():
        lower, upper = (amount(advice, each, 3) for each in biomass.iloc[-1][["lower", "upper"]])
        notes += f" At the ABC, {percent(0.9)} of its draws for {biomass.index[-1]} lie from {lower} to {upper}."
    if settings_in(chapter).advice_years > 1:
        notes += " Later catches at the limit are below the OFLs, which assume that less was caught before them."
    return Table("projections", "Short-term projections.", columns, notes=notes)
