"""How a fit ended, in words."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import slug
from stockbook.exhibits.labels import in_words, of_model
from stockbook.exhibits.numbers import number, significant
from stockbook.exhibits.passage import count_or_none, counted
from stockbook.exhibits.text import listed


def convergence(chapter: Chapter, model: str | None = None) -> str:
    """Whether a model converged, and on what evidence."""
    fit = chapter.model(model)
    label = in_words(chapter, model, opening=True)
    found = fit.convergence
    if found is None:
        return f"{label} was not fitted here, so there is no convergence to report."
    if not found.converged:
        return f"**{label} did not converge:** {listed(found.faults)}. Its results are not to be relied on."
    parts = [
        f"{label} converged at an objective of {number(fit.objective, 2)}, with a largest gradient of "
        f"{significant(found.max_gradient, 2)} and a positive definite Hessian."
    ]
    held = [
        f"{len(names)} {one if len(names) == 1 else many}"
        for names, one, many in [
            (found.at_bounds, "rests on a bound", "rest on a bound"),
            (found.without_effect, "has no effect on the fit", "have no effect on the fit"),
        ]
        if names
    ]
    if held:
        which = "it" if len(found.at_bounds + found.without_effect) == 1 else "these"
        known = f"; the standard errors treat {which} as known" if fit.kind == "fit" and not found.is_needle else ""
        parts.append(f"Of its {found.estimated} parameters, {listed(held)}{known}.")
    if found.is_needle:
        parts.append(
            "The minimum is a needle: it is so narrow, and so lopsided, that the Hessian says nothing of the fits "
            "around it. No standard errors or intervals are therefore given for it."
        )
    return " ".join(parts)


def jitter(chapter: Chapter, model: str | None = None) -> str:
    """How many jittered starts reached the reported optimum."""
    found = chapter.result("jitter", model)
    cited = f"(@tbl-{slug('jitter' + of_model(chapter, model)[0])})"
    starts = len(found.starts)
    if found.agrees:
        subject = {1: "A fit from a jittered start", 2: "Both fits from jittered starts"}
        return f"{subject.get(starts, f'All {starts} fits from jittered starts')} reached the same optimum."
    worse = starts - found.same - found.better
    outcomes = [f"{count_or_none(found.same)} reached the same optimum"]
    if worse:
        outcomes.append(f"{worse} fitted worse")
    outcomes.append(f"**{found.better} found a better one**" if found.better else "none found a better one")
    return f"Of {counted(starts, 'fit')} from jittered starts, {listed(outcomes)} {cited}."
