"""What the refits without each survey show."""

from __future__ import annotations

from stockbook.analyses.diagnostics.leaving_out.figures import leave_out
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import lower_first, quantity_label
from stockbook.exhibits.numbers import percent
from stockbook.exhibits.passage import Parts, cite
from stockbook.exhibits.text import listed, text


def leaving_out(chapter: Chapter, model: str | None) -> Parts:
    found = chapter.result("leave_out", model)
    labels = {survey: text(chapter.fleet_label(survey, model)) for survey in (*found.without, *found.failed)}
    if found.failed:
        yield f"**The model did not converge without {' or without '.join(labels[each] for each in found.failed)}.**"
    if not found.without:
        return
    figure = leave_out(chapter, model)
    quantity = found.full.columns[0]
    changes = found.differences[quantity]
    yield (
        f"The model was refitted without each survey in turn ({cite(figure)}). Its estimate of "
        f"{text(lower_first(quantity_label(chapter, quantity, model)))} in {found.full.index[-1]} changes by "
        f"{listed(f'{percent(change, signed=True)} without {labels[survey]}' for survey, change in changes.items())}."
    )
    yield figure
