"""The settings of advice in the US Northeast."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

from pydantic import Field

from stockbook.analyses.advice.settings import AdviceSettings, Fault
from stockbook.analyses.diagnostics.settings import DiagnosticSettings
from stockbook.reading.reader import Reader
from stockbook.reading.schema import NonNegative, Number, Positive, Section, Year, Years
from stockbook.reading.yaml_edit import Plain
from stockbook.settings.analysis import Models, RunSettings
from stockbook.settings.model import FittedSettings

STATUS_QUANTITIES = ("spawning_biomass", "fishing_mortality")
_Rate = Annotated[Number, Field(ge=0, le=10)]


class Rho(Section):
    """Mohn's rho, from peels that were run elsewhere."""

    spawning_biomass: Annotated[Number, Field(gt=-1, le=10)]
    fishing_mortality: Annotated[Number, Field(gt=-1, le=10)]


class NortheastSettings(AdviceSettings):
    """Catch limits and status as for New England groundfish."""

    TASKS = "stockbook.councils.northeast.tasks:tasks"
    ADVISE = "stockbook.councils.northeast.rule:rule"
    WORDING = "stockbook.councils.northeast.chapter_wording:wording"
    START = "stockbook.councils.northeast.starting:start"
    CHOICES = "stockbook.councils.northeast.methods:choices"
    MSY_RESULTS = ("FMSY", "BMSY", "MSY", "B_over_BMSY", "F_over_FMSY")
    OUTLINE = (
        *("state-of-stock", "catch-advice", "special-comments"),
        *("introduction-and-fishery", "data-and-methods", "results", "research-and-references"),
    )

    council: Literal["northeast"]
    catches: dict[Year, NonNegative] = {}
    """Tonnes assumed caught, by year. A bridge year, after the model's last and up to the assessment's, has the catch
    of the year before by default, and a later year has its ABC."""
    spr: float = Field(40, ge=1, lt=100)
    """The F that leaves this percentage of unfished spawning per recruit stands for FMSY."""
    fmsy: Annotated[Number, Field(gt=0, le=10)] | None = None
    """An adopted FMSY, on the scale of the model's F, in place of that."""
    bmsy: Positive | None = None
    """An adopted SSBMSY, in the unit of spawning biomass. By default the equilibrium at FMSY, with mean recruitment."""
    share_of_fmsy: Annotated[Number, Field(gt=0, le=1)] = 0.75
    """The F of the ABC, as a share of FMSY."""
    rebuilding_f: _Rate | None = None
    """The F of a rebuilding plan, which sets the ABC where it is the lower."""
    recruitment: Years | None = None
    """The years of recruitment behind SSBMSY and the projections; all by default."""
    advice_years: int = Field(3, ge=1, le=20)
    """How many years after the assessment's get an OFL and an ABC."""
    adjustment: Literal["if-major", "always", "never"] = "if-major"
    """When status and projections use values adjusted by Mohn's rho. A pattern is major if adjusted spawning biomass
    or F lies outside the 90% interval of its estimate."""
    peels: int = Field(7, ge=1, le=100)
    """Behind that rho. A draft runs them too, since the limits rest on them."""
    rho: Rho | None = None
    """In place of the peels."""

    @property
    def years_advised(self) -> int:
        return self.advice_years

    def is_peeled(self, settings: RunSettings, model: str) -> bool:
        """Whether a model's rho is found here."""
        found = settings.models.get(model)
        return self.adjustment != "never" and not self.rho and isinstance(found, FittedSettings) and not found.replay

    def needs(self, settings: RunSettings, model: str, *, draft: bool) -> list[str]:
        """The peels that are run here, or else those that came with an imported run."""
        if self.is_peeled(settings, model):
            return [f"_rho/{model}"]
        diagnostics = settings.block(DiagnosticSettings)
        finished = diagnostics.finished if diagnostics else None
        has_peels = finished and finished.retrospective and (finished.model or settings.main) == model
        return [f"retrospective/{model}"] if has_peels and self.adjustment != "never" and not self.rho else []

    def for_projection(self, results: Mapping[str, float]) -> dict[str, Plain]:
        names = {quantity: f"adjustment_rho:{quantity}" for quantity in STATUS_QUANTITIES}
        if self.rho or not set(names.values()) <= set(results):
            return {}
        return {"rho": {quantity: round(float(results[name]), 6) for quantity, name in names.items()}}

    def faults(self, settings: RunSettings, models: Models) -> Iterator[Fault]:
        if self.fmsy and "spr" in self.model_fields_set:
            yield "spr", "fmsy is set too. Keep one of them."
        if self.rho and len(settings.advised) > 1:
            yield "rho", "one rho cannot serve several models. Remove it, or advice.models."
        if max(self.catches, default=0) > (last_year := settings.year + self.advice_years):
            yield "catches", f"the projection ends in {last_year}. Remove later catches, or raise advice_years."

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        super().read(reader, settings, models)
        for name in [name for name in settings.advised if name in models and self.is_peeled(settings, name)]:
            DiagnosticSettings(models=[name], retrospective=self.peels).read(reader, settings, models)

    def check_catches(self, reader: Reader, first: int, needed_from: int, year: int) -> None:
        super().check_catches(reader, first, year + 1, year)
