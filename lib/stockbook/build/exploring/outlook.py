"""What the explorer shows: the changed model beside the chapter's."""

from __future__ import annotations

import base64
from html import escape

import pandas as pd

from stockbook.build.exploring.constant_f import at_constant_f
from stockbook.build.exploring.what_if import WhatIf
from stockbook.councils.wording import wording_of
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import quantity_label, scaled
from stockbook.exhibits.numbers import rate, tonnes
from stockbook.exhibits.side_by_side import compare

_LABELS = ("As in the chapter", "As set")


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


def _catch(chapter: Chapter) -> float:
    """The catch that the advice allows: the ACL, where the council has one."""
    return chapter.advice.values().get("ACL", chapter.advice.abc)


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
        if changed is not base and base.advised and base.advice.year == changed.advice.year and _catch(base) > 0:
            sentences.append(f"The advised catch changes by {_catch(changed) / _catch(base) - 1:+.1%}.")
    if changed.has("advice"):
        sentences += changed.result("advice").warnings
    return sentences + what_if.prompts()


def view(what_if: WhatIf, fishing: float | None) -> str:
    """The results, and the lines for the parameter file, as HTML."""
    changed = what_if.result()
    sentences = _sentences(what_if, changed)
    ahead = pd.DataFrame()
    if fishing is not None and (future := at_constant_f(changed, fishing)):
        ahead = future.table
        last = ahead.iloc[-1]
        first = future.first_year
        sentences.append(
            f"At F = {rate(fishing)} the catch is {tonnes(ahead['catch'][first])} in {first}, and "
            f"{quantity_label(changed, 'spawning_biomass').lower()} in {last.name} is "
            f"{last['spawning_biomass'] / future.unfished:.0%} of unfished."
        )
    table = compare(what_if.base, changed, labels=_LABELS)._html()
    lines = what_if.lines()
    pasted = f"<p>To keep this, add to the parameter file:</p><pre>{escape(lines)}</pre>" if lines else ""
    return f"<p>{escape(' '.join(sentences))}</p>{table}{_figure(what_if.base, changed, ahead)}{pasted}"
