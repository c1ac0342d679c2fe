"""Settings of the age-structured model that is observed through lengths."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stockbook.estimation.parameter_set import Block, Default
from stockbook.reading.reader import Reader
from stockbook.reading.schema import FemaleFraction, Fraction, Name, NonNegative, Positive, Section, Span
from stockbook.reading.sources import MASS, MassSource
from stockbook.settings.biology import Growth, MaturityAtLength, Relation, WeightAtLength
from stockbook.settings.declaring import constant, declare
from stockbook.settings.model import FittedSettings, ModelInputs, Tables
from stockbook.settings.observations import CompositionSource, IndexSource, read_catch, read_compositions, read_indices
from stockbook.settings.parameters import PositiveParameter
from stockbook.settings.selectivity import Selectivity


class Fishery(Section):
    label: str | None = None
    selectivity: Selectivity
    projected_share: NonNegative | None = None
    """Its part of total F in reference points and projections; by default, as in the last year."""


class Survey(Section):
    label: str | None = None
    selectivity: Selectivity
    time: Fraction
    """When in the year it takes place."""
    catchability: PositiveParameter


class Data(Section):
    catch: MassSource
    indices: IndexSource
    lengths: CompositionSource


class AgeLengthSettings(FittedSettings):
    """Numbers at age, fished by season and by length, fitted to length compositions and surveys."""

    MODEL = "stockbook.families.age_length.model:Model"
    METHODS = "stockbook.families.age_length.methods:describe"
    CHOICES = "stockbook.families.age_length.methods:choices"

    family: Literal["age-length"]
    ages: Span
    """The last is a plus group."""
    summary_age: int
    """The youngest age in summary biomass."""
    seasons: list[Positive] = Field([12.0], min_length=1, max_length=12)
    """The length of each, in months."""
    length_bins: list[Positive] = Field(min_length=2, max_length=500)
    """Lower bounds in cm. The end bins take the tails."""
    spawning_time: Fraction
    projection_spawning_time: Fraction | None = None
    """In the annual model behind the advice; `spawning_time` by default."""
    female_fraction: FemaleFraction
    natural_mortality: PositiveParameter
    growth: Growth
    weight: WeightAtLength
    maturity: MaturityAtLength
    fisheries: dict[Name, Fishery] = Field(min_length=1)
    surveys: dict[Name, Survey] = Field(min_length=1)
    data: Data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        shares = [fishery.projected_share for fishery in self.fisheries.values()]
        for broken, message in [
            (abs(sum(self.seasons) - 12) > 1e-9, "the seasons must add up to 12 months"),
            (self.length_bins != sorted(set(self.length_bins)), "list length_bins in rising order"),
            (not 2 <= len(self.ages.values) <= 300, "the model needs from 2 to 300 ages"),
            (self.summary_age not in self.ages.values, "summary_age must be one of the ages"),
            (set(self.fisheries) & set(self.surveys), "a fishery and a survey cannot share a name"),
            (set(shares) != {None} and None in shares, "give every fishery a projected_share, or none"),
            (set(shares) == {0}, "at least one projected_share must be above zero"),
            (self.data.indices.unit not in MASS, "this family's indices are biomass; give a unit of weight"),
        ]:
            if broken:
                raise ValueError(message)
        return self

    @property
    def fleets(self) -> dict[str, Fishery | Survey]:
        return {**self.fisheries, **self.surveys}

    @property
    def relations(self) -> dict[str, Relation]:
        spread = self.growth.spread.model_copy(update={"at": self.growth.spread.at or self.growth.ages})
        return {"weight": self.weight, "maturity": self.maturity, "growth.spread": spread}

    @property
    def solves_fishing(self) -> bool:
        return True

    def fitted_bins(self, table: str, fleet: str) -> Sequence[float]:
        return self.length_bins

    def wanted_share_years(self) -> Span | None:
        unstated = [fishery for fishery in self.fisheries.values() if fishery.projected_share is None]
        return Span(first=self.years.last, last=self.years.last) if len(unstated) > 1 else None

    def season_of(self, time: float) -> tuple[int, float]:
        """The season that holds a time of year, counted from 0, and the years elapsed in it."""
        starts = [months / 12 for months in accumulate(self.seasons[:-1], initial=0.0)]
        season = max(at for at, start in enumerate(starts) if start <= time)
        return season, time - starts[season]

    def read(self, reader: Reader) -> Tables:
        for name, fleet in self.fleets.items():
            curve = fleet.selectivity
            group = "fisheries" if name in self.fisheries else "surveys"
            faults = curve.faults(self.years, self.length_bins)
            if curve.form == "free" and curve.limits:
                faults.append(("limits", "a free curve has a value for every length bin. Remove the limits."))
            for key, message in faults:
                reader.complain(message, group, name, "selectivity", key)
        return super().read(reader)

    def read_data(self, reader: Reader) -> Tables:
        tables: Tables = {}
        data = self.data
        years = self.years
        seasons = len(self.seasons)
        with reader.problems.gathering():
            fisheries = list(self.fisheries)
            tables["catch"] = read_catch(reader, data.catch, ("data", "catch"), fisheries, years, seasons)
        with reader.problems.gathering():
            tables["indices"] = read_indices(reader, data.indices, ("data", "indices"), [*self.surveys], years)
        with reader.problems.gathering():
            surveyed = {name: [self.season_of(each.time)[0] + 1] for name, each in self.surveys.items()}
            fleets = list(self.fleets)
            bins = self.length_bins
            tables["lengths"] = read_compositions(
                reader, data.lengths, ("data", "lengths"), fleets, years, bins, seasons, surveyed
            )
        for prefix, relation in self.relations.items():
            with reader.problems.gathering():
                if (table := relation.read(reader.within(*prefix.split(".")))) is not None:
                    tables[prefix] = table
        return tables

    def _typical_recruitment(self, tables: Tables) -> float:
        """Recruits enough to hold the stock near the size that surveys and catches suggest."""
        lengths = tables["lengths"]
        length = np.average(lengths["bin"], weights=lengths["proportion"])
        catches = tables["catch"].groupby("year")["catch"].sum()
        biomass = np.nanmax([tables["indices"]["value"].mean(), 5 * catches.max()])
        return float(biomass / self.weight.roughly(length, tables.get("weight")))

    def blocks(self, inputs: ModelInputs) -> list[Block]:
        growth = self.growth
        largest = self.length_bins[-1]
        natural = declare("natural_mortality", Default(0.2, 0.005, 3, phase=3, log=True), self.natural_mortality)
        recruits = self._typical_recruitment(inputs.tables)
        initial = declare("initial_numbers", Default(0, 0, size=recruits / 4), labels=self.ages.values[1:])
        survival = np.exp(-natural.entries[0].value * np.arange(1, len(self.ages.values)))
        started = (each._replace(value=recruits * part) for each, part in zip(initial.entries, survival, strict=True))
        recruitment = Default(recruits, recruits / 1e3, recruits * 1e3, log=True)
        blocks = [
            natural,
            declare("growth.length_young", Default(0.2 * largest, 0.1, largest, log=True), growth.length_young),
            declare("growth.length_old", Default(0.8 * largest, 1, 3 * largest, log=True), growth.length_old),
            declare("growth.k", Default(0.2, 0.005, 3, log=True), growth.k),
            *(
                constant(f"{prefix}.{name}", getattr(relation, name))
                for prefix, relation in self.relations.items()
                for name in relation.NAMES
            ),
            declare("recruitment", recruitment, labels=inputs.array_years).held(len(self.years.values)),
            initial._replace(entries=tuple(started)),
        ]
        for name, survey in self.surveys.items():
            catchability = Default(1, 0.01, 100, phase=3, log=True)
            blocks.append(declare(f"{name}.catchability", catchability, survey.catchability))
        for name, fleet in self.fleets.items():
            blocks += fleet.selectivity.blocks(name, self.years, self.length_bins)
        return blocks
