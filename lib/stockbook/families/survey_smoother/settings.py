"""Settings of the random-effects smoother of survey biomass."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.errors import suggest
from stockbook.families.catch_only.settings import read_any_catch
from stockbook.reading.joining import one_spelling
from stockbook.reading.reader import Reader, Rows
from stockbook.reading.schema import Positive, Section, Years
from stockbook.reading.sources import MASS, MassSource, MassUnit, Source
from stockbook.reading.tables import Column, Layout, lost_values
from stockbook.settings.model import ModelInputs, ModelSettings, Tables
from stockbook.settings.observations import YEAR, refuse_unlikely_cvs, tidy, within_years

MOST_STRATA = 50
MOST_YEARS = 200
WHOLE_AREA = "Survey"
"""The name of the one stratum of a table that has none."""

_STRATA = ("strata", "stratum", "area")
_AMOUNTS = ("biomass", "cpue", "value")
SURVEY = Layout(
    (
        *(Column(name, "text", key=True, optional=True, default="") for name in _STRATA),
        YEAR,
        *(Column(name, optional=True, least=0) for name in (*_AMOUNTS, "cv", "se")),
    )
)


def observations(rows: Rows, names: Sequence[str] = ()) -> pd.DataFrame:
    """fleet (the stratum), year, value and cv of a survey table, in the rows that have a value.

    A stratum is the same whatever its case and spaces, and is spelt as in `names` if it is among them.
    """
    frame = rows.frame
    rows.refuse_ranges()
    rows.refuse(frame[list(_AMOUNTS)].count(axis=1) > 1, lambda _: "give one of biomass, cpue and value, not two.")
    stratum = one_spelling(frame["strata"] + frame["stratum"] + frame["area"], names)
    value = frame[list(_AMOUNTS)].max(axis=1)
    rows.refuse((stratum == "") & (stratum != "").any(), lambda _: "the stratum is missing. Fill it in.")
    rows.refuse((frame[list(_STRATA)] != "").sum(axis=1) > 1, lambda _: "name the stratum in one column, not two.")
    if stratum.nunique() > 1:
        total = stratum.str.casefold().isin(["total", "all", "sum"])
        rows.refuse(total, lambda _: "a total would be counted as one more stratum. Remove the row.")
    cv = frame["cv"].fillna(frame["se"] / value)
    rows.refuse(
        (value > 0) & ((frame[["cv", "se"]].count(axis=1) != 1) | ~(cv > 0)),
        lambda row: f"year {row.year} needs one cv or se above zero. For a single haul, give a cv such as 0.5.",
    )
    refuse_unlikely_cvs(rows, cv.where(value > 0))
    table = pd.DataFrame({"fleet": stratum.replace("", WHOLE_AREA), "year": frame["year"], "value": value, "cv": cv})
    lost = table[(value.isna() & (frame[["cv", "se"]] > 0).any(axis=1)).to_numpy()]
    if keys := [f"{row.fleet} {row.year}" for row in lost.itertuples()]:
        rows.ask("index-missing", keys, *lost_values(keys), lost.index[0])
    rows.frame = table = table[value.notna().to_numpy()]
    rows.refuse_repeats(["fleet", "year"])
    found = table[table["value"] > 0].groupby("fleet")["year"].size()
    if found.max() < 2 or found.empty:
        rows.complain("the smoother needs estimates above zero in at least two years. Add them.")
    return table


class SmoothedSurvey(Source):
    extra_cv: Literal["estimate"] | Positive | None = None
    """A CV that is added to the sampling CV, as squares."""


class BiomassSurvey(SmoothedSurvey):
    """`strata`, `year`, `biomass`, and `cv` or `se`. One stratum needs no `strata`."""

    unit: MassUnit


class SecondIndex(SmoothedSurvey):
    """A relative index: `strata`, `year`, `cpue`, and `cv` or `se`. Its strata are the model's regions."""

    catchability: Literal["region", "shared"] = "region"
    """Whether each region has its own."""
    weight: Positive = 1.0
    """Multiplies its likelihood."""


class Zeros(Section):
    """What stands in for a survey that found nothing."""

    value: Positive
    """In the table's own unit, which with several files is the first one's."""
    cv: Positive = Field(le=5)


class SurveySmootherSettings(ModelSettings):
    """Log biomass in each stratum as a random walk, observed by a survey and perhaps a second index. For Tier 5."""

    ASSESS = "stockbook.families.survey_smoother.model:assess"
    METHODS = "stockbook.families.survey_smoother.methods:describe"

    family: Literal["survey-smoother"]
    years: Years | None = None
    """From the first observation to the last by default."""
    biomass: BiomassSurvey
    index: SecondIndex | None = None
    regions: dict[str, list[str]] = {}
    """The strata in each region, for the second index and apportionment. Each stratum is a region by default."""
    process_error: Literal["stratum", "region", "shared"] = "stratum"
    """Which strata share a standard deviation of the yearly change."""
    zeros: Zeros | None = None
    """By default a zero counts as a year without a survey."""
    catch: MassSource | None = None
    """`year` and `catch`, for the chapter. It does not enter the fit."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        strata = [stratum for region in self.regions.values() for stratum in region]
        if len(set(strata)) < len(strata) or not all(self.regions.values()):
            raise ValueError("put each stratum in exactly one region, and at least one in each region")
        return self

    def regions_of(self, strata: list[str]) -> dict[str, list[str]]:
        return self.regions or {stratum: [stratum] for stratum in strata}

    def _survey(
        self, reader: Reader, source: SmoothedSurvey, key: str, factor: float, names: Sequence[str]
    ) -> tuple[Rows, pd.DataFrame]:
        rows = reader.table(source, SURVEY, key)
        table = observations(rows, names)
        if self.years:
            within_years(rows, self.years)
        zero = table["value"] == 0
        table = table.assign(zero=zero, used=~zero | bool(self.zeros))
        if self.zeros:
            table.loc[zero.to_numpy(), ["value", "cv"]] = self.zeros.value, self.zeros.cv
        for stratum in sorted(set(table["fleet"]) - set(table.loc[table["used"].to_numpy(), "fleet"])):
            rows.complain(f'stratum "{stratum}" has only zeros. Remove it, or set "zeros".')
        table = table.assign(value=table["value"] * factor, log_sd=np.sqrt(np.log1p(table["cv"] ** 2)))
        return rows, tidy(table, "fleet", "year")

    def read(self, reader: Reader) -> Tables:
        named = [stratum for region in self.regions.values() for stratum in region]
        rows, biomass = self._survey(reader, self.biomass, "biomass", MASS[self.biomass.unit], named)
        tables = {"indices": biomass}
        strata = list(biomass["fleet"].unique())
        regions = self.regions_of(strata)
        placed = [stratum for region in regions.values() for stratum in region]
        for stratum in sorted(set(placed) - set(strata)):
            reader.complain(f'the survey has no stratum "{stratum}". {suggest(stratum, strata)}', "regions")
        for stratum in sorted(set(strata) - set(placed)):
            reader.complain(f'stratum "{stratum}" is in no region. Add it to one.', "regions")
        years = [*biomass["year"], *((self.years.first, self.years.last) if self.years else ())]
        if self.index:
            others, index = self._survey(reader, self.index, "index", 1.0, list(regions))
            if len(regions) == 1:
                index["fleet"] = index["fleet"].replace(WHOLE_AREA, next(iter(regions)))
            for name in sorted(set(index["fleet"]) - set(regions)):
                others.complain(f'"{name}" is not a stratum or one of "regions". {suggest(name, regions)}')
            tables["second-index"] = index
            years += list(index["year"])
        if len(strata) > MOST_STRATA or np.ptp(years or [0]) >= MOST_YEARS:
            rows.complain(f"the smoother takes up to {MOST_STRATA} strata and {MOST_YEARS} years. Check the table.")
        return tables | ({"catch": read_any_catch(reader, self.catch)} if self.catch else {})

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None:
        advice.check_without_ages(inputs, reader, has_biomass=True)
        if inputs.tables["indices"]["year"].max() > year:
            reader.complain(f'model "{inputs.name}" has a survey after the assessment year, {year}. Change "year".')
