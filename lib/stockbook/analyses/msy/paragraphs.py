"""MSY reference points and status, in words."""

from __future__ import annotations

from stockbook.analyses.msy.wording import cases
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import number, percent, tonnes
from stockbook.exhibits.text import listed


def msy_method(chapter: Chapter) -> str:
    """How the MSY reference points are found."""
    shown = cases(chapter)
    settings = chapter.settings.msy
    assert settings is not None
    afterwards = ""
    if forms := dict.fromkeys(case.curve_name for case in shown if case.scenario):
        years = f" of {settings.recruitment}" if settings.recruitment else ""
        correction = "and raised from the median to the mean" if settings.bias_correction else "with no bias correction"
        curves_are = f"a {listed(forms)} curve is" if len(forms) == 1 else f"{listed(forms)} curves are"
        afterwards = (
            f"For a model with no stock-recruit curve of its own, {curves_are} "
            f"fitted afterwards to its estimates{years}, by least "
            f"squares on the logarithm of recruitment, {correction}."
        )
    projected = ""
    if settings.target_fishing:
        projected = (
            f"Next year's catch is projected at *F*~MSY~, which gives the overfishing limit, and at a target of "
            f"{percent(settings.target_fishing)} of that rate, with that year's recruits on the curve."
        )
    return rf"""
At a constant fishing mortality $F$, each recruit gives a spawning biomass $\varphi(F)$ and a yield $y(F)$ over its
life. The stock-recruit curve $R(B)$ then sets the equilibrium:

$$B = \varphi(F)\, R(B), \qquad Y(F) = y(F)\, R(B)$$ {{#eq-msy}}

The maximum sustainable yield (MSY) is the largest $Y$, and *F*~MSY~ and *B*~MSY~ are the values that give it.
{afterwards} The stock is overfished when its spawning biomass is below {percent(settings.overfished_below)} of
*B*~MSY~, and overfishing occurs when $F$ is above *F*~MSY~. {projected}
"""


def msy_status(chapter: Chapter, model: str | None = None) -> str:
    """A model's last year against its MSY reference points, for each of its curves."""
    shown = cases(chapter, [chapter.model(model).name])
    last = shown[0].points
    sentences = [
        f"In {shown[0].msy.year} spawning biomass is {tonnes(last['spawning_biomass'], 3)} and fishing mortality is "
        f"{number(last['fishing_mortality'], 2)}."
    ]
    for case in shown:
        points = case.points
        opening = f"With a {case.curve_name} curve"
        if case.scenario not in case.msy.status.index:
            sentences.append(f"{opening} there is no MSY.")
            continue
        overfished, overfishing = case.msy.status.loc[case.scenario]
        sentences.append(
            f"{opening} that biomass is {percent(points['B_over_BMSY'])} of *B*~MSY~ ({tonnes(points['BMSY'], 3)}) "
            f"and *F*~MSY~ is {number(points['FMSY'], 2)}, so the stock is {'' if overfished else 'not '}overfished "
            f"and overfishing is {'' if overfishing else 'not '}occurring."
        )
    return " ".join(sentences)
