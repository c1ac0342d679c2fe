"""The choices that move the advice, each as it was made, by the author or by default.

A family lists its own in its methods.py, from the parts here that several families share.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name
from typing import NamedTuple, Protocol

import pandas as pd

from stockbook.councils.uncertainty import is_drawn
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import component_label
from stockbook.exhibits.numbers import percent, tonnes
from stockbook.exhibits.text import listed
from stockbook.reading.schema import Span, Window
from stockbook.results.assessment import Assessment
from stockbook.settings.at_age import RecentBiology
from stockbook.settings.model import FittedSettings
from stockbook.settings.shares import share_years

TABLE = "advice-choices"
FUTURE_SUBJECTS = {
    "weight": "Future weight at age",
    "catch_weight": "Future weight in the catch",
    "maturity": "Future maturity",
    "natural_mortality": "Future natural mortality",
}
"""By the key of a schedule's setting."""


class _Survey(Protocol):
    @property
    def label(self) -> str | None: ...
    @property
    def model_fields_set(self) -> set[str]: ...


class Choice(NamedTuple):
    subject: str
    made: str
    """As plain text."""
    is_default: bool


def zeros_left_out(chapter: Chapter, model: str | None = None) -> dict[str, list[int]]:
    """By stratum, the years in which a survey found nothing and a smoother therefore had no observation."""
    if not chapter.has_table("indices", model) or "used" not in (rows := chapter.table("indices", model)):
        return {}
    return {stratum: years.tolist() for stratum, years in rows[~rows["used"]].groupby("fleet")["year"]}


def unstated_times(surveys: Mapping[str, _Survey]) -> Iterator[Choice]:
    """The surveys that were left at 1 January, though fish die as the year goes on."""
    if unstated := [survey.label or name for name, survey in surveys.items() if "time" not in survey.model_fields_set]:
        yield Choice(f"Time of {listed(unstated)}", "1 January", True)


def future_mean(subject: str, table: pd.DataFrame, years: Span | None, source: str | None = None) -> Iterator[Choice]:
    """The years of a schedule that stand for the future. One that never changes leaves nothing to choose.

    `source` is the label of a fleet whose values stand in for the table's.
    """
    changes = table.groupby("age")["value"].nunique().max() > 1
    if not (changes or source):
        return
    if years is None:
        made = f"That of {table['year'].max()}"
    elif len(years.values) == 1:
        made = f"That of {years}"
    else:
        made = f"The mean of {years}"
    yield Choice(subject, f"{made}, in {source}" if source else made, years is None)


def future_biology(chapter: Chapter, recent: RecentBiology) -> Iterator[Choice]:
    """`future_mean` of each of the model's schedules."""
    own_years = {"weight": recent.weight, "catch_weight": recent.catch_weight, "maturity": recent.maturity}
    for table, path in chapter.model_settings().schedule_paths().items():
        if (key := str(path[0])) in FUTURE_SUBJECTS:
            years = own_years.get(key) or recent.years
            yield from future_mean(FUTURE_SUBJECTS[key], chapter.table(table), years)


def fishery_curves(fit: Assessment) -> pd.DataFrame:
    """The selectivity of the fleets that are projected; empty if there are none."""
    if fit.stock is None or fit.selectivity.empty:
        return pd.DataFrame()
    return fit.selectivity[fit.selectivity["fleet"].isin(fit.stock.fleets)]


def future_selectivity(fit: Assessment, years: Span | int, *, is_default: bool) -> Iterator[Choice]:
    """The years whose selectivity is projected, where it changes over time."""
    curves = fishery_curves(fit)
    if len(curves) and curves["first_year"].nunique() > 1:
        yield Choice("Future selectivity", f"That of {years}", is_default)


def _of_family(chapter: Chapter) -> Iterator[Choice]:
    if reference := chapter.model_settings().CHOICES:
        yield from resolve_name(reference)(chapter)


def _emphasis(chapter: Chapter) -> Iterator[Choice]:
    settings = chapter.model_settings()
    for name, weight in settings.emphasis.items() if isinstance(settings, FittedSettings) else ():
        made = f"Multiplied by {weight:g}" if weight else "None, so it is not fitted"
        yield Choice(f"Weight of {component_label(chapter, name)}", made, False)


def _shares(chapter: Chapter) -> Iterator[Choice]:
    fit = chapter.model()
    if fit.stock is None or len(fit.stock.fleets) < 2:
        return
    if (policies := chapter.settings.policies) and (allocation := policies.allocation):
        total = sum(allocation.values())
        made = ", ".join(f"{chapter.fleet_label(fleet)} {percent(each / total)}" for fleet, each in allocation.items())
        yield Choice("Shares of the yield under the policies", made, False)
        if not chapter.advised:
            return
    shares = zip(fit.stock.fleets, fit.stock.fleet_shares, strict=True)
    made = ", ".join(f"{chapter.fleet_label(fleet)} {percent(share)}" for fleet, share in shares)
    if years := share_years(chapter._inputs()):
        is_authors = isinstance(years, Window)  # As the parameter file gives it. A default is a plain `Span`.
        yield Choice("Shares of future F", f"{made}, as in {years}", not is_authors)
    else:
        yield Choice("Shares of future F", made, False)


def _zeros(chapter: Chapter) -> Iterator[Choice]:
    if zeros := zeros_left_out(chapter):
        made = "; ".join(f"{stratum} in {listed(years)}" for stratum, years in zeros.items())
        yield Choice("Surveys that found nothing", f"Left out of the fit: {made}", True)


def assumed_catches(chapter: Chapter) -> Iterator[Choice]:
    """The catches that the projection takes as given."""
    settings = chapter.settings.advice
    assert settings is not None
    for year, catch in chapter.advice.assumed_catches.items():
        if year in settings.catches:
            basis = ""
        elif year > chapter.year:
            basis = ", the ABC"
        else:
            basis = ", as on record"
        yield Choice(f"Catch in {year}", f"{tonnes(catch)}{basis}", year not in settings.catches)


def _advice(chapter: Chapter) -> Iterator[Choice]:
    settings = chapter.settings.advice
    if settings and chapter.advised:
        yield from resolve_name(settings.CHOICES)(chapter) if settings.CHOICES else assumed_catches(chapter)
        if is_drawn(chapter.model(), settings):
            yield Choice("The stock that projections start from", "Drawn from the fit's covariance", False)


def choices(chapter: Chapter) -> list[Choice]:
    """Those of the recommended model, in the order of the calculation."""
    parts = (_zeros, _emphasis, _of_family, _shares, _advice)
    return [choice for part in parts for choice in part(chapter)]
