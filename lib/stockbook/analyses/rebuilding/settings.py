"""Settings of the rebuilding analysis."""

from __future__ import annotations

from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from stockbook.analyses.msy.settings import MsySettings
from stockbook.families.logistic.settings import LogisticSettings
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, NonNegative, Positive, Section, Year, Years
from stockbook.reading.sources import Source
from stockbook.reading.tables import Column, Layout
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_models, check_projectable, years_of
from stockbook.settings.model import FittedSettings, ModelInputs
from stockbook.settings.observations import tidy

_MOST_DEVIATES = 50_000_000
_MATERNITY = Layout(
    (
        Column("age", "integer", key=True, least=0, most=1000),
        Column("survivorship", least=0),
        Column("fecundity", least=0),
    )
)

Rate = Annotated[float, Field(ge=0, le=10)]
MaximumTime = Literal["plus-generation", "75-percent-of-limit", "twice-minimum"]


class Target(Section):
    """The spawning biomass at which the stock is rebuilt. Give one key."""

    of_unfished: float | None = Field(None, gt=0, lt=1)
    """A share of the unfished equilibrium."""
    of_msy: Positive | None = None
    """A multiple of BMSY."""
    biomass: Positive | None = None
    """Tonnes."""

    @model_validator(mode="after")
    def _one_key(self) -> Self:
        if len([key for key, value in self if value]) != 1:
            raise ValueError("give exactly one of of_unfished, of_msy and biomass")
        return self


class Generation(Section):
    """Mean generation time. An age-structured model's own schedules give it by default."""

    years: Positive | None = None
    """The time itself, in place of any calculation."""
    maternity: Source | None = None
    """A table of `age`, `survivorship` and `fecundity`, each on any scale."""
    maximum_age: int | None = Field(None, ge=1, le=1000)
    """The oldest age that counts; by default all do."""

    @model_validator(mode="after")
    def _given_or_computed(self) -> Self:
        if self.years and (self.maternity or self.maximum_age):
            raise ValueError("years stands in place of maternity and maximum_age. Give one or the other")
        return self


class FutureRecruitment(Section):
    """An age-structured model's future recruits."""

    method: Literal["resample", "curve", "beverton-holt", "ricker"] = "resample"
    """Past recruitments drawn at random, the model's own stock-recruit `curve`, or for a model without one, a form
    that the `msy` block fits afterwards."""
    years: Years | None = None
    """The years of recruitment to resample; all by default."""

    @property
    def is_fitted_afterwards(self) -> bool:
        return self.method not in ("resample", "curve")

    @classmethod
    def expand(cls, value: object) -> object:
        return {"method": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _years_are_used(self) -> Self:
        if self.years and self.method != "resample":
            raise ValueError("years only apply to resampling. Remove them")
        return self


class RebuildingSettings(Analysis):
    """Rebuilding times under National Standard 1, and the chance of meeting them at constant F."""

    TASKS = "stockbook.analyses.rebuilding.tasks:tasks"

    models: list[Name] = []
    """The recommended model by default. The first sets the deadline by which all are judged."""
    target: Target = Target(of_unfished=0.4)
    generation: Generation = Generation()
    recruitment: FutureRecruitment | None = None
    """Resampled from all years by default."""
    minimum_time: Literal["median", "deterministic"] = "median"
    """Without fishing: the median over the draws, or the time with growth or recruitment at its mean."""
    maximum_time: MaximumTime = "plus-generation"
    """Where the minimum time is over ten years: that time plus one generation, the time at 75% of the overfishing
    limit, or twice the minimum."""
    success: Literal["reached", "at-deadline"] = "reached"
    """A trajectory succeeds if it has reached the target by the deadline, or only if it is there in that year."""
    overfishing_limit: Annotated[Positive, Field(le=10)] | None = None
    """The F that no plan may exceed. By default the lower of FMSY and the advice's FOFL, and without either F35%."""
    probability: float = Field(0.5, gt=0, lt=1)
    """The highest F with this chance of meeting the deadline is solved for, up to the overfishing limit."""
    fishing: list[Rate] = Field([], max_length=50)
    """Rates to tabulate besides that one and zero."""
    adopted: Rate | None = None
    """The plan's F, at which the sensitivities are run; the solved one by default."""
    unrecorded: list[Positive] = Field([], max_length=10)
    """Sensitivities: tonnes removed each year on top of the plan's catch."""
    autocorrelations: list[Annotated[float, Field(gt=-1, lt=1)]] = Field([], max_length=10)
    """Sensitivities: other autocorrelations of growth or recruitment."""
    catches: dict[Year, NonNegative] = {}
    """Tonnes caught between the model's last estimate and the plan, which starts in the next year."""
    draws: int = Field(2000, ge=10, le=1_000_000)
    horizon: int = Field(100, ge=10, le=1000)
    """Years projected. It must reach the deadline."""

    def analysed(self, main: str) -> list[str]:
        return list(dict.fromkeys(self.models)) or [main]

    def _check_logistic(self, reader: Reader, inputs: ModelInputs[LogisticSettings]) -> None:
        if not (self.generation.years or self.generation.maternity):
            message = f'model "{inputs.name}" has no ages. Give "generation" its years or a maternity table.'
            reader.complain(message, "generation")
        if max([*self.fishing, self.adopted or 0, self.overfishing_limit or 0]) > 1:
            reader.complain("in a logistic model F is the share of biomass caught. Give rates up to 1.", "fishing")
        if (self.target.biomass or 0) >= inputs.settings.capacity or (self.target.of_msy or 0) >= 2:
            reader.complain(f'model "{inputs.name}" can never grow to this target. Lower it.', "target")
        self._check_catches(reader, inputs, [inputs.settings.year or inputs.tables["series"]["year"].max()])

    def _check_ages(self, reader: Reader, inputs: ModelInputs) -> None:
        check_projectable(reader, inputs, "rebuilding")
        recruitment = self.recruitment or FutureRecruitment()
        if self.target.of_msy and recruitment.method == "resample":
            reader.complain('BMSY needs a curve. Name one under "recruitment", or give another target.', "target")
        if years := years_of(inputs.settings):
            self._check_catches(reader, inputs, [years.last, years.last + 1])
            if recruitment.years and not years.covers(recruitment.years):
                message = f'{recruitment.years} is not within the years of model "{inputs.name}", {years}.'
                reader.complain(message, "recruitment", "years")

    def _check_curve(self, reader: Reader, settings: RunSettings, inputs: ModelInputs) -> None:
        """Whether an imported model has a curve is only known once it is read."""
        recruitment = self.recruitment or FutureRecruitment()
        msy = settings.block(MsySettings)
        has_own = getattr(getattr(inputs.settings, "recruitment", None), "form", None) in ("beverton-holt", "ricker")
        if recruitment.method == "curve" and isinstance(inputs.settings, FittedSettings) and not has_own:
            message = f'model "{inputs.name}" has no curve of its own. Use "resample", "beverton-holt" or "ricker".'
            reader.complain(message, "recruitment")
        elif recruitment.is_fitted_afterwards and has_own:
            reader.complain(f'model "{inputs.name}" has a curve of its own. Use "curve".', "recruitment")
        elif recruitment.is_fitted_afterwards and not (
            msy and inputs.name in msy.chosen(settings) and recruitment.method in msy.curves
        ):
            message = f'no "msy" block fits a {recruitment.method} curve to model "{inputs.name}". Add one that does.'
            reader.complain(message, "recruitment")

    def _check_catches(self, reader: Reader, inputs: ModelInputs, starts: list[int]) -> None:
        years = sorted(self.catches)
        if years and (years[0] not in starts or years[-1] - years[0] >= len(years)):
            message = f'for model "{inputs.name}" the catches must run from {starts[-1]} without a gap. Correct them.'
            reader.complain(message, "catches")

    def _read_maternity(self, reader: Reader, source: Source) -> pd.DataFrame:
        rows = reader.table(source, _MATERNITY, "generation", "maternity")
        table = tidy(rows.frame, "age").set_index("age")
        oldest = self.generation.maximum_age or table.index[-1]
        if absent := sorted(set(range(table.index[0], table.index[-1])) - set(table.index)):
            rows.complain(f"there is no row for age {', '.join(map(str, absent[:10]))}. Give every age.")
        if oldest > table.index[-1]:
            message = f"{source.file} stops at age {table.index[-1]}. Extend it, or lower this age."
            reader.complain(message, "generation", "maximum_age")
        if not table.loc[:oldest].prod(axis=1).any():
            rows.complain(f"no fish spawn by age {oldest}. Check the columns.")
        return table

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> pd.DataFrame | None:
        """The maternity table, by age."""
        check_models(reader, settings, self.models, "models")
        found = [models[name] for name in self.analysed(settings.main) if name in models]
        with_ages = []
        for inputs in found:
            if isinstance(inputs.settings, LogisticSettings):
                self._check_logistic(reader, inputs.of(LogisticSettings))
            else:
                self._check_ages(reader, inputs)
                with_ages.append(inputs)
        for inputs in with_ages:
            self._check_curve(reader, settings, inputs)
        if self.recruitment and found and not with_ages:
            reader.complain("a logistic model has no recruits. Remove this.", "recruitment")
        if self.draws * self.horizon > _MOST_DEVIATES:
            reader.complain(f"draws times horizon may not pass {_MOST_DEVIATES:,}. Lower one.", "draws")
        return self._read_maternity(reader, self.generation.maternity) if self.generation.maternity else None
