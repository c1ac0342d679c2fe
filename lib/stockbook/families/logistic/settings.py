"""Settings of the logistic production model, whose growth rate varies from year to year."""

from __future__ import annotations

from typing import Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from stockbook.reading.reader import Reader
from stockbook.reading.schema import Positive, Section, Year, Years
from stockbook.reading.sources import MASS, MassSource, Source
from stockbook.reading.tables import Column, Layout
from stockbook.settings.model import ModelSettings, Tables
from stockbook.settings.observations import YEAR, tidy

_SERIES = Layout((YEAR, Column("biomass", positive=True), Column("catch", optional=True, least=0)))
_SUCCESS = Layout((Column("F", key=True, least=0, most=1), Column("probability", least=0, most=1)))


class GrowthSeries(MassSource):
    """A past to take growth rates from: `year`, `biomass` on 1 January, and `catch`."""

    years: Years | None = None
    """The years whose growth rates count; by default all but the last."""


class Calibration(Section):
    """An earlier analysis's results, for choosing a growth rate where no series is at hand."""

    biomass: Positive
    """Its starting biomass, in tonnes."""
    target: float = Field(gt=0, lt=1)
    """Its target, as a share of capacity."""
    minimum_years: int = Field(ge=1, le=1000)
    """Its time to the target with constant growth and no fishing. This sets the mean."""
    maximum_years: int = Field(ge=1, le=1000)
    """Its deadline."""
    success: Source
    """Its `probability` of meeting the deadline at each `F`. These set the spread."""


class GrowthRate(Section):
    """The lognormal growth rate r. Give `mean` and `log_sd`, or `series`, or `calibration`."""

    mean: float | None = Field(None, gt=0, le=2)
    """The arithmetic mean, per year."""
    log_sd: float | None = Field(None, ge=0, le=3)
    series: GrowthSeries | None = None
    calibration: Calibration | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = {key for key, value in self if value is not None}
        if given not in ({"mean", "log_sd"}, {"series"}, {"calibration"}):
            raise ValueError("give mean and log_sd, or else series, or else calibration")
        return self


class LogisticSettings(ModelSettings):
    """Logistic surplus production, for rebuilding analysis where there are no numbers at age."""

    ASSESS = "stockbook.families.logistic.model:assess"
    METHODS = "stockbook.families.logistic.methods:describe"
    QUESTIONS = "stockbook.families.logistic.questions:questions"

    family: Literal["logistic"]
    capacity: Positive
    """Unfished biomass K, in tonnes."""
    year: Year | None = None
    """The year of `biomass`. With a series, leave it out: it is the series' last."""
    biomass: Positive | None = None
    """Tonnes on 1 January of that year; by default the series' last."""
    growth: GrowthRate
    autocorrelation: float = Field(0, gt=-1, lt=1)
    """Of log r, from one year to the next."""

    def _read_series(self, reader: Reader, source: GrowthSeries) -> pd.DataFrame:
        rows = reader.table(source, _SERIES, "growth", "series")
        frame = rows.frame
        frame[["biomass", "catch"]] *= MASS[source.unit]
        first, last = frame["year"].min(), frame["year"].max()
        used = source.years.values if source.years else range(first, last)
        if absent := sorted({*used, used.stop} - set(frame["year"])):
            rows.complain(f"there is no row for {', '.join(map(str, absent[:10]))}. Add it, or change the years.")
        elif len(used) < 3:
            rows.complain("a distribution of growth needs four years of biomass or more. Add years.")
        counted = frame["year"].isin(used)
        rows.refuse(counted & frame["catch"].isna(), lambda _: "catch is missing. Fill it in, as 0 if none was taken.")
        rows.refuse(
            counted & (frame["biomass"] >= self.capacity),
            lambda row: (
                f"the {row.year} biomass is not below the capacity, so it tells nothing of the growth rate. "
                'Check the units, or leave it out with "years".'
            ),
        )
        if self.year is not None:
            reader.complain(f"the series ends in {last}, which sets the year. Remove this.", "year")
        return tidy(frame.assign(counted=counted), "year")

    def _read_success(self, reader: Reader, calibration: Calibration) -> pd.DataFrame:
        path = ("growth", "calibration")
        rows = reader.table(calibration.success, _SUCCESS, *path, "success")
        if calibration.biomass >= calibration.target * self.capacity:
            reader.complain("this biomass is already at the target. Check both, and the capacity.", *path, "biomass")
        if calibration.maximum_years < calibration.minimum_years:
            reader.complain("the deadline comes before the minimum time. Correct one.", *path, "maximum_years")
        if not rows.frame["probability"].between(0, 1, "neither").any():
            rows.complain("probabilities of only 0 and 1 do not set a spread. Add a row with one in between.")
        return tidy(rows.frame, "F")

    def read(self, reader: Reader) -> Tables:
        if self.biomass is not None and self.biomass > self.capacity:
            reader.complain("the biomass is above the capacity. Give both in tonnes.", "biomass")
        if self.growth.series:
            return {"series": self._read_series(reader, self.growth.series)}
        for key in ("year", "biomass"):
            if getattr(self, key) is None:
                reader.complain(f'"{key}" is missing, and there is no series to take it from. Add it.')
        return {"success": self._read_success(reader, self.growth.calibration)} if self.growth.calibration else {}
