"""Tables of catch limits and status."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.councils.common_wording import cautions
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model, quantity_label, spawners, with_unit
from stockbook.exhibits.numbers import Printed, rate, tonnes, visible, weight_decimals
from stockbook.exhibits.spawning_unit import amount, measure, outputs
from stockbook.exhibits.table import Header, Heading, Table
from stockbook.exhibits.text import Markup, listed, quantity_name, text
from stockbook.results.advice import SUB_TIERS, Advice
from stockbook.results.quantities import unit_of

SummaryRow = list[str | float]

_ROWS = (
    *("natural_mortality", "tier", "summary_biomass", "spawning_biomass", "B100", "B40", "B35", "B0", "BMSY"),
    *("FOFL", "maxFABC", "FABC", "OFL", "maxABC", "ABC"),
)
_LIMITS = ("OFL", "maxABC", "ABC")


def last_specified(chapter: Chapter, quantity: str, when: int) -> float:
    """What was specified for a year: by the management history, or else by the last assessment."""
    return chapter._last_specified(quantity, when)


def _last_tier(chapter: Chapter, when: int) -> str | float:
    tier, part = (last_specified(chapter, name, when) for name in ("tier", "sub_tier"))
    return np.nan if np.isnan(tier) else f"{tier:.0f}{SUB_TIERS[int(part) - 1] if part in (1, 2, 3) else ''}"


def _label(chapter: Chapter, name: str, model: str | None) -> Markup:
    has_ages = chapter.model(model).stock is not None
    are_ages_unnamed = getattr(chapter.model_settings(model), "first_age", 0) is None
    if name == "summary_biomass" and has_ages and are_ages_unnamed:
        words = "Total biomass"
    elif name == "spawning_biomass":
        words = spawners(chapter, model)
    else:
        words = text(quantity_label(chapter, name, model)) if "_" in name else quantity_name(name)
    unit = chapter.result("advice", model).unit(name)
    return Markup(with_unit(words, text(unit) if unit_of(name) == "t" else ""))


def sea_lion_closure(advice: Advice) -> str:
    """The years in which directed fishing will be closed, in words; empty if there are none."""
    years = [each.year for each in advice.specifications if each.closed]
    if not years:
        return ""
    return (
        f"**Directed fishing will be closed in {listed(years)}**, because the stock is prey of Steller sea lions and "
        f"its {measure(advice)} is projected at or below *B*~20%~ ({amount(advice, advice.reference['B20'])}). "
        "The ABC still follows the tier."
    )


def summary_notes(chapter: Chapter, model: str | None) -> str:
    advice = chapter.result("advice", model)
    assumed = listed(f"{tonnes(catch)} in {when}" for when, catch in advice.assumed_catches.items())
    stock = chapter.model(model).stock
    least, most = rate([np.min(stock.natural_mortality), np.max(stock.natural_mortality)]) if stock else ("", "")
    notes = list(cautions(chapter, model))
    if closure := sea_lion_closure(advice):
        notes.append(closure)
    if advice.assumed_catches:
        notes.append(f"The projection assumes catches of {assumed}.")
    if stock and stock.previous and (replaced := stock.previous.year) in advice.assumed_catches:
        fitted = chapter.model(model).value("catch", replaced)
        if tonnes(fitted) != tonnes(advice.assumed_catches[replaced]):
            notes.append(f"The model was fitted with {tonnes(fitted)} in {replaced}.")
    if least != most:
        notes.append(f"Natural mortality runs from {least} to {most}; that shown is the oldest females'.")
    return " ".join(notes)


def _is_missing(cell: str | float) -> bool:
    return bool(pd.isna(cell.value if isinstance(cell, Printed) else cell))


def summary_rows(chapter: Chapter, model: str | None, decimals: int, *, with_tier: bool = True) -> list[SummaryRow]:
    """Each quantity's name, its two values as specified last year, and its two as recommended."""
    advice = chapter.result("advice", model)
    steady = {"natural_mortality": advice.natural_mortality} | advice.reference
    now = [steady | each.values() for each in advice.specifications]
    before = (chapter.year, chapter.year + 1)
    rows: list[SummaryRow] = []
    for name in _ROWS:
        if name == "tier":
            tiers = [each.tier for each in advice.specifications]
            rows += [["Tier", *(_last_tier(chapter, when) for when in before), *tiers]] if with_tier else []
        elif name in _LIMITS or np.isfinite(now[0].get(name, np.nan)):
            values = [last_specified(chapter, name, when) for when in before] + [each.get(name, np.nan) for each in now]
            if advice.unit(name) == "t":
                shown = visible(values, decimals)
            else:
                shown = outputs(advice, values) if unit_of(name) == "t" else rate(values)
            rows.append([_label(chapter, name, model), *shown])
    return rows


def beside_last_year(
    chapter: Chapter, name: str, caption: str, rows: Sequence[SummaryRow | Heading], notes: str
) -> Table:
    """A summary table, without those of last year's columns that are empty."""
    year = chapter.year
    headers: list[Header] = ["Quantity", *(("As specified last year for", str(when)) for when in (year, year + 1))]
    headers += [("As recommended this year for", str(when)) for when in (year + 1, year + 2)]
    cells = [row for row in rows if not isinstance(row, Heading)]
    unrecorded = [at for at in (1, 2) if all(_is_missing(row[at]) for row in cells)]
    kept = [at for at in range(len(headers)) if at not in unrecorded]
    if any(_is_missing(row[at]) for row in cells for at in kept):
        notes = f"{notes} A dash marks a value that is not on record.".strip()
    shown = [row if isinstance(row, Heading) else [row[at] for at in kept] for row in rows]
    return Table.from_rows(name, caption, [headers[at] for at in kept], shown, notes=notes)


def summary(chapter: Chapter, model: str | None = None) -> Table:
    """The standard summary table of the model's tier, beside last year's specifications where they are on record."""
    advice = chapter.result("advice", model)
    rows = summary_rows(chapter, model, weight_decimals(advice.ofl))
    suffix, which = of_model(chapter, model)
    what = "Biomass, reference points and catch limits" if advice.reference else "Catch limits and their basis"
    return beside_last_year(chapter, f"summary{suffix}", f"{what}{which}.", rows, summary_notes(chapter, model))


def status_rows(chapter: Chapter, model: str | None) -> list[list[str | bool]]:
    """Overfishing, and in Tiers 1 to 3 the other two determinations: each with last year's, and then this year's."""
    advice = chapter.result("advice", model)
    found = advice.status
    determinations = [
        ("Overfishing", "overfishing", found.overfishing_year, found.overfishing),
        ("Overfished", "overfished", found.year, found.overfished),
        ("Approaching overfished", "approaching_overfished", found.year, found.approaching),
    ]
    if not advice.basis.has_biomass_target:
        determinations = determinations[:1]
    rows: list[list[str | bool]] = []
    for label, name, when, verdict in determinations:
        before = chapter.previous(name).get(when - 1)
        shown = "Not determined" if verdict is None else verdict
        rows.append([label, str(when - 1), "–" if before is None else bool(before), str(when), shown])
    return rows


def status_table(name: str, caption: str, rows: list[list[str | bool]]) -> Table:
    headers: list[Header] = ["Status"]
    headers += [(f"As determined {which} year", each) for which in ("last", "this") for each in ("For", "Result")]
    unrecorded = [row[2] == "–" for row in rows]
    notes = "A dash marks a result that is not on record." if any(unrecorded) else ""
    if all(unrecorded):
        headers = [headers[0], *headers[3:]]
        rows = [[row[0], *row[3:]] for row in rows]
        notes = ""
    return Table.from_rows(name, caption, headers, rows, notes=notes)


def status(chapter: Chapter, model: str | None = None) -> Table:
    """The status determinations, beside last year's. Tiers 4 to 6 determine only overfishing."""
    suffix, which = of_model(chapter, model)
    return status_table(f"status{suffix}", f"Status of the stock{which}.", status_rows(chapter, model))
