"""An imported Stock Synthesis run: its structure, the scale of its results, and what advice takes from it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import compared, number, percent, rate, tonnes
from stockbook.exhibits.passage import counted
from stockbook.exhibits.text import listed, text
from stockbook.families.stock_synthesis.settings import StockSynthesisSettings
from stockbook.results.assessment import Assessment

_FISHING = {
    "full": "Fishing mortality is the sum of the fleets' rates on fully selected fish.",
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
        return f"What is called spawning biomass here is the report's spawning output ({text(unit)}), and not a weight."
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
    """The run's own forecast beside this chapter's advice, with what parts them."""
    advice = chapter.result("advice", fit.name)
    derived = fit.details["derived"]["value"]
    theirs, unfished = (derived.get(label, np.nan) for label in (f"ForeCatch_{advice.year}", "SSB_unfished"))
    if not (theirs > 0 and unfished > 0 and "B100" in advice.reference):
        return ""
    ours = advice.reference["B100"]
    year = advice.year
    parts = [
        f"The run's own forecast, under its own control rule, takes {tonnes(theirs)} in {year}. The maximum ABC "
        f"here, {tonnes(advice.max_abc)}, follows Amendment 56 and is {compared(advice.max_abc, theirs)} that."
    ]
    last_rate = fit.value("fishing_mortality", fit.last_year)  # The report's F may be on another basis.
    share = derived.get(f"F_{year}", np.nan) / (derived.get("annF_SPR") or np.nan)
    if share > 0 and np.isclose(derived.get(f"F_{fit.last_year}", np.nan), last_rate, rtol=1e-3):
        full = advice.reference["F40"]
        parts.append(
            f"The run fishes at {percent(share)} of its target rate of {rate(derived['annF_SPR'])}, and the rule "
            f"here at {percent(advice.max_f_abc / full)} of *F*~40%~, {rate(full)}."
        )
    parts.append(
        f"The run's unfished level, {tonnes(unfished)}, comes from its stock-recruit curve and the biology of its "
        f"benchmark years. *B*~100%~ here, {tonnes(ours)}, comes from mean estimated recruitment and the "
        "projection's biology."
    )
    return " ".join(parts)


def _projection(chapter: Chapter, fit: Assessment, run: pd.Series) -> str:
    if fit.stock is None:
        return f"**No projection or advice is drawn from this model**, because the run {run['beyond']}."
    which = "the first year of the run's forecast" if fit.stock.year > fit.last_year else "the run's last year"
    start = (
        f"Projections start from the numbers at age in {fit.stock.year}, {which}, and keep that year's natural "
        "mortality, weights, maturity and selectivity. These values give back the report's own spawning "
        "biomass, summary biomass and catch in that year."
    )
    return f"{start}\n\n{_beside_forecast(chapter, fit)}" if chapter.has("advice", fit.name) else start


def describe(chapter: Chapter, model: str | None) -> str:
    fit = chapter.model(model)
    run = fit.details["run"].iloc[0]
    return "\n\n".join([_structure(chapter, fit, run), _conventions(fit, run), _projection(chapter, fit, run)])
