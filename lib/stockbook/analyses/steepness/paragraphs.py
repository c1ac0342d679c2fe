"""The meta-analysis of steepness in words."""

from __future__ import annotations

from collections.abc import Sequence

from stockbook.analyses.steepness import figures, tables
from stockbook.analyses.steepness.result import ATTITUDES, NEAR_BEST, Steepness
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import number, percent
from stockbook.exhibits.passage import Passage, cite, subsection
from stockbook.exhibits.text import listed, text


def _data(chapter: Chapter, found: Steepness) -> str:
    own = found.series[found.own]
    others = len(found.series) - 1
    years = span(own.pairs.index[0], own.pairs.index[-1])
    origin = "the recommended model" if found.own == found.model else f"the series “{text(own.label)}”"
    opening = f"The data for this stock are the {len(own.pairs)} year classes of {years}, from {origin}."
    if others:
        return f"{opening} They are joined by the series of {others} related {'stocks' if others > 1 else 'stock'}."
    return (
        f"{opening} **No other stock's series is included, so nothing is borrowed from related stocks.** With one "
        "series the relationships differ only in their priors, and their agreement is no evidence about steepness."
    )


def _method(chapter: Chapter) -> str:
    """The data, the hierarchical model and the decision rule."""
    found: Steepness = chapter.result("steepness")
    settings = chapter.settings.steepness
    assert settings is not None
    between = "".join(
        f"- *{text(name.capitalize())}*: $\\tau^2$ has a scaled inverse chi-square prior with scale {prior.variance:g} "
        f"and {prior.degrees:g} degrees of freedom.\n"
        for name, prior in settings.hyperpriors.items()
    )
    least = found.relationships["independent"].probabilities.index[0]
    return (
        "Recruitment $R$ is lognormal about a Beverton–Holt curve of spawning biomass $S$,\n\n"
        "$$R = \\frac{0.8\\,h R_0 S}{0.2\\,S_0 (1 - h) + (h - 0.2)\\,S}$$\n\n"
        "where the steepness $h$ is the share of unfished recruitment $R_0$ that remains at a fifth of the unfished "
        "biomass $S_0$. The priors on $R_0$ and on the spread of recruitment are flat on the log scale. The prior on "
        f"$S_0$ is lognormal, with a log-scale standard deviation of {settings.unfished_log_sd:g}. Among stocks, "
        "$\\log((h - 0.2)/(1 - h))$ is normal with variance $\\tau^2$, about a central steepness whose prior is "
        "uniform from 0.2 to 1. These relationships among the stocks are compared:\n\n"
        f"- *Independent*: each stock has its own uniform prior.\n{between}- *Common*: all have one steepness.\n\n"
        "The posterior is integrated numerically. The risk-neutral *F*~MSY~ maximises the expectation of equilibrium "
        f"yield, and the risk-averse one that of yield to the power {settings.risk_exponent:g}. Equilibrium yield can "
        f"grow without limit as $h$ nears 0.2, so steepness below {number(least, 3)} is counted as that value. Where "
        "the data do not rule out so low a steepness, the risk-neutral rate depends on this floor, and the "
        f"risk-averse one is the firmer.\n\n{_data(chapter, found)}"
    )


def _results(chapter: Chapter) -> str:
    """The assessed stock's steepness, and its FMSY as spawning per recruit."""
    found: Steepness = chapter.result("steepness")
    relationships = found.relationships.values()

    def spread(shown: Sequence[str]) -> str:
        return listed(dict.fromkeys([shown[0], shown[-1]]), "to")

    mean, lower, upper = number(found.relationships["independent"].summary(found.own), 2)
    means = spread(number(sorted(each.summary(found.own)[0] for each in relationships), 2))
    neutral, averse = (
        spread(percent(sorted(each.optima[attitude].best["spr"] for each in relationships))) for attitude in ATTITUDES
    )
    optima = [each.optima[ATTITUDES[0]] for each in relationships]
    least, most = max(each.high["spr"] for each in optima), min(each.low["spr"] for each in optima)
    shared = (
        f"Any rate that leaves between {percent(least)} and {percent(most)} gives"
        if least <= most
        else "No single rate gives"
    )
    across = "Every relationship gives that mean" if means == mean else f"Across the relationships the mean is {means}"
    return (
        f"From this stock's data alone, steepness has a posterior mean of {mean}, with a 95% interval of {lower} to "
        f"{upper}. {across}. The risk-neutral *F*~MSY~ leaves {neutral} of "
        f"unfished spawning per recruit, and the risk-averse one {averse}. {shared} at least {percent(NEAR_BEST)} of "
        "the greatest expected yield under every relationship."
    )


def steepness(chapter: Chapter, *, level: int = 2) -> Passage:
    """The meta-analysis of steepness: its method and results, with exhibits; empty if it was not run."""
    if not chapter.has("steepness"):
        return []
    series = tables.steepness_series(chapter)
    curves = figures.steepness_curves(chapter)
    estimates = tables.steepness_estimates(chapter)
    posteriors = figures.steepness_posteriors(chapter)
    rates = tables.steepness_fmsy(chapter)
    yields = figures.steepness_yield(chapter)
    method = f"{_method(chapter)} {cite(series)} describes the data, and {cite(curves)} shows them."
    results = (
        f"{_results(chapter)} {cite(estimates)} and {cite(posteriors)} give the posteriors, and "
        f"{cite(rates)} and {cite(yields)} the harvest rates."
    )
    return subsection("Estimating steepness", level, [method, series, curves]) + subsection(
        "Steepness and the best harvest rate", level, [results, estimates, posteriors, rates, yields]
    )
