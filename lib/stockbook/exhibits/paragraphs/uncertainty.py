"""The largest of the uncertainties that a run has measured. All are measured on the last year's biomass."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stockbook.analyses.diagnostics.result import PROFILE_95
from stockbook.analyses.rebuilding.wording import chance
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import in_words, parameter_in_words, spawners
from stockbook.exhibits.numbers import compared, percent, tonnes, trimmed
from stockbook.exhibits.parts import each_part_says
from stockbook.exhibits.passage import counted
from stockbook.exhibits.spawning_unit import amount, measure
from stockbook.exhibits.stock_state import Biomass, advice_of, biomass_of
from stockbook.exhibits.text import text
from stockbook.results.advice import Advice

_NEGLIGIBLE = 1.01
"""A range whose ends are closer than this ratio is not worth a sentence."""


class _Doubt(NamedTuple):
    """A range of the last year's biomass, and what it comes from."""

    source: str
    evidence: str
    """The start of a sentence, which "between X and Y" completes."""
    low: float
    high: float
    remark: str = ""

    def width(self, estimate: float) -> float:
        """The ratio of the range's ends, once it is stretched to hold the estimate."""
        return max(self.high, estimate) / min(self.low, estimate)


def _interval(chapter: Chapter, biomass: Biomass, model: str | None) -> Iterator[_Doubt]:
    """The posterior's if it mixed, or else the bootstrap's, or else the fit's own."""
    intervals = []
    if chapter.has("mcmc", model) and (posterior := chapter.result("mcmc", model)).mixed:
        intervals.append(posterior.series(biomass.quantity))
    if chapter.has("bootstrap", model) and biomass.quantity in chapter.result("bootstrap", model).derived:
        intervals.append(chapter.result("bootstrap", model).series(biomass.quantity))
    for series in [*intervals, biomass.series]:
        low, high = series.reindex([biomass.year])[["lower", "upper"]].iloc[0]
        if np.isfinite(low):
            evidence = f"With 95% confidence, {biomass.name} in {biomass.year} is"
            yield _Doubt("the imprecision of the estimate", evidence, low, high)
            return


def _comparable(chapter: Chapter, biomass: Biomass, model: str | None, others: Sequence[str]) -> dict[str, float]:
    """The estimate of each converged model that means the same by biomass, in the same year."""
    found = {}
    for name in dict.fromkeys([chapter.model(model).name, *others]):
        other = biomass_of(chapter, name)
        if other is None or not chapter.model(name).converged or spawners(chapter, name) != spawners(chapter, model):
            continue
        if (other.name, other.unit, other.year) == (biomass.name, biomass.unit, biomass.year):
            found[name] = other.latest
    return found


def _consequence(chapter: Chapter, names: Sequence[str]) -> str:
    """What the models' differences mean for the catch, where every one of them gives advice."""
    limits = [advice.abc for name in names if (advice := advice_of(chapter, name))]
    if len(limits) == len(names):
        return f"Their catch limits run from {tonnes(min(limits), 3)} to {tonnes(max(limits), 3)}."
    plans = [chapter.result("rebuilding", name).adopted for name in names if chapter.has("rebuilding", name)]
    if len(plans) == len(names) and len({plan.fishing for plan in plans}) == 1:
        chances = sorted(plan.probability for plan in plans)
        least, most = (chance(each).replace("<", "under ").replace(">", "over ") for each in (chances[0], chances[-1]))
        return f"The chance of rebuilding in time then runs from {least} to {most}."
    return ""


def _alternatives(chapter: Chapter, biomass: Biomass, model: str | None, others: Sequence[str]) -> Iterator[_Doubt]:
    estimates = _comparable(chapter, biomass, model, others)
    if len(estimates) < 2 or min(estimates.values()) <= 0:
        return
    furthest = max(estimates, key=lambda name: abs(np.log(estimates[name] / biomass.latest)))
    remark = f"{in_words(chapter, furthest, opening=True)} differs most." if len(estimates) > 2 else ""
    yield _Doubt(
        "the choice of model",
        f"The {len(estimates)} models compared put {biomass.name} in {biomass.year}",
        min(estimates.values()),
        max(estimates.values()),
        f"{remark} {_consequence(chapter, list(estimates))}".strip(),
    )


def _revisions(chapter: Chapter, biomass: Biomass, model: str | None) -> Iterator[_Doubt]:
    if not chapter.has("retrospective", model):
        return
    errors = chapter.result("retrospective", model).biomass_errors
    if len(errors) and errors.min() > -1:
        revised = biomass.latest / (1 + errors)
        evidence = (
            f"If this year's estimate is revised as much as those of the last {counted(len(errors), 'year')} have "
            f"been, {biomass.name} in {biomass.year} will prove to be"
        )
        yield _Doubt("how far new data revise the estimate", evidence, revised.min(), revised.max())


def _other_fits(chapter: Chapter, biomass: Biomass, model: str | None) -> Iterator[_Doubt]:
    if chapter.has("jitter", model):
        found = chapter.result("jitter", model)
        starts = found.starts[found.starts["converged"] & (found.starts["objective"] < found.objective + PROFILE_95)]
        evidence = f"Solutions that match the data about as well or better put {biomass.name} in {biomass.year}"
        values = [biomass.latest, *starts["biomass"]]
        yield _Doubt("that the model has more than one solution", evidence, min(values), max(values))


def _assumptions(chapter: Chapter, biomass: Biomass, model: str | None) -> Iterator[_Doubt]:
    """For each profile, the values that fit about as well as the model's own, or better."""
    profiles = chapter.result("profiles", model).by_parameter if chapter.has("profiles", model) else {}
    for name, profile in profiles.items():
        total = profile.change["total"]
        if profile.value not in total.index:
            continue
        allowed = total.index[total <= total[profile.value] + PROFILE_95]
        values = profile.points["biomass"][allowed]
        evidence = (
            f"The model {'estimates' if profile.estimated else 'assumes'} {trimmed(profile.value)}, but values "
            f"from {trimmed(allowed.min())} to {trimmed(allowed.max())} match the data about as well or "
            f"better. They put {biomass.name} in {biomass.year}"
        )
        open_ended = total.index[0] in allowed or total.index[-1] in allowed
        remark = "The range may be wider, since it reaches the end of the values tried." if open_ended else ""
        yield _Doubt(parameter_in_words(chapter, name, model), evidence, values.min(), values.max(), remark)


def _range(doubt: _Doubt, biomass: Biomass) -> str:
    low = biomass.amount(doubt.low)
    high = biomass.amount(doubt.high)
    return f"about {low}" if low == high else f"between {low} and {high}"


def _against(ends: Sequence[float], estimate: float) -> str:
    """ "from 20% below to 25% above", or for a wide range "from 0.5 to 2 times"."""
    is_wide = max(ends) >= 2 * estimate
    sizes = [trimmed(end / estimate, 2) if is_wide else compared(end, estimate) for end in ends]
    words = f"from {sizes[0]} to {sizes[-1]}" if sizes[0] != sizes[-1] else f"as much as {sizes[0]}"
    return f"{words} times" if is_wide else words


def _of_catches(chapter: Chapter, model: str | None) -> str:
    """How far a limit that rests on past catches depends on which years are chosen."""
    opening = (
        "**The largest uncertainty is the size of the stock, which is not estimated.** Past catches do not show "
        "how much it can sustain, so no range can be given"
    )
    advice = advice_of(chapter, model)
    years = getattr(chapter._about(model).settings.advice, "catch_years", None)
    if not (advice and advice.basis.on_catch and years):
        return f"{opening}."
    catches = chapter.model(model).series("catch")["value"].loc[years.first : years.last]
    if catches.min() == catches.max():
        return f"{opening}."
    return (
        f"{opening} for it. The limits depend on the years chosen: the yearly catches behind the OFL of "
        f"{tonnes(advice.ofl, 3)} run from {tonnes(catches.min(), 3)} to {tonnes(catches.max(), 3)}."
    )


def _of_recruitment(advice: Advice | None) -> str:
    """What chance in future year classes alone does to the projection."""
    if advice is None or advice.outlook is None:
        return ""
    last = advice.outlook.path("spawning_biomass").iloc[-1]
    if not last["upper"] > _NEGLIGIBLE * last["lower"] > 0:
        return ""
    low, mean, high = (amount(advice, last[each], 3) for each in ("lower", "value", "upper"))
    return (
        " The largest uncertainty that could be measured is the number of young fish to come. In nine projections of "
        f"ten, {measure(advice)} in {last.name} is between {low} and {high}: "
        f"{_against([last['lower'], last['upper']], last['value'])} the mean of {mean}."
    )


def _unmeasured(chapter: Chapter, biomass: Biomass | None, model: str | None) -> str:
    if biomass is None:
        return _of_catches(chapter, model)
    return (
        "**The uncertainty in the size of the stock was not measured.** The estimate has no interval, and should not "
        f"be read as exact.{_of_recruitment(advice_of(chapter, model))}"
    )


def _of_complex(chapter: Chapter, model: str | None) -> str:
    """That of the part which gives most of the catch limit."""
    total = advice_of(chapter, model)
    if total is None or not total.abc > 0:
        return each_part_says(chapter, largest_uncertainty, model)
    name = max(chapter.model_settings(model).part_names, key=lambda name: chapter.result("advice", name).abc)
    part = chapter.part(name)
    share = percent(part.advice.abc / total.abc)
    opening = f"This paragraph is about {text(part.label())}, the part that gives {share} of the ABC."
    return f"{opening} {largest_uncertainty(part)}"


def largest_uncertainty(chapter: Chapter, model: str | None = None, *, models: Sequence[str] | None = None) -> str:
    """The widest range of the last year's biomass that the run found, with its cause and size, and the next widest.

    It compares the estimate's interval, the other `models` (all by default), the retrospective, jitter and profiles.
    """
    if chapter.model_settings(model).part_names:
        return _of_complex(chapter, model)
    chapter = chapter._about(model)
    biomass = biomass_of(chapter, model)
    if biomass is None or not biomass.latest > 0:
        return _unmeasured(chapter, biomass, model)
    found = [
        *_interval(chapter, biomass, model),
        *_alternatives(chapter, biomass, model, list(chapter.models) if models is None else models),
        *_revisions(chapter, biomass, model),
        *_other_fits(chapter, biomass, model),
        *_assumptions(chapter, biomass, model),
    ]
    found = [doubt for doubt in found if doubt.low > 0 and doubt.width(biomass.latest) > _NEGLIGIBLE]
    if not found:
        return _unmeasured(chapter, biomass, model)
    largest, *rest = sorted(found, key=lambda doubt: doubt.width(biomass.latest), reverse=True)
    ends = [end for end in (largest.low, largest.high) if not np.isclose(end, biomass.latest, rtol=0.005)]
    size = _against(ends, biomass.latest)
    sentences = [
        f"**The largest uncertainty that was measured is {largest.source}.**",
        f"{largest.evidence} {_range(largest, biomass)}: {size} the estimate of {biomass.amount(biomass.latest)}.",
        largest.remark,
    ]
    if rest:
        sentences.append(f"The next largest is {rest[0].source}, which puts it {_range(rest[0], biomass)}.")
    return " ".join(filter(None, sentences))
