"""A model described as it is configured. Each family has a module of its name, with `describe`."""

from __future__ import annotations

from importlib import import_module

from stockbook.exhibits.chapter import Chapter


def model_description(chapter: Chapter, model: str | None = None) -> str:
    """The model's structure and equations, generated from the parameter file."""
    family = chapter.model_settings(model).family.replace("-", "_")
    return import_module(f"{__name__}.{family}").describe(chapter, model)
