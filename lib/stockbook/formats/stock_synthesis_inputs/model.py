"""A folder of input files as one model of the integrated family."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pydantic import ValidationError

from stockbook.errors import InputError
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.keys import RESERVED
from stockbook.formats.conversion import Files, span_of
from stockbook.formats.stock_synthesis.forecast_file import Averaged, ForecastFile, read_forecast
from stockbook.formats.stock_synthesis_inputs import biology, curves, par_file
from stockbook.formats.stock_synthesis_inputs.control_file import SOLVED, ControlFile, read_control
from stockbook.formats.stock_synthesis_inputs.data_file import DataFile, read_data
from stockbook.formats.stock_synthesis_inputs.fishing import Catches
from stockbook.formats.stock_synthesis_inputs.fleets import Emphasis, Fleets
from stockbook.formats.stock_synthesis_inputs.observations import Observations
from stockbook.formats.stock_synthesis_inputs.recruitment import recruitment_settings
from stockbook.formats.stock_synthesis_inputs.starter_file import Starter, read_starter
from stockbook.formats.stock_synthesis_inputs.weights_file import read_weights
from stockbook.formats.stock_synthesis_inputs.words import beside
from stockbook.formats.stock_synthesis_inputs.writing import Tree, Writer
from stockbook.reading.text import read_text
from stockbook.reading.yaml_edit import Inline, Plain

_OF_LENGTH = ("lengths", "ages_at_length", "size_at_age", "mean_sizes", "sizes")
_PENALTIES = ("recruitment", "initial_regime", "priors", "parameter_deviations", "crash_penalty")
_ONLY_FEMALES = 0.99
_NOT_A_WEIGHT = "model units"
_AS_HEAVY = (0.3, 1.5)
"""Fecundity at the oldest age is taken for a weight if it lies between these multiples of that age's."""


class Converted(NamedTuple):
    settings: dict[str, Plain]
    files: Files
    years: range
    forecast: ForecastFile
    catch_shares: dict[str, float]
    """Of the fisheries in the last years' catch."""
    female_share: float | None
    """Of the recruits, where the model has one sex and its spawning output counts them all."""
    notes: list[str]


def _needed(folder: Path, name: str) -> Path:
    if found := beside(folder, name):
        return found
    raise InputError(f"{folder}: there is no {name} here, and a refit needs it. Copy it in.")


def _forecast(folder: Path, data: DataFile) -> ForecastFile:
    path = _needed(folder, "forecast.ss")
    names = {number: fleet.name for number, fleet in data.fisheries.items()}
    in_numbers = [fleet.name for fleet in data.fisheries.values() if fleet.in_numbers]
    return read_forecast(read_text(path, str(path)), str(path), data.years, names, in_numbers)


def _stored(folder: Path, starter: Starter, control: ControlFile, horizon: int, catches: Catches) -> list[str]:
    """Take in the par file. Its fixed values hold only if the starter file asks for them."""
    path = next(filter(None, (beside(folder, name) for name in par_file.NAMES)), None)
    if path is None and starter.reads_par:
        raise InputError(
            f"{folder}: starter.ss asks for the par file, and there is none. Copy it in, or set that to 0."
        )
    if path is None:
        return ["There is no par file, so the fit starts from the control file's values."]
    try:
        par_file.read_par(path, control, horizon, len(catches.rates))
    except InputError as fault:
        if starter.reads_par:
            raise InputError(
                f"{fault} Copy in this model's own, or have starter.ss start from the control file."
            ) from None
        return [f"{path.name} is of another model, so the fit starts from the control file's values."]
    return [f"The fit starts from {path.name}, in starts.csv. Remove data.starts to start from each parameter's start."]


def _last_phase(starter: Starter, control: ControlFile) -> int:
    """Fix whatever the starter file's last phase leaves out, and give the last phase that frees anything."""
    recruitment = control.recruitment
    limit = starter.last_phase if starter.last_phase > 0 else SOLVED
    phases = [1, *(phase for _, phase in control.fishing.starts.values() if phase < SOLVED)]
    held = [
        (line, key) for line in control.lines for key in ("phase", "deviation_phase")[: 1 + bool(line.deviation_years)]
    ]
    for holder, key in [*held, *((recruitment, key) for key in ("phase", "early_phase", "late_phase"))]:
        if getattr(holder, key) > limit:
            setattr(holder, key, -1)
        phases.append(getattr(holder, key))
    return max(phases)


def _windows(averaged: Averaged) -> Tree:
    return Inline(
        {key: span_of(years) if len(years) > 1 else years[0] for key, years in averaged._asdict().items() if years}
    )


def _spawning_unit(
    control: ControlFile, weights: tuple[pd.DataFrame, pd.DataFrame] | None
) -> tuple[str | None, list[str]]:
    options = control.biology
    if weights is None and biology.fecundity_is_weight(options):
        return None, []
    ratio = 0.0
    if weights is not None and (weight := weights[0].iloc[0, -1]):
        ratio = weights[1].iloc[0, -1] / weight
    elif options.maturity_code == 4:
        length, scale, exponent = (options.by_sex[0][key].initial for key in ("length_old", "scale", "exponent"))
        ratio = options.maturity[-1] / (scale * length**exponent) if min(scale, length) > 0 and 0 < exponent < 5 else 0
    if _AS_HEAVY[0] < ratio < _AS_HEAVY[1]:
        return None, [
            "Fecundity is given at age, and taken to be weight times maturity. If it is not, set spawning_unit."
        ]
    return _NOT_A_WEIGHT, ["Spawning output is not a weight. Give its unit, such as billion eggs, in spawning_unit."]


def _checked(settings: dict[str, Plain], control: Path) -> None:
    """Whatever the family would refuse is refused here, before any file is written."""
    try:
        faults = list(IntegratedSettings.model_validate(settings).faults())
    except ValidationError as failure:
        faults = [(error["msg"].removeprefix("Value error, ") + ".", error["loc"]) for error in failure.errors()]
    if faults:
        raise InputError(
            *(f"{control}: as {'.'.join(map(str, path)) or 'a model'}, {message}" for message, path in faults)
        )


def _by_name(files: Files, name: str, values: dict[str, float]) -> str | None:
    if not values:
        return None
    rows = "".join(f"{key},{value:.12g}\n" for key, value in values.items())
    files[name] = f"parameter,value\n{rows}".encode()
    return name


def converted(folder: Path) -> Converted:
    starter = read_starter(_needed(folder, "starter.ss"))
    data = read_data(starter.data)
    for fleet in data.fleets.values():
        fleet.name += "-fleet" if fleet.name.lower() in (*RESERVED, "year", "total", "catch", "fleet", "season") else ""
    forecast = _forecast(folder, data)
    horizon = data.years[-1] + (forecast.rule.years if forecast.rule else 0)
    control = read_control(starter.control, data, horizon)
    catches = Catches(data, control.fishing)
    notes = _stored(folder, starter, control, horizon, catches)
    for pattern in control.by_length.values():
        curves.as_logit(pattern)
    for pattern in (*control.by_length.values(), *control.by_age.values()):
        curves.generate_spline(pattern)
    last_phase = _last_phase(starter, control)
    for line in control.lines if starter.reads_par else ():
        line.initial = line.initial if line.is_estimated or line.stored is None else line.stored
    late_phase = control.recruitment.late_phase or last_phase + 1

    files = Files()
    sorting = {
        number for number in data.fleets if control.by_length[number].retention or control.by_age[number].retention
    }
    observations = Observations(data, files, sorting)
    catches.add_tables(observations)
    observations.add_all(horizon)
    weights = None
    if control.has_weights:
        by_weight = {number for number in observations.used.get("indices", ()) if data.fleets[number].index_units == 1}
        weights = read_weights(_needed(folder, "wtatage.ss"), data, horizon, sorted({*data.fisheries, *by_weight}))
        observations.blocks["weight_at_age"] = Inline(file=files.table("weight-at-age", weights[0]), unit="kg")
        observations.blocks["fecundity_at_age"] = files.table("fecundity-at-age", weights[1])
    has_growth = not control.has_weights or any(key in observations.blocks for key in _OF_LENGTH)
    unit, unit_notes = _spawning_unit(control, weights)

    averages = forecast.forecast.selectivity is not None
    writer = Writer(data.years, horizon, all_priors=starter.all_priors, reads_par=starter.reads_par, averages=averages)
    emphasis = Emphasis(control, max(last_phase, late_phase))
    fleets = Fleets(control, observations, writer, emphasis)
    shares = {
        number: forecast.shares.get(fleet.name, 0.0) if forecast.shares else None
        for number, fleet in data.fleets.items()
    }
    tree: dict[str, Tree] = {
        "family": "integrated",
        "conventions": "stock-synthesis",
        "years": span_of(data.years),
        "ages": f"0-{data.oldest}+",
        "summary_age": min(starter.summary_age, data.oldest),
        "spawning_unit": unit,
        **biology.biology_settings(control.biology, data, has_growth=has_growth, has_weights=control.has_weights),
        "recruitment": recruitment_settings(control.recruitment, writer, forecast.rule, late_phase),
        "fishing": catches.settings(starter, emphasis),
        "fisheries": {
            fleet.name: fleets.settings(
                number, catches.fishery_settings(number, writer, emphasis) | {"projected_share": shares[number]}
            )
            for number, fleet in data.fisheries.items()
        },
        "surveys": {
            data.fleets[number].name: fleets.settings(number, {"time": time})
            for number, time in observations.survey_times.items()
        },
        "ageing": biology.ageing_settings(control.biology, data, observations.ageing),
        "overdispersion": fleets.overdispersion,
        "soft_bounds": starter.soft_bounds or None,
        "log_sd_terms": None if control.has_log_sd else False,
        "weights": {key: emphasis(key) for key in _PENALTIES},
        "future": _windows(forecast.forecast),
        "benchmarks": _windows(forecast.benchmark),
    }
    settings = writer.written(tree)
    assert isinstance(settings, dict)
    idle = [line for line in control.lines if not line.is_used]
    prior_only = {
        f"line-{line.place.rpartition(' ')[2]}-{at}": line for at, line in enumerate(idle, 1) if writer.has_prior(line)
    }
    for line in prior_only.values():
        line.blocks, line.slope, line.deviation_years = [], None, range(0)
    if prior_only:
        settings["prior_only"] = writer.written(prior_only, "prior_only")
    if fixed := _by_name(files, "fixed.csv", writer.fixed):
        settings["fix"] = [fixed]
    settings["data"] = observations.blocks | (
        {"starts": starts} if (starts := _by_name(files, "starts.csv", writer.starts)) else {}
    )
    _checked(settings, starter.control)

    if count := sum(line.is_estimated and not line.is_used for line in idle):
        notes.append(f"Of the estimated parameters, {count} had no effect on the fit, and were left out.")
    if observations.left_out:
        notes.append(f"{observations.left_out:,} rows of data were outside the likelihood. They are in *-left-out.csv.")
    if catches.left_out:
        notes.append(
            f"{catches.left_out} catches were of surveys or of other years, and count for nothing in either program."
        )
    if starter.last_phase <= 0:
        notes.append("starter.ss turns estimation off. Here the parameters with a phase are estimated.")
    share = control.biology.female_fraction.initial if control.biology.female_fraction and data.sex_code == 1 else 0
    females = share if 0 < share < _ONLY_FEMALES else None
    return Converted(settings, files, data.years, forecast, catches.recent_shares(), females, notes + unit_notes)
