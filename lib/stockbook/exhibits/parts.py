"""The exhibits of a single stock, repeated for each part of a complex."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import Exhibit, Prose, slug
from stockbook.exhibits.passage import Passage
from stockbook.exhibits.text import text

Options = ParamSpec("Options")


def under_part(part: Chapter, passage: Passage, topic: str = "") -> Passage:
    """A part's passage under its name and `topic`.

    Its headings move down a level, and its exhibits get labels of their own.
    """
    if not passage:
        return []
    suffix = slug(part.settings.main)
    name = text(part.label())
    labels = {each._label for each in passage if isinstance(each, Exhibit)}

    def cited(words: str) -> str:
        return re.sub(r"@([\w-]*\w)", lambda found: f"{found[0]}-{suffix}" if found[1] in labels else found[0], words)

    def moved(each: Prose | Exhibit) -> Prose | Exhibit:
        if isinstance(each, Prose):
            return Prose(cited(re.sub(r"\A(#+) ", r"#\1 ", each.markdown)))
        exhibit = each.changed(name=f"{each.name}-{suffix}", caption=f"{name}: {cited(each.caption)}")
        return exhibit.changed(notes=cited(notes)) if (notes := vars(exhibit).get("notes")) else exhibit

    return [Prose(f"## {name}: {topic}" if topic else f"## {name}"), *map(moved, passage)]


def by_part(
    write: Callable[Concatenate[Chapter, Options], Passage], topic: str = "", *, with_whole: bool
) -> Callable[Concatenate[Chapter, Options], Passage]:
    """For a complex, `write` gives each part's passage, after that of the whole if it has one of its own."""

    @wraps(write)
    def written(chapter: Chapter, *arguments: Options.args, **named: Options.kwargs) -> Passage:
        if not chapter.parts or any(arguments) or named.get("model"):
            return write(chapter, *arguments, **named)
        passage = write(chapter, *arguments, **named) if with_whole else []
        for part in chapter.parts.values():
            passage += under_part(part, write(part, *arguments, **named), topic)
        return passage

    return written


def each_part_says(chapter: Chapter, say: Callable[[Chapter], str], model: str | None = None) -> str:
    """A paragraph for each part that has something to say, or one for all where they say the same."""
    said = {name: say(chapter.part(name)) for name in chapter.model_settings(model).part_names}
    if len(set(said.values())) == 1:
        words = next(iter(said.values()))
        return f"**Each part.** {words}" if words else ""
    return "\n\n".join(f"**{text(chapter.label(name))}.** {words}" for name, words in said.items() if words)


def words_by_part(say: Callable[[Chapter], str]) -> Callable[[Chapter], str]:
    @wraps(say)
    def said(chapter: Chapter) -> str:
        return each_part_says(chapter, say) if chapter.parts else say(chapter)

    return said
