"""Questions about catches: those that are missing, those out of scale, and those that the future rests on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.questions.scale import UNIT_FACTOR, out_of_scale, runs, steps
from stockbook.questions.subject import Subject, amount, ask, in_words
from stockbook.reading.schema import walk
from stockbook.reading.sources import MASS
from stockbook.results.quantities import Floats
from stockbook.results.questions import Question
from stockbook.settings.model import ModelSettings
from stockbook.settings.observations import IndexSource, yearly_catch
from stockbook.settings.shares import share_years

_LARGEST_FISHERY = 2e7
"""Tonnes a year: half again the most that any stock has yielded."""
_SHORT_GAP = 3
"""A longer run of years without catch is an era of the fishery, not a slip."""


def _by_year(table: pd.DataFrame, years: pd.Index) -> Floats:
    """The catch of some rows in each of `years`, and NaN where they give none."""
    return yearly_catch(table).reindex(years).to_numpy()


def _doubtful_years(caught: Floats, total: pd.Series, sampled: set[int]) -> list[int]:
    """The positions of the years without a catch in which a fleet was sampled, or seems to have been fishing."""
    share = np.nan_to_num(caught / np.maximum(total.to_numpy(), 1e-300))
    usual = np.median(total[total > 0])
    doubtful: list[int] = []
    for gap in runs(np.flatnonzero(~(caught > 0))):
        beside = [at for at in (gap[0] - 1, gap[-1] + 1) if 0 <= at < len(caught)]
        if not beside:
            continue
        is_blank = np.isnan(caught[gap]).any()
        matters = share[beside].min() > (0.02 if is_blank else 0.25) and caught[beside].min() > 0.02 * usual
        if gap[0] == 0:  # A fishery may begin late, but seldom at full size in the second year.
            is_interruption = len(gap) == 1 and caught[1] > 0.3 * usual
        else:
            is_interruption = len(gap) <= _SHORT_GAP or (is_blank and len(beside) == 2 and share[beside].min() > 0.25)
        doubtful += [at for at in gap if (matters and is_interruption) or total.index[at] in sampled]
    return doubtful


def _missing(subject: Subject, fleet: str, caught: Floats, total: pd.Series) -> Iterator[Question]:
    sampled = subject.sampled_years.get(fleet, set())
    doubtful = _doubtful_years(caught, total, sampled)
    blank = [int(total.index[at]) for at in doubtful if np.isnan(caught[at])]
    zero = [int(total.index[at]) for at in doubtful if caught[at] == 0]
    for kind, years in (("catch-missing", blank), ("catch-zero", zero)):
        if not years:
            continue
        evidence = "it fished until then" if years[-1] == total.index[-1] else "it fished in the years around"
        if sampled & set(years):
            evidence = "its catch was sampled then"
        state = "has no catch on record" if years is blank else "has a catch of zero"
        finding = f"{subject.label(fleet)} {state} in {in_words(years)}, though {evidence}. It is taken as no catch."
        remedy = "Was the fishery closed? If not, give the catch."
        yield ask(kind, [fleet, *years], subject.row("catch", year=years[0], fleet=fleet), finding, remedy)


def _out_of_scale(subject: Subject, fleet: str, caught: Floats, total: pd.Series) -> Iterator[Question]:
    fished = np.flatnonzero(caught > 0)
    usual = np.median(total[total > 0])
    for at, expected in out_of_scale(caught[fished]):
        year, value = int(total.index[fished[at]]), caught[fished[at]]
        is_start_or_end = value < expected and at in (0, len(fished) - 1) and expected < UNIT_FACTOR * value
        if abs(value - expected) > 0.3 * usual and not is_start_or_end:
            finding = (
                f"The {year} catch of {subject.label(fleet)} is {amount(value)} t, against about {amount(expected)} t "
                "in the years around it. It is used as it stands."
            )
            place = subject.row("catch", year=year, fleet=fleet)
            yield ask("catch-scale", [fleet, year, value], place, finding, "Are its digits and its unit right?")


def _seasons(subject: Subject, fleet: str, rows: pd.DataFrame, total: pd.Series) -> Iterator[Question]:
    """A season's catch that is lost among the year's others."""
    yearly = _by_year(rows, total.index)
    for season, own in rows.groupby("season"):
        caught = _by_year(own, total.index)
        doubtful = [at for at in _doubtful_years(caught, total, set()) if at and yearly[at] > 0]
        years = [int(total.index[at]) for at in doubtful if caught[at - 1] > 0.25 * total.iloc[at - 1]]
        if years := [year for year in years if year < total.index[-1] or season < rows["season"].max()]:
            finding = (
                f"{subject.label(fleet)} has no catch in season {season} of {in_words(years)}, though that season took "
                "much of the catch in the years around. It is taken as no catch."
            )
            place = subject.row("catch", year=years[0], season=season, fleet=fleet)
            yield ask("catch-season", [fleet, season, *years], place, finding, "Was it closed? If not, give the catch.")


def _indices_are_weights(settings: ModelSettings) -> bool:
    return any(isinstance(block, IndexSource) and block.unit in MASS for _, block in walk(settings))


def _surveyed_biomass(subject: Subject) -> float:
    """The typical biomass of the largest survey that is in tonnes; NaN if none is."""
    indices, settings = subject.table("indices"), subject.settings
    if indices is None:
        return np.nan
    if "unit" in indices:
        indices = indices[indices["unit"] == "t"]
    elif "zero" in indices:  # The strata of a smoothed survey add up.
        return float(indices.groupby("fleet")["value"].median().sum())
    elif not _indices_are_weights(settings):
        return np.nan
    return float(indices.groupby("fleet")["value"].median().max())


def _units(subject: Subject, total: pd.Series) -> Iterator[Question]:
    taken = total[total > 0]
    if taken.max() > _LARGEST_FISHERY:
        finding = f"The catch reaches {amount(taken.max())} t, more than any stock has yielded."
        place = subject.row("catch", year=taken.idxmax())
        yield ask("catch-unit", [taken.max()], place, finding, "Is the unit right?")
    for at in steps(taken.to_numpy(), UNIT_FACTOR):
        year, before, after = int(taken.index[at]), taken.iloc[at - 1], taken.iloc[at]
        finding = f"The catch goes from {amount(before)} t to {amount(after)} t in {year}, and stays on that scale."
        yield ask("catch-step", [year, after], subject.row("catch", year=year), finding, "Does the unit change there?")
    ratio = taken.median() / _surveyed_biomass(subject)
    if ratio < 3e-4 or ratio > 5:
        finding = f"The catch is typically {amount(ratio)} times the biomass that the largest survey finds."
        yield ask("catch-and-survey", [f"{ratio:.0e}"], subject.row("catch"), finding, "Are both units right?")


def questions(subject: Subject) -> Iterator[Question]:
    table = subject.table("catch")
    if table is None or not table["catch"].any():
        return
    total = yearly_catch(table)
    total = total.reindex(range(total.index[0], total.index[-1] + 1), fill_value=0.0)
    yield from _units(subject, total)
    if subject.table("catch_at_age") is not None:
        return  # The weight is computed from the numbers at age, which are examined themselves.
    for fleet, rows in subject.by_fleet("catch"):
        caught = _by_year(rows, total.index)
        yield from _missing(subject, fleet, caught, total)
        yield from _out_of_scale(subject, fleet, caught, total)
        if rows["season"].nunique() > 1:
            yield from _seasons(subject, fleet, rows, total)


def _assumed_catches(subject: Subject, recent: pd.Series) -> Iterator[Question]:
    for key, block in [("advice", subject.run.advice), ("rebuilding", subject.run.rebuilding)]:
        for year, catch in block.catches.items() if block else ():
            is_low = catch < recent.min() / 5 and (catch > 0 or key == "advice")
            if is_low or catch > 4 * recent.max():
                finding = (
                    f"The catch assumed for {year} is {amount(catch)} t, against {amount(recent.iloc[-1])} t on record "
                    f"for {recent.index[-1]}."
                )
                place = subject.reader.place(key, "catches", year)
                yield ask("catch-assumed", [year, catch], place, finding, "Is it in tonnes?")


def _shares(subject: Subject, table: pd.DataFrame, is_unfinished: bool) -> Iterator[Question]:
    """Whether the years that divide future F among the fisheries are ordinary ones."""
    span = share_years(subject.inputs)
    if span is None:
        return
    catch = table.pivot_table("catch", "year", "fleet", aggfunc="sum").fillna(0)
    used = catch.loc[span.first : span.last].sum()
    earlier = catch.loc[span.first - 3 : span.first - 1].sum()
    if not (used.any() and earlier.any()):
        return
    now, before = used / used.sum(), earlier / earlier.sum()
    fleet = (now - before).abs().idxmax()
    finding = (
        f"Future fishing is divided among the fisheries as in {span}, when {subject.label(fleet)} took "
        f"{now[fleet]:.0%} of the catch, against {before[fleet]:.0%} in the three years before."
    )
    setting = "If not, give each fishery a projected_share, or name other years under recent.selectivity."
    place = subject.row("catch", year=span.last, fleet=fleet)
    odds = (now + 0.002) / (before + 0.002)  # A small fleet of large fish can have much of the F.
    if is_unfinished and span.last == catch.index[-1] and len(span.values) < 3:
        finding += f" The catch of {span.last} is not yet complete."
        yield ask("shares-unfinished", [str(span), *used], place, finding, f"Is a part of a year typical? {setting}")
    elif len(span.values) == 1 and ((now - before).abs().max() > 0.3 or odds.max() > 5):
        yield ask("shares-unusual", [str(span), *used], place, finding, f"Is that year typical? {setting}")


def future_questions(subject: Subject) -> Iterator[Question]:
    """About the recommended model's latest catches, from which the projection starts."""
    table, advice = subject.inputs.tables.get("catch"), subject.run.advice
    if table is None or not table["catch"].any():
        return
    total = yearly_catch(table)
    yield from _assumed_catches(subject, total[total > 0].tail(5))
    if subject.table("catch") is None or not (advice and advice.basis_of(subject.inputs.name).on_ages):
        return
    for fleet, rows in subject.by_fleet("catch"):
        if len(total) - 1 in _doubtful_years(
            _by_year(rows, total.index), total, subject.sampled_years.get(fleet, set())
        ):
            return  # That question comes first.
    year, last, before = int(total.index[-1]), total.iloc[-1], total.iloc[-4:-1]
    looks_short = 0 < last < before.min() / 3 and year == subject.run.year
    if looks_short and year not in advice.catches:
        finding = (
            f"The {year} catch is {amount(last)} t, against {amount(before.iloc[-1])} t the year before. "
            "The projection takes it as the whole year's."
        )
        remedy = "Is the year unfinished? Then give the expected total under advice.catches."
        yield ask("catch-unfinished", [year, last], subject.row("catch", year=year), finding, remedy)
    yield from _shares(subject, table, looks_short or advice.catches.get(year, 0) > 1.25 * last)
