"""A run's own forecast as its report gives it, and whether our projection gives it back."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.formats.stock_synthesis import series
from stockbook.formats.stock_synthesis.forecast_file import ForecastFile
from stockbook.formats.stock_synthesis.report import Report
from stockbook.formats.stock_synthesis.stock import RunStock
from stockbook.formats.stock_synthesis.stock_schedules import Beyond
from stockbook.projection.benchmarks import BeyondTheRule
from stockbook.projection.by_fleet import ByFleet
from stockbook.projection.forecast import Forecaster, fixed_share
from stockbook.results.assessment import Assessment
from stockbook.results.forecast import AGREEMENT, FixedCatch, Forecast, ForecastRule
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import StockRecruit

_BYCATCH = 2
_BENCHMARKS = {"spr": "SPR", "biomass": "Btgt", "msy": "MSY"}
_LEAST_SHARE = 0.05
"""A catch below this share of the OFL is compared as if it were that large."""


def _shape(form: int, steepness: float, third: float, per_recruit: float) -> Callable[[Floats], Floats] | None:
    """Recruits over virgin recruits, from spawners over virgin spawners, by the number of the curve."""

    def beverton_holt(spawners: Floats) -> Floats:
        return 4 * steepness * spawners / (1 - steepness + (5 * steepness - 1) * spawners)

    def shepherd(spawners: Floats) -> Floats:
        low = 0.2**third
        scaled = 1 + (steepness - 0.2) / 0.8 * (1 / low - 1)
        return np.asarray(scaled * (1 - low) * spawners / (1 - scaled * low + (scaled - 1) * spawners**third))

    def ricker_power(spawners: Floats) -> Floats:
        capped = np.minimum(spawners, 1)
        return np.asarray(capped * (5 * steepness) ** (((1 - capped) / 0.8) ** third))

    shapes: dict[int, Callable[[Floats], Floats]] = {
        4: np.ones_like,
        5: lambda spawners: np.minimum(third + (1 - third) * spawners / steepness, 1),
        6: lambda spawners: beverton_holt(np.minimum(spawners, 1)),
        7: lambda spawners: spawners * per_recruit ** (steepness * (1 - spawners**third)),
        8: shepherd,
        9: ricker_power,
    }
    return shapes.get(form)


def own_curve(report: Report) -> StockRecruit | None:
    """The run's stock-recruit curve, in fish."""
    if "SPAWN_RECRUIT" not in report.sections:
        return None
    start = report.sections["SPAWN_RECRUIT"].start
    named = re.search(r"Function:\s*(\d+)|(\d+) # SR_Function", " ".join(report.lines[start : start + 5]))
    form = named[1] or named[2] if named else ""
    spawners, recruits = report.derived["value"].reindex(["SSB_Virgin", "Recr_Virgin"])
    _, steepness, third = [*report.parameters_from(r"SR_LN\(R0\)"), np.nan, np.nan, np.nan][:3]
    if not (form.isdigit() and spawners > 0 and recruits > 0 and np.isfinite(third)):
        return None
    fish = report.fish * recruits
    if int(form) in (3, 10) and steepness > 0.2:
        gain = 5 * steepness - 1
        alpha, beta = 4 * steepness * fish / gain, spawners * max(1 - steepness, 1e-9) / gain
        return StockRecruit("beverton-holt", alpha, beta, virgin_spawners=spawners)
    if int(form) == 2 and steepness > 0:
        return StockRecruit(
            "ricker", fish / spawners * np.exp(steepness), steepness / spawners, virgin_spawners=spawners
        )
    if shape := _shape(int(form), steepness, third, spawners / recruits):
        grid = np.r_[np.geomspace(1e-6, 0.01, 20, endpoint=False), np.arange(1, 301) / 100]
        points = tuple(zip((spawners * grid).tolist(), (fish * shape(grid)).tolist(), strict=True))
        return StockRecruit("tabulated", 1.0, 1.0, virgin_spawners=spawners, points=points)
    return None


def _fixed(report: Report, file: ForecastFile, year: int) -> float:
    rows = report.time_series.where(Yr=year)
    catches, given = [], []
    for number, fleet in report.fisheries.items():
        catches += list(rows.numbers(f"dead(B):_{number}"))
        given += [(year, season, fleet) in file.fixed for season in rows.whole("Seas")]
    return fixed_share(np.array(catches), np.array(given))


def _table(report: Report, file: ForecastFile | None) -> pd.DataFrame:
    derived = report.derived["value"]
    years = [year for year in report.yearly("SpawnBio").index if f"ForeCatch_{year}" in derived]
    labels = {"OFL": "OFLCatch", "catch": "ForeCatch", "landings": "ForeCatchret", "spawning_biomass": "SSB"}
    columns = {name: [derived.get(f"{label}_{year}", np.nan) for year in years] for name, label in labels.items()}
    table = pd.DataFrame(columns, pd.Index(years, int, name="year"), dtype=float)
    rule = file.rule if file else None
    return table.assign(
        spawning_biomass=table["spawning_biomass"].fillna(report.yearly("SpawnBio").reindex(years)),
        summary_biomass=series.biomass(report, "Bio_smry").reindex(years),
        recruitment=pd.Series(series.recruits_by_year(report), dtype=float).reindex(years),
        F=series.total_fishing(report).reindex(years),
        buffer=[rule.buffer_in(year) if rule else np.nan for year in years],
        fixed=[_fixed(report, file, year) if file and rule else np.nan for year in years],
    )


def reported_forecast(report: Report, file: ForecastFile | None) -> Forecast | None:
    """None for a run without one. A rule for another number of years is not this run's, and is left out."""
    table = _table(report, file)
    if table.empty:
        return None
    if file and (file.rule is None or file.rule.years != len(table)):
        return reported_forecast(report, None)
    rule = file.rule if file else None
    derived = report.derived["value"]
    found = {"B0": derived.get("SSB_Virgin" if rule and rule.unfished == "virgin" else "SSB_unfished", np.nan)}
    if rule and rule.target in _BENCHMARKS:
        name = _BENCHMARKS[rule.target]
        found |= {
            "SPRtarget": rule.level if rule.target == "spr" else derived.get(f"SPR_{name}", np.nan),
            "Btarget": derived.get(f"SSB_{name}", np.nan),
            "target_yield": derived.get(f"Dead_Catch_{name}", np.nan),
        }
    reference = {name: float(value) for name, value in found.items() if value > 0}
    return Forecast(table=table, reference=reference, rule=rule, curve=own_curve(report))


class Checked(NamedTuple):
    stock: Stock
    forecast: Forecast
    """The run's own, with our miss."""
    reason: str
    """Where the miss is largest, in words that complete "the run ..."."""
    has_unfished_level: bool


class Check:
    """Our projection beside a run's forecast."""

    def __init__(self, source: RunStock, file: ForecastFile | None, own: Forecast, estimates: pd.DataFrame) -> None:
        self.source = source
        self.report = source.report
        self.file = file if own.rule else None
        self.own = own
        self.estimates = estimates
        self.fleets = list(self.report.fisheries.values())
        # Deviations and their bias adjustment are left out of the limits only if fish spawn on 1 January.
        is_expected = self.file and self.file.expects_recruits and source.spawning_time < 1e-4
        self._columns = ["with_regime", "pred_recr"] if is_expected else ["pred_recr"]
        self.recruits: dict[int, float] = {}

    def _stock(self, rule: ForecastRule) -> Stock:
        file, source = self.file, self.source
        if file is None:
            return source.projected()
        listed = np.array([file.shares.get(fleet, 0.0) for fleet in self.fleets])
        last = self.report.years[-1:]
        shares = listed / listed.sum() if listed.any() else source.shares(file.forecast.shares or last, rule.bycatch)
        stock = source.projected(shares, self.recruits)
        own = source.shares(file.benchmark.shares, rule.bycatch) if file.benchmark.shares else stock.fleet_shares
        benchmark = source.in_year(self.report.benchmark_year)
        if benchmark.sex_change is not None:  # Only in the run's equilibria does the plus group go on changing sex.
            benchmark = replace(benchmark, sex_change=np.c_[benchmark.sex_change[:, :-1], benchmark.sex_change[:, -2]])
        return replace(stock, benchmark=replace(benchmark, fleet_shares=own if own.any() else stock.fleet_shares))

    def _uncounted(self) -> tuple[str, ...]:
        """The bycatch fleets, if the report's total leaves them out."""
        report = self.report
        year = self.own.table.index[0]
        dead = {fleet: report.yearly(f"dead(B):_{number}")[year] for number, fleet in report.fisheries.items()}
        bycatch = report.fisheries_with("fleet_type", _BYCATCH)
        left_out = sum(dead.values()) - self.own.table.loc[year, "catch"]
        return bycatch if left_out > sum(dead[fleet] for fleet in bycatch) / 2 else ()

    def _rules(self) -> Iterator[ForecastRule]:
        """The run's rule, under each reading of the settings that stand in neither its report nor its forecast file."""
        years = list(self.own.table.index)
        stated = self.own.rule
        if stated is None:
            rates = [(year, zip(self.fleets, self.source.fishing(year), strict=True)) for year in years]
            catches = tuple(FixedCatch(year, float(rate), fleet, "f") for year, each in rates for fleet, rate in each)
            yield ForecastRule(years=len(years), target="f", level=0, catches=catches, uncounted=self._uncounted())
            return
        last = dict(zip(self.fleets, self.source.fishing(years[-1]).tolist(), strict=True))
        steady = {fleet: last[fleet] for fleet in self.report.fisheries_with("fleet_type", _BYCATCH)}
        levels = [stated]
        if stated.unfished == "virgin-recruits":
            reported = self.own.reference.get("B0", np.nan)
            levels += [replace(stated, unfished="curve"), replace(stated, unfished_level=reported)]
            levels.append(replace(stated, unfished="virgin"))
        if stated.recruitment != "curve":  # Early releases kept to the curve in working out the limits.
            levels.append(replace(stated, recruitment="curve", recruitment_years=None))
        for bycatch in [steady, {}] if steady else [{}]:
            for rule in levels:
                yield replace(rule, bycatch=bycatch, uncounted=self._uncounted())

    def _completed(self, rule: ForecastRule, fit: Assessment) -> ForecastRule:
        """With the run's recent F, and the regimes and deviations that part its recruits from their basis."""
        assert fit.stock is not None
        annual = ByFleet(fit.stock)
        if rule.target == "f":
            rule = replace(rule, level=annual.total(np.array([rule.level])))
        elif rule.recent_years:
            years = range(rule.recent_years[0], rule.recent_years[1] + 1)
            recent = np.mean([self.source.fishing(year) for year in years], axis=0)
            rule = replace(rule, level=annual.total(recent[~np.isin(self.fleets, list(rule.bycatch))]))
        plain = Forecaster(fit, replace(rule, target="f", level=0, recruitment_multipliers={})).recruits()
        spawners = self.own.table["spawning_biomass"]
        multipliers = {}
        for year, basis in enumerate(plain.values[:, 0], plain.first_year):
            basis = basis * plain.curve(np.array(spawners[year])) if plain.curve else basis
            multipliers[year] = round(float(self.recruits.get(year, basis) / basis), 4)
        changes = {year: each for year, each in multipliers.items() if each != multipliers.get(year - 1, 1)}
        return replace(rule, recruitment_multipliers=changes)

    def _tried(self, rule: ForecastRule) -> Checked:
        stock = self._stock(rule)
        fit = Assessment("", "", "import", self.report.years[-1], self.estimates, stock=stock, forecast=self.own)
        try:
            rule = self._completed(rule, fit)
            ours = Forecaster(fit, rule).forecast()
        except BeyondTheRule as lack:
            return Checked(stock, replace(self.own, miss=np.inf), str(lack), has_unfished_level=False)
        theirs = self.own.table[["OFL", "catch"] if self.own.rule else ["catch"]]
        scale = theirs.clip(lower=_LEAST_SHARE * self.own.table["OFL"].fillna(0) + 1e-9, axis=0)
        misses = ((ours.table[theirs.columns].fillna(np.inf) - theirs).abs() / scale).fillna(0).stack()
        year, quantity = misses.idxmax()
        reason = f"has a forecast whose {quantity} in {year} the projection model misses by {misses.max():.1%}"
        own = replace(self.own, miss=float(misses.max()))
        if own.rule and own.miss <= AGREEMENT:
            rates = {name: value for name, value in ours.reference.items() if name == "Ftarget"}
            own = replace(
                own, rule=rule, table=own.table.assign(FOFL=ours.table["FOFL"]), reference=own.reference | rates
            )
        is_off = abs(ours.reference["B0"] / self.own.reference.get("B0", np.nan) - 1) > AGREEMENT
        return Checked(stock, own, reason, has_unfished_level=own.rule is None or not is_off)

    def result(self) -> Checked:
        """Under the first reading that gives back the forecast and the unfished level, or else the nearest."""
        if self.source.year != self.own.table.index[0]:
            raise Beyond("does not report the numbers at age of its first forecast year")
        if self.own.curve is None and self.own.rule:
            raise Beyond("has a stock-recruit curve that the projection model lacks")
        tried = []
        for column in self._columns:
            recruits = series.recruits_by_year(self.report, column)
            self.recruits = {year: recruits[year] for year in self.own.table.index if year in recruits}
            for rule in self._rules():
                tried.append(self._tried(rule))
                if tried[-1].forecast.miss <= AGREEMENT and tried[-1].has_unfished_level:
                    return tried[-1]
        return min(tried, key=lambda each: each.forecast.miss)
