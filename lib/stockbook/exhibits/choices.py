"""The choices that move the advice, each as it was made, by the author or by default."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from stockbook.councils.north_pacific.wording import period_years
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span
from stockbook.exhibits.numbers import percent, rate, tonnes
from stockbook.exhibits.text import listed
from stockbook.settings.model import FittedSettings
from stockbook.settings.shares import fished_years, share_years

TABLE = "advice-choices"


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


def _first_year(chapter: Chapter) -> Iterator[Choice]:
    settings, parameters = chapter.model_settings(), chapter.model().parameters
    if not isinstance(chapter.model_settings(), FittedSettings):
        return  # An archived model's choices are in its own chapter.
    if "initial.fishing_mortality" in parameters.index:
        before = parameters.loc["initial.fishing_mortality"]
        how = "fixed" if before["status"].startswith("fixed") else "estimated"
        made = f"An equilibrium F of {rate(before['value'])}, {how}" if before["value"] else f"None, {how}"
        is_default = how == "estimated" and "fishing_mortality" not in settings.initial.model_fields_set
        yield Choice(f"Fishing before {settings.years.first}", made, is_default)
    elif "initial.depletion" in parameters.index:
        made = f"{percent(parameters['value']['initial.depletion'])} of its unfished level"
        is_default = "depletion" not in settings.initial.model_fields_set
        yield Choice(f"Spawning biomass in {settings.years.first}", made, is_default)


def _timing(chapter: Chapter) -> Iterator[Choice]:
    """The times of year that were left at 1 January, though fish die as the year goes on."""
    settings = chapter.model_settings()
    if settings.family == "catch-at-age" and "spawning_time" not in settings.model_fields_set:
        yield Choice("Time of spawning", "1 January", True)
    surveys = getattr(settings, "used_surveys", settings.surveys) if settings.family in ("catch-at-age", "vpa") else {}
    if unstated := [survey.label or name for name, survey in surveys.items() if "time" not in survey.model_fields_set]:
        yield Choice(f"Time of {listed(unstated)}", "1 January", True)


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
    years = share_years(chapter._run.models[fit.name])
    recent = getattr(chapter.model_settings(), "recent", None)
    is_named = bool(recent and getattr(recent, "selectivity", None) == years) or getattr(recent, "years", None) == years
    yield Choice("Shares of future F", f"{made}, as in {years}" if years else made, bool(years) and not is_named)


def _selectivity(chapter: Chapter) -> Iterator[Choice]:
    settings, fit = chapter.model_settings(), chapter.model()
    if fit.kind == "import" or fit.stock is None or settings.family == "archived" or fit.selectivity.empty:
        return
    curves = fit.selectivity[fit.selectivity["fleet"].isin(fit.stock.fleets)]
    if settings.family == "vpa":
        made = f"From the mean F at age of {span(curves['first_year'].min(), curves['last_year'].max())}"
        yield Choice("Future selectivity", made, not (settings.recent.selectivity or settings.recent.years))
    elif curves["first_year"].nunique() > 1:
        named = (settings.recent.selectivity or settings.recent.years) if settings.family == "catch-at-age" else None
        years = fished_years(chapter._run.models[fit.name], named) if settings.family == "catch-at-age" else None
        yield Choice("Future selectivity", f"That of {years or settings.years.last}", named is None)


def _biology(chapter: Chapter) -> Iterator[Choice]:
    """The years of each schedule that changes over time. One that never does leaves nothing to choose."""
    settings = chapter.model_settings()
    subjects = {
        "weight": "Future weight at age",
        "catch_weight": "Future weight in the catch",
        "maturity": "Future maturity",
        "natural_mortality": "Future natural mortality",
    }
    for name, entry in getattr(settings, "schedules", {}).items():
        path: tuple[str, ...] = entry[1] if isinstance(entry, tuple) else (name,)
        table, recent = chapter.table(name), settings.recent
        if path[0] == "fisheries":
            subject, own = f"Future weight, {chapter.fleet_label(path[1])}", recent.catch_weight.get(path[1])
        elif path[0] in subjects:
            subject, own = subjects[path[0]], getattr(recent, path[0], None)
        else:
            continue
        source = getattr(recent, "weight_from", None) if path == ("weight",) else None
        if source or table.groupby("age")["value"].nunique().max() > 1:
            years = own or recent.years
            made = (
                f"The mean of {years}" if years and len(years.values) > 1 else f"That of {years or table['year'].max()}"
            )
            yield Choice(subject, f"{made}, in {chapter.fleet_label(source)}" if source else made, years is None)


def _projected_weights(chapter: Chapter) -> Iterator[Choice]:
    """Policies may be projected with other weights than those of their reference points."""
    if chapter.settings.policies is None or (weights := chapter.settings.policies.weights) is None:
        return
    otherwise = weights.years or "the last year"
    source = f", in {chapter.fleet_label(weights.weight_from)}" if weights.weight_from else ""
    made = [f"The stock's of {weights.weight or otherwise}{source}"]
    for fleet in chapter.model_settings().fisheries:
        made.append(f"{chapter.fleet_label(fleet)}, {weights.catch_weight.get(fleet) or otherwise}")
    yield Choice("Weights in the policies' projections, in place of those above", "; ".join(made), False)


def _zeros(chapter: Chapter) -> Iterator[Choice]:
    if zeros := zeros_left_out(chapter):
        made = "; ".join(f"{stratum} in {listed(years)}" for stratum, years in zeros.items())
        yield Choice("Surveys that found nothing", f"Left out of the fit: {made}", True)
    elif chapter.model_settings().family == "vpa":
        yield Choice("Zeros in the indices", "Left out of the fit", True)


def _advice(chapter: Chapter) -> Iterator[Choice]:
    settings = chapter.settings.advice
    if settings is None or not chapter.advised:
        return
    advice = chapter.advice
    if advice.periods and (period := next(iter(advice.periods.values()))).first_year is not None:
        yield Choice("Future recruitment", f"As in {period_years(period)}", not settings.recruitment)
    for year, catch in advice.assumed_catches.items():
        basis = "" if year in settings.catches else ", the ABC" if year > chapter.year else ", as on record"
        yield Choice(f"Catch in {year}", f"{tonnes(catch)}{basis}", year not in settings.catches)
    if advice.basis.on_catch:
        made = f"The {'mean' if settings.catch_basis == 'mean' else 'largest'} catch of {settings.catch_years}"
        yield Choice("Basis of the OFL", made, "catch_years" not in settings.model_fields_set)


def choices(chapter: Chapter) -> list[Choice]:
    """Those of the recommended model, in the order of the calculation."""
    parts = (_first_year, _timing, _zeros, _biology, _projected_weights, _selectivity, _shares, _advice)
    return [choice for part in parts for choice in part(chapter)]
