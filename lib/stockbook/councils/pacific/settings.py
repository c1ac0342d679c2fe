"""The settings of the Pacific Council's rule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from stockbook.analyses.advice.settings import Fault
from stockbook.councils.general.settings import ForecastAdvice
from stockbook.councils.pacific import terms
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, NonNegative, Number, Section
from stockbook.settings.analysis import Models, RunSettings, check_models

PStar = Annotated[Number, Field(gt=0, le=terms.HIGHEST_P_STAR)]


class DecisionTable(Section):
    """The decision table: each stream of catches, taken from each state of nature."""

    low: Name | None = None
    """The model of the less productive state."""
    high: Name | None = None
    """The model of the more productive state."""
    p_stars: list[PStar] = []
    """Further streams: the recommended model's ACL under each of these."""
    catches: list[NonNegative] = []
    """Further streams: each of these tonnes, in every year."""

    @property
    def states(self) -> dict[str, str]:
        return {state: name for state, name in (("low", self.low), ("high", self.high)) if name}


class PacificSettings(ForecastAdvice):
    """OFL, ABC and ACL under the Pacific Coast Groundfish Fishery Management Plan."""

    ADVISE = "stockbook.councils.pacific.rule:advise"
    WORDING = "stockbook.councils.pacific.chapter_wording:wording"
    START = "stockbook.councils.pacific.starting:start"
    OUTLINE = ("executive-summary", "introduction-and-fishery", "data-and-methods", "results", "management")

    council: Literal["pacific"]
    group: Literal["rockfish", "elasmobranch", "roundfish", "whiting", "flatfish"] | None = None
    """Sets the SPR proxy: 50%, 50%, 45%, 40% and 30%. Flatfish have the 25-5 rule, and the others 40-10."""
    spr: Annotated[Number, Field(gt=0, lt=1)] | None = None
    """The proxy as a share, such as 0.5, in place of the group's."""
    category: Literal[1, 2, 3] = 1
    """Sets sigma: 0.5, 1 or 2."""
    p_star: PStar = terms.HIGHEST_P_STAR
    """The chance of overfishing that the Council accepts."""
    sigma: Annotated[Number, Field(gt=0, le=5)] | None = None
    """In place of the category's, as when the model's own is larger."""
    sigma_growth: Annotated[Number, Field(ge=0, le=1)] = terms.SIGMA_GROWTH
    """The share of sigma that is added each year, from the second after the assessment year."""
    decision: DecisionTable = DecisionTable()

    @property
    def levels(self) -> terms.Levels:
        return terms.FLATFISH if self.group == "flatfish" else terms.OTHERS

    @property
    def first_sigma(self) -> float:
        return self.sigma or terms.SIGMA[self.category]

    def needs(self, settings: RunSettings, model: str, *, draft: bool) -> list[str]:
        return [f"fit/{name}" for name in self.decision.states.values()] if model == settings.main else []

    def faults(self, settings: RunSettings, models: Models) -> Iterator[Fault]:
        yield from super().faults(settings, models)
        if self.group is None and self.spr is None:
            yield "council", f"the Pacific rule needs the stock's group. Add group: {', '.join(terms.SPR)}."
        if self.group is None and self.spr == terms.SPR["flatfish"]:
            yield "spr", "this is the proxy for flatfish, which have another control rule. Add the stock's group."
        if self.rule.target or self.rule.level is not None:
            yield "rule", "the Pacific rule's target is an SPR. Give it as group or spr, and remove it here."
        if self.rule.buffer and (unused := self.model_fields_set & {"p_star", "sigma", "sigma_growth", "category"}):
            yield min(unused), "rule.buffer is set too, and would replace this. Keep one of them."

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        super().read(reader, settings, models)
        check_models(reader, settings, self.decision.states.values(), "decision")
