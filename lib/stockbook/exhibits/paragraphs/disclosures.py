"""What the author chose, what was left to a default, and what the author confirmed when it was questioned."""

from __future__ import annotations

from stockbook.exhibits import choices as choosing
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.front import CONFIRMED_TABLE
from stockbook.exhibits.passage import Passage, cite, subsection
from stockbook.exhibits.table import Table


def choices(chapter: Chapter, *, level: int = 2) -> Passage:
    """A subsection on the choices that move the advice, and whether each is the author's or a default."""
    found = choosing.choices(chapter)
    if not found:
        return []
    rows = [[each.subject, each.made, "Default" if each.is_default else "Author"] for each in found]
    caption = "The choices on which the advice rests."
    table = Table.from_rows(choosing.TABLE, caption, ["Choice", "As made", "Made by"], rows)
    sentence = f"The data do not settle the choices in {cite(table)}, and others would give other advice."
    return subsection("Choices behind the advice", level, [sentence, table])


def confirmations(chapter: Chapter, *, level: int = 2) -> Passage:
    """A subsection on the values that were questioned and confirmed, with the reasons; nothing if there are none."""
    rows = [[question.finding, question.reason] for question in chapter.questions if question.reason]
    if not rows:
        return []
    caption = "Values that look unusual, and why they stand."
    table = Table.from_rows(CONFIRMED_TABLE, caption, ["What is unusual", "Why it stands"], rows)
    sentence = f"Each value in {cite(table)} could be taken for a mistake, and has been confirmed."
    return subsection("Values that were confirmed", level, [sentence, table])
