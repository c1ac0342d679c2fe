"""Reference points and projections under harvest policies, and the decision table that crosses them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from stockbook.analyses.policies import rates as policy_rates
from stockbook.analyses.policies.outlook import PERTURBATION, next_year, perturbed_stocks
from stockbook.analyses.policies.recruit_indices import shrunk
from stockbook.analyses.policies.result import DecisionTable, FutureRecruitment, Policies, Rate, Retuning
from stockbook.analyses.policies.settings import (
    FEWEST_RECRUITMENTS,
    Decision,
    HarvestRule,
    Hybrid,
    HybridChoice,
    PolicySettings,
)
from stockbook.errors import StockbookError
from stockbook.families.catch_at_age.settings import CatchAtAgeSettings
from stockbook.projection.annual import Annual
from stockbook.projection.loop import steps
from stockbook.projection.per_recruit import spawning_per_recruit
from stockbook.projection.recruitment import Recruits
from stockbook.projection.rules import Hinge, Policy, constant, with_catches
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.model import ModelInputs

_QUANTITIES = ["summary_biomass", "spawning_biomass", "recruitment", "catch", "exploitation", "depletion"]


def _project(stock: Stock, recruits: Floats, rate: Rate, policy: Callable[[Annual], Policy], unfished: float) -> Floats:
    """By year: `_QUANTITIES`, then each fleet's catch."""
    numbers = stock.numbers.copy()
    numbers[:, 0] = recruits[0] * stock.recruit_shares
    shares = np.array(list(rate.by_fleet.values())) / rate.total
    annual = Annual(replace(stock, numbers=numbers, fleet_shares=shares))
    years = steps(annual, policy(annual), Recruits(stock.year, recruits[:, None]))
    rows = []
    for step, arrived in zip(years, recruits, strict=True):
        summary = step.summary_biomass[0]
        spawning = step.spawning_biomass[0]
        catch = step.catch[0]
        by_fleet = annual.catch_by_fleet(step.numbers, step.fishing_mortality)[0]
        rows.append([summary, spawning, arrived, catch, catch / summary, spawning / unfished, *by_fleet])
    return np.array(rows)


def _policy(rule: HarvestRule, rate: Rate, unfished: float, annual: Annual) -> Policy:
    if rule.hybrid:
        return Hinge(0, rate.inflection).policy(annual, rate.total)
    if rule.taper:
        upper, lower = (unfished * percent / 100 for percent in rule.taper)
        return Hinge(lower, upper, scales="catch").policy(annual, rate.total)
    return constant(rate.total)


def _with_cvs(
    project: Callable[[Stock, Floats], Floats], stock: Stock, perturbed: list[Stock] | None, future: FutureRecruitment
) -> pd.DataFrame:
    """`value` and `cv` by quantity and year. By the delta method, over the stock and each year's recruits."""
    recruits, log_sd = (future.by_year[column].to_numpy() for column in ("value", "log_sd"))
    values = project(stock, recruits)
    cv = np.full(values.shape, np.nan)
    if perturbed is not None:
        moved = [project(each, recruits) for each in perturbed]
        moved += [project(stock, recruits * (1 + PERTURBATION * each)) for each in np.diag(log_sd)]
        cv = np.linalg.norm(np.array(moved) - values, axis=0) / PERTURBATION / np.where(values > 0, values, np.nan)
    names = [*_QUANTITIES, *(f"catch:{fleet}" for fleet in stock.fleets)]
    index = pd.MultiIndex.from_product([names, future.by_year.index], names=["quantity", "year"])
    table = pd.DataFrame({"value": values.T.ravel(), "cv": cv.T.ravel()}, index)
    return table if len(stock.fleets) > 1 else table.drop(names[-1], level="quantity")


def _reweighed(stock: Stock, inputs: ModelInputs, settings: PolicySettings) -> Stock:
    """The stock with the weights of the projections."""
    if settings.weights is None:
        return stock
    weight, spawning = settings.weights.stock_weights(inputs.tables, stock.year)
    _, before = inputs.of(CatchAtAgeSettings).settings.recent.stock_weights(inputs.tables, stock.year)
    caught = [[settings.weights.catch_weights(inputs.tables, fleet, stock.year)] for fleet in stock.fleets]
    fecundity = stock.fecundity * spawning / np.where(before > 0, before, 1)
    return replace(stock, weight=weight[None], fecundity=fecundity, catch_weight=np.array(caught))


def _retuned(hybrid: Hybrid, choice: HybridChoice, past: pd.Series, typical: pd.Series) -> tuple[Hybrid, Floats]:
    """A hybrid policy's settings under another choice, and the recruitments that it then resamples."""
    recruits = past.loc[choice.recruitment.first : choice.recruitment.last] if choice.recruitment else typical
    recruits = recruits.drop(recruits.nlargest(choice.without_strongest).index)
    if len(recruits) < FEWEST_RECRUITMENTS:
        raise StockbookError(
            f"One of a hybrid policy's alternatives leaves fewer than {FEWEST_RECRUITMENTS} recruitments. "
            "Give it more years, or lower without_strongest."
        )
    return hybrid.model_copy(update={"cautionary": choice.cautionary or hybrid.cautionary}), recruits.to_numpy()


def evaluate(
    inputs: ModelInputs, fit: Assessment, settings: PolicySettings, rules: Mapping[str, HarvestRule], scenario: str = ""
) -> Policies:
    if fit.stock is None:
        raise StockbookError(f'Policies need an age-structured model, and "{fit.name}" is not one. Remove them.')
    past = fit.series("recruitment")["value"].loc[: fit.last_year]
    typical = past.loc[settings.recruitment.first : settings.recruitment.last] if settings.recruitment else past
    unfished = float(typical.mean()) * spawning_per_recruit(Annual(fit.stock), 0.0)
    stock = next_year(fit, _reweighed(fit.stock, inputs, settings))
    implied = fit.details.get("recruit_indices", pd.DataFrame(columns=["fleet", "year", "recruits"]))
    future = shrunk(past, typical[typical > 0], implied, range(stock.year, stock.year + settings.horizon))
    perturbed = perturbed_stocks(inputs, fit, stock)

    def retuning(rule: HarvestRule, tuning: Hybrid, recruits: Floats) -> Retuning:
        assert fit.stock is not None
        rate = policy_rates.hybrid_rate(fit.stock, settings.allocation, tuning, recruits, inputs.seed)
        policy = partial(_policy, rule, rate, unfished)
        first_year = _project(stock, future.by_year["value"].to_numpy(), rate, policy, unfished)[0]
        return Retuning(rate, float(first_year[_QUANTITIES.index("catch")]))

    rates: dict[str, Rate] = {}
    projections: dict[str, pd.DataFrame] = {}
    reference = {"B100": unfished}
    retunings: dict[str, dict[str, Retuning]] = {}
    for name, rule in rules.items():
        if rule.hybrid:
            rate = policy_rates.hybrid_rate(
                fit.stock, settings.allocation, rule.hybrid, typical.to_numpy(), inputs.seed
            )
            if rule.hybrid.alternatives:
                retunings[name] = {
                    label: retuning(rule, *_retuned(rule.hybrid, choice, past, typical))
                    for label, choice in rule.hybrid.alternatives.items()
                }
        else:
            assert rule.spr is not None
            rate = policy_rates.spr_rate(fit.stock, settings.allocation, rule.spr)
            reference[f"F{rule.spr:g}"] = rate.leading
            levels = rule.taper if rule.taper else [rule.spr]
            reference |= {f"B{percent:g}": unfished * percent / 100 for percent in levels if percent}
        rates[name] = replace(rate, inflection=unfished * rule.taper[0] / 100) if rule.taper else rate
        project = partial(_project, rate=rate, policy=partial(_policy, rule, rate, unfished), unfished=unfished)
        projections[name] = _with_cvs(project, stock, perturbed, future)
    return Policies(
        model=fit.name,
        stock=stock,
        mean_recruitment=float(typical.mean()),
        unfished=unfished,
        depletion=fit.series("spawning_biomass")["value"] / unfished,
        rates=rates,
        reference=reference,
        recruitment=future,
        projections=pd.concat(projections, names=["rule"]).sort_index(),
        scenario=scenario,
        retunings=retunings,
    )


def decide(decision: Decision, rules: Sequence[str], states: Sequence[Policies], variant: str = "") -> DecisionTable:
    """Each assumed model sets every year's catch in advance, and each true stock then yields it if it can."""
    outcomes = {}
    warnings = []
    for rule in rules:
        for assumed in states:
            catches = assumed.projected(rule, "catch")["value"]
            policy = partial(with_catches, catches=catches.to_dict(), otherwise=constant(0.0))
            for true in states:
                recruits = true.recruitment.by_year["value"].to_numpy()
                values = _project(true.stock, recruits, true.rates[rule], policy, true.unfished)
                table = pd.DataFrame(values[:, : len(_QUANTITIES)], catches.index, _QUANTITIES)
                outcomes[rule, assumed.model, true.model] = table.drop(columns="recruitment")
                if (table["catch"] < 0.999 * catches).any():
                    warnings.append(
                        f'Model "{true.model}" cannot supply the catches that policy {rule} sets from model '
                        f'"{assumed.model}".'
                    )
    joined = pd.concat(outcomes, names=["rule", "assumed", "true", "year"])
    return DecisionTable(decision.year or int(catches.index[-1]), joined, tuple(warnings), variant)
