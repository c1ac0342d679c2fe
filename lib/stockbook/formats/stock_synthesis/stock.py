"""A run's `Stock`, accepted only if it gives back the report's own biomass, catch and survivors."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from stockbook.formats.stock_synthesis.report import THOUSAND, Report, ReportTable
from stockbook.formats.stock_synthesis.series import biomass, spawning_and_recruits
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock

AGREEMENT = 0.01
"""The largest relative difference from the report at which a `Stock` is accepted."""

_COUNTS = {"N_areas": "areas", "N_seasons": "seasons", "N_bio_patterns": "growth patterns", "N_platoons": "platoons"}
_SECTIONS = ("NUMBERS_AT_AGE", "AGE_SELEX", "Natural_Mortality", "MEAN_BODY_WT(Begin)")


class Beyond(Exception):
    """The projection model cannot stand for the run. The message completes "the run ..."."""


def _check_structure(report: Report) -> None:
    if many := [f"{count:g} {name}" for key, name in _COUNTS.items() if (count := report.value(key)) > 1]:
        listed = " and ".join(filter(None, [", ".join(many[:-1]), many[-1]]))
        raise Beyond(f"has {listed}, where the projection model has one")
    if lacking := [name for name in _SECTIONS if name not in report.sections]:
        raise Beyond(f"left the table {lacking[0]} out of its report")
    if any(f"F:_{number}" not in report.time_series.header for number in report.fisheries):
        raise Beyond("takes its catch as a mid-year harvest rate, where the projection model fishes all year")


class _Schedules:
    """The report's tables by age."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.numbers = report.section("NUMBERS_AT_AGE", "Yr", "Beg/Mid").where(**{"Beg/Mid": "B"})
        self.selection = report.section("AGE_SELEX", "Factor", "Fleet", "Yr")
        self.mortality = report.section("Natural_Mortality", "Sex", "Seas")
        self.weights = report.section("MEAN_BODY_WT(Begin)", "Morph", "Yr")

    def by_sex(self, table: ReportTable, sexes: int | None = None, **where: object) -> Floats:
        """(sex, age)."""
        values = table.where(**where).at_age(self.report.ages).to_numpy()
        if len(values) != (sexes or self.report.sexes):
            raise Beyond("does not report one schedule by age for each sex, as when fish settle at several times")
        return values

    def fishery(self, number: int, year: int) -> tuple[Floats, Floats]:
        """The selectivity and mean weight of the fish that a fleet kills; released survivors are left out."""
        rows = self.selection.where(Fleet=number)
        caught, weight = (self.by_sex(rows, Factor=factor, Yr=year) for factor in ("Asel2", "bodywt"))
        dead, dead_weight, met, met_weight = (
            self.by_sex(rows, Factor=factor) for factor in ("dead_nums", "dead*wt", "sel_nums", "sel*wt")
        )
        killed = np.divide(dead, met, out=np.ones_like(met), where=met > 0)
        heavier = np.divide(dead_weight, met_weight * killed, out=np.ones_like(met), where=met_weight * killed > 0)
        return caught * killed, weight * heavier / THOUSAND

    def stock(self, year: int) -> tuple[Stock, Floats]:
        """The stock as the report tabulates it in a year, and each fleet's F."""
        report = self.report
        numbers = THOUSAND * self.by_sex(self.numbers, Yr=year)
        fishing = np.array([report.yearly(f"F:_{number}")[year] for number in report.fisheries])
        selectivity, catch_weight = zip(*(self.fishery(number, year) for number in report.fisheries), strict=True)
        summary = THOUSAND * sum(report.yearly(each)[year] for each in report.time_series.header if "SmryNum" in each)
        older = np.where(numbers.sum(0) > 0, numbers.sum(0)[::-1].cumsum()[::-1], np.inf)
        if "Yr" in self.mortality.header:
            natural_mortality = self.by_sex(self.mortality, Yr=year)
        else:  # Before 3.30.20, the table held one year.
            natural_mortality = self.by_sex(self.mortality)
        stock = Stock(
            year=year,
            ages=tuple(report.ages),
            numbers=numbers,
            natural_mortality=natural_mortality,
            weight=self.by_sex(self.weights, Yr=year) / THOUSAND,
            fecundity=self.by_sex(self.selection, 1, Factor="Fecund", Yr=year)[0] / THOUSAND,
            female_fraction=1.0,
            spawning_time=report.value("Spawn_timing_in_season", "spawntiming as frac. of year", most=1),
            summary_age=int(np.abs(older - summary).argmin()),
            fleets=tuple(report.fisheries.values()),
            selectivity=np.array(selectivity),
            catch_weight=np.array(catch_weight),
            fleet_shares=fishing / (fishing.sum() or 1),
        )
        return stock, fishing


def _agree(what: str, ours: Floats | float, theirs: Floats | float, year: int) -> None:
    miss = float(np.sum(np.abs(ours - theirs)) / max(np.sum(theirs), 1e-12))
    if not miss <= AGREEMENT:
        raise Beyond(f"follows rules that the projection model lacks, which misses its {what} in {year} by {miss:.1%}")


def _verified(schedules: _Schedules, year: int) -> Stock:
    """The stock in a year, with the female fraction that the report's spawning output implies."""
    report = schedules.report
    (stock, fishing) = schedules.stock(year)
    by_fleet = fishing[:, None, None] * stock.selectivity
    total = stock.natural_mortality + by_fleet.sum(0)
    spawning = float((stock.numbers * np.exp(-total * stock.spawning_time))[0] @ stock.fecundity)
    reported = report.yearly("SpawnBio")[year]
    share = report.parameter("FracFemale")
    # A one-sex run counts every fish as a spawner, unless its data file asks for the females' share.
    scaled = report.sexes == 1 and abs(share * spawning - reported) < abs(spawning - reported)
    _agree("spawning output", spawning * (share if scaled else 1), reported, year)
    _agree("summary biomass", np.sum(stock.numbers * stock.summary_weight), biomass(report, "Bio_smry")[year], year)
    catch = np.sum(by_fleet * stock.catch_weight * stock.numbers * -np.expm1(-total) / total, axis=(1, 2))
    _agree("catch", catch, np.array([report.yearly(f"dead(B):_{each}")[year] for each in report.fisheries]), year)
    settled = int(np.argmax(stock.numbers.sum(0) > 0))
    if schedules.numbers.where(Yr=year + 1).rows:
        survivors = stock.numbers * np.exp(-total)
        after = THOUSAND * schedules.by_sex(schedules.numbers, Yr=year + 1)
        survivors[:, -2] += survivors[:, -1]
        weight = stock.weight[:, settled + 1 :]
        _agree("survivors", survivors[:, settled:-1] * weight, after[:, settled + 1 :] * weight, year)
    if report.sexes == 2:
        share = stock.numbers[0, settled] / stock.numbers[:, settled].sum()
    return replace(stock, female_fraction=float(share) if scaled or report.sexes == 2 else 1.0)


def _from_spawning(report: Report, stock: Stock) -> Stock:
    """The stock with age 0 counted as the report counts recruits, whenever they settle.

    The change in numbers between that count and settlement becomes part of natural mortality at age 0.
    """
    recruits = spawning_and_recruits(report)[1]["value"].to_dict()
    recruits.setdefault(stock.year, THOUSAND * report.derived["value"].get(f"Recr_{stock.year}", np.nan))
    numbers = stock.numbers.copy()
    natural = stock.natural_mortality.copy()
    weight = stock.weight.copy()
    if np.isnan(recruits[stock.year]):
        recruits[stock.year] = numbers[:, 0].sum() or recruits[stock.year - 1]
    if numbers[:, 0].any():
        settling = numbers[:, 0].sum() / recruits[stock.year]
        natural[:, 0] -= np.log(settling)
        weight[:, 0] *= settling
    elif numbers[:, 1].any() and stock.year - 1 in recruits:
        natural[:, 0] = -np.log(numbers[:, 1].sum() / recruits[stock.year - 1]) or 1e-9
        stock = replace(stock, selectivity=stock.selectivity * (np.array(stock.ages) > 0))
    else:
        raise Beyond("has fish that settle after age 1")
    numbers[:, 0] = recruits[stock.year] * stock.recruit_shares
    return replace(stock, numbers=numbers, natural_mortality=natural, weight=weight)


def projected_stock(report: Report) -> Stock:
    """The stock in the run's first forecast year, or else its last year. Raises `Beyond` if there is none."""
    _check_structure(report)
    schedules = _Schedules(report)
    last = report.years[-1]
    forecast = schedules.numbers.where(Yr=last + 1).rows and last + 1 in biomass(report, "Bio_smry")
    with np.errstate(all="ignore"):
        stock = _verified(schedules, last + 1 if forecast else last)
        if not stock.fleet_shares.any():
            stock = replace(stock, fleet_shares=_verified(schedules, last).fleet_shares)
        if not stock.fleet_shares.any():
            raise Beyond("has no fishing in its last year or its forecast, from which to share a catch among fleets")
        return _from_spawning(report, stock)
