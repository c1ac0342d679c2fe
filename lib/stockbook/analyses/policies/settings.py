"""Settings of the `policies` block."""

from __future__ import annotations

from collections.abc import Collection
from typing import Annotated, Self

from pydantic import Field, model_validator

from stockbook.errors import suggest
from stockbook.families.catch_at_age.fleets import MeanWeights
from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, NonNegative, Positive, Section, Window, Year, Years, walk
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_models, check_projectable, years_of
from stockbook.settings.model import ModelInputs

FEWEST_RECRUITMENTS = 3


class HybridChoice(Section):
    """Another way to tune a hybrid policy. What it leaves out is as in the policy."""

    cautionary: float | None = Field(None, ge=0.0001, le=0.1)
    recruitment: Years | None = None
    """The years whose recruitments are resampled."""
    without_strongest: int = Field(0, ge=0, le=10)
    """How many of the largest recruitments are left out."""


class Hybrid(Section):
    """Constant F above the mean spawning biomass, and F in proportion to it below. `risk` alone will do."""

    risk: float | None = Field(None, ge=0.01, le=0.5)
    """The share of years that the stock is to spend below the cautionary biomass. It sets F."""
    cautionary: float = Field(0.001, ge=0.0001, le=0.1)
    """The share of years that an unfished stock spends below that biomass."""
    draws: int = Field(2000, ge=100, le=100_000)
    """Simulated stocks, each followed for 100 years with recruitments resampled from the estimates."""
    alternatives: dict[str, HybridChoice] = Field({}, max_length=20)
    """Other ways to tune the policy, by their description in the chapter. They give F as a range."""
    f: float | None = Field(None, gt=0, le=5)
    """In place of `risk`, for a policy that has been tuned already: the first fishery's full F."""
    inflection: Positive | None = None
    """With `f`: the spawning biomass below which F falls, in tonnes."""

    @classmethod
    def expand(cls, value: object) -> object:
        return {"risk": value} if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = {key for key, value in self if value != type(self).model_fields[key].default}
        if self.risk is None:
            if given != {"f", "inflection"}:
                raise ValueError("give risk, or else f and inflection and nothing more")
        elif given & {"f", "inflection"}:
            raise ValueError("give risk, or else f and inflection, but not both")
        elif self.risk <= max([self.cautionary, *(each.cautionary or 0 for each in self.alternatives.values())]):
            raise ValueError("risk must be above cautionary")
        return self


class HarvestRule(Section):
    """One policy: `spr`, with or without `taper`, or else `hybrid`."""

    label: str | None = None
    spr: float | None = Field(None, ge=1, le=99)
    """F leaves this percentage of unfished spawning per recruit."""
    taper: tuple[NonNegative, NonNegative] | None = None
    """Two percentages of unfished spawning biomass, such as [40, 10]. Catch falls in a line from the first to
    zero at the second."""
    hybrid: Hybrid | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.spr is None) == (self.hybrid is None) or (self.hybrid and self.taper):
            raise ValueError("give spr, with or without taper, or else hybrid")
        if self.taper and not (self.taper[1] < self.taper[0] <= 100 and self.taper[0] >= 1):
            raise ValueError("give taper as two percentages, the higher first, such as [40, 10]")
        return self


class Decision(Section):
    """A decision table: the catches that one model calls for, taken from the stock of another."""

    models: list[Name] = Field(min_length=2)
    """The states of nature."""
    rules: list[Name] = []
    """All by default."""
    year: Year | None = None
    """In which spawning biomass is judged; the last projected year by default."""
    variants: dict[Name, Annotated[list[Name], Field(min_length=2)]] = {}
    """Further tables, each with other models as its states of nature."""

    @property
    def states(self) -> list[str]:
        """The models of all the tables."""
        return list(dict.fromkeys([*self.models, *(name for models in self.variants.values() for name in models)]))


def _check_states(reader: Reader, settings: RunSettings, states: list[str], *path: str) -> None:
    check_models(reader, settings, states, *path)
    if len(set(states)) < len(states):
        reader.complain("a model is listed twice. List each once.", *path)


class PolicySettings(Analysis):
    """Harvest policies, projected with their CVs, and decision tables."""

    TASKS = "stockbook.analyses.policies.tasks:tasks"

    rules: dict[Name, HarvestRule] = Field(min_length=1, max_length=30)
    """By the name of their scenario."""
    recommended: list[Name] = []
    """The rules that the author recommends, whose catches open the summary. Figures show the first one's interval."""
    allocation: dict[Name, Positive] = {}
    """Each fishery's share of the equilibrium yield, on any scale. By default they share F as they did lately."""
    recruitment: Years | None = None
    """The years of recruitment that stand for the future and set unfished biomass; all by default."""
    weights: MeanWeights | None = None
    """For the projections of a catch-at-age model, where they differ from those of the reference points."""
    horizon: int = Field(5, ge=2, le=50)
    """Years projected beyond the model's last."""
    decision: Decision | None = None

    def leading(self, projected: Collection[str]) -> str:
        """Of the rules projected for a model, the first that is recommended, or else the first."""
        return next(name for name in [*self.recommended, *projected] if name in projected)

    def rules_for(self, main: str) -> dict[str, dict[str, HarvestRule]]:
        """The rules to project, by model."""
        if self.decision is None:
            return {main: self.rules}
        tabled = {name: self.rules[name] for name in self.decision.rules or self.rules}
        return {main: self.rules} | {model: tabled for model in self.decision.states if model != main}

    def _check_model(self, reader: Reader, inputs: ModelInputs, main: ModelInputs | None) -> None:
        model = inputs.settings
        named = f'model "{inputs.name}"'
        years = years_of(model)
        fisheries = getattr(model, "fisheries", None)
        check_projectable(reader, inputs, "policies")
        if years is not None and not hasattr(model, "ages") and "projection" not in inputs.tables:
            reader.complain(f"policies need an age-structured model, and {named} is not one. Remove them.")
        if self.allocation and fisheries is not None and set(self.allocation) != set(fisheries):
            reader.complain(f"give a share to each fishery of {named}: {', '.join(fisheries)}.", "allocation")
        if self.weights and not isinstance(model, CatchAtAgeSettings):
            reader.complain(f"{named} has no yearly weights to average. Remove this.", "weights")
        elif self.weights and isinstance(model, CatchAtAgeSettings):
            for key, message in self.weights.faults(model):
                reader.complain(message, "weights", key)
        if years is None:
            return
        for path, block in walk(self):
            if isinstance(block, Years | Window) and not years.covers(block):
                reader.complain(f"{block} is not within the years of {named}, {years}. Correct it.", *path)
        main_years = years_of(main.settings) if main else None
        if main_years and years.last != main_years.last:
            reader.complain(f"{named} must end in the same year as the recommended one.", "decision", "models")
        first, last = years.last + 2, years.last + self.horizon
        if self.decision and not first <= (self.decision.year or last) <= last:
            reader.complain(f"the year must be from {first} to {last}. Correct it, or the horizon.", "decision", "year")

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        states = self.decision.states if self.decision else []
        if self.decision:
            _check_states(reader, settings, self.decision.models, "decision", "models")
            for variant, listed in self.decision.variants.items():
                _check_states(reader, settings, listed, "decision", "variants", variant)
        for name in self.decision.rules if self.decision else ():
            if name not in self.rules:
                reader.complain(f'there is no rule "{name}". {suggest(name, self.rules)}', "decision", "rules")
        for name in self.recommended:
            if name not in self.rules:
                reader.complain(f'there is no rule "{name}". {suggest(name, self.rules)}', "recommended")
        if self.recruitment and len(self.recruitment.values) < FEWEST_RECRUITMENTS:
            reader.complain("at least three years of recruitment are needed. Widen the range.", "recruitment")
        for name in dict.fromkeys([settings.main, *states]):
            if name in models:
                self._check_model(reader, models[name], models.get(settings.main))
