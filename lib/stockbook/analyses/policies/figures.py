"""Figures of harvest policies."""

from __future__ import annotations

import numpy as np

from stockbook.analyses.policies.result import Policies
from stockbook.analyses.policies.wording import rule_label, rules
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import quantity_label, scaled, with_unit
from stockbook.exhibits.numbers import scale_for, significant
from stockbook.exhibits.text import text

_HISTORY = 10
"""Years shown before a projection."""


def policy_projections(chapter: Chapter) -> Figure:
    """Spawning biomass and catch under each policy, with the interval of the recommended one."""
    found: Policies = chapter.result("policies")
    assert chapter.settings.policies is not None
    banded = chapter.settings.policies.leading(found.rates)
    figure, panels = style.canvas(2, sharex=True, height=2.3)
    for axes, quantity in zip(panels, ("spawning_biomass", "catch"), strict=True):
        past, size, label = scaled(chapter, quantity)
        style.band(axes, past[["value"]].tail(_HISTORY), "Past", color="black")
        for name, look in zip(found.rates, style.line_styles(), strict=False):
            series = found.projected(name, quantity) / size
            style.band(axes, series if name == banded else series[["value"]], rule_label(chapter, name), **look)
        style.by_year(axes, label)
    style.legend(figure, 4)
    caption = "Spawning biomass and catch under each harvest policy."
    if found.projections["cv"].notna().any():
        caption += f" The band is the 95% interval under {text(rule_label(chapter, banded))}."
    return Figure("policy-projections", caption, figure)


def policy_rules(chapter: Chapter) -> Figure:
    """How each policy's F depends on spawning biomass."""
    found: Policies = chapter.result("policies")
    figure, (axes,) = style.canvas()
    share = np.linspace(0.002, 0.8, 400)
    for (name, rate), look in zip(found.rates.items(), style.line_styles(), strict=False):
        rule = rules(chapter)[name]
        factor = np.ones(len(share))
        if rule.hybrid:
            factor = share * found.unfished / rate.inflection
        elif rule.taper:
            upper, lower = np.array(rule.taper) / 100
            factor = upper / share * (share - lower) / (upper - lower)
        axes.plot(100 * share, rate.leading * np.clip(factor, 0, 1), label=rule_label(chapter, name), **look)
    now = found.depletion.index[-1]
    axes.axvline(100 * found.depletion[now], color=style.GREY, linewidth=0.7, label=f"Stock in {now}")
    whose = f", {chapter.fleet_label(found.stock.fleets[0])}" if len(found.stock.fleets) > 1 else ""
    axes.set(xlabel="Spawning biomass (% of unfished)", ylabel=f"F{whose}", xlim=(0, None), ylim=(0, None))
    style.legend(figure, 4)
    tapered = any(rule.taper for rule in rules(chapter).values())
    note = " A rule that reduces catch is drawn as if it reduced F in the same proportion." if tapered else ""
    return Figure("policy-rules", f"Fishing mortality under each policy, by size of the stock.{note}", figure)


def recruit_indices(chapter: Chapter) -> Figure:
    """The recruits that each index of young fish implies, against the model's estimates."""
    future = chapter.result("policies").recruitment
    estimates = chapter.model().series("recruitment")["value"]
    size, unit = scale_for(estimates, "fish")
    figure, panels = style.canvas(len(future.index_log_sd), 2, height=2.8)
    spans = []
    for axes, fleet in zip(panels, future.index_log_sd, strict=True):
        implied = future.implied[future.implied["fleet"] == fleet].set_index("year")["recruits"]
        implied = implied[implied.index.isin(estimates.index)] / size
        axes.loglog(estimates[implied.index] / size, implied, "o", color=style.BLUE)
        low, high = significant([implied.min(), implied.max()], 2)
        spans.append(f"{chapter.fleet_label(fleet)}: {len(implied)} years, which imply {low} to {high} {unit}.")
        ends = np.array([estimates.min(), estimates.max()]) / size
        axes.plot(ends, ends, color=style.GREY, linewidth=0.7)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
        axes.set(title=chapter.fleet_label(fleet), xlabel=with_unit("Estimated", unit))
        axes.set_ylabel(with_unit("Implied by the index", unit))
    what = text(quantity_label(chapter, "recruitment"))
    caption = f"{what} that each index implies, against the model's estimates. On the line they agree."
    alt = f"Scatter plots on log scales, of recruits implied against recruits estimated. {' '.join(spans)}"
    return Figure("recruit-indices", caption, figure, alt=alt)
