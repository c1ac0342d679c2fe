"""The Pacific Council's decision table, and the recent years of its executive summary."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.councils.council import series_of
from stockbook.councils.general.tables import output_label, rule_advice
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import quantity_label, with_unit
from stockbook.exhibits.numbers import aligned, number, percent, scale_for, weights, year
from stockbook.exhibits.spawning_unit import outputs
from stockbook.exhibits.table import Columns, Header, Heading, Row, Table
from stockbook.exhibits.text import listed, text
from stockbook.results.assessment import Assessment

_RECENT_YEARS = 10


def decision_table(chapter: Chapter) -> Table:
    advice = rule_advice(chapter, None)
    found = advice.decision
    if found.empty:
        raise StockbookError(f"{chapter.run} has no decision table. Name the states of nature under advice.decision.")
    states = found.groupby("state", sort=False)["model"].first()
    headers: list[Header] = ["Year", "Catch (t)"]
    label = output_label(chapter, advice, None)
    headers += [(state.capitalize(), name) for state in states.index for name in (label, "Share of unfished")]
    rows: list[Row] = []
    for stream, part in found.groupby("stream", sort=False):
        years = part.groupby("year")["wanted"].first()
        columns = [year(years.index), weights(years)]
        for state in states.index:
            own = part[part["state"] == state].set_index("year").reindex(years.index)
            columns += [outputs(advice, own["spawning_biomass"]), percent(own["depletion"], 1)]
        rows += [Heading(stream), *zip(*columns, strict=True)]
    notes = [f"{state.capitalize()}: {text(chapter.label(model))}." for state, model in states.items()]
    short = found[found["catch"] < 0.999 * found["wanted"]].groupby(["stream", "state"], sort=False)["year"].min()
    if len(short):
        cases = listed(
            f"the {state} state under “{text(stream)}” from {first}" for (stream, state), first in short.items()
        )
        notes.append(f"The stock cannot supply the catch in {cases}.")
    caption = "The decision table: each stream of catches, taken from each state of nature."
    return Table.from_rows("decision-table", caption, headers, rows, notes=" ".join(notes))


def last_years(fit: Assessment) -> pd.Index:
    """None for a model that has only its last numbers at age."""
    return series_of(fit, "spawning_biomass").loc[: fit.last_year].index[-_RECENT_YEARS:]


def recent_years(chapter: Chapter) -> Table:
    advice = rule_advice(chapter, None)
    fit = chapter.model()
    years = last_years(fit)
    spawning, catch, recruits, spr = (
        series_of(fit, name).reindex(years) for name in ("spawning_biomass", "catch", "recruitment", "spr")
    )
    size, unit = scale_for(recruits, "fish")
    columns: Columns = {
        "Year": year(years),
        "Catch (t)": weights(catch),
        output_label(chapter, advice, None): outputs(advice, spawning),
        "Share of unfished": percent(spawning / advice.reference["B0"], 1),
        with_unit(quantity_label(chapter, "recruitment"), unit): aligned(recruits / size),
    }
    notes = ""
    if spr.notna().any():
        columns["Relative fishing intensity"] = number((1 - spr) / (1 - advice.reference.get("SPRtarget", np.nan)), 2)
        notes = (
            "Relative fishing intensity is 1 − SPR over its value at the target. Above 1, fishing exceeds the proxy."
        )
    return Table("recent-years", "The stock and its fishery in recent years.", columns, notes=notes)
