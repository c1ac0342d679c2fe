"""The description of a stock complex."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.methods.description import model_description
from stockbook.exhibits.text import listed, text


def describe(chapter: Chapter, model: str | None = None) -> str:
    names = chapter.model_settings(model).part_names
    fit = chapter.model(model)
    opening = f"The complex has {len(names)} parts, each assessed by itself: "
    opening += f"{listed(text(chapter.label(name)) for name in names)}."
    if fit.has("summary_biomass"):
        opening += " Its biomass is the sum of theirs, whose errors are taken as independent."
    parts = [f"**{text(chapter.label(name))}.** {model_description(chapter.part(name))}" for name in names]
    return "\n\n".join([opening, *parts])
