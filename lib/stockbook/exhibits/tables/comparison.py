"""Tables that set a reproduced chapter's printed values beside the computed ones."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockbook.analyses.policies.wording import rule_label, rules
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import parameter_label, quantity_label, with_unit
from stockbook.exhibits.numbers import aligned, number, percent, scale_for, significant
from stockbook.exhibits.published import beside, selectivity_beside
from stockbook.exhibits.table import Columns, Header, Heading, Row, Table
from stockbook.exhibits.text import Markup, listed, quantity_name, text

_VERDICTS = ("overfishing", "overfished", "approaching_overfished")
_MOST_SPELLED_OUT = 3
_UNITS = {"fish": (1e6, "millions"), "t": (1, "t")}
"""The divisor and printed unit of a single value."""


def _name(chapter: Chapter, quantity: str) -> Markup:
    if quantity in ("summary_biomass", "recruitment", "summary_recruitment", "exploitation"):
        return text(quantity_label(chapter, quantity))
    kind, _, fleet = quantity.partition(":")
    if fleet:
        return Markup(f"{_name(chapter, kind)}, {text(chapter.fleet_label(fleet))}")
    name = text(parameter_label(chapter, quantity)) if "." in quantity else quantity_name(quantity)
    return Markup(re.sub(r"\bsd\b", "SD", name))


def _scenario(chapter: Chapter, scenario: str) -> str:
    """A policy by its label, and a harvest scenario such as "long-1" in words."""
    if scenario in rules(chapter):
        return rule_label(chapter, scenario)
    match = re.fullmatch(r"(.+)-(\d)", scenario)
    return f"Scenario {match[2]}, {match[1]} period" if match else scenario


def _pairs(chapter: Chapter, models: Sequence[str], printed: str | None) -> pd.DataFrame:
    """The printed rows, with each model's value in a column of its position."""
    joined = [beside(chapter, model, printed) for model in models]
    return joined[0].assign(**{str(at): each["value"] for at, each in enumerate(joined)})


def published_values(chapter: Chapter, models: Sequence[str], *, printed: str | None = None) -> Table:
    """Single printed values, such as reference points. `printed` names the source's model, if not the first."""
    pairs = _pairs(chapter, models, printed)
    series_length = pairs.groupby(["scenario", "quantity", "source"])["published"].transform("size")
    pairs = pairs[series_length <= 3]
    rows = []
    for _, row in pairs.iterrows():
        parts = [
            _name(chapter, row["quantity"]),
            text(_scenario(chapter, row["scenario"])),
            "" if pd.isna(row["year"]) else row["year"],
        ]
        size, unit = _UNITS.get(row["unit"], (1, ""))
        label = with_unit(", ".join(str(part) for part in parts if part), unit)
        values = [row[column] / size for column in ["published", *map(str, range(len(models)))]]
        if row["quantity"] in _VERDICTS:
            shown: Row = [value if pd.isna(value) else bool(value) for value in values]
            differences: Row = [""] * len(models)
        else:
            shown = aligned(values)
            has_ratio = values[0] and row["quantity"] != "mohns_rho"  # Rho is a relative difference already.
            differences = [percent(value / values[0] - 1, 1, signed=True) if has_ratio else "" for value in values[1:]]
        by_model = [cell for pair in zip(shown[1:], differences, strict=True) for cell in pair]
        rows.append([Markup(label), shown[0], *by_model])
    headers: list[Header] = ["Quantity", "Published"]
    headers += [(chapter.label(model), title) for model in models for title in ("Value", "Difference")]
    name = f"published-{printed or 'values'}"
    notes = "A published value may have been rounded to fewer digits than are shown."
    return Table.from_rows(name, "Published values beside those computed here.", headers, rows, notes=notes)


def published_series(chapter: Chapter, models: Sequence[str], *, quantity: str, printed: str | None = None) -> Table:
    """One printed series, year by year."""
    pairs = _pairs(chapter, models, printed)
    pairs = pairs[(pairs["quantity"] == quantity) & (pairs["scenario"] == "")].sort_values("year")
    size, unit = scale_for([pairs["published"].median()], pairs["unit"].iloc[0])
    columns: Columns = {"Year": pairs["year"], "Published": aligned(pairs["published"] / size)}
    for at, model in enumerate(models):
        columns[chapter.label(model), "Value"] = aligned(pairs[str(at)] / size)
        ratio = pairs[str(at)] / pairs["published"].replace(0, np.nan)
        columns[chapter.label(model), "Difference"] = percent(ratio - 1, 1, signed=True)
    label = with_unit(_name(chapter, quantity), text(unit))
    sources = text(listed(pairs["source"].unique()))
    name = "-".join(filter(None, ["published", quantity, printed]))
    return Table(name, f"{label}: the original's {sources} beside the values computed here.", columns)


def published_agreement(
    chapter: Chapter, models: Sequence[str], *, projections: bool = False, printed: str | None = None
) -> Table:
    """Each printed series' mean and largest difference: of the estimates, or of the projections."""
    pairs = _pairs(chapter, models, printed)
    pairs = pairs[((pairs["scenario"] != "") == projections) & (pairs["published"] != 0)]
    rows: list[Row] = []
    heading = ""
    for (scenario, quantity, source), series in pairs.groupby(["scenario", "quantity", "source"], sort=False):
        if len(series) > 3:
            if scenario != heading:
                heading = scenario
                rows.append(Heading(_scenario(chapter, scenario)))
            row: list[object] = [_name(chapter, quantity), source]
            for at in range(len(models)):
                errors = (series[str(at)] / series["published"] - 1).dropna()
                worst = errors.loc[errors.abs().idxmax()] if len(errors) else np.nan
                row += percent([errors.mean(), worst], 1, signed=True)
            rows.append(row)
    headers: list[Header] = ["Series", "Original"]
    headers += [(chapter.label(model), title) for model in models for title in ("Mean", "Largest")]
    what = "projections" if projections else "estimates"
    name = "-".join(filter(None, ["published", what, printed]))
    return Table.from_rows(
        name,
        f"Differences from the published {what}, over all years.",
        headers,
        rows,
        notes="The mean keeps the signs, so opposite differences cancel.",
    )


def published_selectivity(chapter: Chapter, replays: Mapping[str, str]) -> Table:
    """Each curve's mean and largest gap from the printed one. `replays` names, by model, the replay that holds it."""
    columns: Columns = {}
    labels: list[str] = []
    for model, replay in replays.items():
        curves = selectivity_beside(chapter, model, replay)
        if not columns:  # The first model's curves are the rows.
            labels = list(curves)
            columns["Curve"] = labels
        gaps = pd.DataFrame({label: rows["value"] - rows["published"] for label, rows in curves.items()})
        gaps = gaps.abs().reindex(columns=labels)
        columns[chapter.label(model), "Mean"] = number(gaps.mean(), 2)
        columns[chapter.label(model), "Largest"] = number(gaps.max(), 2)
    return Table("published-selectivity", "Gaps from the published selectivity, over all bins, ignoring sign.", columns)


def _kind(parameter: str) -> str:
    """What sort of parameter this is, whatever its fleet, year or bin."""
    name = re.sub(r"^.*\.(?=selectivity|catchability|fishing)", "", parameter.partition("[")[0])
    name = re.sub(r"^selectivity[-\d]*\.(value)?", "selectivity ", name)
    return name.partition(".")[0].replace("_", " ").strip()


def _what_is_fixed(chapter: Chapter, model: str, values: pd.Series) -> list[str]:
    """A few values one by one, or many by their kinds."""
    if len(values) <= _MOST_SPELLED_OUT:
        return [f"{parameter_label(chapter, name, model)} = {significant(value)}" for name, value in values.items()]
    kinds = list(dict.fromkeys(map(_kind, values.index)))
    if sum(kind.startswith("selectivity") for kind in kinds) > 1:
        kinds = list(dict.fromkeys("selectivity" if kind.startswith("selectivity") else kind for kind in kinds))
    return [listed(kinds).capitalize()]


def fixed_from_files(chapter: Chapter) -> Table:
    """What each model takes from tables of given values."""
    rows = []
    for model, fit in chapter.models.items():
        taken = fit.parameters[fit.parameters["source"] != ""] if "source" in fit.parameters else pd.DataFrame()
        if len(taken):
            by_source = taken.groupby("source", sort=False)["value"]
            what = [words for _, values in by_source for words in _what_is_fixed(chapter, model, values)]
            rows.append([chapter.label(model), number(len(taken)), "; ".join(what)])
    caption = "Parameters that are held at given values, by model."
    return Table.from_rows("fixed-from-files", caption, ["Model", "Parameters", "What they are"], rows)
