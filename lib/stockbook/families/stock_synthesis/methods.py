"""An imported Stock Synthesis run: its structure, the scale of its results, and what advice takes from it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import compared, number, percent, tonnes
from stockbook.exhibits.passage import counted
from stockbook.exhibits.text import listed, text
from stockbook.families.stock_synthesis.settings import StockSynthesisSettings
from stockbook.results.assessment import Assessment
from stockbook.results.forecast import AGREEMENT, MOSTLY

_FISHING = {
    "full": "Fishing mortality is the sum of the fleets' rates on fully selected fish.",
    "pulse": "The catch is taken at mid-year. Fishing mortality is −ln(1 − H), where H sums the fleets' harvest rates.",
    "mean": "Fishing mortality is the report's mean over its chosen ages.",
    "": "The report gives no yearly rate of fishing mortality, so fishing is shown as catch over summary biomass.",
}


def _count(count: int, one: str, many: str | None = None) -> str:
    if count == 0:
        return f"no {one}"
    return f"one {one}" if count == 1 else counted(count, one, many)


def _structure(chapter: Chapter, fit: Assessment, run: pd.Series) -> str:
    settings = chapter._settings_of(StockSynthesisSettings, fit.name)
    parts = [
        _count(run["sexes"], "sex", "sexes"),
        _count(run["areas"], "area"),
        _count(run["seasons"], "season"),
        _count(run["patterns"], "growth pattern"),
    ]
    data = [name.replace("_", " ") for name in fit.likelihood.index if name.endswith(("indices", "compositions"))]
    return (
        f"The model was fitted in Stock Synthesis {text(run['version'])}. Its results are read from its report, and "
        f"it is not refitted here. It covers {span(settings.years.first, settings.years.last)} and ages 0 to "
        f"{run['oldest_age']}+, with {listed(parts)}. It has {_count(run['fisheries'], 'fishery', 'fisheries')} and "
        f"{_count(run['surveys'], 'other fleet')}, and estimates "
        f"{number((fit.parameters['status'] != 'fixed').sum())} parameters from {listed(['catches', *data])}."
    )


def _spawning(fit: Assessment, run: pd.Series) -> str:
    unit = fit.unit("spawning_biomass")
    scale = "Spawning biomass keeps the report's own scale"
    if unit != "t":
        return f"The stock is measured by its spawning output ({text(unit)}), which is not a weight."
    if run["spawning_scale"] != 1:
        return (
            f"Spawning biomass is that of the females: {run['spawning_scale']:g} times the report's, which has one sex."
        )
    if run["sexes"] == 2:
        share = f", who are {percent(fit.stock.female_fraction)} of recruits" if fit.stock else ""
        return f"{scale} and counts the females alone{share}."
    if fit.stock is None:
        return f"{scale}: with one sex, that counts males too unless the run was set to count the females' share."
    if fit.stock.female_fraction < 1:
        return f"{scale}, which applies a female fraction of {fit.stock.female_fraction:g} to its one sex."
    female = f" At the run's sex ratio, female spawning biomass is {percent(run['female_share'])} of these figures."
    return (
        f"{scale}. **It counts both sexes**, as do the reference points: the female fraction applied is 1."
        f"{female if run['female_share'] < 1 else ''} Catch limits and status do not depend on this scale."
    )


def _conventions(fit: Assessment, run: pd.Series) -> str:
    parts = [f"{_spawning(fit, run)}\n\nRecruits are those of both sexes at age 0, in the year of their spawning."]
    if len(fit.numbers_at_age) and not fit.numbers_at_age.iloc[:, 0].any():
        parts.append("They enter the table of numbers at age only once they have settled.")
    if run["weight_unit"] == "g":
        parts.append("The run's weights are grams, so the numbers in its report are millions of fish.")
    parts += [_FISHING[run["fishing_basis"]], "Catch includes any dead discards."]
    if (fit.indices["unit"] == "t").any():
        parts.append(
            "A survey of biomass is taken to be in tonnes where its catchability puts it on the model's scale."
        )
    is_dirichlet = fit.parameters.index.str.contains("EffN_mult|DM_theta").any()
    if is_dirichlet and len(fit.samples) and fit.samples["input_size"].isna().all():
        parts.append("This release does not report Dirichlet-multinomial sample sizes, so those here are before them.")
    return " ".join(parts)


def _beside_forecast(chapter: Chapter, fit: Assessment) -> str:
    """The run's own catch beside this chapter's ABC, with what kind of catch it is."""
    advice = chapter.result("advice", fit.name)
    own = fit.forecast
    if advice.withheld or own is None or advice.year not in own.table.index or getattr(advice, "is_reported", False):
        return ""
    theirs = own.table.loc[advice.year]
    opening = f"The run's own forecast takes {tonnes(theirs['catch'])} in {advice.year}"
    if own.rule is None:
        return f"{opening}, under settings that did not come with it."
    if theirs["fixed"] > MOSTLY:
        return f"{opening}. That catch is fixed, and is no limit to set beside the ABC here."
    if not own.rule.is_limit:
        which = "the recent" if own.rule.target == "recent-f" else "a stated"
        return f"{opening}. That is the catch at {which} F, and is no limit to set beside the ABC here."
    name, ours = ("ACL", advice.others["ACL"]) if "ACL" in advice.values() else ("ABC", advice.abc)
    against = "the same" if np.isclose(ours, theirs["catch"], rtol=5e-4) else f"{compared(ours, theirs['catch'])} that"
    return f"{opening}, under its own benchmarks and control rule. The {name} here, {tonnes(ours)}, is {against}."


def _changed_years(settings: StockSynthesisSettings) -> Iterator[str]:
    names = {"biology": "biology", "selectivity": "selectivity", "shares": "shares of F among the fleets"}
    for what, block in ("projections", settings.projection_years), ("reference points", settings.benchmark_years):
        if means := [f"the mean {names[key]} of {years}" for key, years in block or () if years]:
            yield f"In place of the run's choice, the {what} here use {listed(means)}."


def _projection(chapter: Chapter, fit: Assessment, run: pd.Series) -> str:
    own = fit.forecast
    if fit.stock is None:
        words = f"**No projection is made from this model here**, because the run {run['beyond']}."
        return f"{words} Its own forecast is read from its report." if own else words
    which = "the first year of the run's forecast" if fit.stock.year > fit.last_year else "the run's last year"
    parts = [
        f"Projections start from the numbers at age in {fit.stock.year}, {which}. The run's schedules by age give back "
        "the report's own spawning output, summary biomass and catch in that year."
    ]
    if own and own.miss <= AGREEMENT:
        what = (
            "own rule, they give back its OFL and catch"
            if own.rule
            else "own rates of fishing, they give back its catch"
        )
        within = percent(np.ceil(max(own.miss, 1e-9) * 1e4) / 1e4, 2)
        parts.append(f"Under the run's {what} for {span(own.table.index[0], own.table.index[-1])} to within {within}.")
    parts += _changed_years(chapter._settings_of(StockSynthesisSettings, fit.name))
    beside = _beside_forecast(chapter, fit) if chapter.has("advice", fit.name) else ""
    return "\n\n".join(filter(None, [" ".join(parts), beside]))


def describe(chapter: Chapter, model: str | None) -> str:
    fit = chapter.model(model)
    run = fit.details["run"].iloc[0]
    return "\n\n".join([_structure(chapter, fit, run), _conventions(fit, run), _projection(chapter, fit, run)])
