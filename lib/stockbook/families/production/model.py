"""The age-structured production model: a stock-recruit curve, driven by catch in weight."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array

from stockbook.estimation.model import IMPLIED_DEVIATIONS, SAMPLED_FISHING, SAMPLED_RECRUITS, Outcome, Values
from stockbook.estimation.parameter_set import Shape
from stockbook.families.family import Family
from stockbook.families.production.population import run_population
from stockbook.families.production.samples import grouped_shares, samples_of
from stockbook.families.production.settings import ProductionSettings
from stockbook.families.reshaping import dense, long
from stockbook.processes import pope
from stockbook.processes.likelihoods import adjusted_squares, concentrated, index_residuals, lognormal, proportions
from stockbook.processes.recruitment import deviation_penalty
from stockbook.processes.selectivity import selectivity
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import StockRecruit
from stockbook.settings.model import ModelInputs
from stockbook.settings.shares import fished_years

_LEAST_SHARE = 1e-15
"""Keeps the logarithms of a collapsed stock finite."""


class _Structure(NamedTuple):
    fleets: tuple[str, ...]
    fisheries: int
    curves: tuple[tuple[str, str, str, tuple[float, float]], ...]
    """Fleet, name, form and limits, for each fleet and era."""
    ages: range
    shape: Shape


def _tied(shape: Shape, values: Values, origins: Array) -> Values:
    """The parameters, with each taking the value at its position in `origins`."""
    flat = jnp.concatenate([jnp.ravel(values[name]) for name, *_ in shape])[origins]
    return {name: flat[at : at + size] if is_vector else flat[at] for name, at, size, is_vector in shape}


def _curves(structure: _Structure, values: Values) -> Array:
    """Selectivity (curve, age), each with a largest value of 1."""
    ages, curves = np.array(structure.ages, float), []
    for fleet, name, form, (low, high) in structure.curves:
        if form == "free":
            curve = jnp.pad(values[f"{name}.value"], (int((ages < low).sum()), int((ages > high).sum())), "edge")
        else:
            curve = selectivity(form, jnp.asarray(ages), (low, high), values, name)
        curves.append(curve * values[f"{fleet}.selectivity.tail"] ** np.maximum(ages - high, 0))
    stacked = jnp.stack(curves)
    return stacked / stacked.max(1, keepdims=True)


class Model(Family):
    structure: _Structure

    def __init__(self, inputs: ModelInputs) -> None:
        settings: ProductionSettings = inputs.settings
        self.inputs, self.settings = inputs, settings
        tables, years, ages = inputs.tables, inputs.array_years, settings.ages.values
        self.seen_years = seen_years = range(years[0], years[-1] + 2)
        fleets, curve, parameters = list(settings.fleets), settings.recruitment, inputs.parameters()
        curves: list[tuple[str, str, str, tuple[float, float]]] = []
        curve_of = []
        for name, fleet in settings.fleets.items():
            each = fleet.selectivity
            eras = [year for year in each.eras if year <= settings.years.last]
            curve_of.append(len(curves) + np.searchsorted(eras, seen_years, side="right"))
            curves += [(name, era, each.form, each.extent(ages)) for era in each.curves(name)]
        self.structure = _Structure(tuple(fleets), len(settings.fisheries), tuple(curves), ages, parameters.shape)

        samples = tables.get("ages", pd.DataFrame(columns=["fleet", "year", "bin", "proportion"]))
        self.bins = {name: sorted(set(samples.loc[samples["fleet"] == name, "bin"])) for name in fleets}
        groups = [np.clip(ages, min(bins), max(bins)) if bins else ages for bins in self.bins.values()]
        self.ages = dense(samples, "proportion", fleet=fleets, year=seen_years, bin=ages)
        self.groups = np.equal.outer(np.array(groups), np.array(ages)) * 1.0
        ties = settings.ties(list(parameters.positions))
        self._last_fished = fished_years(inputs).last - settings.years.first
        self.means = {
            name: settings.recent.mean(name, each, tables[name], ages) for name, each in settings.schedules.items()
        }
        weight = settings.weight.array(tables["weight"], seen_years, ages)
        maturity = settings.maturity.array(tables["maturity"], years, ages)
        self.data = {
            "origins": np.array([parameters.position(ties.get(name, name)) for name in parameters.positions]),
            "curve_of": np.array(curve_of).T,
            "weight": weight,
            "catch_weight": settings.catch_weight.array(tables["catch_weight"], years, ages),
            "spawning_output": settings.female_fraction * weight[:-1] * maturity,
            "in_summary": (np.array(ages) >= (settings.summary_age or 0)) * 1.0,
            "spawning_time": settings.spawning_time,
            "is_ricker": curve.form == "ricker",
            "deviates": np.isin(years, curve.deviations.values if curve.deviations else []),
            "log_sd": curve.log_sd or 1.0,
            "autocorrelation": curve.autocorrelation,
            "start_harvest": settings.initial.harvest,
            "harvest_limit": settings.harvest_limit,
            "catch": dense(tables["catch"], "catch", year=years, fleet=list(settings.fisheries)),
            "index": dense(tables["indices"], "value", year=seen_years, fleet=fleets),
            "samples": samples_of(self.ages, np.array(curve_of), np.array(groups) - ages[0]),
            "ages_constant": -np.log(np.where(self.ages > 0, self.ages, 1)).sum((1, 2)) / 2,
        }

    @staticmethod
    def evaluate(structure: _Structure, values: Values, data: Any) -> Outcome:
        values, fisheries = {**values, **_tied(structure.shape, values, data["origins"])}, structure.fisheries
        curves = _curves(structure, values)
        selected = curves[data["curve_of"]]
        gears = selected[:-1, :fisheries]
        state = run_population(structure.ages, values, data, gears)
        numbers, wanted = state["numbers"], (state["rate"][..., None] * gears).sum(1)
        harvest = pope.limited(wanted, data["harvest_limit"])

        midyear = numbers[:-1] * jnp.exp(-values["natural_mortality"] / 2) * data["catch_weight"]
        exploitable = (gears * (midyear * (1 - harvest / 2))[:, None]).sum(2)
        surveyed = (selected[:, fisheries:] * (numbers * data["weight"])[:, None]).sum(2)
        biomass = jnp.concatenate([jnp.pad(exploitable, ((0, 1), (0, 0)), "edge"), surveyed], axis=1)
        residuals, log_q = index_residuals(data["index"], biomass)
        by_index, index_sd = concentrated((residuals**2).sum(0), (data["index"] > 0).sum(0))

        samples = data["samples"]
        shares = grouped_shares(curves[samples.curve] * numbers[samples.year], samples) + _LEAST_SHARE
        squares = adjusted_squares(samples.observed, samples.log_observed, shares).sum(1)
        by_ages, ages_sd = concentrated((samples.of_fleet * squares).sum(1), samples.cells)
        by_ages = by_ages + data["ages_constant"]

        likelihood = {f"index:{name}": by_index[at] for at, name in enumerate(structure.fleets)}
        likelihood |= {f"ages:{name}": by_ages[at] for at, name in enumerate(structure.fleets)}
        likelihood["recruitment"] = deviation_penalty(
            state["deviations"], data["deviates"], data["log_sd"], data["autocorrelation"]
        )
        if SAMPLED_FISHING in values:
            prior = pope.flat_on_log_catch(values[SAMPLED_FISHING].reshape(data["catch"].shape))
            likelihood["catch"] = lognormal(data["catch"], state["catch"], data["catch_log_sd"]).sum()
            likelihood["fishing"] = jnp.where(data["catch"] > 0, prior, 0).sum()
        likelihood["harvest_limit"] = pope.excess_penalty(wanted, data["harvest_limit"]).sum()
        derived = {
            "K": values["recruitment.K"],
            "steepness": values["recruitment.steepness"],
            "spawning_biomass": state["spawners"],
            "depletion": state["spawners"] / values["recruitment.K"],
            "summary_biomass": (numbers * data["weight"])[:-1] @ data["in_summary"],
            "recruitment": numbers[:-1, 0],
            "fishing_mortality": -jnp.log1p(-harvest.max(1)),
        }
        if SAMPLED_RECRUITS in values:
            derived[IMPLIED_DEVIATIONS] = state["deviations"]
        state |= {"curves": curves, "taken": (midyear * harvest).sum(1), "values": values}
        state |= {"index": biomass * jnp.exp(log_q), "log_q": log_q, "index_sd": index_sd}
        return Outcome(likelihood, derived, state | {"seen": selected * numbers[:, None], "ages_sd": ages_sd})

    def fishing_rates(self, outcome: Outcome) -> pd.DataFrame:
        state, fisheries = outcome.state, list(self.settings.fisheries)
        gears = state["curves"][self.data["curve_of"][:-1, : len(fisheries)]]
        rates = {"value": pope.fishing_of(state["rate"], gears), "catch": self.data["catch"]}
        return long(rates, year=self.inputs.array_years, fleet=fisheries)

    def _stock_recruit(self, state: Mapping[str, Any]) -> StockRecruit:
        curve = self.settings.recruitment
        unfished, steepness, shape = (state["values"][f"recruitment.{name}"] for name in ("K", "steepness", "shape"))
        if curve.form == "ricker":
            slope = np.log(5 * steepness) / (1 - 0.2**shape)
            alpha, beta = state["virgin"] / unfished * np.exp(slope), slope / unfished**shape
        else:
            alpha, beta = np.array([4 * steepness * state["virgin"], (1 - steepness) * unfished]) / (5 * steepness - 1)
        errors = curve.log_sd or 0.0, curve.autocorrelation
        return StockRecruit(curve.form, float(alpha), float(beta), float(shape), *errors)

    def productivity(self, values: Mapping[str, Any], outcome: Outcome) -> dict[str, Any]:
        """The part of `describe` that reference points need, which is quick enough for every draw."""
        settings, state, means = self.settings, outcome.state, self.means
        last, fisheries = len(settings.years.values) - 1, tuple(settings.fisheries)
        gears = state["curves"][self.data["curve_of"][last, : len(fisheries)]]
        rates = state["rate"][self._last_fished] + 1e-300
        shares = rates / rates.sum()
        stock = Stock(
            year=settings.years.last,
            ages=tuple(settings.ages.values),
            numbers=state["numbers"][last][None],
            natural_mortality=np.full((1, gears.shape[1]), state["values"]["natural_mortality"]),
            weight=means["weight"][None],
            fecundity=means["weight"] * means["maturity"],
            female_fraction=settings.female_fraction,
            spawning_time=settings.spawning_time,
            summary_age=settings.summary_age or settings.ages.first,
            fleets=fisheries,
            selectivity=gears[:, None] / (shares @ gears).max(),
            catch_weight=np.tile(means["catch_weight"], (len(fisheries), 1, 1)),
            fleet_shares=shares,
            catch_equation="pope",
        )
        return {"stock": stock, "stock_recruit": self._stock_recruit(state)}

    def _compositions(self, state: Mapping[str, Any]) -> pd.DataFrame:
        """With `size` 1 / sd^2: the multinomial sample that would scatter as much."""
        fleets, observed, sd = list(self.settings.fleets), self.ages, state["ages_sd"][:, None, None]
        predicted = proportions(np.einsum("yfa,fab->fyb", state["seen"], self.groups)) + _LEAST_SHARE
        fits = {"observed": observed, "predicted": predicted, "size": sd**-2.0}
        fits["standardized"] = np.where(
            observed > 0, np.sqrt(observed) * np.log((observed + 1e-300) / predicted) / sd, np.nan
        )
        rows = long(fits, fleet=fleets, year=self.seen_years, bin=self.settings.ages.values)
        used = observed.any(2, keepdims=True) & self.groups.any(1)[:, None]
        return rows[used.ravel()].assign(kind="age", season=1)

    def describe(self, values: Mapping[str, Any], outcome: Outcome) -> dict[str, Any]:
        settings, state, data = self.settings, outcome.state, self.data
        years, ages, fleets = settings.years.values, settings.ages.values, list(settings.fleets)
        fits = {"observed": np.where(data["index"] > 0, data["index"], np.nan).T, "predicted": state["index"].T}
        indices = long(fits | {"log_sd": state["index_sd"][:, None]}, fleet=fleets, year=self.seen_years)
        indexed, aged = data["index"].any(0), self.ages.any((1, 2))
        errors = {
            "catchability": np.where(indexed, np.exp(state["log_q"]), np.nan),
            "index_log_sd": np.where(indexed, state["index_sd"], np.nan),
            "ages_sd": np.where(aged, state["ages_sd"], np.nan),
        }
        curves = [
            pd.DataFrame({"bin": ages, "value": state["curves"][data["curve_of"][first - years[0], at]]}).assign(
                fleet=name, kind="age", first_year=first, last_year=last
            )
            for at, (name, fleet) in enumerate(settings.fleets.items())
            for first, last in fleet.selectivity.spans(settings.years)
        ]
        catch = data["catch"].sum(1)
        short = [str(year) for year in np.array(years)[(state["taken"] < 0.999 * catch)[: len(years)]]]
        warning = f'In model "{self.inputs.name}" the stock cannot supply the catch of {", ".join(short)}.'
        return self.productivity(values, outcome) | {
            "known": {"catch": catch},
            "indices": indices[indices["fleet"].isin(np.array(fleets)[indexed])].assign(unit=""),
            "compositions": self._compositions(state),
            "selectivity": pd.concat(curves, ignore_index=True),
            "numbers_at_age": pd.DataFrame(state["numbers"][: len(years)], years, ages),
            "details": {"errors": pd.DataFrame(errors, fleets)},
            "warnings": (warning,) if short else (),
        }
