"""What is on record in which years: a model's data, and the last assessment's estimates."""

from __future__ import annotations

import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.results.assessment import Assessment
from stockbook.results.residuals import effective_sizes

_KINDS = {
    "catch": "Catch",
    "indices": "Abundance index",
    "lengths": "Length composition",
    "ages": "Age composition",
}
_FITTED_KINDS = {
    "length": "Length composition",
    "size": "Size composition",
    "age": "Age composition",
    "age_at_length": "Ages at length",
    "discard": "Discards",
    "mean_weight": "Mean weight",
    "mean_length": "Mean length",
    "length_at_age": "Length at age",
    "weight_at_age": "Weight at age",
}


def previous_series(chapter: Chapter, quantity: str, model: str | None = None) -> pd.Series:
    """The last assessment's values in the model's years; empty unless they make a series of estimates.

    Its values for this year and later are projections, which the summary table needs and which alone make no series.
    """
    fit = chapter.model(model)
    values = chapter.previous(quantity).dropna()
    years = fit.series(quantity).loc[: fit.last_year].index if fit.has(quantity) else []
    values = values[values.index.isin(years)]
    return values if (values.index < chapter.year).sum() > 1 else values.iloc[:0]


def has_detailed_samples(fit: Assessment) -> bool:
    """Whether the fit tells more of its samples than the model's tables of data do."""
    return bool(len(fit.samples)) or "sample" in fit.compositions


def _fitted_years(fit: Assessment) -> pd.DataFrame:
    """kind, fleet and year of the observations that only the fit lists."""
    parts = [pd.DataFrame(columns=["kind", "fleet", "year"]), fit.other_fits]
    if has_detailed_samples(fit):
        samples = effective_sizes(fit)
        pooled = samples.assign(year=samples["years"].str.split()).explode("year").dropna(subset="year")
        parts += [samples, pooled]
    rows = pd.concat(part.filter(["kind", "fleet", "year"]) for part in parts).astype({"year": int})
    return rows.assign(kind=rows["kind"].replace(r"^size_\d+$", "size", regex=True))


def coverage(chapter: Chapter, model: str | None = None) -> dict[tuple[str, str], list[int]]:
    """The years with data, by (kind of data, fleet), both as a reader knows them."""
    fit = chapter.model(model)
    sources = []
    for name, kind in _KINDS.items():
        is_detailed = name in ("lengths", "ages") and has_detailed_samples(fit)
        if chapter.has_table(name, model) and not is_detailed:
            rows = chapter.table(name, model)
            rows = rows[rows["catch"] > 0] if name == "catch" else rows
            if name == "indices" and chapter.has_table("surveyed", model):  # One row for each survey, not each age.
                rows = rows.assign(fleet=rows["survey"])
            sources.append((kind, rows[rows["used"]] if "used" in rows else rows))
    fitted = _fitted_years(fit)
    sources += [(kind, fitted[fitted["kind"] == name]) for name, kind in _FITTED_KINDS.items()]
    return {
        (kind, chapter.fleet_label(fleet, model)): sorted(set(rows.loc[rows["fleet"] == fleet, "year"]))
        for kind, rows in sources
        for fleet in chapter.in_order(rows["fleet"], model)
    }
