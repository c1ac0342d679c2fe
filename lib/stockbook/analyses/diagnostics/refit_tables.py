"""Tables of what refitting a model shows."""

from __future__ import annotations

import numpy as np

from stockbook.analyses.diagnostics.result import SAME_OPTIMUM, main_biomass
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import component_label, of_model, parameter_label, quantity_label, scaled, with_year
from stockbook.exhibits.numbers import aligned, number, percent, significant
from stockbook.exhibits.table import Columns, Header, Row, Table


def jitter(chapter: Chapter, model: str | None = None) -> Table:
    """Where the jittered starts ended: a row for each optimum, the best first."""
    found = chapter.result("jitter", model)
    fit = chapter.model(model)
    _, size, label = scaled(chapter, main_biomass(fit), model)
    starts = found.starts.replace([np.inf, -np.inf], np.nan).sort_values(["converged", "objective"])
    is_new = (starts["objective"].diff().abs() >= SAME_OPTIMUM) | (starts["converged"] != starts["converged"].shift())
    by_optimum = starts.groupby((is_new | starts["objective"].isna()).cumsum())
    optima = by_optimum.first().assign(count=by_optimum.size()).sort_values("objective")
    columns = {
        "Starts": optima["count"],
        "Objective": number(optima["objective"], 2),
        "Above the reported fit": number(optima["objective"] - found.objective, 2),
        "Converged": optima["converged"],
        with_year(label, fit.last_year): aligned(optima["biomass"] / size, 4),
    }
    suffix, which = of_model(chapter, model)
    return Table(f"jitter{suffix}", f"The optima that fits from jittered starts reached{which}.", columns)


def retrospective(chapter: Chapter, model: str | None = None) -> Table:
    """Each peel's difference from the full model, and Mohn's rho."""
    found = chapter.result("retrospective", model)
    differences = found.differences
    years = [f"{year} (not converged)" if year in found.failed else str(year) for year in differences.index]
    columns: Columns = {"Last year of data": [*years, "Mohn's rho"]}
    for quantity, column in differences.items():
        columns[quantity_label(chapter, quantity, model)] = number([*column, found.rho[quantity]], 3)
    suffix, which = of_model(chapter, model)
    caption = f"Each peel's estimate for its last year, as a relative difference from the full model's{which}."
    notes = "Mohn's rho is the mean of the converged peels." if found.failed else ""
    return Table(f"retrospective{suffix}", caption, columns, notes=notes)


def reweighting(chapter: Chapter, model: str | None = None) -> Table:
    """The multipliers of sample size at which the fit and its weights agree."""
    factors = chapter.result("reweighting", model).factors
    order = chapter.in_order((fleet for fleet, _ in factors.index), model)
    factors = factors.loc[sorted(factors.index, key=lambda series: order.index(series[0]))]
    columns: Columns = {
        "Data": [component_label(chapter, f"{kind}s:{fleet}", model) for fleet, kind in factors.index],
        "Multiplier": [significant(factor) for factor in factors],
    }
    suffix, which = of_model(chapter, model)
    return Table(f"reweighting{suffix}", f"Multipliers of the model's sample sizes, after reweighting{which}.", columns)


def hindcast(chapter: Chapter, model: str | None = None) -> Table:
    """How well each index is predicted a year ahead."""
    skill = chapter.result("hindcast", model).skill
    columns: Columns = {
        "Index": [chapter.fleet_label(fleet, model) for fleet in skill.index],
        "Predictions": skill["count"],
        ("Mean absolute log error", "Model"): number(skill["model"], 3),
        ("Mean absolute log error", "Naive"): number(skill["naive"], 3),
        "MASE": number(skill["mase"], 2),
    }
    suffix, which = of_model(chapter, model)
    notes = "The naive forecast repeats the observation before. MASE is the model's error over the naive one."
    return Table(
        f"hindcast{suffix}",
        f"Skill in predicting the {'indices' if len(skill) > 1 else 'index'}{which}.",
        columns,
        notes=notes,
    )


def profiles(chapter: Chapter, model: str | None = None) -> Table:
    """Each profiled parameter's best value and interval, and how far biomass moves along it."""
    fit = chapter.model(model)
    profiled = chapter.result("profiles", model).by_parameter
    rows: list[Row] = []
    biomass = main_biomass(fit)
    for name, profile in profiled.items():
        points = profile.points[profile.points["converged"]]
        relative = points["biomass"] / fit.value(biomass, fit.last_year) - 1
        rows.append(
            [
                parameter_label(chapter, name, model),
                "Estimated" if profile.estimated else "Fixed",
                *significant([profile.value, profile.best, *profile.interval]),
                *percent([relative.min(), relative.max()], signed=True),
            ]
        )
    moved = f"{quantity_label(chapter, biomass, model)} in {fit.last_year}"
    headers: list[Header] = ["Parameter", ("In the model", "Status"), ("In the model", "Value"), "Best point"]
    headers += [("95% interval", "Lower"), ("95% interval", "Upper"), (moved, "Least"), (moved, "Most")]
    notes = "Biomass is the change from the reported fit, over all the values tried."
    if any(np.isnan(profile.interval).any() for profile in profiled.values()):
        notes += " A dash marks a limit beyond those values."
    suffix, which = of_model(chapter, model)
    return Table.from_rows(f"profiles{suffix}", f"Likelihood profiles{which}.", headers, rows, notes=notes)
