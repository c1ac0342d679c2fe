"""The description of a model taken from an archive."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter


def describe(chapter: Chapter, model: str | None = None) -> str:
    last_year = chapter.model(model).last_year
    return (
        f"The model is that of an earlier accepted assessment, with data to {last_year}. "
        "It was not refitted, and that assessment's chapter describes it."
    )
