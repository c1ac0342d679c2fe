"""The standard subsection on a model's posterior."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.analyses.diagnostics.result import main_biomass
from stockbook.analyses.mcmc import figures, tables
from stockbook.analyses.mcmc.result import Posterior
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import in_words, parameter_label, quantity_label
from stockbook.exhibits.numbers import number, percent, scale_for, significant
from stockbook.exhibits.passage import Parts, Passage, cite, counted, subsection
from stockbook.exhibits.text import listed, text
from stockbook.settings.model import FittedSettings


def _priors(chapter: Chapter, priors: pd.DataFrame, model: str | None) -> Iterator[str]:
    flat = priors.loc[np.isinf(priors["sd"]), "scale"].value_counts()
    if len(flat):
        scales = listed(
            f"the {scale} scale for {counted(count, 'parameter')}" if len(flat) > 1 else f"the {scale} scale"
            for scale, count in flat.items()
        )
        yield f"Apart from the model's own priors and penalties, the prior is flat within the bounds, on {scales}."
    added = []
    for (scale, centre, sd), rows in priors[priors["added"]].groupby(["scale", "centre", "sd"], sort=False):
        lognormal = f"lognormal with median {np.exp(centre):.4g} and log SD {sd:g}"
        shape = lognormal if scale == "log" else f"normal with mean {centre:g} and SD {sd:g}".replace("-", "−")
        blocks = dict.fromkeys(name.partition("[")[0] if len(rows) > 6 else name for name in rows.index)
        added.append(f"{shape} ({'; '.join(text(parameter_label(chapter, name, model)) for name in blocks)})")
    if added:
        yield f"For sampling only, and not in the fit, these priors were added: {listed(added)}."


def _in_words(chapter: Chapter, found: Posterior, fault: str) -> str:
    """With the reader's name for each parameter or quantity."""
    words = fault.split(" ")
    for at, word in enumerate(words):
        if (name := word.removesuffix(",")) in found.mixing.index:
            words[at] = word.replace(name, f"“{parameter_label(chapter, name, found.model)}”")
    return " ".join(words)


def _method(chapter: Chapter, found: Posterior, model: str | None) -> Iterator[str]:
    assert chapter.settings.mcmc is not None
    settings = chapter.settings.mcmc.of(found.model)
    sampler = "the no-U-turn sampler"
    if settings.steps:
        sampler = f"Hamiltonian Monte Carlo with trajectories of {settings.steps} steps"
    yield (
        f"The posterior of {in_words(chapter, model)} was sampled by {sampler}, in {settings.chains} "
        f"chains of {number(settings.draws)} draws after a warm-up of {number(settings.warmup)}."
    )
    yield from _priors(chapter, found.priors, model)
    if settings.catch_log_sd and chapter._settings_of(FittedSettings, model).solves_fishing:
        yield (
            "**The sampled model differs slightly from the fitted one.** The fit removes each catch exactly. The "
            "sampler instead takes each year's fishing mortality as a parameter, and gives the catch a lognormal error "
            f"with a standard deviation of {settings.catch_log_sd:g}."
        )


def _parts(chapter: Chapter, quantity: str | None, model: str | None) -> Parts:
    found = chapter.result("mcmc", model)
    fit = chapter.model(model)
    yield from _method(chapter, found, model)
    quantity = quantity or main_biomass(fit)
    year = fit.last_year
    table = tables.posterior(chapter, model)
    figure = figures.posterior(chapter, quantity, model)
    if not found.mixed:
        faults = text("; ".join(_in_words(chapter, found, fault) for fault in found.faults))
        yield f"\n\n**The chains have not mixed, so no posterior is reported:** {faults}."
        yield f"{cite(figure)} shows the chains, and {cite(table)} the tests."
        yield from (figure, table)
        return
    share = percent(found.divergences / len(found.transitions), 2)
    diverged = f"{counted(found.divergences, 'transition')} ({share})" if found.divergences else "no transition"
    yield (
        f"\n\nThe chains mixed: over all parameters and derived quantities R-hat is at most "
        f"{number(found.mixing['r_hat'].max(), 3)}, there are at least "
        f"{number(int(found.mixing[['bulk', 'tail']].min(axis=None)))} effective draws, and {diverged} diverged."
    )
    hessian = fit.series(quantity).loc[year, ["value", "lower", "upper"]]
    interval = found.interval(quantity, year)
    unit = fit.unit(quantity)
    size, unit = (1, unit) if unit == "t" else scale_for(fit.series(quantity)["value"], unit)
    median, low, high, estimate, lower, upper = significant([each / size for each in (*interval, *hessian)])
    unit = "" if unit in ("", "fraction") else f"\u00a0{unit}"
    yield (
        f"{text(quantity_label(chapter, quantity, model))} in {year} has a posterior median of {median}{unit} "
        f"and a 95% interval of {low} to {high}{unit} ({cite(figure)} and {cite(table)}). "
        f"The fit gives {estimate}{unit}"
        + (f", and its Hessian an interval of {lower} to {upper}{unit}." if hessian.notna().all() else ".")
    )
    yield from (figure, table)


def posterior(chapter: Chapter, model: str | None = None, *, quantity: str | None = None, level: int = 2) -> Passage:
    """How the posterior was sampled, whether it mixed, and its interval beside the Hessian's, with exhibits.

    Put it in the chapter with `show(*paragraphs.posterior(chapter))`. It is empty for a model that is not sampled.
    `quantity` is the series to feature; spawning biomass by default.
    """
    title = "Posterior distribution"
    settings = chapter.settings.mcmc
    if chapter.has("mcmc", model):
        return subsection(title, level, _parts(chapter, quantity, model))
    skipped = settings is not None and chapter.model(model).name in settings.sampled(chapter.settings.main)
    return subsection(title, level, ["This draft leaves out the sampling of the posterior."] if skipped else [])
