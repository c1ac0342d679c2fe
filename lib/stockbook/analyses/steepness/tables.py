"""Tables of the meta-analysis of steepness."""

from __future__ import annotations

import numpy as np

from stockbook.analyses.steepness.result import ATTITUDES, NEAR_BEST, Steepness
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import quantity_label
from stockbook.exhibits.numbers import aligned, number, percent, scale_for
from stockbook.exhibits.table import Columns, Header, Heading, Row, Table
from stockbook.exhibits.text import Markup, text


def steepness_series(chapter: Chapter) -> Table:
    """The spawner-recruit series, and the contrast in each."""
    series = chapter.result("steepness").series.values()
    unfished = np.array([each.unfished_median for each in series])
    spawners = [each.pairs["spawners"] for each in series]
    size, unit = scale_for(unfished, "t")
    columns = {
        "Stock": [each.label for each in series],
        "Pairs": number(map(len, spawners)),
        "Unfished kg per recruit": number([1000 * (each.per_recruit or np.nan) for each in series], 3),
        (f"Spawning biomass ({unit})", "Mean"): aligned([each.mean() / size for each in spawners], 4),
        (f"Spawning biomass ({unit})", "Unfished"): aligned(unfished / size, 4),
        "Lowest / unfished": percent([each.min() for each in spawners] / unfished),
        Markup("SD of log(*R*/*S*)"): number(
            [np.log(s.pairs["recruits"] / s.pairs["spawners"]).std() for s in series], 2
        ),
    }
    return Table("steepness-series", "Spawner-recruit data. The unfished biomass is the median of its prior.", columns)


def steepness_estimates(chapter: Chapter) -> Table:
    """Each stock's posterior steepness under each relationship."""
    found: Steepness = chapter.result("steepness")
    columns: Columns = {"Stock": [each.label for each in found.series.values()]}
    for name, relationship in found.relationships.items():
        summaries = (number(relationship.summary(stock), 2) for stock in found.series)
        columns[name.capitalize()] = [f"{mean}\u00a0({lower}–{upper})" for mean, lower, upper in summaries]
    return Table("steepness", "Posterior mean steepness, with its 95% interval, under each relationship.", columns)


def steepness_fmsy(chapter: Chapter) -> Table:
    """Risk-neutral and risk-averse FMSY, as F, as spawning per recruit and as a harvest rate."""
    found: Steepness = chapter.result("steepness")
    rows: list[Row] = []
    for attitude in ATTITUDES:
        rows.append(Heading(attitude.capitalize()))
        for name, relationship in found.relationships.items():
            row = [name.capitalize()]
            for column in ("fishing", "spr", "harvest_rate"):
                best, *ends = (each[column] for each in relationship.optima[attitude])
                values = [best, *sorted(ends)]
                best, low, high = number(values, 2) if column == "fishing" else percent(values)
                row += [best, f"{low.removesuffix('%')}–{high}"]
            rows.append(row)
    groups = [Markup("*F*"), "Spawning per recruit", "Harvest rate"]
    headers: list[Header] = ["Relationship", *((group, title) for group in groups for title in ("Best", "Range"))]
    notes = (
        f"A range holds the rates that give at least {percent(NEAR_BEST)} of the best expectation. *F* is the sum "
        f"over fleets. The harvest rate is yield over {text(quantity_label(chapter, 'summary_biomass').lower())}."
    )
    return Table.from_rows("steepness-fmsy", "*F*~MSY~ under uncertain steepness.", headers, rows, notes=notes)
