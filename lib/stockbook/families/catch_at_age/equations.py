"""The catch-at-age model as a pure function of its parameters and arrays."""

from __future__ import annotations

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from stockbook.estimation.model import SAMPLED_FISHING, Outcome, Values
from stockbook.families.catch_at_age.arrays import Curve, Structure
from stockbook.processes.likelihoods import lognormal, multinomial, normal, proportions
from stockbook.processes.mortality import advance_ages, flat_on_log_catch, rough_fishing, solve_fishing, survivorship
from stockbook.processes.selectivity import curve_of
from stockbook.settings.selectivity import FORMS

_SHORTFALL_LOG_SD = 0.01
"""Where F is solved, this penalises a catch that the stock cannot supply. Any other catch adds nothing."""


def _deviations(curve: Curve, values: Values, data: Any) -> tuple[Array, Array]:
    """Deviations (parameter, year) from the means of a curve's varying parameters, and their penalty."""
    given = [(values[f"{curve.eras[0]}.{name}_deviation"], walks) for name, walks in curve.varying]
    level = jnp.stack([jnp.append(0.0, each) if walks else each for each, walks in given])
    walking, modelled = np.array([[walks] for _, walks in given]), data["modelled"]
    change = jnp.where(walking, jnp.diff(level, prepend=0) * modelled, level)
    mean = (level * modelled).sum(1, keepdims=True) / modelled.sum()
    return level - walking * mean, normal(change, data["change_sd"][curve.fleet][:, None]).sum()


def _selectivity(curve: Curve, ages: range, values: Values, data: Any) -> tuple[Array, Array | None]:
    """A fleet's selectivity (year, age), and the penalty on its yearly changes if it has any."""
    defaults, era = FORMS[curve.form](*curve.limits), data["era"].get(curve.fleet)
    parameters = {
        name: jnp.stack([jnp.atleast_1d(values[f"{each}.{name}"]) for each in curve.eras]) for name in defaults
    }
    if era is not None:
        parameters = {name: by_era[era] for name, by_era in parameters.items()}
    if curve.form == "free":
        parameters["value"] = parameters["value"][:, np.clip(curve.ages, *curve.limits) - int(curve.limits[0])]
    penalty = None
    if curve.varying:
        deviations, penalty = _deviations(curve, values, data)
        for (name, _), deviation in zip(curve.varying, deviations[..., None], strict=True):
            mean = parameters[name]
            parameters[name] = mean * jnp.exp(deviation) if defaults[name].log else mean + deviation
    selected = curve_of(curve.form, jnp.array(curve.ages, float), curve.limits, parameters)
    selected = jnp.broadcast_to(selected, (len(data["modelled"]), len(curve.ages)))
    selected = jnp.pad(selected, [(0, 0), (curve.ages[0] - ages[0], ages[-1] - curve.ages[-1])])
    for name, row, column in curve.cells:
        selected = selected.at[row, column].set(values[name])
    return selected, penalty


def _first_year(
    structure: Structure, values: Values, data: Any, natural: Array, selected: Array
) -> tuple[Array, dict[str, Array]]:
    """The first year's numbers at age, and the penalties on those and on recruitment."""
    logs, modelled, penalties = jnp.log(values["recruitment"]), data["modelled"], {}
    if structure.recruitment == "deviations":
        mean = values["mean_recruitment"]
        penalties["recruitment"] = normal((logs - jnp.log(mean)) * modelled, data["recruitment_log_sd"]).sum()
    else:
        mean = jnp.exp(logs @ modelled / modelled.sum())
    if structure.initial == "free":
        older = jnp.pad(values["initial_numbers"], (0, len(structure.ages) - 1 - len(values["initial_numbers"])))
    else:
        mortality = natural + values["initial.fishing_mortality"] * (data["initial_shares"] @ selected)
        older = values.get("initial.recruitment", mean) * survivorship(mortality, structure.plus_group)[1:]
    if structure.initial == "deviations":
        older, expected = values["initial_numbers"], older
        penalties["initial_numbers"] = normal(jnp.log(older / expected), data["initial_log_sd"]).sum()
    return jnp.append(values["recruitment"][0], older), penalties


def _fished(
    structure: Structure, values: Values, data: Any, first: Array, natural: Array, gears: Array
) -> tuple[Array, Array]:
    """Numbers (year, age) and F (fleet, year), where each year's F depends on its numbers and its catch."""

    def year(numbers: Array, given: tuple[Any, ...]) -> tuple[Array, tuple[Array, Array]]:
        catch, weight, curves, dying, arriving, relative = given
        if relative is None:
            fishing = solve_fishing(catch, numbers * weight, curves, dying)
        else:
            fishing = relative * rough_fishing(catch, numbers * weight, curves, dying)
        survivors = numbers * jnp.exp(-dying - (fishing[:, None] * curves).sum(0))
        return advance_ages(survivors, arriving, structure.plus_group), (numbers, fishing)

    relative = None
    if structure.fishing == "relative":
        relative = jnp.stack([values[f"{name}.relative_fishing"] for name in structure.fisheries], 1)
    weights, recruits = data["catch_weight"].swapaxes(0, 1), jnp.roll(values["recruitment"], -1)
    steps = (data["catch"].T, weights, gears.swapaxes(0, 1), natural, recruits, relative)
    numbers, fishing = lax.scan(year, first, steps)[1]
    return numbers, fishing.T


def _cohorts(structure: Structure, first: Array, recruits: Array, survival: Array) -> Array:
    """Numbers (year, age) under known survival."""

    def year(numbers: Array, given: tuple[Array, Array]) -> tuple[Array, Array]:
        return advance_ages(numbers * given[0], given[1], structure.plus_group), numbers

    return lax.scan(year, first, (survival, recruits))[1]


def _composition(at_age: Array, sample: dict[str, Any]) -> tuple[Array, Array]:
    """Predicted proportions by year, blurred and pooled as the observations are, and their likelihood."""
    amounts = at_age if sample["key"] is None else at_age @ sample["key"]
    if sample["pooled"] is not None:
        (youngest, oldest), column = sample["pooled"], np.arange(amounts.shape[1])
        younger, older = ((amounts * beyond).sum(1, keepdims=True) for beyond in (column < youngest, column > oldest))
        inside = (column >= youngest) & (column <= oldest)
        amounts = amounts * inside + younger * (column == youngest) + older * (column == oldest)
    predicted, observed, constant = proportions(amounts), sample["observed"], sample["constant"]
    if constant is None:
        return predicted, multinomial(observed, predicted + 1e-100, sample["size"]).sum()
    return predicted, multinomial(proportions(observed, constant), proportions(amounts, constant), sample["size"]).sum()


def evaluate(structure: Structure, values: Values, data: Any) -> Outcome:
    ages, fisheries = structure.ages, structure.fisheries
    selected: dict[str, Array] = {}
    likelihood: dict[str, Array] = {}
    for curve in structure.curves:
        own, penalty = _selectivity(curve, ages, values, data)
        selected[curve.fleet] = own * selected[curve.shared] if curve.shared else own
        if penalty is not None:
            likelihood[f"selectivity:{curve.fleet}"] = penalty
    gears = jnp.stack([selected[name] for name in fisheries])
    natural = values[structure.mortality] * data["mortality"]
    first, penalties = _first_year(structure, values, data, natural[0], gears[:, 0])

    is_sampled = SAMPLED_FISHING in values
    if is_sampled:
        fishing = values[SAMPLED_FISHING].reshape(data["catch"].shape) * (data["catch"] > 0)
    elif structure.fishing == "rates":
        fishing = jnp.stack([values[f"{name}.fishing_mortality"] for name in fisheries]) * (data["catch"] > 0)
    else:
        numbers, fishing = _fished(structure, values, data, first, natural, gears)
    total = natural + sum(fishing[at, :, None] * selected[name] for at, name in enumerate(fisheries))
    survival = jnp.exp(-total)
    if is_sampled or structure.fishing == "rates":
        numbers = _cohorts(structure, first, jnp.roll(values["recruitment"], -1), survival)

    def alive(time: float) -> Array:
        return numbers * jnp.exp(-total * time) if time else numbers

    mean_numbers = numbers * (1 - survival) / total
    seen = {name: mean_numbers * selected[name] for name in fisheries}
    seen |= {name: alive(time) * selected[name] for name, time in structure.surveys}
    catch = fishing * jnp.stack([(seen[name] * data["catch_weight"][at]).sum(1) for at, name in enumerate(fisheries)])
    if is_sampled:
        likelihood["catch"] = lognormal(data["catch"], catch, data["catch_log_sd"]).sum()
        by_year = jax.vmap(flat_on_log_catch, (1, 1, 1, 0))
        likelihood["fishing"] = by_year(fishing, numbers * data["catch_weight"], gears, natural).sum()
    elif structure.fishing != "solved":
        by_catch = lognormal(data["catch"], catch, data["catch_log_sd"]).sum(1)
        likelihood |= {f"catch:{name}": by_catch[at] for at, name in enumerate(fisheries)}
    else:
        likelihood["catch"] = normal(jnp.log((catch + 1e-9) / (data["catch"] + 1e-9)), _SHORTFALL_LOG_SD).sum()

    state: dict[str, Any] = {"numbers": numbers, "survival": survival, "natural": natural}
    state |= {"selected": selected, "catch": catch, "full_fishing": fishing}
    if surveys := [name for name, _ in structure.surveys]:
        available = jnp.stack([(seen[name] * data["index_weight"][at]).sum(1) for at, name in enumerate(surveys)])
        state["index"] = available * jnp.stack([values[f"{name}.catchability"] for name in surveys])[:, None]
        by_index = lognormal(data["index"], state["index"], data["index_log_sd"]).sum(1)
        likelihood |= {f"index:{name}": by_index[at] for at, name in enumerate(surveys)}
    for kind in ("ages", "lengths"):
        if samples := data[kind]:
            together = jax.tree.map(lambda *each: jnp.stack(each), *[(seen[name], samples[name]) for name in samples])
            for name, predicted, misfit in zip(samples, *jax.vmap(_composition)(*together), strict=True):
                state[f"{kind}:{name}"], likelihood[f"{kind}:{name}"] = predicted, misfit

    state["fishing"] = fishing if structure.at_full_selection else fishing * gears.max(2)
    summary = (numbers * data["summary_weight"]).sum(1)
    derived = {
        "spawning_biomass": (alive(structure.spawning_time) * data["spawning_output"]).sum(1),
        "summary_biomass": summary,
        "recruitment": values["recruitment"],
        "fishing_mortality": state["fishing"].sum(0),
        "exploitation": data["catch"].sum(0) / summary,
    }
    if (averaged := structure.fishing_ages) is not None:
        derived["average_fishing_mortality"] = (total - natural)[:, np.isin(ages, averaged)].mean(1)
    return Outcome(likelihood | penalties, derived, state)
