"""The standard section on a model's diagnostics, from whichever were run."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.analyses.diagnostics import figures as refit_figures
from stockbook.analyses.diagnostics import refit_tables
from stockbook.analyses.diagnostics import tables as fit_tables
from stockbook.analyses.diagnostics.leaving_out.paragraphs import leaving_out
from stockbook.analyses.diagnostics.residual_tests import SIGNIFICANCE, composition_tests, index_tests
from stockbook.analyses.diagnostics.result import PROFILE_95, Profile, RhoRange, accepted_rho
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import Exhibit, Prose
from stockbook.exhibits.figures import compositions as composition_figures
from stockbook.exhibits.figures import fits as fit_figures
from stockbook.exhibits.labels import component_label, lower_first, parameter_label, quantity_label, relabelled
from stockbook.exhibits.numbers import number, percent, trimmed
from stockbook.exhibits.observed import has_detailed_samples
from stockbook.exhibits.paragraphs import fits
from stockbook.exhibits.passage import Parts, Passage, cite, cite_all, count_or_none, counted, subsection
from stockbook.exhibits.tables.samples import weighting
from stockbook.exhibits.text import listed, text
from stockbook.families.state_space import paragraphs as state_space
from stockbook.results.correlations import HIGH_CORRELATION, correlations, high_correlations
from stockbook.results.residuals import has_added_error

_MOST_RESIDUAL_FIGURES = 2
"""One-step residuals that need more are only tabled, since Pearson's are drawn already."""


def _lower(label: str) -> str:
    return text(lower_first(label))


def _fleets(chapter: Chapter, fleets: Sequence[str], model: str | None) -> str:
    """A few by name, in brackets; nothing for many."""
    names = "; ".join(text(chapter.fleet_label(fleet, model)) for fleet in fleets)
    return f" ({names})" if 0 < len(fleets) <= 4 else ""


def _convergence(chapter: Chapter, model: str | None) -> Parts:
    fit = chapter.model(model)
    yield fits.convergence(chapter, model)
    if fit.convergence is None:
        return
    table = fit_tables.convergence(chapter, model)
    pairs = len(high_correlations(fit))
    if len(correlations(fit)) > 1:
        if pairs == 0:
            count = "No two parameters are"
        elif pairs == 1:
            count = "One pair of parameters is"
        else:
            count = f"In all, {pairs} pairs of parameters are"
        yield f"{count} correlated beyond ±{HIGH_CORRELATION} ({cite(table)})."
    else:
        yield f"{cite(table)} gives the details."
    if chapter.has("jitter", model):
        yield fits.jitter(chapter, model)
    yield table
    if chapter.has("jitter", model) and not chapter.result("jitter", model).agrees:
        yield refit_tables.jitter(chapter, model)


def _index_residuals(chapter: Chapter, model: str | None) -> Parts:
    tests = index_tests(chapter.model(model))
    if not len(tests):
        return
    table = fit_tables.index_tests(chapter, model)
    figure = fit_figures.index_residuals(chapter, model)
    yield f"{cite(figure)} shows the residuals of the {'indices' if len(tests) > 1 else 'index'}."
    sdnr = tests["sdnr"].dropna()
    if not np.allclose(sdnr, 1, atol=1e-3):  # Where the errors are estimated in the fit, it is 1 and says nothing.
        yield f"Their standardized root mean square is {_spread(sdnr)}, where 1 would match the assumed errors."
        if has_added_error(chapter.model(model).indices):
            yield "Those include what the model adds or estimates, which may itself bring the value to 1."
    tested = tests["p"].dropna()
    failed = tested.index[tested < SIGNIFICANCE]
    if not len(tested):
        yield f"There are too few residuals of each sign for a runs test ({cite(table)})."
    else:
        if len(tested) == 1:
            which = "the index" if len(tests) == 1 else "the one index that can be tested"
            verdict = f"{which} {'fails' if len(failed) else 'passes'} it"
        else:
            none, every = ("neither", "both of the") if len(tested) == 2 else ("none", "all")
            which = f"{len(failed) or none} of the" if len(failed) < len(tested) else every
            which += f" {len(tested)} indices"
            if len(tested) < len(tests):
                which += " that can be tested"
            verdict = f"{which} {'fail' if len(failed) > 1 else 'fails'} it{_fleets(chapter, failed, model)}"
        yield (
            f"The runs test ({cite(table)}) looks for long stretches on one side of the fit. "
            f"At the {percent(SIGNIFICANCE)} level, {verdict}."
        )
    yield from (figure, table)


def _spread(values: pd.Series) -> str:
    low, high = number([values.min(), values.max()], 2)
    return low if low == high else f"{low} to {high}"


def _composition_residuals(chapter: Chapter, model: str | None) -> Parts:
    fit = chapter.model(model)
    tests = composition_tests(fit, chapter.settings.seed)
    if not tests[["sd", "mcallister_ianelli"]].notna().any(axis=None):
        return
    table = fit_tables.composition_weights(chapter, model)
    exhibits: list[Exhibit] = []
    if tests["sd"].notna().any():
        exhibits += composition_figures.residual_pages(chapter, model, one_step=True, most=_MOST_RESIDUAL_FIGURES)
        size = "the size that the model gives it" if has_detailed_samples(fit) else "its input size"
        yield (
            f"The one-step-ahead residuals of the compositions ({cite_all(exhibits or [table])}) would be independent, "
            f"with a standard deviation of 1, if each sample were multinomial with {size}. "
            f"Theirs is {_spread(tests['sd'])}."
        )
    if has_detailed_samples(fit):
        exhibits.append(weighting(chapter, model))
        yield f"{cite(exhibits[-1])} follows the sample sizes through their weighting."
    methods = {
        "francis": "Francis's method, from the errors in each sample's mean,",
        "mcallister_ianelli": "McAllister and Ianelli's method, from the errors bin by bin,",
    }
    sizes = "the weighted sizes" if has_detailed_samples(fit) else "the input sizes"
    for column, method in methods.items():
        if tests[column].notna().any():
            yield f"{method} would multiply {sizes} by {_spread(tests[column])}."
    yield f"A multiplier below 1 means that the data have more weight than their fit supports ({cite(table)})."
    yield from (*exhibits, table)


def _profile_verdict(chapter: Chapter, profile: Profile, figure: Exhibit, model: str | None) -> Parts:
    change = profile.change
    total = change.pop("total")
    yield f"\n\n*{text(parameter_label(chapter, profile.parameter, model))}.*"
    if total.max() < PROFILE_95:
        yield f"The profile ({cite(figure)}) is too flat to rule out any of the values tried."
        return
    edge = ", at the end of the values tried" if profile.best in total.index[[0, -1]] else ""
    yield f"The profile ({cite(figure)}) is lowest at {trimmed(profile.best)}{edge}."
    if not profile.estimated and profile.value in total.index and profile.value != profile.best:
        side = "outside" if total[profile.value] > PROFILE_95 else "inside"
        yield (
            f"The negative log-likelihood is {number(total[profile.value], 1)} higher at the fixed value of "
            f"{trimmed(profile.value)}, which is {side} the 95% interval."
        )
    strong = change.loc[:, change.max() > PROFILE_95].idxmin()
    if strong.nunique() > 1:
        low, high = (
            f"{trimmed(strong[each])} ({text(component_label(chapter, each, model))})"
            for each in (strong.idxmin(), strong.idxmax())
        )
        yield f"Taken alone, the components that respond to it favour values from {low} to {high}."


def _profiles(chapter: Chapter, model: str | None) -> Parts:
    table = refit_tables.profiles(chapter, model)
    figures = []
    yield f"A profile holds one parameter at each of several values and refits the rest ({cite(table)})."
    for name, profile in chapter.result("profiles", model).by_parameter.items():
        if len(profile.change) > 1:
            figures.append(refit_figures.profile(chapter, name, model=model))
            yield from _profile_verdict(chapter, profile, figures[-1], model)
    yield from (f"**{relabelled(chapter, warning)}**" for warning in chapter.result("profiles", model).warnings)
    yield from (table, *figures)


def _rho_verdict(accepted: RhoRange, errors: pd.Series) -> str:
    if accepted.hides(errors):
        least, most = percent([errors.min(), errors.max()], signed=True)
        return (
            f"**That is no pass: single peels differ by {least} to {most}, and rho is small only because they cancel.**"
        )
    stock = f"a {'short' if accepted.short_lived else 'long'}-lived stock"
    if np.isfinite(accepted.natural_mortality):
        stock += f" (natural mortality here is {number(accepted.natural_mortality, 2)})"
    limits = f"{number(accepted.lower, 2)} to {number(accepted.upper, 2)}"
    if accepted.holds(errors.mean()):
        return f"That is within the range of {limits} that is commonly accepted for {stock}."
    return f"**That is outside the range of {limits}** that is commonly accepted for {stock}."


def _retrospective(chapter: Chapter, model: str | None) -> Parts:
    found = chapter.result("retrospective", model)
    table = refit_tables.retrospective(chapter, model)
    figure = refit_figures.retrospective(chapter, model)
    cuts = [chapter.model(model).last_year - year for year in found.peels]
    extent = f"1 to {len(cuts)}" if cuts == list(range(1, len(cuts) + 1)) else listed(cuts)
    removed = "the last year" if cuts == [1] else f"the last {extent} years"
    yield (
        f"The model was refitted with {removed} of data removed ({cite(figure)} and {cite(table)}). Each such refit "
        "is called a peel."
    )
    yield from (f"**{relabelled(chapter, warning)}**" for warning in found.warnings)
    if np.isfinite(rho := found.rho.iloc[0]):
        name, *others = (_lower(quantity_label(chapter, each, model)) for each in found.rho.dropna().index)
        yield (
            "Mohn's rho is the mean relative difference between a peel's estimate for its last year and the full "
            f"model's. For {name} it is {number(rho, 2)}."
        )
        yield _rho_verdict(accepted_rho(chapter.model(model)), found.biomass_errors)
        if others:
            rest = zip(number(found.rho.dropna().iloc[1:], 2), others, strict=True)
            yield f"Rho is {listed(f'{value} for {other}' for value, other in rest)}."
    yield from (figure, table)


def _hindcast(chapter: Chapter, model: str | None) -> Parts:
    found = chapter.result("hindcast", model)
    yield from (f"**{relabelled(chapter, warning)}**" for warning in found.warnings)
    if not len(mase := found.skill["mase"].dropna()):
        yield "No index could be predicted from earlier observations."
        return
    table = refit_tables.hindcast(chapter, model)
    exhibits = [refit_figures.hindcast(chapter, model), table] if len(found.skill) <= 12 else [table]
    years = found.predictions.loc[found.predictions["converged"], "year"].nunique()
    yield (
        f"For {'one recent year' if years == 1 else f'each of {years} recent years'} with an index, the model was "
        "refitted without the observations of that year and later, and asked to predict them from the catch "
        f"({listed(map(cite, exhibits))}). The mean absolute "
        "scaled error (MASE) is below 1 where it does better than repeating the observation before."
    )
    if len(mase) == 1:
        yield f"Here it is {number(mase.iloc[0], 2)}, so the model does {'better' if mase.iloc[0] < 1 else 'worse'}."
    else:
        better = mase.index[mase < 1]
        how_many = count_or_none(len(better))
        yield f"That holds for {how_many} of the {len(mase)} indices{_fleets(chapter, better, model)}."
    yield from exhibits


def _self_test(chapter: Chapter, model: str | None) -> Parts:
    found = chapter.result("self_test", model)
    count = len(found.refits)
    ended = "and every fit converged" if count == found.tried else f"of which {count_or_none(count)} converged"
    yield f"The model was refitted to {counted(found.tried, 'data set')} simulated from its own estimates, {ended}."
    if not count:
        return
    figure = refit_figures.self_test(chapter, model)
    quantity = found.truth.columns[0]
    errors = found.errors(quantity)
    worst = errors["value"].abs().idxmax()
    last = errors.iloc[-1]
    yield (
        f"The median error in {_lower(quantity_label(chapter, quantity, model))} is "
        f"{percent(last['value'], 1, signed=True)} in {errors.index[-1]} ({cite(figure)})."
    )
    if last.notna().all():
        low, high = percent(last[["lower", "upper"]], 1, signed=True)
        yield f"The 2.5th and 97.5th percentiles are {low} and {high}."
    elif count > 1:
        each = found.replicates(quantity).iloc[:, -1]
        low, high = percent([each.min(), each.max()], 1, signed=True)
        yield f"The {count} errors run from {low} to {high}, and are too few to give percentiles."
    if worst != errors.index[-1]:
        yield f"The median is furthest from zero in {worst}, at {percent(errors['value'][worst], 1, signed=True)}."
    yield "This tests the estimator, not whether the model describes the stock."
    yield figure


def _reweighting(chapter: Chapter, model: str | None) -> Parts:
    found = chapter.result("reweighting", model)
    method = "Francis's method" if found.method == "francis" else "McAllister and Ianelli's method"
    if found.factors.empty:
        yield f"The model has no compositions that {method} could reweight."
        return
    table = refit_tables.reweighting(chapter, model)
    ended = "settled" if found.is_settled else "had not settled"
    yield (
        f"The compositions were reweighted by {method}. After {counted(found.refits, 'refit')} the multipliers "
        f"{ended} at {_spread(found.factors)} ({cite(table)})."
    )
    quantity = found.series.columns[0]
    year = found.series.index[-1]
    ratio = found.series[quantity][year] / chapter.model(model).series(quantity)["value"][year]
    yield (
        f"With them, {_lower(quantity_label(chapter, quantity, model))} in {year} would change by "
        f"{percent(ratio - 1, 1, signed=True)}. The results in this chapter keep the model's own weights."
    )
    yield table


_REFITS = {
    "reweighting": ("Reweighting", _reweighting),
    "profiles": ("Likelihood profiles", _profiles),
    "retrospective": ("Retrospective analysis", _retrospective),
    "leave_out": ("Leaving out each survey", leaving_out),
    "hindcast": ("Prediction skill", _hindcast),
    "self_test": ("Simulation self-test", _self_test),
}


def diagnostics(chapter: Chapter, model: str | None = None, *, level: int = 2) -> Passage:
    """Subsections on convergence, residuals and each refit that was run, with their exhibits.

    Put them in the chapter with `show(*paragraphs.diagnostics(chapter))`. `level` is that of their headings.
    """
    passage = subsection("Convergence", level, _convergence(chapter, model))
    if chapter.model(model).kind == "import" and any(chapter.has(kind, model) for kind in ("jitter", *_REFITS)):
        passage.insert(0, Prose("The refits in this section are the author's own, read from their finished reports."))
    if "one_step" in chapter.model(model).details:
        residuals = list(state_space.residuals(chapter, model))
    else:
        residuals = [*_index_residuals(chapter, model), *_composition_residuals(chapter, model)]
    passage += subsection("Residuals", level, residuals)
    for kind, (title, parts) in _REFITS.items():
        if chapter.has(kind, model):
            passage += subsection(title, level, parts(chapter, model))
    settings = chapter.settings.diagnostics
    asked = any(getattr(settings, kind) for kind in ("jitter", *_REFITS))
    if chapter.draft and asked and chapter.model(model).name in settings.diagnosed(chapter.settings.main):
        passage.append(Prose("This draft leaves out the diagnostics that refit the model."))
    return passage
