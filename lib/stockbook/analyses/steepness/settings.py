"""Settings of the meta-analysis of steepness, and its folder of spawner-recruit series."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from pydantic import Field

from stockbook.analyses.steepness.result import SpawnerRecruitSeries
from stockbook.analyses.steepness.series import read_myers, read_series_table, series_files
from stockbook.errors import InputError, suggest
from stockbook.families.logistic.settings import LogisticSettings
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, Positive, Section, Years
from stockbook.reading.sources import MASS, CountUnit, MassUnit
from stockbook.results.stock_recruit import FEWEST_PAIRS
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_projectable, years_of


class SeriesUnits(Section):
    """The units of a spawner-recruit series."""

    spawners: MassUnit
    recruits: CountUnit


class RelatedStock(Section):
    """What a series' own files do not say, or say wrongly."""

    label: str | None = None
    units: SeriesUnits | None = None
    kg_per_recruit: Positive | None = None
    """Unfished spawning biomass per recruit, measured as the series measures spawners."""
    unfished: Positive | None = None
    """The prior median of unfished spawning biomass, in tonnes. By default it is `kg_per_recruit` times the
    mean recruitment from spawning biomass above the median."""


class Hyperprior(Section):
    """A scaled inverse chi-square prior on the variance of logit steepness among stocks."""

    variance: float = Field(ge=0.01, le=25)
    degrees: float = Field(200, ge=1, le=1e6)
    """Degrees of freedom. Many of them hold the variance close to its stated value."""


class SteepnessSettings(Analysis):
    """A hierarchical analysis of Beverton-Holt steepness, and the FMSY that it implies for the recommended model."""

    TASKS = "stockbook.analyses.steepness.tasks:tasks"

    folder: str | None = None
    """A folder with a file for each stock: a table of `year`, `spawners` and `recruits` by year class, or a .dat
    and .doc pair from the Myers database. Without it, the model's own series stands alone."""
    units: SeriesUnits | None = None
    """Of the folder's tables."""
    stocks: dict[str, RelatedStock] = {}
    """By the name of the file, less its ending."""
    own: str | None = None
    """The series in the folder that stands for the assessed stock, in place of the model's estimates."""
    year_classes: Years | None = None
    """Those of the model's estimates to use; all by default."""
    unfished_log_sd: float = Field(0.4, gt=0, le=1.5)
    """Of the lognormal prior on each stock's unfished spawning biomass."""
    hyperpriors: dict[Name, Hyperprior] = Field(
        {"weak": Hyperprior(variance=1), "strong": Hyperprior(variance=0.25)}, max_length=6
    )
    """Relationships among the stocks, to set between the two extremes, `independent` and `common`."""
    risk_exponent: float = Field(0.5, gt=0, lt=1)
    """The risk-averse FMSY maximises the expectation of yield to this power."""

    def _read_one(self, reader: Reader, folder: str, file: Path) -> SpawnerRecruitSeries:
        name = file.stem
        stock = self.stocks.get(file.stem, RelatedStock())
        units = stock.units or (None if file.suffix.lower() == ".dat" else self.units)
        pair = (units.spawners, units.recruits) if units else None
        if file.suffix.lower() == ".dat":
            series = read_myers(file, reader.project.shown(file), pair)
        elif pair:
            series = read_series_table(reader, f"{folder}/{file.name}", pair)
        else:
            raise InputError(f'{reader.place("folder")}: the units of {file.name} are not declared. Add "units".')
        per_recruit = stock.kg_per_recruit * MASS["kg"] if stock.kg_per_recruit else series.per_recruit
        if not per_recruit and (name == self.own or not stock.unfished):
            message = f'{file.name} has no unfished spawning biomass per recruit. Set "stocks.{name}.kg_per_recruit".'
            reader.complain(message, "stocks", name)
        if len(series.pairs) < FEWEST_PAIRS or (series.pairs.nunique() < 2).any():
            message = f"a series needs {FEWEST_PAIRS} years or more with spawners and recruits, and both must vary."
            reader.problems.add(reader.project.shown(file), f"{message} Add years, or remove the file.")
        return replace(series, label=stock.label or series.label, per_recruit=per_recruit, unfished=stock.unfished)

    def _check(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        model = models[settings.main].settings if settings.main in models else None
        if model:
            check_projectable(reader, models[settings.main], "steepness")
        if isinstance(model, LogisticSettings):
            reader.complain(f'FMSY needs an age-structured model, and "{settings.main}" is not one. Remove this.')
        for name in {"independent", "common"} & set(self.hyperpriors):
            reader.complain(f'the name "{name}" is taken. Choose another.', "hyperpriors", name)
        if self.own and self.year_classes:
            reader.complain('with "own", the model\'s estimates are not used. Remove this.', "year_classes")
        years = years_of(model)
        if years and self.year_classes and not years.covers(self.year_classes):
            reader.complain(f"{self.year_classes} is not within the model's years, {years}.", "year_classes")

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> dict[str, SpawnerRecruitSeries]:
        """The folder's series, by name."""
        self._check(reader, settings, models)
        if self.folder is None:
            for key, value in {"units": self.units, "stocks": self.stocks, "own": self.own}.items():
                if value:
                    reader.complain(f'"{key}" describes a folder of series. Add "folder", or remove this.', key)
            return {}
        files = series_files(reader, self.folder)
        for name, path in [*((name, ("stocks", name)) for name in self.stocks), (self.own, ("own",))]:
            if name is not None and name not in files:
                reader.complain(f'the folder has no series "{name}". {suggest(name, files)}', *path)
        if self.units and all(file.suffix.lower() == ".dat" for file in files.values()):
            reader.complain('Myers files state their own units. Remove this, or move it under "stocks".', "units")
        if settings.main in files and not self.own:
            reader.complain(f'series "{settings.main}" has the model\'s name. Rename it, or set "own".', "folder")
        found = {}
        for name, file in files.items():
            with reader.problems.gathering():
                found[name] = self._read_one(reader, self.folder, file)
        return found
