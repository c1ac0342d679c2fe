"""The standard projection model's stock file as an `Assessment`."""

from __future__ import annotations

import pandas as pd

from stockbook.families.projection_model.settings import ProjectionModelSettings
from stockbook.reading.sources import MASS
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs, Tables


def _stock(settings: ProjectionModelSettings, tables: Tables) -> Stock:
    rows = tables["schedules"]
    tonnes = MASS[settings.weight_unit]
    shape = [rows[axis].nunique() for axis in ("fishery", "sex", "age")]
    fisheries, _, ages = shape
    at: dict[str, Floats] = {name: rows[name].to_numpy(float).reshape(shape) for name in rows}  # (fishery, sex, age)
    shares = at["share"][:, 0, 0]
    first = 1 if settings.first_age is None else settings.first_age
    return Stock(
        year=settings.year,
        ages=tuple(range(first, first + ages)),
        numbers=at["numbers"][0] * MASS[settings.unit] / tonnes,
        natural_mortality=at["natural_mortality"][0],
        weight=at["weight"][0] * tonnes,
        fecundity=(at["maturity"] * at["spawning_weight"])[0, 0] * tonnes,
        maturity=at["maturity"][0, 0],
        female_fraction=0.5,
        spawning_time=(float(tables["options"]["spawning_month"].item()) - 1) / 12,
        summary_age=first,
        fleets=tuple(f"fishery-{each + 1}" for each in range(fisheries)),
        selectivity=at["selectivity"] * shares.sum(),
        catch_weight=at["catch_weight"] * tonnes,
        fleet_shares=shares / shares.sum(),
    )


def assess(inputs: ModelInputs[ProjectionModelSettings]) -> Assessment:
    settings = inputs.settings
    options = inputs.tables["options"].iloc[0]
    stock = _stock(settings, inputs.tables)
    fish = MASS[settings.unit] / MASS[settings.weight_unit] * (2 if settings.recruits == "per-sex" else 1)
    estimates = [
        estimate_rows("summary_biomass", pd.Series([(stock.numbers * stock.weight).sum()], [stock.year])),
        estimate_rows("fishing_mortality:recent", pd.Series([options["recent_f"]], [None])),
    ]
    warnings = []
    if (options["spr_abc"], options["spr_ofl"]) != (0.4, 0.35):
        asked = f"F{100 * options['spr_abc']:g}% and F{100 * options['spr_ofl']:g}%"
        warnings.append(f"The projection file asks for {asked}, but the advice uses F40% and F35%.")
    if options["buffer"]:
        warnings.append("The projection file asks for a constant buffer between ABC and OFL, which is not applied.")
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
