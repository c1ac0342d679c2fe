"""An assessment that is known only by the stock file that it wrote for the standard projection model."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.formats.spm.stock_file import read_stock_file
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Year
from stockbook.reading.sources import MassUnit
from stockbook.settings.model import ModelInputs, ModelSettings, Tables


class ProjectionModelSettings(ModelSettings):
    """The stock file of the Alaska Fisheries Science Center's standard projection model. Nothing is fitted."""

    ASSESS = "stockbook.families.projection_model.model:assess"
    METHODS = "stockbook.families.projection_model.methods:describe"
    QUESTIONS = "stockbook.families.projection_model.questions:questions"

    family: Literal["projection-model"]
    file: str
    year: Year
    """The year of the file's numbers at age."""
    unit: MassUnit = "t"
    """Of the file's numbers times its weights, as t is for thousands of fish and kg. Unless it is stated, a biomass
    that could be in thousands of tonnes is questioned."""
    weight_unit: MassUnit
    """Of its weights at age."""
    first_age: int | None = Field(None, ge=0, le=100)
    """The age of recruits, which only format 2 gives. It serves only for labels."""
    recruits: Literal["total", "per-sex"] | None = None
    """What the recruitments of a two-sex file count. Versions of the program differ, so it must be said."""

    def read(self, reader: Reader) -> Tables:
        path = reader.locate(self.file, "file")
        found = read_stock_file(path, reader.project.shown(path))
        two_sexes = found.schedules["sex"].any()
        if two_sexes and not self.recruits:
            reader.complain('the file has two sexes, so set recruits to "total" or "per-sex". B100% doubles with it.')
        if not two_sexes and self.recruits == "per-sex":
            reader.complain("the file has one sex, so its recruitments are totals. Remove this.", "recruits")
        return found._asdict()

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None:
        """Nothing that the file says of the advice may be lost unnoticed."""
        options = inputs.tables["options"].iloc[0]
        stated = advice.model_fields_set
        if self.year > year + 1:
            reader.complain(f'model "{inputs.name}" starts in {self.year}, after the assessment year, {year}.')
        if advice.basis_of(inputs.name).on_ages:
            advice.check_catches(reader, self.year, self.year, year)
        if not isinstance(advice, NorthPacificSettings):
            return
        if options["sea_lion_prey"] and "sea_lion_prey" not in stated:
            reader.complain(f"{self.file} marks the stock as prey of sea lions. Set sea_lion_prey to true or false.")
        if (share := options["author_share"]) < 1 and not stated & {"share_of_max", "reduction"}:
            reader.complain(f"{self.file} puts FABC at {share:g} of the maximum. Set share_of_max, or reduction.")
        if advice.recruitment or any(each and each.mean_f for each in (advice.scenario_3, advice.scenario_4)):
            reader.complain(f"{self.file} has no series by year. Remove recruitment and mean_f.")
