"""forecast.ss: a run's reference points and the rule of its forecast."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from stockbook.errors import InputError
from stockbook.reading.positional import Values
from stockbook.reading.yaml_edit import Plain
from stockbook.results.forecast import CatchBasis, FixedCatch, ForecastRule, Ramp, Target, Unfished

_END = -9999
_LISTED_YEARS = -12345
"""In place of the forecast's six years, this opens a list of what is averaged."""
_BASES: dict[int, CatchBasis] = {2: "dead", 3: "retained", 5: "dead-numbers", 6: "retained-numbers"}
_ANCHORS: dict[int, Unfished] = {1: "virgin", 3: "msy"}
_RAMPS: tuple[Ramp, ...] = ("none", "catch", "fishing", "catch", "fishing")
_RECRUITMENT: tuple[Literal["curve", "virgin", "mean"], ...] = ("curve", "curve", "virgin", "mean", "mean")


class Averaged(NamedTuple):
    """The years over which each schedule is averaged. None where it follows its own parameters."""

    biology: range | None = None
    selectivity: range | None = None
    shares: range | None = None


@dataclass(frozen=True)
class ForecastFile:
    rule: ForecastRule | None
    """None if the file asks for no forecast."""
    spr: float
    biomass_target: float
    benchmark: Averaged
    """With no years of shares, the benchmarks take the forecast's."""
    forecast: Averaged = field(default_factory=Averaged)
    """Its biology is natural mortality alone."""
    shares: dict[str, float] = field(default_factory=dict)
    """Each fleet's relative F in the forecast, where the file lists them."""
    fixed: frozenset[tuple[int, int, str]] = frozenset()
    """The year, season and fleet of each catch that is given."""
    expects_recruits: bool = True
    """Whether the limits are worked out without the forecast's recruitment deviations."""


class _Reader:
    def __init__(
        self, values: Values, years: range, fleets: Mapping[int, str], in_numbers: Collection[str], fish: float
    ) -> None:
        self.values = values
        self.years = years
        self.fleets = fleets
        self.in_numbers = in_numbers
        self.fish = fish

    def number(self, what: str) -> float:
        return self.values.number(what, -1e15)

    def span(self, first: float, last: float) -> range:
        """-999 is the model's first year, and zero or less counts back from its last."""
        start, end = self.years[0], self.years[-1]
        counted = [start if each == -999 else end + each if each <= 0 else each for each in (first, last)]
        low, high = (int(min(max(each, start), end)) for each in counted)
        return range(low, max(low, high) + 1)

    def spans(self, what: str, count: int) -> list[range]:
        return [self.span(self.number(what), self.number(what)) for _ in range(count)]

    def rows(self, what: str, width: int) -> list[list[float]]:
        """A list, without the row that ends it."""
        rows = []
        while (row := [self.number(what) for _ in range(width)])[0] > _END:
            rows.append(row)
        return rows

    def by_fleet(self, rows: list[list[float]]) -> dict[str, float]:
        return {self.fleets[int(fleet)]: value for fleet, value in rows if fleet in self.fleets and value > 0}

    def read(self, *, has_selectivity_switch: bool) -> ForecastFile:
        values = self.values
        benchmarks = values.integer("the choice of benchmarks", 0, 3)
        msy = values.integer("the basis of MSY", 0, 5)
        if msy == 5:
            self.number("the unit of MSY")
            self.rows("the costs and prices of fleets", 4)
        spr, biomass = values.number("the SPR target", 0, 1), values.number("the biomass target", 0, 1)
        if benchmarks == 3:
            self.number("the biomass limit")
        biology, selectivity, shares, _, _ = self.spans("the years of the benchmarks", 5)
        has_own_shares = values.integer("the basis of the benchmarks' relative F", 0, 2) == 1
        found = ForecastFile(None, spr, biomass, Averaged(biology, selectivity, shares if has_own_shares else None))
        kind = values.integer("the kind of forecast", -1, 5)
        last = self.span(0, 0)
        if kind <= 0:
            simple = ForecastRule(years=1, target="recent-f", recent_years=(last[0], last[0]))
            return replace(found, rule=simple if kind == 0 else None, forecast=Averaged(None, last, last))
        count = values.integer("the number of forecast years", 0, 1000)
        multiplier = self.number("the F of the forecast")
        averaged, recruit_years = self.averaged(has_selectivity_switch=has_selectivity_switch)
        at_biomass: tuple[Target, float] = ("f0.1", math.nan) if benchmarks == 2 else ("biomass", biomass)
        at_msy: dict[int, tuple[Target, float]] = {0: ("spr", spr), 1: ("spr", spr), 3: at_biomass, 4: ("f", 1.0)}
        targets: list[tuple[Target, float]] = [
            *(("spr", spr), at_msy.get(msy, ("msy", math.nan)), at_biomass),
            *(("recent-f", math.nan), ("f", multiplier)),
        ]
        target, level = targets[kind - 1]
        recent = averaged.shares or last
        rule = ForecastRule(years=max(count, 1), target=target, level=level)
        rule = replace(rule, recent_years=(recent[0], recent[-1])) if target == "recent-f" else rule
        return self.catches(self.loops(replace(found, forecast=averaged), self.control(rule), recruit_years))

    def averaged(self, *, has_selectivity_switch: bool) -> tuple[Averaged, range]:
        """The forecast's years, and those of its mean recruitment."""
        what = "the years of the forecast"
        if self.values.peek() != _LISTED_YEARS:
            selectivity, shares, recruits = self.spans(what, 3)
            varies = has_selectivity_switch and self.values.integer("the choice of selectivity", 0, 1)
            return Averaged(None, None if varies else selectivity, shares), recruits
        self.number(what)
        rows = self.rows(what, 4)
        spans = {int(factor): self.span(first, 0 if last == -999 else last) for factor, _, first, last in rows}
        means = {int(factor): spans[int(factor)] for factor, method, _, _ in rows if method}
        last_year = self.span(0, 0)
        return Averaged(means.get(1), means.get(10), spans.get(11, last_year)), spans.get(12, last_year)

    def control(self, rule: ForecastRule) -> ForecastRule:
        method = self.values.integer("the method of the control rule", 0, 4)
        upper, lower = self.number("the top of the ramp"), self.number("the foot of the ramp")
        closure = self.number("the level at which fishing stops") if lower < 0 else 0.0
        first = self.years[-1] + 1
        buffers = {first: self.number("the buffer")}
        if buffers[first] < 0:
            buffers = {max(int(year), first): value for year, value in self.rows("the buffers by year", 2)}
        if method == 0:
            return rule
        return replace(
            rule,
            ramp=_RAMPS[method],
            upper=upper if upper > 0 else 1.0,
            lower=abs(lower),
            closure=max(closure, 0),
            unfished="virgin-recruits" if upper > 0 else "msy",
            buffers=buffers,
            buffer_on="fishing" if method <= 2 else "catch",
        )

    def loops(self, found: ForecastFile, rule: ForecastRule, recruit_years: range) -> ForecastFile:
        loops = self.values.integer("the number of forecast loops", 1, 3)
        first_random = self.number("the first loop with random recruitment")
        basis = max(self.values.integer("the basis of forecast recruitment", -1, 4), 0)
        multiplier = self.number("the multiplier of forecast recruitment")
        anchor = int(self.number("the anchor of the control rule"))
        if loops == 1:
            rule = replace(rule, ramp="none", closure=0.0, buffers={})
        rule = replace(
            rule,
            recruitment=_RECRUITMENT[basis],
            recruitment_years=(recruit_years[0], recruit_years[-1]) if basis >= 3 else None,
            recruitment_multipliers={self.years[-1] + 1: multiplier} if basis in (1, 2, 4) and multiplier != 1 else {},
            unfished=rule.unfished if rule.unfished == "msy" else _ANCHORS.get(anchor, rule.unfished),
        )
        self.has_catches = loops > 1
        return replace(found, rule=rule, expects_recruits=first_random > min(loops, 2))

    def catches(self, found: ForecastFile) -> ForecastFile:
        """The rest of the file: relative F, caps, allocations and the catches that are given."""
        rule = found.rule
        assert rule is not None
        caps_from = int(self.number("the first year of caps and allocations"))
        for what in ("the implementation error", *["the settings of the rebuilder"] * 3):
            self.number(what)
        is_listed = self.values.integer("the basis of the forecast's relative F", 1, 2) == 2
        cap_basis = _BASES.get(self.values.integer("the basis of caps and allocations", 2, 6), "dead")
        scale = self.fish if "numbers" in cap_basis else 1
        shares = self.by_fleet([row[1:] for row in self.rows("the relative F of fleets", 3)]) if is_listed else {}
        fleet_caps = self.by_fleet(self.rows("the caps of fleets", 2))
        area_caps = [cap for _, cap in self.rows("the caps of areas", 2) if cap > 0]
        grouped = self.rows("the allocation groups", 2)
        count = int(max((group for _, group in grouped), default=0))
        allocations = self.rows("the allocations", count + 1) if count > 0 else []
        if fleet_caps or area_caps or allocations:
            rule = replace(
                rule,
                caps_from=max(caps_from, self.years[-1] + 1),
                cap_basis=cap_basis,
                fleet_caps={fleet: scale * cap for fleet, cap in fleet_caps.items()},
                cap=scale * sum(area_caps) or math.inf,
                groups={fleet: int(group) for fleet, group in self.by_fleet(grouped).items()},
                allocations={int(year): tuple(each) for year, *each in allocations},
            )
        given = self.given(rule)
        if self.values.peek() != 999:
            self.number("the closing 999")
            raise self.values.refuse("the closing 999 should stand here. Look above for a value too many or too few.")
        return replace(found, rule=replace(rule, catches=tuple(given.values())), shares=shares, fixed=frozenset(given))

    def given(self, rule: ForecastRule) -> dict[tuple[int, int, str], FixedCatch]:
        code = self.values.integer("the basis of the fixed catches", -1, 99)
        given = {}
        for year, season, number, value, *own in self.rows("the fixed catches", 5 if code == -1 else 4):
            is_in_forecast = 0 < year - self.years[-1] <= rule.years
            if not (self.has_catches and is_in_forecast and number in self.fleets and value >= 0):
                continue
            fleet = self.fleets[int(number)]
            kind = int(own[0]) if own else code
            basis: CatchBasis | Literal["f"] = "f"
            if kind <= 3:
                is_counted = fleet in self.in_numbers
                basis = _BASES[max(kind, 2) + (3 if is_counted else 0)]
                value *= self.fish if is_counted else 1
            if rule.buffer_on == "catch":  # Stock Synthesis then buffers the catches that it is given, too.
                value *= rule.buffer_in(int(year))
            given[int(year), int(season), fleet] = FixedCatch(int(year), value, fleet, basis)
        return given


def read_forecast(
    text: str,
    shown: str,
    years: range,
    fleets: Mapping[int, str],
    in_numbers: Collection[str] = (),
    fish: float = 1000.0,
) -> ForecastFile:
    """`years` are the model's and `fleets` its fisheries, by number. Some count their catch in units of `fish`."""

    def read(*, has_selectivity_switch: bool) -> ForecastFile:
        reader = _Reader(Values.of_text(text, shown), years, fleets, in_numbers, fish)
        return reader.read(has_selectivity_switch=has_selectivity_switch)

    try:
        return read(has_selectivity_switch=True)
    except InputError as fault:
        if re.search("(?i)forecast selectivity", text):
            raise
        try:  # The releases before 3.30.10 had one setting fewer.
            return read(has_selectivity_switch=False)
        except InputError:
            raise fault from None


def _span(years: tuple[int, int] | None) -> str | None:
    return f"{years[0]}-{years[1]}" if years else None


def _by_year(values: Mapping[int, float]) -> Plain:
    """One number where every year has the same."""
    return next(iter(values.values())) if len(values) == 1 else dict(values)


def rule_settings(rule: ForecastRule) -> dict[str, Plain]:
    """A rule as the `advice.rule` block of a parameter file, without what is at its default."""
    plain = ForecastRule()
    has_ramp = rule.ramp != "none"
    block: dict[str, Plain] = {
        "years": rule.years,
        "target": rule.target,
        "level": rule.level if math.isfinite(rule.level) else None,
        "recent_years": _span(rule.recent_years),
        "ramp": rule.ramp,
        "upper": rule.upper if has_ramp else None,
        "lower": rule.lower if has_ramp else None,
        "ramp_on": rule.ramp_on if has_ramp else None,
        "buffer": _by_year(rule.buffers) or None,
        "buffer_on": rule.buffer_on if rule.buffers else None,
        "catches": [
            {"year": each.year, "fleet": each.fleet, "value": round(each.value, 6), "basis": each.basis}
            for each in rule.catches
        ]
        or None,
        "recruitment_years": _span(rule.recruitment_years),
        "recruitment_multiplier": _by_year(rule.recruitment_multipliers) or None,
        "uncounted": list(rule.uncounted) or None,
        "allocations": {year: list(shares) for year, shares in rule.allocations.items()} or None,
    }
    for key in (
        "closure",
        "unfished",
        "recruitment",
        "bycatch",
        "caps_from",
        "cap_basis",
        "fleet_caps",
        "cap",
        "groups",
    ):
        block[key] = getattr(rule, key) if getattr(rule, key) != getattr(plain, key) else None
    return {key: value for key, value in block.items() if value is not None}
