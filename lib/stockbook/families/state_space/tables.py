"""Tables of a state-space model."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model
from stockbook.exhibits.numbers import aligned, number, scale_for
from stockbook.exhibits.table import Columns, Table
from stockbook.families.state_space.keys import CATCH, StateSpaceKeys

PROCESSES = {"numbers": "Log numbers", "fishing": "Log fishing mortality"}


def detail(chapter: Chapter, name: str, model: str | None) -> pd.DataFrame:
    fit = chapter.model(model)
    if name not in fit.details:
        raise StockbookError(
            f'Model "{fit.name}" is not a fitted state-space model, so it lacks this. Name one that is.'
        )
    return fit.details[name]


def observer_label(chapter: Chapter, fleet: str, model: str | None) -> str:
    return "Catch at age" if fleet == CATCH else chapter.fleet_label(fleet, model)


def _correlation(rows: pd.DataFrame, series: str) -> float:
    """Between each residual and that of the same series a year later."""
    pairs = rows.merge(rows.assign(year=rows["year"] + 1), on=[series, "year"])
    return pairs["residual_x"].corr(pairs["residual_y"]) if len(pairs) > 2 else np.nan


def residual_summary(chapter: Chapter, model: str | None = None) -> pd.DataFrame:
    """count, mean, sd and correlation, for each fleet and then each process, by its label."""
    ahead = detail(chapter, "one_step", model)
    fleets = sorted(chapter.in_order(ahead["fleet"], model), key=lambda fleet: fleet != CATCH)
    groups = [(observer_label(chapter, fleet, model), ahead[ahead["fleet"] == fleet], "age") for fleet in fleets]
    for kind, rows in detail(chapter, "process", model).groupby("kind", sort=False):
        groups.append((PROCESSES[kind], rows, "ages"))
    found = [
        (len(rows), rows["residual"].mean(), rows["residual"].std(), _correlation(rows, by)) for _, rows, by in groups
    ]
    return pd.DataFrame(found, [label for label, _, _ in groups], ["count", "mean", "sd", "correlation"])


def state_residuals(chapter: Chapter, model: str | None = None) -> Table:
    """The mean, spread and autocorrelation of a state-space model's one-step-ahead and process residuals."""
    found = residual_summary(chapter, model)
    columns: Columns = {
        "Residuals of": found.index,
        "Number": found["count"],
        "Mean": number(found["mean"], 2),
        "Standard deviation": number(found["sd"], 2),
        "Correlation between years": number(found["correlation"], 2),
    }
    suffix, which = of_model(chapter, model)
    notes = "If the model is right, the mean and the correlation are near 0, and the standard deviation is near 1."
    return Table(f"state-residuals{suffix}", f"One-step-ahead and process residuals{which}.", columns, notes=notes)


def _heading(model: StateSpaceKeys, age: int) -> tuple[str, str]:
    return "Age", f"{age}+" if model.plus_group and age == model.ages.last else str(age)


def fishing_at_age(chapter: Chapter, model: str | None = None) -> Table:
    """A state-space model's fishing mortality by year and age."""
    settings = chapter._settings_of(StateSpaceKeys, model)
    rates = detail(chapter, "fishing_at_age", model)
    columns: Columns = {"Year": rates.index}
    columns |= {_heading(settings, age): number(rates[age], 3) for age in rates}
    suffix, which = of_model(chapter, model)
    return Table(f"fishing-at-age{suffix}", f"Estimated fishing mortality at age (per year){which}.", columns)


def catch_at_age(chapter: Chapter, model: str | None = None) -> Table:
    """The catch in numbers that a state-space model is fitted to."""
    settings = chapter._settings_of(StateSpaceKeys, model)
    catch = chapter.table("catch_at_age", model).pivot(index="year", columns="age", values="catch")
    size, unit = scale_for(catch.median(), "fish")
    columns: Columns = {"Year": catch.index}
    columns |= {_heading(settings, age): aligned(catch[age] / size, 4) for age in catch}
    notes = "" if (catch > 0).all(axis=None) else "A zero or a missing value is left out of the fit."
    suffix, which = of_model(chapter, model)
    return Table(f"catch-at-age{suffix}", f"Catch at age ({unit}){which}.", columns, notes=notes)
