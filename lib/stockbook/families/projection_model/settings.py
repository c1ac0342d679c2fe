"""An assessment that is known only by the stock file that it wrote for the standard projection model."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.formats.spm.stock_file import read_stock_file
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Year
from stockbook.reading.sources import MASS, MassUnit
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs, ModelSettings, Tables


class ProjectionModelSettings(ModelSettings):
    """The stock file of the Alaska Fisheries Science Center's standard projection model. Nothing is fitted."""

    ASSESS = "stockbook.families.projection_model.settings:assess"
    METHODS = "stockbook.families.projection_model.methods:describe"
    QUESTIONS = "stockbook.families.projection_model.questions:questions"

    family: Literal["projection-model"]
    file: str
    year: Year
    """The year of the file's numbers at age."""
    unit: MassUnit
    """Of the file's numbers times its weights, as t is for thousands of fish and kg."""
    weight_unit: MassUnit
    """Of its weights at age."""
    first_age: int | None = Field(None, ge=0, le=100)
    """The age of recruits, which the file does not give. It serves only for labels."""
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
        options, stated = inputs.tables["options"].iloc[0], advice.model_fields_set
        if self.year > year + 1:
            reader.complain(f'model "{inputs.name}" starts in {self.year}, after the assessment year, {year}.')
        if advice.basis_of(inputs.name).on_ages:
            advice.check_catches(reader, self.year, self.year, year)
        if options["sea_lion_prey"] and "sea_lion_prey" not in stated:
            reader.complain(f"{self.file} marks the stock as prey of sea lions. Set sea_lion_prey to true or false.")
        if (share := options["author_share"]) < 1 and not stated & {"share_of_max", "reduction"}:
            reader.complain(f"{self.file} puts FABC at {share:g} of the maximum. Set share_of_max, or reduction.")
        if advice.recruitment or any(each and each.mean_f for each in (advice.scenario_3, advice.scenario_4)):
            reader.complain(f"{self.file} has no series by year. Remove recruitment and mean_f.")


def _stock(settings: ProjectionModelSettings, tables: Tables) -> Stock:
    rows, tonnes = tables["schedules"], MASS[settings.weight_unit]
    fisheries, sexes, ages = shape = [rows[axis].nunique() for axis in ("fishery", "sex", "age")]
    at: dict[str, Floats] = {name: rows[name].to_numpy(float).reshape(shape) for name in rows}
    shares, first = at["share"][:, 0, 0], 1 if settings.first_age is None else settings.first_age
    # The file gives no weight of males in the stock, so as in the program their mean in the catch stands for it.
    weight = np.array([at["spawning_weight"][0, 0], at["catch_weight"][:, -1].mean(0)])
    return Stock(
        year=settings.year,
        ages=tuple(range(first, first + ages)),
        numbers=at["numbers"][0] * MASS[settings.unit] / tonnes,
        natural_mortality=at["natural_mortality"][0],
        weight=(weight if sexes == 2 else weight.mean(0, keepdims=True)) * tonnes,
        fecundity=(at["maturity"] * at["spawning_weight"])[0, 0] * tonnes,
        female_fraction=0.5,
        spawning_time=(float(tables["options"]["spawning_month"].item()) - 1) / 12,
        summary_age=first,
        fleets=tuple(f"fishery-{each + 1}" for each in range(fisheries)),
        selectivity=at["selectivity"] * shares.sum(),
        catch_weight=at["catch_weight"] * tonnes,
        fleet_shares=shares / shares.sum(),
    )


def assess(inputs: ModelInputs) -> Assessment:
    settings, options = inputs.settings, inputs.tables["options"].iloc[0]
    stock = _stock(settings, inputs.tables)
    fish = MASS[settings.unit] / MASS[settings.weight_unit] * (2 if settings.recruits == "per-sex" else 1)
    estimates = [
        estimate_rows("summary_biomass", pd.Series([(stock.numbers * stock.weight).sum()], [stock.year])),
        estimate_rows("fishing_mortality:recent", pd.Series([options["recent_f"]], [None])),
    ]
    warnings = []
    if (options["spr_abc"], options["spr_ofl"]) != (0.4, 0.35):
        asked = f"F{100 * options['spr_abc']:g}% and F{100 * options['spr_ofl']:g}%"
        warnings.append(f"{settings.file} asks for {asked}, but the advice uses F40% and F35%.")
    if options["buffer"]:
        warnings.append(f"{settings.file} asks for a constant buffer between ABC and OFL, which is not applied.")
    return Assessment(
        name=inputs.name,
        family=settings.family,
        kind="import",
        last_year=stock.year,
        estimates=pd.concat(estimates, ignore_index=True),
        details={"recruitment": inputs.tables["recruitments"] * fish},
        stock=stock,
        warnings=tuple(warnings),
    )
