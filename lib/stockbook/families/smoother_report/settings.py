"""Settings of a survey smoother that was fitted elsewhere."""

from __future__ import annotations

from typing import Literal

import numpy as np

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.families.catch_only.settings import read_any_catch
from stockbook.formats.rema.report import TOTAL, Report, stratum_names
from stockbook.reading.reader import Reader
from stockbook.reading.sources import MASS, MassSource, MassUnit
from stockbook.settings.model import ModelInputs, ModelSettings, Tables


class SmootherReportSettings(ModelSettings):
    """The estimates in the `rwout.rep` of an ADMB survey smoother, with no refit. For Tier 5."""

    ASSESS = "stockbook.families.smoother_report.model:assess"
    METHODS = "stockbook.families.smoother_report.methods:describe"
    FITTED_ELSEWHERE = True

    family: Literal["smoother-report"]
    report: str = "rwout.rep"
    unit: MassUnit
    """Of its biomass."""
    strata: list[str] = []
    """A name for each of its columns, in order."""
    catch: MassSource | None = None
    """`year` and `catch`, for the chapter."""

    def read(self, reader: Reader) -> Tables:
        file = reader.locate(self.report, "report")
        report = Report(file, reader.project.shown(file))
        fitted = report.fitted()
        survey = report.survey()
        count = int(fitted["stratum"].max()) + 1
        names = self.strata or stratum_names(count)
        if len(set(names)) != count or len(names) != count:
            reader.complain(f"the report has {count} strata. Give each a name of its own.", "strata")
            return {}
        fleets = dict(enumerate(names)) | {TOTAL: ""}
        fitted[["value", "lower", "upper"]] *= MASS[self.unit]
        survey = survey[survey["value"] > 0].assign(value=survey["value"] * MASS[self.unit])
        survey = survey.assign(fleet=survey["stratum"].map(fleets), log_sd=np.sqrt(np.log1p(survey["cv"] ** 2)))
        tables = {
            "indices": survey[["fleet", "year", "value", "cv", "log_sd"]].reset_index(drop=True),
            "fitted": fitted.assign(fleet=fitted["stratum"].map(fleets)).drop(columns="stratum"),
        }
        return tables | ({"catch": read_any_catch(reader, self.catch)} if self.catch else {})

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None:
        advice.check_without_ages(inputs, reader, has_biomass=True)
        if inputs.tables["indices"]["year"].max() > year:
            reader.complain(f'model "{inputs.name}" has a survey after the assessment year, {year}. Change "year".')
