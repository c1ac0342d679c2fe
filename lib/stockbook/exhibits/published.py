"""A reproduced chapter's printed values, matched with the computed ones."""

from __future__ import annotations

import pandas as pd

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span
from stockbook.results.residuals import effective_sizes, index_rmse

_KEYS = ["scenario", "quantity", "year"]


def _measures(chapter: Chapter, model: str) -> pd.Series:
    """What a source may print besides `quantities.csv`: parameters, and measures of fit."""
    fit = chapter.model(model)
    parts = [fit.parameters.get("value", pd.Series(dtype=float))]
    if len(fit.indices):
        parts.append(index_rmse(fit).add_prefix("RMSE:"))
    if len(fit.compositions):
        parts.append(effective_sizes(fit).groupby("fleet")["effective"].mean().add_prefix("effective_size:"))
    return pd.concat(parts)


def beside(chapter: Chapter, model: str, printed: str | None = None) -> pd.DataFrame:
    """The source's rows for one of its models, as `published`, with this `model`'s `value`.

    `printed` is that model's name in the table of values: by default the same name if it is
    there, and otherwise the table's first.
    """
    rows = chapter.table("published")
    printed = printed or (model if (rows["model"] == model).any() else rows["model"].iloc[0])
    rows = rows[rows["model"] == printed][[*_KEYS, "value", "unit", "source"]].rename(columns={"value": "published"})
    ours = chapter.quantities
    joined = rows.merge(ours[ours["model"] == model][[*_KEYS, "value"]], how="left", on=_KEYS)
    return joined.assign(value=joined["value"].fillna(joined["quantity"].map(_measures(chapter, model))))


def selectivity_beside(chapter: Chapter, model: str, replay: str) -> dict[str, pd.DataFrame]:
    """Each curve of `model` as `value`, and of a replay of the printed curves as `published`, by its label."""
    keys = ["fleet", "kind", "first_year", "last_year"]
    printed = chapter.model(replay).selectivity.rename(columns={"value": "published"})
    joined = chapter.model(model).selectivity.merge(printed, on=[*keys, "bin"])
    if joined.empty:
        raise StockbookError(f'Models "{model}" and "{replay}" share no selectivity curve. Name two of one structure.')
    eras = joined.groupby("fleet")["first_year"].nunique()
    curves = {}
    for (fleet, _, first, last), rows in joined.groupby(keys, sort=False):
        label = chapter.fleet_label(fleet, model)
        curves[f"{label}, {span(first, last)}" if eras[fleet] > 1 else label] = rows
    return curves
