"""Figures of selectivity and retention."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes

from stockbook.exhibits import style
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.figure import Figure
from stockbook.exhibits.labels import BINS, of_model, span
from stockbook.exhibits.panels import continued, pages

_MOST_NAMED_ERAS = 4
_MOST_PANELS = 15
_ERA = ["first_year", "last_year"]


def _eras(rows: pd.DataFrame) -> list[tuple[int, int]]:
    """The spans of years in which no sex's curve changes."""
    firsts = sorted(rows["first_year"].unique())
    return [(first, rows.loc[rows["last_year"] >= first, "last_year"].min()) for first in firsts]


def _draw(axes: Axes, rows: pd.DataFrame, is_sexed: bool) -> None:
    """Colour tells the eras apart. So does the dash, unless it must tell the sexes apart."""
    eras = _eras(rows)
    for at, ((first, last), look) in enumerate(zip(eras, style.line_styles(), strict=False)):
        if len(eras) > _MOST_NAMED_ERAS:
            look = {"color": mpl.colormaps["viridis_r"](0.1 + 0.9 * at / len(eras)), "linewidth": 0.8}
        for sex, curve in rows[(rows["first_year"] <= first) & (rows["last_year"] >= first)].groupby("sex"):
            dash: dict[str, Any] = {"linestyle": "--" if sex == "male" else "-"} if is_sexed else {}
            label = "_males" if sex == "male" else span(first, last)
            axes.plot(curve["bin"], curve["value"], label=label, **(look | dash))
    if 1 < len(eras) <= _MOST_NAMED_ERAS:
        axes.legend(fontsize=7.5, handlelength=1.6, ncols=2, columnspacing=0.8, loc="upper center", borderaxespad=0)


def _curves(chapter: Chapter, shown: Sequence[pd.DataFrame], model: str | None, side: str) -> tuple[style.Figure, str]:
    """A panel for each fleet's rows, and the sentences that explain the lines."""
    figure, panels = style.panels_for(len(shown))
    is_sexed = any((rows["sex"] == "male").any() for rows in shown)
    counts = []
    for axes, rows in zip(panels, shown, strict=True):
        is_mortality = rows["curve"] == "discard_mortality"
        _draw(axes, rows[~is_mortality], is_sexed)
        counts.append(len(_eras(rows[~is_mortality])))
        latest = rows[is_mortality & (rows["last_year"] == rows["last_year"].max()) & (rows["sex"] != "male")]
        if len(latest):
            axes.plot(latest["bin"], latest["value"], ":", color="black", linewidth=1.1, label="_mortality")
        axes.set_xlabel(BINS[rows["kind"].iloc[0]])
        style.title(axes, chapter.fleet_label(rows["fleet"].iloc[0], model))
        style.whole_ticks(axes.xaxis, 6)
    highest = max(rows["value"].max() for rows in shown)
    named = max((count for count in counts if 1 < count <= _MOST_NAMED_ERAS), default=0)
    panels[0].set_ylim(0, highest * (1.12 + 0.14 * ((named + 1) // 2)) if named else None)
    figure.supylabel(side)
    notes = " Solid lines are of females, or of both sexes, and dashed lines of males." if is_sexed else ""
    return figure, notes + (" Later years are darker." if max(counts) > _MOST_NAMED_ERAS else "")


def _by_fleet(rows: pd.DataFrame) -> list[pd.DataFrame]:
    return [each for _, each in rows.groupby(["fleet", "kind"], sort=False)]


def selectivity(chapter: Chapter, model: str | None = None) -> Figure:
    """Each fleet's selectivity, by era."""
    fleets = _by_fleet(chapter.model(model).selectivity.assign(sex="", curve="selectivity"))
    figure, notes = _curves(chapter, fleets, model, "Selectivity")
    suffix, which = of_model(chapter, model)
    whose = " of each fleet" if len(fleets) > 1 else ""
    if "male" in set(chapter.model(model).fleet_curves.get("sex", ())):
        whose += ", for females"
    return Figure(f"selectivity{suffix}", f"Selectivity{whose}{which}.{notes}", figure)


def fleet_curves(chapter: Chapter) -> dict[str, list[Figure]]:
    """Selectivity at length, selectivity at age and retention, by sex, under the words that name each."""
    curves = chapter.model().fleet_curves
    is_selectivity = curves["curve"] == "selectivity"
    by_length = curves[is_selectivity & (curves["kind"] == "length")]
    folded = ", with any selection by length folded in" if len(by_length) else ""
    has_mortality = (curves["curve"] == "discard_mortality").any()
    dying = " The dotted line is the share of discarded fish that die, in the last year." if has_mortality else ""
    parts = [
        ("selectivity at length", "selectivity-by-length", by_length, "", ""),
        ("selectivity at age", "selectivity", curves[is_selectivity & (curves["kind"] == "age")], folded, ""),
        (
            "retention",
            "retention-by-fleet",
            curves[~is_selectivity],
            ": the share of the fish caught that is kept",
            dying,
        ),
    ]
    found: dict[str, list[Figure]] = {}
    for words, name, rows, detail, note in parts:
        for page, shown in enumerate(pages(_by_fleet(rows), _MOST_PANELS)):
            figure, notes = _curves(chapter, shown, None, words.split()[0].capitalize())
            part, more = continued(page)
            caption = f"{words.capitalize()}{more}{detail}.{notes}{note}"
            found.setdefault(words, []).append(Figure(f"{name}{part}", caption, figure))
    return found
