"""Virtual population analysis: cohorts rebuilt backwards from their catches and survivors."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import pandas as pd
from jax import Array, lax

from stockbook.estimation.model import Outcome, Values
from stockbook.families.family import Family
from stockbook.families.reshaping import dense, long
from stockbook.families.vpa.settings import CATCH_FLEET, VpaSettings
from stockbook.processes.likelihoods import index_residuals, normal
from stockbook.processes.mortality import mean_survival
from stockbook.processes.pope import numbers_before
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs

_NEARLY_FULL = 0.9


class _Structure(NamedTuple):
    series: tuple[str, ...]
    """Those that count in the fit come first."""
    tuned: int
    is_consistent: bool


def _pooled(numbers: Array, survivors: Array, natural: Array, ages: Array) -> Array:
    """F of several ages together: log(sum(N exp(-M)) / sum(N'))."""
    return jnp.log((ages * numbers * jnp.exp(-natural)).sum(-1) / (ages * survivors).sum(-1))


def _cohorts(structure: _Structure, values: Values, data: Any) -> tuple[Array, Array]:
    """Numbers on 1 January and their survivors a year later, each (year, age)."""
    ratio, full = values["plus_group.ratio"], data["fully_recruited"][:-2]
    last = jnp.append(values["survivors"], jnp.ones(0 if structure.is_consistent else 1))

    def year(after: Array, given: tuple[Array, ...]) -> tuple[Array, tuple[Array, Array]]:
        """`after` holds next year's numbers from the second age up."""
        catch, natural, is_last, odds = given
        after = jnp.where(is_last, last, after)
        young = numbers_before(after[:-1], catch[:-2], natural[:-2])
        if structure.is_consistent:
            left = after[-1] * jnp.stack([odds, 1.0]) / (1 + odds)
            old = numbers_before(left, catch[-2:], natural[-2:])
        else:
            fishing = data["oldest_selectivity"] * _pooled(young, after[:-1], natural[:-2], full)
            fishing = fishing * jnp.stack([1.0, ratio])
            old = (catch[-2:] + 1e-9) / (fishing * mean_survival(fishing + natural[-2:]))
            left = old * jnp.exp(-fishing - natural[-2:])
        numbers = jnp.concatenate([young, old])
        return numbers[1:], (numbers, jnp.concatenate([after[:-1], left]))

    odds = values.get("plus_group.entrants", jnp.ones(len(data["catch"])))
    return lax.scan(year, last, (data["catch"], data["natural_mortality"], data["is_last"], odds), reverse=True)[1]


class Model(Family):
    structure: _Structure

    def __init__(self, inputs: ModelInputs) -> None:
        settings: VpaSettings = inputs.settings
        self.inputs, self.settings = inputs, settings
        tables, years, ages = inputs.tables, inputs.array_years, settings.ages.values
        fleets = settings.fleets
        tuned = [name for name, each in fleets.items() if settings.plus_group.tuned or each.age < ages[-1]]
        names = tuple(dict.fromkeys([*tuned, *fleets]))
        self.structure = _Structure(names, len(tuned), settings.is_consistent)
        self.index_years = range(years[0], years[-1] + 2)
        index = dense(tables["indices"], "value", year=self.index_years, fleet=names)
        column = np.array([fleets[name].age - ages[0] for name in names])
        index[len(settings.years.values), column == 0] = 0  # The VPA has no estimate of the newest recruits.
        times = [settings.surveys[fleets[name].survey].time for name in names]
        self.data = {name: each.array(tables[name], years, ages) for name, each in settings.schedules.items()} | {
            "catch": dense(tables["catch_at_age"], "catch", 1.0, year=years, age=ages),
            "is_last": np.array(years) == settings.years.last,
            "is_fished": np.array(years) <= settings.years.last,
            "fully_recruited": np.isin(ages, settings.fully_recruited.values) * 1.0,
            "reported": np.isin(ages, settings.reported.values) / len(settings.reported.values),
            "in_summary": (np.array(ages) >= (settings.summary_age or 0)) * 1.0,
            "oldest_selectivity": settings.oldest_selectivity,
            "spawning_time": settings.spawning_time,
            "female_fraction": settings.female_fraction,
            "ratio_log_sd": settings.plus_group.log_sd or 1.0,
            "index": index,
            "column": column,
            "is_mean": np.array([time == "mean" for time in times]),
            "time": np.array([0.0 if time == "mean" else time for time in times]),
        }

    @staticmethod
    def evaluate(structure: _Structure, values: Values, data: Any) -> Outcome:
        numbers, survivors = _cohorts(structure, values, data)
        natural, total = data["natural_mortality"], jnp.log(numbers / survivors)
        fishing = jnp.maximum(total - natural, 0)

        aged = jnp.concatenate([numbers[:, :1] * 0, survivors[:, :-2], survivors[:, -2:].sum(1, keepdims=True)], 1)
        padded = jnp.concatenate([numbers, aged[-1:]])
        opening = jnp.where(jnp.append(False, data["is_last"])[:, None], jnp.concatenate([aged[:1], aged]), padded)
        dying = jnp.concatenate([total, total[-1:]])[:, data["column"]]
        alive = jnp.where(data["is_mean"], mean_survival(dying), jnp.exp(-dying * data["time"]))
        abundance = opening[:, data["column"]] * alive
        residuals, log_q = index_residuals(data["index"], abundance)
        squares = (residuals**2).sum(0)

        likelihood = {f"index:{name}": squares[at] for at, name in enumerate(structure.series[: structure.tuned])}
        if structure.is_consistent:
            strays = jnp.log(fishing[:, -1] / fishing[:, -2] / values["plus_group.ratio"])
            likelihood["plus_group"] = (data["is_fished"] * normal(strays, data["ratio_log_sd"])).sum()
        spawners = numbers * jnp.exp(-total * data["spawning_time"]) * data["maturity"] * data["female_fraction"]
        derived = {
            "spawning_biomass": (spawners * data["weight"]).sum(1),
            "summary_biomass": (numbers * data["weight"]) @ data["in_summary"],
            "recruitment": numbers[:, 0],
            "fishing_mortality": fishing @ data["reported"],
        }
        state = {"numbers": opening, "fishing": fishing, "squares": squares, "log_q": log_q}
        return Outcome(likelihood, derived, state | {"index": abundance * jnp.exp(log_q)})

    def dispersion(self, outcome: Outcome) -> float:
        """Twice the residual variance, allowing for the catchabilities and the survivors."""
        tuned = self.structure.tuned
        freedom = np.count_nonzero(self.data["index"][:, :tuned]) - tuned - (len(self.settings.ages.values) - 2)
        return float(2 * outcome.state["squares"][:tuned].sum() / max(freedom, 1))

    def _selectivity(self, fishing: Floats) -> tuple[Floats, range]:
        """Mean F at age, scaled to the F that reference points report, and the years that it is the mean of."""
        window, years = self.settings.recent.selectivity or self.settings.recent.years, self.settings.years.values
        used = window.values if window else years[-3:]
        mean = fishing[np.array(used) - years[0]].mean(0)
        is_pulse = self.settings.projection.catch_equation == "pope"
        return mean / (mean.max() if is_pulse else mean @ self.data["reported"]), used

    @cached_property
    def _biology(self) -> dict[str, Floats]:
        """The schedules of the projection, with the plus group split where `older` says so."""
        settings, tables, older = self.settings, self.inputs.tables, self.settings.projection.older
        ages, mean = settings.ages.values, settings.recent.mean
        means = {name: mean(name, each, tables[name], ages) for name, each in settings.schedules.items()}
        if older:
            split = older.ages.values
            means = {name: np.pad(each, (0, len(split) - 1), "edge") for name, each in means.items()}
            for name in ("weight", "catch_weight"):
                means[name][-len(split) :] = mean(name, getattr(older, name), tables[f"older_{name}"], split)
        return means

    def _stock(self, state: Mapping[str, Any]) -> Stock:
        settings, last = self.settings, len(self.settings.years.values) - 1
        plan, ages = settings.projection, list(settings.ages.values)
        at_age = {"selectivity": self._selectivity(state["fishing"])[0], "numbers": state["numbers"][last]}
        if plan.older:
            split = plan.older.ages.values
            at_age = {name: np.pad(each, (0, len(split) - 1), "edge") for name, each in at_age.items()}
            survival = np.exp(-state["fishing"][last, -1] - self.data["natural_mortality"][last, -1])
            at_age["numbers"][-len(split) :] *= -np.diff(survival ** np.arange(len(split)), append=0)
            ages += split[1:]
        at_age |= self._biology
        return Stock(
            year=settings.years.last,
            ages=tuple(ages),
            numbers=at_age["numbers"][None],
            natural_mortality=at_age["natural_mortality"][None],
            weight=at_age["weight"][None],
            fecundity=at_age["weight"] * at_age["maturity"],
            female_fraction=settings.female_fraction,
            spawning_time=settings.spawning_time,
            summary_age=settings.summary_age or ages[0],
            fleets=(CATCH_FLEET,),
            selectivity=at_age["selectivity"][None, None],
            catch_weight=at_age["catch_weight"][None, None],
            fleet_shares=np.ones(1),
            catch_equation=plan.catch_equation,
        )

    def productivity(self, values: Mapping[str, Any], outcome: Outcome) -> dict[str, Any]:
        """The part of `describe` that reference points need, which is quick enough for every draw."""
        return {"stock": self._stock(outcome.state)}

    def describe(self, values: Mapping[str, Any], outcome: Outcome) -> dict[str, Any]:
        settings, state, data = self.settings, outcome.state, self.data
        years, ages, names = settings.years.values, settings.ages.values, self.structure.series
        counts = np.count_nonzero(data["index"], axis=0)
        series = pd.DataFrame([settings.fleets[name] for name in names], names).assign(
            observations=counts,
            squares=state["squares"],
            catchability=np.exp(state["log_q"]),
            tuned=[f"index:{name}" in outcome.likelihood for name in names],
        )
        series = series.loc[list(settings.fleets)]
        fits = {"observed": np.where(data["index"] > 0, data["index"], np.nan).T, "predicted": state["index"].T}
        indices = long(fits, fleet=names, year=self.index_years)
        indices = indices[indices["fleet"].isin(series.index[series["tuned"]])]
        selectivity, used = self._selectivity(state["fishing"])
        squares = {
            "sum_of_squares": series["squares"].sum(),
            "sum_of_squares_true_ages": series["squares"][series["age"] < ages[-1]].sum(),
            **{f"sum_of_squares:{name}": each for name, each in series["squares"].items()},
        }
        if settings.is_consistent:
            squares["plus_group_penalty"] = outcome.likelihood["plus_group"]
        on_one_scale = (share := selectivity @ data["reported"]) > _NEARLY_FULL
        warning = (
            f'Model "{self.inputs.name}" reports F at ages that are {share:.0%} selected, but its reference points are '
            "at the most selected age, so fishing looks lighter than it is. Set fishing_ages to that age."
        )
        curve = {"fleet": CATCH_FLEET, "kind": "age", "first_year": used[0], "last_year": used[-1], "bin": ages}
        return self.productivity(values, outcome) | {
            "known": {"catch": (data["catch"] * data["catch_weight"]).sum(1), **squares},
            "indices": indices.assign(log_sd=np.sqrt(self.dispersion(outcome) / 2), unit=""),
            "selectivity": pd.DataFrame(curve | {"value": selectivity}),
            "numbers_at_age": pd.DataFrame(state["numbers"][: len(years)], years, ages),
            "warnings": () if on_one_scale else (warning,),
            "details": {"series": series, "fishing_at_age": pd.DataFrame(state["fishing"][: len(years)], years, ages)},
        }
