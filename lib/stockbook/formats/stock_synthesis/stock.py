"""A run's `Stock`, accepted only if it gives back the report's own biomass, catch and survivors."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from stockbook.formats.stock_synthesis.forecast_file import Averaged
from stockbook.formats.stock_synthesis.report import Report
from stockbook.formats.stock_synthesis.series import biomass, recruits_by_year
from stockbook.formats.stock_synthesis.stock_schedules import Beyond, StockSchedules
from stockbook.projection.by_fleet import ByFleet
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock

AGREEMENT = 0.01
"""The largest relative difference from the report at which a `Stock` is accepted."""

_BIOLOGY = ("natural_mortality", "weight", "fecundity", "group_output", "catch_weight", "retained_weight")
_SELECTIVITY = ("selectivity", "retained", "catch_weight", "retained_weight")


def _agree(what: str, ours: Floats | float, theirs: Floats | float, year: int) -> None:
    miss = float(np.sum(np.abs(ours - theirs)) / max(np.sum(theirs), 1e-12))
    if not miss <= AGREEMENT:
        raise Beyond(f"follows rules that the projection model lacks, which misses its {what} in {year} by {miss:.1%}")


class RunStock:
    """The stock of a run with one area and season, in any year that its report tabulates. Raises `Beyond`."""

    def __init__(self, report: Report, spawning_unit: str = "t") -> None:
        self.report = report
        self.tables = StockSchedules(report)
        self.spawning_unit = spawning_unit
        self.recruits = recruits_by_year(report)
        last = report.years[-1]
        has_forecast = self.tables.has_numbers(last + 1) and last + 1 in biomass(report, "Bio_smry")
        self.year = last + 1 if has_forecast else last
        self.changes_sex = report.sexes == 2 and np.isfinite(report.parameter("Herm_Infl"))
        self.male_share = 0.0
        self.sex_change: Floats | None = None
        self.spawning_time, self.female_share = self._spawning()
        if self.changes_sex:
            self.male_share = self._male_share()
            self.sex_change = self._sex_change()
        self._verify()
        self.settling_ages, self.group_recruits = self._settlement()

    def fishing(self, year: int) -> Floats:
        """Each fleet's F, or its harvest rate."""
        return np.array([self.report.fishing(number)[year] for number in self.report.fisheries])

    def _tabulated(self, year: int, spawning_time: float, female_share: float) -> Stock:
        """As the report has it, with fish that have not settled left out."""
        tables = self.tables
        output = tables.output(year) * female_share
        output += self.male_share * tables.weight(year) * (tables.sexes == 1)[:, None] * (np.array(tables.ages) > 0)
        is_plain = len(tables.sexes) == self.report.sexes
        selectivity, catch_weight, retained, retained_weight = tables.fisheries(year)
        discards = bool((retained < 1).any())
        return Stock(
            year=year,
            ages=tables.ages,
            numbers=tables.numbers(min(max(year, self.report.years[0]), self.year)),
            natural_mortality=tables.natural_mortality(year),
            weight=tables.weight(year),
            fecundity=output[tables.sexes == 0].mean(0) / female_share,
            female_fraction=female_share,
            spawning_time=spawning_time,
            summary_age=tables.summary_age(self.year),
            fleets=tuple(self.report.fisheries.values()),
            selectivity=selectivity,
            catch_weight=catch_weight,
            fleet_shares=np.full(len(selectivity), 1 / len(selectivity)),
            catch_equation="pope" if self.report.is_pulse else "baranov",
            spawning_unit=self.spawning_unit,
            retained=retained if discards else None,
            retained_weight=retained_weight if discards else None,
            group_sexes=() if is_plain else tuple(tables.sexes.tolist()),
            group_output=None if is_plain and not self.male_share else output,
            sex_change=self.sex_change,
        )

    def _spawning(self) -> tuple[float, float]:
        """When fish spawn, and the share of them that the report's spawning output counts.

        A one-sex run counts every fish, unless its data file asks for the females. Early reports state no month.
        """
        report = self.report
        keys = "Spawn_timing_in_season", "spawntiming as frac. of year"
        times = [report.value(*keys, most=1)] if report.fact(*keys) else list(np.arange(24) / 24)
        share = report.parameter("FracFemale")
        shares = [1.0, share] if report.sexes == 1 and 0 < share < 1 else [1.0]
        fishing = self.fishing(self.year)[None]
        reported = report.yearly("SpawnBio")[self.year]

        def miss(choice: tuple[float, float]) -> float:
            stock = replace(whole[choice[1]], spawning_time=choice[0])
            return float(abs(ByFleet(stock).spawning_biomass(stock.numbers[None], fishing)[0] - reported))

        whole = {each: self._tabulated(self.year, 0, each) for each in shares}
        return min(((float(time), each) for each in shares for time in times), key=miss)

    def _male_share(self) -> float:
        """The share of the males' biomass that a run of hermaphrodites adds to its spawning output."""
        stock = self._tabulated(self.year, self.spawning_time, self.female_share)
        males = stock.weight * (self.tables.sexes == 1)[:, None] * (np.array(stock.ages) > 0)
        of_females, of_males = (
            float(ByFleet(each).spawning_biomass(stock.numbers[None], self.fishing(self.year)[None])[0])
            for each in (stock, replace(stock, group_output=males))
        )
        share = (self.report.yearly("SpawnBio")[self.year] - of_females) / max(of_males, 1e-300)
        return float(np.clip(round(share, 3), 0, 1))

    def _sex_change(self) -> Floats:
        """What each sex loses, beyond its deaths, between the last two years before the stock's."""
        stock = self._tabulated(self.year - 1, self.spawning_time, self.female_share)
        survivors = ByFleet(stock).survivors(stock.numbers[None], self.fishing(self.year - 1)[None])[0]
        kept = np.divide(self.tables.numbers(self.year), survivors, out=np.ones_like(survivors), where=survivors > 0)
        return np.where(kept < 1 - 1e-4, 1 - kept, 0)

    def _verify(self) -> None:
        report, year = self.report, self.year
        stock = self._tabulated(year, self.spawning_time, self.female_share)
        annual, numbers, fishing = ByFleet(stock), stock.numbers[None], self.fishing(year)[None]
        _agree("spawning output", annual.spawning_biomass(numbers, fishing), report.yearly("SpawnBio")[year], year)
        _agree("summary biomass", annual.summary_biomass(numbers), biomass(report, "Bio_smry")[year], year)
        dead = np.array([report.yearly(f"dead(B):_{each}")[year] for each in report.fisheries])
        _agree("catch", annual.catch_by_fleet(numbers, fishing)[0], dead, year)
        if self.tables.has_numbers(year + 1):
            has_settled = np.roll(stock.numbers > 0, 1, axis=1) & (np.arange(len(stock.ages)) > 0)
            weight = stock.weight * has_settled
            survivors = annual.survivors(numbers, fishing)[0]
            _agree("survivors", survivors * weight, self.tables.numbers(year + 1) * weight, year)

    def _settlement(self) -> tuple[list[int], Floats]:
        """The age at which each row's fish are first tabulated, and its share of the recruits."""
        year = self.year if self.year in self.recruits else self.year - 1
        numbers = self.tables.numbers(year)
        natural = self._settling_mortality = self.tables.natural_mortality(year)
        ages = [int(age) for age in np.argmax(numbers > 0, axis=1)]
        if any(year - age not in self.recruits for age in ages):
            raise Beyond("has fish that settle at an age that its report does not explain")
        shares = [
            numbers[row, age] * np.exp(natural[row, :age].sum()) / self.recruits[year - age]
            for row, age in enumerate(ages)
        ]
        # A settlement is counted back to 1 January, or on to it, by the natural mortality of its year of spawning.
        born = [self.tables.natural_mortality(year - age)[row, age] for row, age in enumerate(ages)]
        settled = sum(numbers[row, age] / self.recruits[year - age] for row, age in enumerate(ages))
        self._settling_time = float(np.log(settled) / np.mean(born))
        return ages, np.array(shares) / np.exp(self._settling_time * np.array(born))

    def in_year(self, year: int, recruits: Mapping[int, float] | None = None) -> Stock:
        """With age 0 counted as the report counts recruits, whenever they settle. Unsettled fish are not caught."""
        stock = self._tabulated(year, self.spawning_time, self.female_share)
        known = {**self.recruits, **(recruits or {})}
        has_settled = np.arange(len(stock.ages)) >= np.array(self.settling_ages)[:, None]
        natural = np.where(has_settled, stock.natural_mortality, self._settling_mortality)
        shares = self.group_recruits * np.exp(self._settling_time * natural[range(len(natural)), self.settling_ages])
        numbers = stock.numbers.copy()
        for row, settles in enumerate(self.settling_ages):
            for age in range(max(settles, 1)):
                born = known.get(year - age, known[max(known)])
                numbers[row, age] = born * shares[row] * np.exp(-natural[row, :age].sum())
        females = self.group_recruits[self.tables.sexes == 0].sum() / self.group_recruits.sum()
        stock = replace(
            stock,
            numbers=numbers,
            natural_mortality=natural,
            weight=stock.weight * has_settled,
            selectivity=stock.selectivity * has_settled,
            female_fraction=round(float(females), 5) if self.report.sexes == 2 else self.female_share,
        )
        is_usual = not stock.group_sexes and np.allclose(stock.recruit_shares, shares, rtol=1e-4)
        return stock if is_usual else replace(stock, group_recruits=shares)

    def shares(self, years: range, bycatch: Collection[str] = ()) -> Floats:
        """Each fleet's share of the F of some years; all zero if there was none."""
        fishing = np.sum([self.fishing(year) for year in years], axis=0)
        fishing[np.isin(list(self.report.fisheries.values()), list(bycatch))] = 0
        return np.asarray(fishing / (fishing.sum() or 1))

    def averaged(self, stock: Stock, years: Averaged) -> Stock:
        """`stock`, with the mean schedules of some years. The catch's weights go with the biology, if it has years."""
        for span, names in (years.selectivity, _SELECTIVITY), (years.biology, _BIOLOGY):
            each_year = [self.in_year(year) for year in span or ()]
            for name in names if span else ():
                if getattr(stock, name) is not None:
                    stock = replace(stock, **{name: np.mean([getattr(each, name) for each in each_year], axis=0)})
        if years.shares:
            if not self.shares(years.shares).any():
                raise Beyond("has no fishing in the years whose shares of F are asked for")
            stock = replace(stock, fleet_shares=self.shares(years.shares))
        return stock

    def projected(self, shares: Floats | None = None, recruits: Mapping[int, float] | None = None) -> Stock:
        """In the run's first forecast year, or else its last year. The shares of F are that year's by default."""
        last = self.report.years[-1]
        choices = [shares, *(self.shares(range(year, year + 1)) for year in (self.year, last))]
        chosen = next((each for each in choices if each is not None and each.any()), None)
        if chosen is None:
            raise Beyond("has no fishing in its last year or its forecast, from which to share a catch among fleets")
        stock = replace(self.in_year(self.year, recruits), fleet_shares=chosen)
        later = [stock]
        for year in self.tables.years_after(self.year):
            changed = replace(self.in_year(year), fleet_shares=chosen)
            if not all(_same(getattr(changed, name), getattr(later[-1], name)) for name in _BIOLOGY + _SELECTIVITY):
                later.append(changed)
        previous = None
        if self.year > last:
            own = self.shares(range(last, last + 1))
            previous = replace(self.in_year(last), fleet_shares=own if own.any() else chosen)
        return replace(stock, later=tuple(later[1:]), previous=previous)


def _same(one: Floats | None, other: Floats | None) -> bool:
    return one is None or other is None or np.allclose(one, other, rtol=1e-4, atol=1e-6 * np.max(other))
