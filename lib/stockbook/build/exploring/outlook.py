"""What the explorer shows: the changed model beside the chapter's, and its future under a constant F."""

from __future__ import annotations

import base64
from dataclasses import replace
from html import escape

import pandas as pd

from stockbook.build.exploring.what_if import WhatIf
from stockbook.councils.council import HarvestLimits, limits_of
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.wording import wording_of
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import scaled
from stockbook.exhibits.numbers import rate, tonnes
from stockbook.exhibits.side_by_side import compare
from stockbook.projection import rules
from stockbook.projection.loop import steps

_YEARS_AHEAD = 15
_LABELS = ("As in the chapter", "As set")


def harvest_limits(chapter: Chapter) -> HarvestLimits | None:
    """None without numbers at age. Where the rule has no projection to lend, recruits are the mean of all years."""
    if chapter.model().stock is None:
        return None
    advice = chapter.settings.advice
    if chapter.advised and chapter.advice.start:
        return limits_of(
            replace(chapter.model(), stock=chapter.advice.start), NorthPacificSettings(tier=3), chapter.year
        )
    if advice and advice.LIMITS is None and chapter.model().last_year < chapter.year and not advice.catches:
        return None  # Only the council knows what is caught between the data and the advice.
    if advice is None or not advice.basis.on_ages or advice.LIMITS is None:
        advice = NorthPacificSettings(tier=3, catches=advice.catches if advice else {})
    return limits_of(chapter.model(), advice, chapter.year)


def _projection(limits: HarvestLimits, fishing: float) -> pd.DataFrame:
    """Spawning biomass and catch with mean recruitment, and a constant F after the assessment year."""
    past = {year: catch for year, catch in limits.catches.items() if year <= limits.year}
    policy = rules.with_catches(limits.annual, past, rules.constant(fishing))
    recruits = limits.recruitment.expected(range(limits.annual.stock.year + 1, limits.year + _YEARS_AHEAD + 1))
    rows = {step.year: (step.spawning_biomass[0], step.catch[0]) for step in steps(limits.annual, policy, recruits)}
    return pd.DataFrame.from_dict(rows, "index", columns=["spawning_biomass", "catch"])


def _figure(base: Chapter, changed: Chapter, ahead: pd.DataFrame) -> str:
    biomass = next(filter(base.model().has, ("spawning_biomass", "summary_biomass")), None)
    quantities = [name for name in (biomass, "catch") if name and base.model().has(name)]
    if not quantities:
        return ""
    canvas, panels = style.canvas(len(quantities), sharex=True, height=2.3)
    for axes, quantity in zip(panels, quantities, strict=True):
        _, size, label = scaled(base, quantity)  # The unit stays as the settings change.
        for each, name, colour in zip((base.model(), changed.model()), _LABELS, (style.GREY, style.BLUE), strict=True):
            axes.plot(each.series(quantity)["value"].loc[: each.last_year] / size, color=colour, label=name)
        if quantity in ahead:
            axes.plot(ahead[quantity] / size, "--", color=style.ORANGE, label="Projected")
        style.by_year(axes, label)
    style.legend(canvas)
    figure = Figure("explorer", "", canvas)
    image = base64.b64encode(figure._saved("png", dpi=110)).decode()
    return f'<img alt="{escape(figure.alt)}" src="data:image/png;base64,{image}">'


def _sentences(what_if: WhatIf, changed: Chapter) -> list[str]:
    base = what_if.base
    sentences = [] if changed.model().converged else ["The refit did not converge."]
    if base is not what_if.chapter:
        sentences.append("Both columns leave out the chapter's averaging.")
    if what_if.weights:
        sentences.append("The weights differ, so the objectives cannot be compared.")
    elif what_if.model_changes():
        sentences.append(f"The objective changes by {changed.model().objective - base.model().objective:+.2f}.")
    if changed.advised:
        sentences.append(wording_of(changed).brief(changed.advice))
        if changed is not base and base.advised and base.advice.year == changed.advice.year and base.advice.abc > 0:
            sentences.append(f"The advised catch changes by {changed.advice.abc / base.advice.abc - 1:+.1%}.")
    if changed.has("advice"):
        sentences += changed.result("advice").warnings
    return sentences


def view(what_if: WhatIf, fishing: float | None) -> str:
    """The results, and the lines for the parameter file, as HTML."""
    changed = what_if.result()
    sentences = _sentences(what_if, changed)
    ahead = pd.DataFrame()
    if fishing is not None and (limits := harvest_limits(changed)):
        ahead = _projection(limits, fishing)
        last = ahead.iloc[-1]
        sentences.append(
            f"At F = {rate(fishing)} the catch is {tonnes(ahead['catch'][limits.year + 1])} in {limits.year + 1}, and "
            f"spawning biomass in {last.name} is {last['spawning_biomass'] / limits.unfished:.0%} of unfished."
        )
    table = compare(what_if.base, changed, labels=_LABELS)._html()
    lines = what_if.lines()
    pasted = f"<p>To keep this, add to the parameter file:</p><pre>{escape(lines)}</pre>" if lines else ""
    return f"<p>{escape(' '.join(sentences))}</p>{table}{_figure(what_if.base, changed, ahead)}{pasted}"
