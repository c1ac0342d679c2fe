"""Tables of reference points and the harvest scenarios."""

from __future__ import annotations

from stockbook.councils.north_pacific.wording import chosen_period, period_years, periods_of, projected_scale
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import lower_first, of_model
from stockbook.exhibits.numbers import aligned, percent, rate, scale_for, visible, weight_decimals, weights
from stockbook.exhibits.spawning_unit import headed, measure, outputs
from stockbook.exhibits.table import Columns, Table
from stockbook.exhibits.text import Markup, text
from stockbook.results.advice import Advice, RecruitmentPeriod

_PROJECTED = ("spawning_biomass", "fishing_mortality", "catch")


def reference_points(chapter: Chapter, model: str | None = None) -> Table:
    """Equilibrium biomass, F and catch at 100%, 40% and 35% of unfished spawning per recruit."""
    periods = list(periods_of(chapter, model).values())
    first = periods[0].equilibrium
    advice = chapter.result("advice", model)
    spawning = headed(advice, measure(advice).capitalize())
    columns: Columns = {
        "SPR": percent(first.index / 100),
        "Fishing mortality": rate(first["fishing_mortality"]),
    }
    for period in periods:
        group = f"Recruitment of {period_years(period)}"
        columns[group, spawning] = outputs(advice, period.equilibrium["spawning_biomass"])
        columns[group, "Catch (t)"] = weights(period.equilibrium["catch"])
    suffix, which = of_model(chapter, model)
    caption = f"Equilibrium reference points{which}. SPR is spawning per recruit, as a share of its unfished level."
    return Table(f"reference-points{suffix}", caption, columns)


def recruitment_periods(chapter: Chapter) -> Table:
    """The distributions that future recruitment is drawn from."""
    periods = periods_of(chapter, None)
    stock = chapter.model().stock
    age = stock.ages[0] if stock else 0
    size, unit = scale_for([each.mean for each in periods.values()], "fish")
    columns = {
        "Period": [name.capitalize() for name in periods],
        "Years of recruitment": [period_years(each) for each in periods.values()],
        "Year classes": [period_years(each, age) for each in periods.values()],
        f"Mean ({unit})": aligned(each.mean / size for each in periods.values()),
        "CV": percent([each.cv for each in periods.values()]),
    }
    return Table("recruitment-periods", "Inverse Gaussian distributions of future recruitment.", columns)


def scenario_definitions(chapter: Chapter) -> Table:
    """What each harvest scenario assumes."""
    scenarios = chosen_period(chapter, None, None)[1].scenarios
    columns = {
        "Scenario": list(scenarios),
        "Definition": [Markup(each.definition) for each in scenarios.values()],
    }
    return Table("scenarios", "The harvest scenarios.", columns)


def _scale(advice: Advice, period: RecruitmentPeriod, quantity: str) -> tuple[float, str, int]:
    """The divisor, heading and decimals of a projected quantity."""
    if quantity == "fishing_mortality":
        return 1.0, "Fishing mortality", 3
    size, heading = projected_scale(advice, period, quantity)
    typical = period.equilibrium["catch" if quantity == "catch" else "spawning_biomass"].max()
    decimals = max({1.0: 0, 1e3: 1}.get(size, 2), weight_decimals(typical / size))
    if advice.unit(quantity) != "t":
        decimals = len(outputs(advice, [typical])[0].partition(".")[2])
    return size, heading, decimals


def scenario_means(
    chapter: Chapter, quantity: str = "spawning_biomass", *, period: str | None = None, model: str | None = None
) -> Table:
    """One quantity's mean by year under every scenario."""
    label, found, words = chosen_period(chapter, period, model)
    size, heading, decimals = _scale(chapter.result("advice", model), found, quantity)
    columns: Columns = {"Year": found.scenarios[1].mean(quantity).index}
    columns |= {
        ("Scenario", str(n)): visible(each.mean(quantity) / size, decimals) for n, each in found.scenarios.items()
    }
    suffix, which = of_model(chapter, model)
    return Table(
        f"projected-{quantity}{label}{suffix}",
        f"Mean projected {text(lower_first(heading))}, with {words}{which}.",
        columns,
    )


def scenario(chapter: Chapter, which: int, *, period: str | None = None, model: str | None = None) -> Table:
    """The distributions of spawning biomass, F and catch under one scenario."""
    label, found, words = chosen_period(chapter, period, model)
    projection = found.scenarios[which]
    summaries = {name: projection.summary.loc[name].loc[chapter.year + 1 :] for name in _PROJECTED}
    columns: Columns = {"Year": summaries["catch"].index}
    for quantity, rows in summaries.items():
        size, heading, decimals = _scale(chapter.result("advice", model), found, quantity)
        for name, title in {
            "lower": "5%",
            "median": "50%",
            "mean": "Mean",
            "upper": "95%",
            "sd": "SD",
        }.items():
            if rows[name].notna().any():
                columns[heading, title] = visible(rows[name] / size, 2 if quantity == "fishing_mortality" else decimals)
    suffix, of = of_model(chapter, model)
    return Table(
        f"scenario{label}-{which}{suffix}",
        f"Scenario {which}, with {words}{of}. {projection.definition}.",
        columns,
    )
