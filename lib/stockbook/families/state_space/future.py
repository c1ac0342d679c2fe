"""What reference points and forecasts take from a state-space fit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stockbook.estimation.model import Outcome
from stockbook.families import shared
from stockbook.families.family import Estimates
from stockbook.families.state_space.equations import State
from stockbook.families.state_space.keys import FISHERY, StateSpaceKeys
from stockbook.families.state_space.schedules import Inputs, recent_mean
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_errors import StockErrors
from stockbook.results.stock_recruit import StockRecruit


def recent_selectivity(model: StateSpaceKeys, state: State[Floats]) -> tuple[Floats, Floats]:
    """(fishery, age) and each fishery's share, which together give the recent F at age for a mean F of 1."""
    recent = state.fishing[np.array(model.selectivity_years) - model.years.first].mean(0)
    shares = shared.fleet_shares(recent.max(1))
    reported = recent.sum(0)[np.isin(model.ages.values, model.fishing_ages.values)].mean()
    return recent / shares[:, None] / reported, shares


def stock_of(inputs: Inputs, values: Estimates, outcome: Outcome[State[Floats], Floats]) -> Stock:
    model = inputs.settings
    fleets = list(model.fisheries) or [FISHERY]
    weights = [f"weight:{name}" for name in model.fisheries] or ["catch_weight"]
    selectivity, shares = recent_selectivity(model, outcome.state)
    stock = shared.one_sex_stock(
        model,
        numbers=outcome.derived["numbers_at_age"][len(model.years.values) - 1],
        natural_mortality=recent_mean(inputs, "natural_mortality") * values["natural_mortality_factor"],
        weight=recent_mean(inputs, "weight"),
        fecundity=recent_mean(inputs, "spawning_weight") * recent_mean(inputs, "maturity"),
        female_fraction=model.female_fraction,
        spawning_time=model.spawning_time,
        fleets=fleets,
        selectivity=selectivity,
        catch_weight=np.array([recent_mean(inputs, name) for name in weights]),
        shares=shares,
        plus_group=model.plus_group,
    )
    stock = replace(stock, maturity=recent_mean(inputs, "maturity"))
    if model.before_spawning.fishing or model.before_spawning.natural:
        stock = replace(
            stock,
            fishing_before_spawning=recent_mean(inputs, "fishing_before_spawning"),
            natural_before_spawning=recent_mean(inputs, "natural_before_spawning"),
        )
    if model.landings:
        every_fleet = np.ones(stock.selectivity.shape)
        weight = every_fleet * recent_mean(inputs, "landed_weight") if model.landings.weight else None
        stock = replace(stock, retained=every_fleet * recent_mean(inputs, "landed_fraction"), retained_weight=weight)
    return stock


def stock_recruit(model: StateSpaceKeys, values: Estimates, state: State[Floats]) -> StockRecruit | None:
    """The curve of mean recruits. Without bias correction the fitted one is of their median."""
    form = model.recruitment.form
    if form != "ricker" and form != "beverton-holt":
        return None
    log_sd = float(state.process_sd[0])
    alpha = float(values["recruitment.alpha"]) * (
        1 if "recruitment" in model.bias_correction else np.exp(log_sd**2 / 2)
    )
    beta = float(values["recruitment.beta"])
    autocorrelation = float(values.get("recruitment.year_correlation", values.get("process.year_correlation", 0.0)))
    if form == "beverton-holt":
        alpha, beta = alpha / beta, 1 / beta
    return StockRecruit(form, alpha, beta, log_sd=log_sd, autocorrelation=autocorrelation)


def stock_errors(
    model: StateSpaceKeys, outcome: Outcome[State[Floats], Floats], by_parameter: Floats, by_state: dict[str, Floats]
) -> StockErrors:
    """Those of the last year, from the changes in the derived quantities along each direction of error."""
    last = len(model.years.values) - 1
    names = sorted(outcome.derived)
    ends = np.cumsum([outcome.derived[name].size for name in names])
    of_parameters = dict(zip(names, np.split(by_parameter, ends[:-1], axis=1), strict=True))

    def of_log(name: str) -> Floats:
        value = outcome.derived[name]
        return np.concatenate([of_parameters[name].reshape(-1, *value.shape), by_state[name]])[:, last] / value[last]

    root = np.asarray(np.linalg.qr(np.column_stack([of_log("numbers_at_age"), of_log("fishing_mortality")]), mode="r"))
    survival_sd = outcome.state.process_sd if model.process.random == "all-ages" else None
    return StockErrors(numbers=root[:, None, :-1], fishing=root[:, -1], survival_sd=survival_sd)
