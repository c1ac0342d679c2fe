"""The tables that every council has, each in its own form."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.councils.wording import wording_of
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model, relabelled
from stockbook.exhibits.numbers import Printed, number, percent, weight_decimals
from stockbook.exhibits.table import Columns, Table
from stockbook.results.advice import Advice

_MOST_EXTRA_DECIMALS = 3


def _empty(chapter: Chapter, model: str | None, name: str, caption: str) -> Table | None:
    """What stands for a table where the advice is withheld, unless the council has a form of its own for that."""
    advice = chapter.result("advice", model)
    if not advice.withheld or advice.tier:
        return None
    suffix, which = of_model(chapter, model)
    columns = {"Year": [advice.year], "Result": ["Not determined"]}
    return Table(f"{name}{suffix}", f"{caption}{which}.", columns, notes=relabelled(chapter, advice.withheld))


def summary(chapter: Chapter, model: str | None = None) -> Table:
    """The council's summary table, beside last year's specifications where they are on record."""
    return _empty(chapter, model, "summary", "Catch limits") or wording_of(chapter).summary_table(chapter, model)


def status(chapter: Chapter, model: str | None = None) -> Table:
    """The status determinations that the council makes."""
    return _empty(chapter, model, "status", "Status of the stock") or wording_of(chapter).status_table(chapter, model)


def _by_area(shares: pd.Series, abc: float, ofl: float) -> list[Printed]:
    """Each area's ABC and the total, with the summary's decimals, or more where an area would be left with nothing."""
    exact = shares.to_numpy() * abc
    decimals = weight_decimals(ofl)
    if (exact > 0).any():
        needed = int(np.ceil(-np.log10(exact[exact > 0].min())))
        decimals = int(np.clip(needed, decimals, decimals + _MOST_EXTRA_DECIMALS))
    rounded = np.diff(np.round(np.cumsum([0, *exact]), decimals))
    areas = [Printed(shown, value) for shown, value in zip(number(rounded, decimals), exact, strict=True)]
    return [*areas, number(abc, decimals)]


def apportionment(chapter: Chapter, model: str | None = None) -> Table:
    """The ABC by area. The rounding is spread so that the areas add up to the total."""
    advice: Advice = chapter.result("advice", model)
    shares = advice.apportionment
    printed = [Printed("<0.1%", share) if 0 < share < 0.0005 else percent(share, 1) for share in [*shares, 1]]
    columns: Columns = {"Area": [*shares.index, "Total"], "Share": printed}
    for each in advice.specifications:
        columns[f"{each.year} ABC (t)"] = _by_area(shares, each.abc, np.fmax(advice.ofl, advice.abc))
    suffix, which = of_model(chapter, model)
    return Table(f"apportionment{suffix}", f"The recommended ABC by area{which}.", columns)


def risk(chapter: Chapter) -> Table:
    """The author's level of concern for each consideration, from `advice.risk`."""
    found = chapter.settings.advice and chapter.settings.advice.risk
    if not found:
        raise StockbookError(f'{chapter.run} has no risk table. Add "risk" under "advice" in its parameter file.')
    rows = [
        [heading, f"{concern.level}: {found.levels[concern.level - 1]}", concern.text]
        for heading, concern in found.considerations.items()
    ]
    caption = "The risk table: concerns that the harvest rule does not allow for."
    return Table.from_rows("risk", caption, ["Consideration", "Level", "Reasons"], rows)
