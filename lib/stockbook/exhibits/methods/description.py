"""A model described as it is configured."""

from __future__ import annotations

from pkgutil import resolve_name

from stockbook.exhibits.chapter import Chapter


def model_description(chapter: Chapter, model: str | None = None) -> str:
    """The model's structure and equations, generated from the parameter file."""
    return resolve_name(chapter.model_settings(model).METHODS)(chapter, model)
