"""The meta-analysis of steepness, and the FMSY that is best in expectation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from stockbook.analyses.steepness.posterior import STEEPNESS, StockPosterior, common, hierarchical, independent
from stockbook.analyses.steepness.result import (
    ATTITUDES,
    NEAR_BEST,
    Optimum,
    Relationship,
    SpawnerRecruitSeries,
    Steepness,
)
from stockbook.analyses.steepness.settings import SteepnessSettings
from stockbook.errors import StockbookError
from stockbook.projection.annual import MOST_FISHING, Annual
from stockbook.projection.per_recruit import numbers_per_recruit, spawning_per_recruit
from stockbook.results.assessment import Assessment
from stockbook.results.stock_recruit import FEWEST_PAIRS

_LEAST_SPR = 0.05
_SPR_NODES = 48
_RATES = 2001
_PLAUSIBLE = (0.01, 10)
"""Outside these multiples of its unfished size, a series' largest spawning biomass suggests wrong units."""


def own_series(fit: Assessment, annual: Annual, settings: SteepnessSettings, label: str) -> SpawnerRecruitSeries:
    """The model's spawning biomass, beside the recruits of the same year class."""
    recruits = fit.series("recruitment")["value"].loc[: fit.last_year]
    columns = {
        "spawners": fit.series("spawning_biomass")["value"],
        "recruits": recruits.set_axis(recruits.index - annual.stock.ages[0]),
    }
    pairs = pd.DataFrame(columns).dropna()
    if years := settings.year_classes:
        if years.last > pairs.index[-1]:
            raise StockbookError(
                f"The last year class to recruit is {pairs.index[-1]}. End steepness.year_classes there."
            )
        pairs = pairs.loc[years.first : years.last]
    if len(pairs) < FEWEST_PAIRS:
        raise StockbookError(f"Steepness needs {FEWEST_PAIRS} year classes or more. Widen steepness.year_classes.")
    return SpawnerRecruitSeries(label, pairs, spawning_per_recruit(annual, 0))


def per_recruit_table(annual: Annual) -> pd.DataFrame:
    """Equilibria on a fine grid of F, up to where little spawning is left."""

    def table(most: float) -> pd.DataFrame:
        rates = most * np.linspace(0, 1, _RATES) ** 2
        numbers = numbers_per_recruit(annual, rates)
        spawning = annual.spawning_biomass(numbers, rates)
        catch = annual.catch(numbers, rates)
        harvest = catch / annual.summary_biomass(numbers)
        columns = {"fishing": rates, "spr": spawning / spawning[0], "yield": catch, "harvest_rate": harvest}
        return pd.DataFrame(columns, rates)

    coarse = table(MOST_FISHING)
    return table(coarse.index[coarse["spr"] >= _LEAST_SPR][-1])


def _optimum(utility: pd.Series, per_recruit: pd.DataFrame) -> Optimum:
    near = utility.index[utility >= NEAR_BEST * utility.max()]
    return Optimum(*(per_recruit.loc[rate] for rate in (utility.idxmax(), near[0], near[-1])))


def _warnings(series: dict[str, SpawnerRecruitSeries], found: dict[str, Relationship]) -> Iterator[str]:
    for name, each in series.items():
        ratio = each.pairs["spawners"].max() / each.unfished_median
        if not _PLAUSIBLE[0] < ratio < _PLAUSIBLE[1]:
            yield f'Spawner-recruit series "{name}" peaks at {ratio:.2g} times its unfished size. Check its units.'
    for name, relationship in found.items():
        if any(rate in relationship.utility.index[[0, -1]] for rate in relationship.utility.idxmax()):
            yield f'Under the "{name}" relationship of steepness, expected yield has no peak, so FMSY is only a bound.'


def analyse(
    fit: Assessment, settings: SteepnessSettings, related: dict[str, SpawnerRecruitSeries], label: str
) -> Steepness:
    """`label` names the model's own series."""
    if fit.stock is None:
        raise StockbookError(f'Model "{fit.name}" has no schedules at age, so it has no FMSY. Remove "steepness".')
    annual = Annual(fit.stock)
    own = settings.own or fit.name
    series = {own: related[own] if settings.own else own_series(fit, annual, settings, label)} | related
    stocks = {name: StockPosterior(each, settings.unfished_log_sd) for name, each in series.items()}
    likelihoods = np.array([stock.likelihood for stock in stocks.values()])
    posteriors = {
        "independent": independent(likelihoods),
        **{name: hierarchical(likelihoods, prior) for name, prior in settings.hyperpriors.items()},
        "common": common(likelihoods),
    }

    per_recruit = per_recruit_table(annual)
    powers = (1, settings.risk_exponent)
    nodes = np.linspace(per_recruit["spr"].min(), 1, _SPR_NODES)
    moments = stocks[own].recruit_moments(nodes * (series[own].per_recruit or 0), settings.risk_exponent)
    spawners = {
        name: np.linspace(0, max(each.unfished_median, each.pairs["spawners"].max()), 81)
        for name, each in series.items()
    }
    curves = {name: stock.curves(spawners[name]) for name, stock in stocks.items()}
    relationships = {}
    for name, posterior in posteriors.items():
        cells = pd.DataFrame(posterior.T, STEEPNESS, list(series))
        recruits = CubicSpline(nodes, moments @ posterior[0], axis=1)(per_recruit["spr"]).clip(0)
        utility = pd.DataFrame(
            {key: recruits[at] * per_recruit["yield"] ** powers[at] for at, key in enumerate(ATTITUDES)}
        )
        relationships[name] = Relationship(
            probabilities=cells,
            curves={stock: pd.Series(cells[stock].to_numpy() @ curves[stock], spawners[stock]) for stock in series},
            utility=utility,
            optima={attitude: _optimum(utility[attitude], per_recruit) for attitude in ATTITUDES},
        )
    return Steepness(fit.name, own, series, per_recruit, relationships, tuple(_warnings(series, relationships)))
