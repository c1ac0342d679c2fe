"""The figure for a chapter's first page."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from stockbook.analyses.policies.wording import rule_label
from stockbook.errors import StockbookError
from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import of_model, with_unit
from stockbook.exhibits.numbers import scale_for, tonnes
from stockbook.exhibits.stock_state import (
    Biomass,
    advice_of,
    biomass_of,
    is_stock_drawn,
    recommended_fishing,
    recommended_path,
    reference_levels,
)
from stockbook.exhibits.text import listed, text
from stockbook.results.advice import Advice
from stockbook.settings.observations import yearly_catch

_HEIGHT = 2.15
_CHANCE_ALONE = "the 90% range of the projection, which takes today's stock as known"
_WITH_ERRORS = "the 90% range of the projection, with the uncertainty of today's stock"


class _Outlook(NamedTuple):
    series: pd.DataFrame
    """value, lower and upper, by year."""
    assumption: str
    """What is caught meanwhile, as Markdown."""
    band: str
    """What the shading is."""


def _outlook(chapter: Chapter, model: str | None) -> _Outlook | None:
    """Spawning biomass under the fishing that the chapter recommends."""
    advice = advice_of(chapter, model)
    if advice and advice.outlook:
        band = _WITH_ERRORS if is_stock_drawn(chapter, model) else _CHANCE_ALONE
        return _Outlook(recommended_path(advice), recommended_fishing(chapter), band)
    if chapter.has("rebuilding", model):
        plan = chapter.result("rebuilding", model)
        rows = plan.adopted.biomass.loc[: plan.deadline].rename(columns={5: "lower", 50: "value", 95: "upper"})
        return _Outlook(rows, "under the rebuilding plan", _CHANCE_ALONE)
    if chapter.has("policies", model) and chapter.settings.policies:
        found = chapter.result("policies", model)
        rule = chapter.settings.policies.leading(found.rates)
        return _Outlook(
            found.projected(rule, "spawning_biomass"),
            f"under {text(rule_label(chapter, rule))}",
            "the 95% interval of the projection",
        )
    return None


def _catches(chapter: Chapter, model: str | None) -> pd.Series:
    """By year: the model's, or else those of the management history."""
    fit = chapter.model(model)
    catch = fit.series("catch")["value"].loc[: chapter.year] if fit.has("catch") else pd.Series(dtype=float)
    if chapter.has_table("catch", model):
        catch = catch.combine_first(yearly_catch(chapter.table("catch", model)).loc[: chapter.year])
    if chapter.has_table("history"):
        catch = catch.combine_first(chapter.table("history")["catch"])
    return catch.dropna()


def _biomass_panel(axes: Axes, past: Biomass | None, outlook: _Outlook | None, levels: dict[str, float]) -> str:
    """Draw the panel, and return its part of the caption."""
    if past and outlook and past.quantity != "spawning_biomass":
        past = None
    name, unit = (past.name, past.unit) if past else ("spawning biomass", "t")
    drawn = [each.series for each in (past, outlook) if each]
    highest = max([*(series["value"].max() for series in drawn), *levels.values()])
    size, unit = scale_for([highest], unit)
    sentences = [f"{text(name.capitalize())}{' against its reference points' if levels else ''}."]
    bands = []
    if past:
        marker = "o" if len(past.series) == 1 else ""
        style.band(axes, past.series / size, "Estimated", color=style.BLUE, marker=marker)
        if past.series["lower"].notna().any():
            bands.append("the 95% interval of the estimates")
    if outlook:
        ahead = outlook.series[["value", "lower", "upper"]]
        if past:
            ahead = pd.concat([past.series[["value"]].tail(1), ahead.loc[past.year + 1 :]])
        style.band(axes, ahead / size, "Projected", color=style.ORANGE, linestyle="--")
        sentences.append(f"The orange dashed line is the projection {outlook.assumption}.")
        if ahead["lower"].notna().any():
            bands.append(outlook.band)
    if bands:
        sentences.append(f"Shading is {listed(bands)}.")
    style.by_year(axes, with_unit(name.capitalize(), unit))
    axes.set_ylim(0, min(max(axes.get_ylim()[1], 1.08 * highest / size), 1.6 * highest / size))
    style.levels(axes, {label: value / size for label, value in levels.items()})
    return " ".join(sentences)


def _limits(advice: Advice) -> dict[str, float]:
    return {f"OFL for {advice.year}": advice.ofl, f"ABC for {advice.year}": advice.abc}


def _catch_panel(axes: Axes, catch: pd.Series, advice: Advice | None) -> str:
    """Draw the panel, and return its part of the caption."""
    limits = _limits(advice) if advice else {}
    highest = max([catch.max(), *limits.values()])
    size, unit = scale_for([highest], "t")
    axes.bar(catch.index, catch / size, color=style.SKY, label="Catch")
    style.by_year(axes, with_unit("Catch", unit))
    axes.set_ylim(0, 1.08 * highest / size or None)
    style.levels(axes, {label: value / size for label, value in limits.items()})
    if advice is None:
        return "Catch by year."
    return "Past catches against the overfishing level (OFL) and the recommended catch (ABC)."


def can_be_drawn(chapter: Chapter, model: str | None = None) -> bool:
    """Whether `stock_status` has anything to show."""
    return bool(biomass_of(chapter, model) or _outlook(chapter, model) or len(_catches(chapter, model)))


def stock_status(chapter: Chapter, model: str | None = None) -> Figure:
    """The stock against its reference points, small enough for a first page. In Tiers 4 to 6, catch against limits."""
    if not can_be_drawn(chapter, model):
        raise StockbookError(f'Model "{chapter.model(model).name}" has no biomass or catch. Leave this figure out.')
    past = biomass_of(chapter, model)
    outlook = _outlook(chapter, model)
    advice = advice_of(chapter, model)
    levels = reference_levels(chapter, model)
    catch = _catches(chapter, model)
    shows_biomass = bool(past or outlook)
    judged_by_catch = advice is not None and not advice.outlook
    shows_catch = len(catch) > 0 and (judged_by_catch or not shows_biomass)
    if advice and judged_by_catch and not shows_catch:
        levels = levels | _limits(advice)
    figure, panels = style.canvas(shows_biomass + shows_catch, 2, height=_HEIGHT)
    captions = []
    if shows_biomass:
        captions.append(_biomass_panel(panels[0], past, outlook, levels))
    if shows_catch:
        captions.append(_catch_panel(panels[-1], catch, advice))
    for axes in panels:
        axes.grid(False)
        style.whole_ticks(axes.xaxis, 9 if len(panels) == 1 else 4)
    suffix, which = of_model(chapter, model)
    caption = " ".join(captions).replace(".", f"{which}.", 1)
    result = Figure(f"stock-status{suffix}", caption, figure)
    if levels and shows_biomass:
        amounts = (past.amount(value) if past and past.unit != "t" else tonnes(value, 3) for value in levels.values())
        result.alt += f" Reference lines: {'; '.join(map(', '.join, zip(levels, amounts, strict=True)))}."
    return result
