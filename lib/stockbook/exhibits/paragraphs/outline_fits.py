"""The part of the standard outline that shows how a model fits each kind of data."""

from __future__ import annotations

from collections.abc import Sequence

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import Exhibit
from stockbook.exhibits.figures import compositions, means
from stockbook.exhibits.figures import fits as index_figures
from stockbook.exhibits.passage import Parts, cite, cite_all, count_or_none, counted
from stockbook.results.assessment import Z95
from stockbook.results.residuals import has_added_error, has_samples, index_residuals, mean_fits

_MOST_BY_YEAR = 6
"""Series of compositions that are drawn year by year."""


def _indices(chapter: Chapter) -> Parts:
    fit = chapter.model()
    if not len(fit.indices) or not len(residuals := index_residuals(fit)["standardized"].dropna()):
        return
    figure = index_figures.index_fits(chapter)
    inside = residuals.abs() < Z95
    yield f"{cite(figure)} shows the fit to {counted(len(residuals), 'observation')} of abundance."
    added = ", with the error that the model adds" if has_added_error(fit.indices) else ""
    if len(residuals) == 1:
        yield f"The prediction lies {'within' if inside.all() else 'outside'} its 95% interval{added}."
    else:
        how_many = "all" if inside.all() else count_or_none(inside.sum())
        yield f"The prediction lies within the 95% interval for {how_many} of them{added}."
    yield figure


def _by_year(chapter: Chapter) -> Parts:
    every = [each for each in compositions.all_series(chapter) if each.kind != "age_at_length"]
    every = [each for each in every if each.rows["year"].nunique() > 1]
    weights = [(each.rows["size"] * each.rows["observed"]).sum() for each in every]
    heaviest = sorted(range(len(every)), key=lambda at: -weights[at])[:_MOST_BY_YEAR]
    if figures := [compositions.stacked_years(chapter, every[at]) for at in sorted(heaviest)]:
        which = f", for the {len(figures)} series with the largest samples," if len(figures) < len(every) else ""
        yield f"The fits year by year{which} are in {cite_all(figures)}."
        yield from figures


def _compositions(chapter: Chapter) -> Parts:
    fit = chapter.model()
    if len(fit.compositions):
        sums = compositions.summed_pages(chapter)
        residuals = compositions.residual_pages(chapter)
        yield f"The compositions are summed over years in {cite_all(sums)}, with residuals in {cite_all(residuals)}."
        yield from (*sums, *residuals)
        yield from _by_year(chapter)
        yield from _shown("The fit to ages at length is", means.ages_at_length(chapter))
    elif has_samples(fit):
        yield "The proportions of the compositions were not imported with the run, so their fits cannot be drawn."
    if has_samples(fit) and len(mean_fits(fit)):
        yield from _shown("Each sample's mean is set beside its prediction", means.composition_means(chapter))


def _shown(opening: str, figures: Sequence[Exhibit]) -> Parts:
    if figures:
        yield f"{opening} in {cite_all(figures)}."
        yield from figures


def _others(chapter: Chapter) -> Parts:
    if len(chapter.model().other_fits):
        discards = means.yearly_fits(chapter, "fits-to-discards", "discards", "discard")
        sizes = means.yearly_fits(chapter, "fits-to-mean-size", "mean size of fish", "mean_weight", "mean_length")
        yield from _shown("The fit to discards is", discards)
        yield from _shown("The fit to the mean size of the fish caught is", sizes)
        yield from _shown("The fit to mean size at age is", means.sizes_at_age(chapter))


def fits_to_data(chapter: Chapter) -> Parts:
    """A paragraph on each kind of data, followed by its figures."""
    for kind in (_indices, _compositions, _others):
        parts = list(kind(chapter))
        yield from (part for part in parts if isinstance(part, str))
        yield from (part for part in parts if not isinstance(part, str))
