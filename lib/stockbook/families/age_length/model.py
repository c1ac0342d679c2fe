"""Numbers at age, fished by season and by length, and observed through lengths."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array, lax

from stockbook.estimation.model import SAMPLED_FISHING, Outcome, Values
from stockbook.families.age_length.settings import AgeLengthSettings
from stockbook.families.family import Family
from stockbook.families.reshaping import dense, long
from stockbook.processes import growth
from stockbook.processes.likelihoods import lognormal, multinomial, normal, proportions
from stockbook.processes.mortality import advance_ages, flat_on_log_catch, mean_survival, solve_fishing
from stockbook.processes.selectivity import selectivity
from stockbook.reading.sources import MASS
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs
from stockbook.settings.shares import fished_years

_CATCH_LOG_SD = 0.01
"""Penalises a catch that the stock cannot supply. Any other catch is matched, and adds nothing."""


class _Structure(NamedTuple):
    fisheries: tuple[str, ...]
    surveys: tuple[tuple[str, int, float], ...]
    """Name, season, and years elapsed in it."""
    curves: tuple[tuple[str, str, tuple[float, float]], ...]
    """Name, form and limits, for each fleet and era."""
    spawning: tuple[int, float]
    summary_row: int


def _biology(values: Values, data: Any) -> tuple[Array, Array, Array, Array]:
    """Proportions at length (time, age, bin) and mean lengths, for 1 January and each mid-season;
    and weight and maturity by bin."""
    young, old, k = (values[f"growth.{name}"] for name in ("length_young", "length_old", "k"))
    ages = data["ages"].at[-1].add(growth.plus_group_delay(values["natural_mortality"], k))
    length = growth.mean_length(ages + data["times"][:, None], data["reference_ages"], young, old, k)
    sd = growth.length_spread(length, young, old, values["growth.spread.young"], values["growth.spread.old"])
    bins = data["bins"]
    weight = growth.weight_at_length(bins, values["weight.scale"], values["weight.exponent"])
    maturity = growth.maturity_at_length(bins, values["maturity.inflection"], values["maturity.slope"])
    key = growth.length_proportions(length, jnp.maximum(sd, 0.01), bins)
    return key, length, growth.bin_means(weight) * data["weight_unit"], growth.bin_means(maturity)


def _population(values: Values, data: Any, key: Array, weight: Array, selected: Array) -> tuple[Array, ...]:
    """Numbers at age (year, season, age) as each season opens, and F times duration (year, season, fleet)."""
    years, seasons, _ = data["catch"].shape
    natural = values["natural_mortality"] * data["durations"]

    def season(numbers: Array, given: tuple[Any, ...]) -> tuple[Array, tuple[Array, Array]]:
        at, catch, curves, recruits, fishing = given
        if fishing is None:
            fishing = solve_fishing(catch, (numbers[:, None] * key[at]).sum(0) * weight, curves, natural[at])
        survivors = numbers * (key[at] * jnp.exp(-natural[at] - (fishing[:, None] * curves).sum(0))).sum(1)
        return jnp.where(at == seasons - 1, advance_ages(survivors, recruits), survivors), (numbers, fishing)

    first = jnp.append(values["recruitment"][0], values["initial_numbers"])
    catches = data["catch"].reshape(years * seasons, -1)
    sampled = values[SAMPLED_FISHING].reshape(catches.shape) * (catches > 0) if SAMPLED_FISHING in values else None
    steps = (
        jnp.tile(jnp.arange(seasons), years),
        catches,
        jnp.repeat(selected, seasons, axis=0),
        jnp.repeat(jnp.roll(values["recruitment"], -1), seasons),
        sampled,
    )
    return tuple(each.reshape(years, seasons, -1) for each in lax.scan(season, first, steps)[1])


class Model(Family):
    def __init__(self, inputs: ModelInputs) -> None:
        settings: AgeLengthSettings = inputs.settings
        self.inputs, self.settings = inputs, settings
        tables, years, bins = inputs.tables, inputs.array_years, settings.length_bins
        curves: list[tuple[str, str, tuple[float, float]]] = []
        curve_of = []
        for name, fleet in settings.fleets.items():
            each = fleet.selectivity
            curve_of.append(len(curves) + np.searchsorted(each.eras, years, side="right"))
            curves += [(curve, each.form, each.extent(bins)) for curve in each.curves(name)]
        self.structure = _Structure(
            tuple(settings.fisheries),
            tuple((name, *settings.season_of(survey.time)) for name, survey in settings.surveys.items()),
            tuple(curves),
            settings.season_of(settings.spawning_time),
            settings.summary_age - settings.ages.first,
        )
        durations = np.array(settings.seasons) / 12
        self.when: dict[str, Any] = {"year": years, "season": range(1, len(durations) + 1)}
        samples = self.when | {"fleet": list(settings.fleets)}
        surveyed: dict[str, Any] = {"year": years, "fleet": list(settings.surveys)}
        self.data = {
            "ages": np.array(settings.ages.values, float),
            "reference_ages": np.array(settings.growth.ages),
            "bins": np.array(bins),
            "durations": durations,
            "times": np.append(0, np.cumsum(durations) - durations / 2),
            "weight_unit": MASS[settings.weight.unit],
            "female_fraction": settings.female_fraction,
            "curve_of": np.array(curve_of).T,
            "catch": dense(tables["catch"], "catch", **self.when, fleet=list(settings.fisheries)),
            "index": dense(tables["indices"], "value", **surveyed),
            "index_log_sd": dense(tables["indices"], "log_sd", 1.0, **surveyed),
            "lengths": dense(tables["lengths"], "proportion", **samples, bin=bins),
            "size": dense(tables["lengths"], "size", **samples),
            "constant": settings.data.lengths.constant or 1e-300,
        }

    @staticmethod
    def evaluate(structure: _Structure, values: Values, data: Any) -> Outcome:
        key, length, weight, maturity = _biology(values, data)
        curves = jnp.stack(
            [selectivity(form, data["bins"], limits, values, name) for name, form, limits in structure.curves]
        )
        selected = curves[data["curve_of"]]
        gears = selected[:, : len(structure.fisheries)]
        numbers, fishing = _population(values, data, key[1:], weight, gears)
        at_length = jnp.einsum("ysa,sab->ysb", numbers, key[1:])
        mortality = values["natural_mortality"] * data["durations"][:, None] + fishing @ gears

        def alive(season: int, elapsed: float) -> Array:
            return at_length[:, season] * jnp.exp(-mortality[:, season] * elapsed / data["durations"][season])

        exposed = (at_length * mean_survival(mortality))[:, :, None] * gears[:, None]
        catch = fishing * (exposed @ weight)
        seen = jnp.stack([alive(*when[1:]) for when in structure.surveys], 1) * selected[:, gears.shape[1] :]
        index = (seen @ weight) * jnp.stack([values[f"{name}.catchability"] for name, *_ in structure.surveys])
        sampled = jnp.concatenate([exposed, jnp.repeat(seen[:, None], exposed.shape[1], axis=1)], axis=2)

        observed = proportions(data["lengths"], data["constant"])
        by_lengths = multinomial(observed, proportions(sampled, data["constant"]), data["size"]).sum((0, 1))
        by_index = lognormal(data["index"], index, data["index_log_sd"]).sum(0)
        surveys = [name for name, *_ in structure.surveys]
        likelihood = {f"lengths:{name}": by_lengths[at] for at, name in enumerate([*structure.fisheries, *surveys])}
        likelihood |= {f"index:{name}": by_index[at] for at, name in enumerate(surveys)}
        if SAMPLED_FISHING in values:
            likelihood["catch"] = lognormal(data["catch"], catch, data["catch_log_sd"]).sum()
            by_year_and_season = jax.vmap(jax.vmap(flat_on_log_catch, (0, 0, None, 0)), (0, 0, 0, None))
            natural = values["natural_mortality"] * data["durations"]
            likelihood["fishing"] = by_year_and_season(fishing, at_length * weight, gears, natural).sum()
        else:
            likelihood["catch"] = normal(jnp.log((catch + 1e-9) / (data["catch"] + 1e-9)), _CATCH_LOG_SD).sum()

        row = structure.summary_row
        summary = numbers[:, 0, row:] @ (key[0, row:] @ weight)
        derived = {
            "spawning_biomass": data["female_fraction"] * alive(*structure.spawning) @ (weight * maturity),
            "summary_biomass": summary,
            "survey_biomass": index[:, 0],
            "recruitment": values["recruitment"],
            "summary_recruitment": numbers[:, 0, row],
            "fishing_mortality": fishing.sum((1, 2)),
            "exploitation": catch.sum((1, 2)) / summary,
        }
        state = {"key": key, "length": length, "weight": weight, "maturity": maturity, "selected": selected}
        state |= {"numbers": numbers[:, 0], "fishing": fishing, "catch": catch, "index": index}
        return Outcome(likelihood, derived, state | {"lengths": proportions(sampled)})

    def fishing_rates(self, outcome: Outcome) -> pd.DataFrame:
        rates = {"value": outcome.state["fishing"], "catch": self.data["catch"]}
        return long(rates, **self.when, fleet=list(self.settings.fisheries))

    def _stock(self, values: Mapping[str, Any], state: Mapping[str, Any]) -> Stock:
        """The annual, age-based equivalent of the last year, at the lengths of the spawning season."""
        settings, last = self.settings, len(self.settings.years.values) - 1
        key, weight = state["key"][1 + settings.season_of(settings.spawning_time)[0]], state["weight"]
        gears = state["selected"][last, : len(settings.fisheries)]
        stated = [fishery.projected_share for fishery in settings.fisheries.values()]
        fished = fished_years(self.inputs).last - settings.years.first
        shares = state["fishing"][fished].sum(0) + 1e-300 if None in stated else np.array(stated)
        at_age = gears @ key.T
        time = settings.projection_spawning_time
        return Stock(
            year=settings.years.last,
            ages=tuple(settings.ages.values),
            numbers=state["numbers"][last][None],
            natural_mortality=np.full((1, len(key)), values["natural_mortality"]),
            weight=(state["key"][0] @ weight)[None],
            fecundity=key @ (weight * state["maturity"]),
            female_fraction=settings.female_fraction,
            spawning_time=settings.spawning_time if time is None else time,
            summary_age=settings.summary_age,
            fleets=tuple(settings.fisheries),
            selectivity=at_age[:, None],
            catch_weight=((gears * weight) @ key.T / np.maximum(at_age, 1e-300))[:, None],
            fleet_shares=shares / shares.sum(),
        )

    def describe(self, values: Mapping[str, Any], outcome: Outcome) -> dict[str, Any]:
        settings, state, data = self.settings, outcome.state, self.data
        years, ages, bins = settings.years, settings.ages.values, settings.length_bins
        fits = {"observed": data["lengths"], "predicted": state["lengths"], "size": data["size"][..., None]}
        compositions = long(fits, **self.when, fleet=list(settings.fleets), bin=bins)
        observed = np.where(data["index"] > 0, data["index"], np.nan)
        surveys = {"observed": observed, "predicted": state["index"], "log_sd": data["index_log_sd"]}
        indices = long(surveys, year=self.when["year"], fleet=list(settings.surveys))
        rates = {"value": state["fishing"] / data["durations"][:, None], "catch": data["catch"]}
        fishing = long(rates | {"taken": state["catch"]}, **self.when, fleet=list(settings.fisheries))
        short = fishing[fishing["taken"] < 0.999 * fishing["catch"]]
        curves = [
            pd.DataFrame({"bin": bins, "value": state["selected"][first - years.first, at]}).assign(
                fleet=name, kind="length", first_year=first, last_year=last
            )
            for at, (name, fleet) in enumerate(settings.fleets.items())
            for first, last in fleet.selectivity.spans(years)
        ]
        return {
            "known": {"catch": data["catch"].sum((1, 2))},
            "indices": indices.assign(unit="t"),
            "compositions": compositions[compositions["size"] > 0].assign(kind="length"),
            "selectivity": pd.concat(curves, ignore_index=True),
            "numbers_at_age": pd.DataFrame(state["numbers"], self.when["year"], ages).loc[: years.last],
            "stock": self._stock(values, state),
            "details": {
                "fishing": fishing,
                "length_schedules": pd.DataFrame({name: state[name] for name in ("weight", "maturity")}, bins),
                "length_at_age": long({"value": state["length"]}, time=data["times"], age=ages),
                "length_key": long({"value": state["key"]}, time=data["times"], age=ages, bin=bins),
            },
            "warnings": tuple(
                f'In model "{self.inputs.name}" the stock cannot supply the catch of {year}.'
                for year in short["year"].unique()
            ),
        }
