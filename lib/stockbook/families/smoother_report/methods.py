"""The description of a survey smoother that was fitted elsewhere."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter


def describe(chapter: Chapter, model: str | None = None) -> str:
    strata = chapter.model(model).indices["fleet"].nunique()
    where = f" in each of {strata} strata" if strata > 1 else ""
    return (
        f"Biomass is estimated by a random-effects model, in which its logarithm follows a random walk{where} and "
        "the survey observes it with lognormal error. The estimates and their intervals are those of the model's own "
        "report. Nothing was refitted, and the report does not record the model's priors or weights."
    )
