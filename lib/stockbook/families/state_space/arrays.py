"""A state-space model's settings and tables as the arrays of its equations."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import gammaln

from stockbook.estimation.parameter_set import Integers
from stockbook.families import shared
from stockbook.families.reshaping import dense
from stockbook.families.state_space import by_age, totals
from stockbook.families.state_space.equations import Data, Structure
from stockbook.families.state_space.keys import AT_AGE, CATCH, CURVES, Curved, StateSpaceKeys, StateSurvey
from stockbook.families.state_space.parameters import Names, members, sharing
from stockbook.families.state_space.population import Biology, Dynamics, Members
from stockbook.families.state_space.schedules import Inputs, rough_history, schedule
from stockbook.processes.selectivity import Curve
from stockbook.results.quantities import Floats


def _places(names: Names) -> Members:
    order = {name: at for at, name in enumerate(members(names))}
    return tuple(order[name] if name else -1 for name in names)


def _dynamics(model: StateSpaceKeys, places: dict[str, Members]) -> Dynamics:
    walks = {age: at for at, group in enumerate(model.fishing_groups) for age in group}
    return Dynamics(
        fish=model.fish,
        plus_group=model.plus_group,
        recruitment=model.recruitment.form,
        lag=model.ages.first if model.recruitment.form in CURVES else 1,
        mean_of=places.get("recruitment.mean", ()),
        sd_of=places["process.sd"],
        corrects=("recruitment" in model.bias_correction, "survival" in model.bias_correction),
        recruits_apart=model.process.recruits_apart,
        year_correlated="year" in model.process.correlation,
        walk_of=() if model.fisheries else tuple(walks.get(age, -1) for age in model.ages.values),
        walk_sd_of=places.get("fishing.sd", ()),
        walk_correlation=model.fishing.correlation,
    )


def _age_before(seen: Floats) -> Floats:
    place = np.arange(seen.shape[1])
    latest = np.maximum.accumulate(np.where(seen > 0, place, -1), axis=1)
    before = np.pad(latest[:, :-1], ((0, 0), (1, 0)), constant_values=-1)
    return (before[:, :, None] == place) * seen[:, :, None]


def _by_age(inputs: Inputs, places: dict[str, Members]) -> tuple[by_age.Design, by_age.Observed[Floats]]:
    model = inputs.settings
    tables = inputs.tables
    years = np.array(inputs.array_years)
    fleets = list[by_age.Fleet]()
    series = list[str]()
    for each in model.observers:
        fleets.append(
            by_age.Fleet(
                name=each.name,
                measure="catch_at_age" if each.name == CATCH else each.measure,
                ages=tuple(age - model.ages.first for age in each.ages),
                sums_older=each.measure == AT_AGE and model.sums_older(each.name) and each.ages[-1] < model.ages.last,
                time=each.errors.time if isinstance(each.errors, StateSurvey) else 0.0,
                correlation=each.errors.correlation,
                first=len(series),
            )
        )
        series += each.series
    catch = tables["catch_at_age"]
    value = dense(tables["indices"], "value", year=years, fleet=series)
    value[:, fleets[0].series] = dense(catch, "catch", year=years, age=model.fished_ages) / model.fish
    seen = (value > 0).astype(float)
    covered = dense(
        tables["surveyed"].assign(covered=1), "covered", year=years, survey=[fleet.name for fleet in fleets]
    )
    covered[:, 0] = (catch["year"].min() <= years) & (years <= catch["year"].max())
    covered = np.repeat(covered, [len(fleet.ages) for fleet in fleets], axis=1)
    weight = dense(tables["weights"], "weight", year=years, fleet=series) if "weights" in tables else 0 * value
    is_variance = np.array([each.errors.weights == "variances" for each in model.observers for _ in each.series])
    design = by_age.Design(
        tuple(fleets),
        *(places[kind] for kind in ("catchability", "power", "sd", "variance_power", "neighbours", "multiplier")),
    )
    return design, by_age.Observed(
        log_value=np.log(np.where(value > 0, value, 1)),
        seen=seen,
        missed=covered * (1 - seen),
        weight=weight,
        variance=weight * is_variance,
        catch_weight=schedule(inputs, "catch_weight") * model.fish,
        landed_weight=schedule(inputs, "landed_weight") * schedule(inputs, "landed_fraction") * model.fish,
        age_before=tuple(_age_before(seen[:, each.series]) for each in fleets if each.correlation == "autoregressive"),
    )


def _curves(inputs: Inputs) -> tuple[tuple[Curve, ...], tuple[range, ...], Floats]:
    """The curves of all fleets and eras, the ages of each, and the place of the one in force (year, fleet)."""
    model = inputs.settings
    curves: tuple[Curve, ...] = ()
    in_force: dict[str, Integers] = {}
    for name, fleet in model.fleets.items():
        if lender := getattr(fleet, "selectivity_of", None):
            in_force[name] = in_force[lender]
        else:
            own = {name: Curved(fleet.curve)}
            found, places = shared.curves_by_era(own, model.ages_of(name), inputs.array_years, model.years.last)
            in_force[name] = len(curves) + places[:, 0]
            curves += found
    return curves, tuple(model.ages_of(curve.fleet) for curve in curves), np.column_stack(list(in_force.values()))


def _totals(inputs: Inputs) -> tuple[totals.Design, totals.Observed[Floats]]:
    model = inputs.settings
    tables = inputs.tables
    years = inputs.array_years
    ages = model.ages.values
    names = list(model.fleets)
    surveys = model.used_surveys
    value = dense(tables["catch"], "catch", year=years, fleet=names) + dense(
        tables["indices"], "value", year=years, fleet=names
    )
    total_sd = dense(tables["indices"], "log_sd", 1.0, year=years, fleet=names)
    for at, (name, fishery) in enumerate(model.fisheries.items()):
        total_sd[:, at] = fishery.catch_log_sd.array(tables[f"catch_log_sd:{name}"], years, range(1))[:, 0]
    in_numbers = [name for name in surveys if model.measure_of(name) == "numbers"]
    weight = np.stack([schedule(inputs, f"weight:{name}") for name in names], axis=1)
    weight[:, np.isin(names, in_numbers)] = 1

    samples = tables.get("ages", pd.DataFrame(columns=["year", "fleet", "bin", "proportion", "size"]))
    is_logistic = np.array([fleet.composition == "logistic-normal" for fleet in model.fleets.values()])
    shares = dense(samples, "proportion", year=years, fleet=names, bin=ages)
    size = dense(samples, "size", year=years, fleet=names) * ((shares > 0).sum(-1) > is_logistic)
    shares *= (size > 0)[:, :, None]
    older_seen = np.cumsum(shares[:, :, ::-1] > 0, axis=2)[:, :, ::-1]
    multinomial = gammaln(shares * size[:, :, None] + 1).sum((0, 2)) - gammaln(size + 1).sum(0)
    jacobian = np.log(np.where(shares > 0, shares, 1)).sum((0, 2))

    curves, curve_ages, in_force = _curves(inputs)
    corrects = "observations" in model.bias_correction
    design = totals.Design(
        tuple(names), len(model.fisheries), curves, curve_ages, ages, tuple(is_logistic.tolist()), corrects
    )
    return design, totals.Observed(
        in_force=in_force,
        caught=np.array([np.isin(ages, model.ages_of(name)) for name in names], float),
        time=np.array([survey.time for survey in surveys.values()], float),
        weight=weight,
        log_total=np.log(np.where(value > 0, value, 1)),
        seen=(value > 0).astype(float),
        total_sd=total_sd,
        shares=shares,
        size=size,
        oldest_seen=((shares > 0) & (older_seen == 1)).astype(float),
        constant=np.where(is_logistic, jacobian, multinomial),
    )


def arrays_of(inputs: Inputs) -> tuple[Structure, Data[Floats]]:
    model = inputs.settings
    places = {block: _places(names) for block, names in sharing(inputs).items()}
    ages = np.array(model.ages.values)
    reported = np.isin(ages, model.fishing_ages.values)
    biology = Biology(
        natural_mortality=schedule(inputs, "natural_mortality"),
        weight=schedule(inputs, "weight") * model.fish,
        fecundity=schedule(inputs, "spawning_weight")
        * schedule(inputs, "maturity")
        * model.female_fraction
        * model.fish,
        fishing_before_spawning=schedule(inputs, "fishing_before_spawning"),
        natural_before_spawning=schedule(inputs, "natural_before_spawning"),
    )
    design, observed = _totals(inputs) if model.fisheries else _by_age(inputs, places)
    data = Data(biology, reported / reported.sum(), (ages >= (model.summary_age or 0)).astype(float), observed)
    return Structure(_dynamics(model, places), design), data


def first_guess(inputs: Inputs) -> Floats:
    """The states of the rough history."""
    model = inputs.settings
    rough = rough_history(inputs)
    log_numbers = np.log(rough.numbers / model.fish)
    if model.process.random == "recruits":
        return log_numbers[None, 1:, 0]
    if model.fisheries:
        return log_numbers * (np.arange(len(log_numbers)) > 0)[:, None]
    walks = [np.log(rough.fishing[:, np.subtract(group, model.ages.first)]).mean(1) for group in model.fishing_groups]
    return np.column_stack([log_numbers, *walks])
