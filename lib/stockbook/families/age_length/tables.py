"""Tables of a model that is observed through lengths."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import number, percent
from stockbook.exhibits.table import Columns, Header, Table


def length_schedules(chapter: Chapter, model: str | None = None) -> Table:
    """Weight and maturity by length bin."""
    rows = chapter.model(model).details["length_schedules"]
    columns = {
        "Lower bound (cm)": rows.index,
        "Weight (kg)": number(rows["weight"] * 1000, 2),
        "Proportion mature": number(rows["maturity"], 2),
    }
    return Table(
        "length-schedules",
        "Weight and maturity in each length bin: the mean of the values at its edges.",
        columns,
    )


def length_at_age(chapter: Chapter, model: str | None = None, *, time: float = 0.5) -> Table:
    """The distribution of length at each age, in the season whose middle is nearest to `time`."""
    details = chapter.model(model).details
    key = details["length_key"]
    means = details["length_at_age"]
    nearest = min(key["time"].unique(), key=lambda each: abs(each - time))
    wide = key[key["time"] == nearest].pivot_table("value", "bin", "age")
    means = means[means["time"] == nearest].set_index("age")["value"]
    columns: Columns = {"Lower bound (cm)": [*(f"{each:g}" for each in wide.index), "Mean (cm)"]}
    for age in wide:
        heading = f"{age}{'+' if age == wide.columns[-1] else ''}"
        columns["Age", heading] = [*number(wide[age].where(wide[age] >= 0.005), 2), number(means[age], 1)]
    caption = f"The share of each age in each length bin, {nearest * 12:.1f} months into the year."
    return Table("length-at-age", caption, columns, notes="A dash marks a share below 0.005.")


def fishing_by_season(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """Fully selected F, as a yearly rate within each season."""
    columns: Columns = {}
    for model in models or [chapter.settings.main]:
        rows = chapter.model(model).details["fishing"]
        wide = rows[rows["catch"] > 0].pivot_table("value", ["year", "season"], "fleet")
        keys: pd.Index = wide.index
        columns |= {"Year": keys.get_level_values(0), "Season": keys.get_level_values(1)}
        for fleet in rows["fleet"].unique():
            if fleet in wide:
                columns[chapter.label(model), chapter.fleet_label(fleet, model)] = number(wide[fleet], 3)
    caption = "Fishing mortality at full selection, as a yearly rate within each season."
    return Table("fishing-by-season", caption, columns, notes="A dash marks a season with no catch.", stub=2)


def published_fishing(chapter: Chapter, printed: Mapping[str, str], *, within: float = 0.01) -> Table:
    """Each model's F by fleet and season against printed rates.

    `printed` names, for each model, one of the chapter's tables with the columns fleet, year, season and value.
    """
    rows = []
    fleets = chapter.in_order(fleet for table in printed.values() for fleet in chapter.table(table)["fleet"])
    for model, table in printed.items():
        theirs = chapter.table(table).rename(columns={"value": "published"})
        rates = theirs.merge(chapter.model(model).details["fishing"], on=["fleet", "year", "season"])
        gaps = (rates["value"] - rates["published"]).abs()
        sums = rates.groupby("fleet")[["value", "published"]].sum().reindex(fleets)
        by_fleet = percent(sums["value"] / sums["published"] - 1, signed=True)
        rows.append([chapter.label(model), len(rates), int((gaps <= within).sum()), number(gaps.max(), 3), *by_fleet])
    headers: list[Header] = ["Model", ("Rates", "Printed"), ("Rates", f"Within {within:g}"), "Largest gap"]
    headers += [("Difference in the mean rate", chapter.fleet_label(fleet)) for fleet in fleets]
    caption = "Fishing mortality by fleet and season, against the printed rates."
    return Table.from_rows("published-fishing", caption, headers, rows)
