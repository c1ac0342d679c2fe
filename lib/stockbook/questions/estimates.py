"""Questions about a result. A fit can converge and still be absurd."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.questions.subject import amount, ask
from stockbook.results.advice import Advice
from stockbook.results.assessment import Assessment
from stockbook.results.questions import Question

KIND = "result"
"""The kinds of these questions start with this, since only a build can raise them."""
_LEAST_EXPLOITATION = 0.005
"""A fishery that never took this share of the stock says nothing about its size."""
_SURVEYED_SHARE = (0.02, 5)
_LARGEST_CV = 0.6
"""With this, the 95% interval of the last biomass spans a factor of nine."""


@dataclass(frozen=True)
class Result:
    """The recommended model's fit and advice, and what they are judged against."""

    fit: Assessment
    advice: Advice | None
    last_abc: float
    """The ABC in force; NaN if none is on record."""
    place: str

    def series(self, quantity: str) -> pd.Series:
        if not self.fit.has(quantity):
            return pd.Series(dtype=float)
        return self.fit.series(quantity)["value"].dropna().loc[: self.fit.last_year]

    def question(self, kind: str, size: float, finding: str, remedy: str) -> Question:
        """A confirmation holds while `size` keeps its leading digit, since fits differ a little between computers."""
        return ask(f"{KIND}-{kind}", [f"{size:.0e}"], self.place, finding, remedy)


def _against_catch(result: Result) -> Iterator[Question]:
    if result.fit.stock is None:
        return
    biomass, fishing = result.series("summary_biomass"), result.series("fishing_mortality")
    taken = (result.series("catch") / biomass).dropna()
    if len(taken) and taken.max() < _LEAST_EXPLOITATION:
        finding = (
            f"The model puts biomass at {amount(biomass.iloc[-1])} t in {biomass.index[-1]}, out of all proportion to "
            f"the catch, which never took more than {100 * taken.max():.2g}% of it."
        )
        if len(fishing):
            finding += f" Fishing mortality is near zero throughout, and at most {fishing.max():.2g}."
        remedy = (
            "Are the units right? If so, the data do not set the stock's size: fix a catchability, or give a prior."
        )
        yield result.question("biomass", taken.max(), finding, remedy)
    elif len(fishing) and result.fit.kind == "fit" and fishing.tail(3).max() > 2.5:
        year = fishing.tail(3).idxmax()
        finding = f"Fishing mortality reaches {fishing[year]:.2g} in {year}, which leaves almost no selected fish."
        remedy = "Are the catch and the surveys in the right units?"
        yield result.question("fishing", fishing[year], finding, remedy)


def _against_surveys(result: Result) -> Iterator[Question]:
    fit = result.fit
    if fit.stock is None or fit.kind != "fit" or fit.indices.empty:
        return
    seen = fit.indices.dropna(subset="observed")
    in_tonnes = seen[seen["unit"] == "t"]
    shares = (in_tonnes["observed"] / in_tonnes["year"].map(result.series("summary_biomass"))).groupby(seen["fleet"])
    if len(in_tonnes) and not _SURVEYED_SHARE[0] < (share := shares.median().max()) < _SURVEYED_SHARE[1]:
        finding = f"The largest survey typically finds {amount(share)} times the biomass that the model estimates."
        yield result.question("surveyed", share, finding, "Are the units right, and is the catchability credible?")
    for fleet, rows in seen.groupby("fleet"):
        if not 0.5 < (ratio := (rows["observed"] / rows["predicted"]).median()) < 2 and rows["log_sd"].median() < 0.6:
            finding = f'The index of "{fleet}" is typically {amount(ratio)} times what the model predicts for it.'
            yield result.question("index", ratio, finding, "Are its unit and its catchability right?")


def _scale(result: Result) -> Iterator[Question]:
    fit = result.fit
    if fit.stock is None or not fit.has("spawning_biomass"):
        return
    last = fit.series("spawning_biomass").loc[: fit.last_year].iloc[-1]
    if (cv := last["se"] / last["value"]) > _LARGEST_CV:
        finding = f"The data barely determine the stock's size: spawning biomass in {last.name} has a CV of {cv:.0%}."
        yield result.question(
            "scale", cv, finding, "Can a catchability or natural mortality be fixed, or given a prior?"
        )


def _first_year(result: Result) -> Iterator[Question]:
    """An estimated equilibrium F that the first catches contradict lets the model invent a larger stock."""
    parameters, fishing = result.fit.parameters, result.series("fishing_mortality")
    if "initial.fishing_mortality" not in parameters.index or fishing.empty:
        return
    before = parameters.loc["initial.fishing_mortality"]
    if before["status"] == "estimated" and before["value"] > max(0.1, 4 * fishing.iloc[0]):
        finding = (
            f"The model estimates that the stock was fished at F = {before['value']:.2g} for many years before "
            f"{fishing.index[0]}, though F in that year is {fishing.iloc[0]:.2g}."
        )
        remedy = "Was there such a fishery? For an unfished stock, set initial.fishing_mortality to 0."
        yield result.question("first-year", before["value"], finding, remedy)


def _advice(result: Result, advice: Advice) -> Iterator[Question]:
    opening, catch = f"The ABC for {advice.year} is {amount(advice.abc)} t", result.series("catch")
    remedy = "Do the data and the settings bear that out?"
    if result.last_abc > 0:
        if not 0.4 < (ratio := advice.abc / result.last_abc) < 2:
            finding = f"{opening}, {amount(ratio)} times the {amount(result.last_abc)} t in force."
            yield result.question("advice", ratio, finding, remedy)
    elif catch.tail(10).any() and advice.basis.on_ages:
        remedy += " With the ABC in force under chapter.history, the advice is compared with that instead."
        largest, smallest = catch.tail(10).max(), catch.tail(3).min()
        if advice.abc > (4 if result.fit.kind == "fit" else 10) * largest:
            finding = f"{opening}, {amount(advice.abc / largest)} times the largest catch of the last ten years."
            yield result.question("advice", advice.abc / largest, finding, remedy)
        elif advice.abc < smallest / 10:
            finding = f"{opening}, against a catch of at least {amount(smallest)} t in each of the last three years."
            yield result.question("advice", advice.abc / smallest, finding, remedy)


def _rates(result: Result, advice: Advice) -> Iterator[Question]:
    """Reference points that only an odd selectivity or maturity gives."""
    if (f40 := advice.reference.get("F40", np.nan)) > max(2, 8 * advice.natural_mortality):
        finding = f"F40% is {f40:.2g}, so the fishery is taken to catch almost none of the spawners."
        yield result.question("rate", f40, finding, "Are maturity and selectivity right, and under the right ages?")
    if (relative := advice.spawning_biomass / advice.reference.get("B100", np.nan)) > 2.5:
        finding = f"Spawning biomass in {advice.year} is {relative:.2g} times its unfished level."
        yield result.question("unfished", relative, finding, "Are the numbers at age and the recruitments right?")


def questions(result: Result) -> Iterator[Question]:
    for check in (_against_catch, _against_surveys, _scale, _first_year):
        yield from check(result)
    if result.advice and not result.advice.withheld:
        for advice_check in (_advice, _rates):
            yield from advice_check(result, result.advice)
