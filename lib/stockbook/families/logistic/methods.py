"""The logistic production model in words and equations."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import number, significant, tonnes
from stockbook.families.logistic.settings import LogisticSettings


def _origin(chapter: Chapter, model: str | None) -> str:
    growth = chapter._settings_of(LogisticSettings, model).growth
    if growth.series:
        years = chapter.model(model).details["growth"].index
        return (
            f"Both were estimated from the biomass and catch of {span(years[0], years[-1])}. A year's surplus "
            "production is $P_y = B_{y+1} - B_y + C_y$, and its growth rate is $r_y = P_y / (B_y (1 - B_y/K))$."
        )
    if given := growth.calibration:
        return (
            "**Both are calibrated, not estimated from data.** They are chosen to match an earlier analysis that "
            f"started at {tonnes(given.biomass)}. The mean is the constant rate that rebuilds that biomass in its "
            f"minimum time of {given.minimum_years} years. The standard deviation gives the closest match to its "
            f"{len(chapter.table('success', model))} chances of rebuilding within {given.maximum_years} years."
        )
    return "Both are assumed."


def describe(chapter: Chapter, model: str | None) -> str:
    value = chapter.model(model).parameters["value"]
    rho = value["autocorrelation"]
    years = f"has an autocorrelation of {rho:g} on the log scale" if rho else "is independent from year to year"
    return (
        "Biomass $B$ at the start of each year follows the logistic model\n\n"
        "$$B_{y+1} = B_y + r_y B_y \\left(1 - \\frac{B_y}{K}\\right) - F B_y$$ {#eq-logistic}\n\n"
        f"where the unfished biomass $K$ is {tonnes(value['capacity'])} and $F$ is the share of biomass caught. "
        "Spawning and fishable biomass are taken to be the same. The growth rate $r_y$ "
        f"{years}. It is lognormal, with an "
        f"arithmetic mean of {significant(value['growth.mean'])} a year and a standard deviation of "
        f"{number(value['growth.log_sd'], 2)} on the log scale. {_origin(chapter, model)}"
    )
