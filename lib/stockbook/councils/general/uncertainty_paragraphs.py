"""The range of a rule's forecast, in a table and in words."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import aligned, number
from stockbook.exhibits.passage import Parts, cite
from stockbook.exhibits.spawning_unit import headed, measure
from stockbook.exhibits.stock_state import chance_in_words
from stockbook.exhibits.table import Columns, Table


def ranges(chapter: Chapter) -> Parts:
    """Nothing, unless the forecast was drawn."""
    advice = chapter.advice
    settings = chapter.settings.advice
    if not advice.projections or settings is None:
        return
    summary = advice.projections[0].summary
    spawners = headed(advice, measure(advice).capitalize())
    columns: Columns = {"Year": summary.loc["catch"].index}
    for quantity, heading in {"OFL": "OFL (t)", "catch": "Catch (t)", "spawning_biomass": spawners}.items():
        for column, title in {"lower": "5%", "median": "50%", "upper": "95%"}.items():
            columns[heading, title] = aligned(summary.loc[quantity, column])
    table = Table("forecast-ranges", "Percentiles of the forecast, with the uncertainty of the fit.", columns)
    yield (
        f"The rule was also followed in {number(settings.draws)} forecasts with {chance_in_words(chapter)}. "
        f"{cite(table)} gives their range. The limits themselves are those of the estimates."
    )
    yield table
