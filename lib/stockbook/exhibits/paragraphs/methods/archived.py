"""The description of a model taken from an archive."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.text import text


def describe(chapter: Chapter, model: str | None = None) -> str:
    run, last_year = chapter.model_settings(model).run, chapter.model(model).last_year
    return (
        f"The model is that of the accepted assessment {text(run)}, with data to {last_year}. "
        "It was not refitted, and that chapter describes it."
    )
