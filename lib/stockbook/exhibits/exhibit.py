"""How prose and exhibits leave a notebook: for Jupyter to show, and for the build to collect."""

from __future__ import annotations

import copy
import re
import textwrap
from typing import Any, Self

from stockbook.errors import StockbookError
from stockbook.exhibits.text import inert

MEDIA_TYPE = "application/vnd.stockbook+json"
"""An output with `markdown` for the document, and `files` of text by path."""


class Exhibit:
    """A numbered table or figure. The text cites it as @tbl-NAME or @fig-NAME."""

    def __init__(self, name: str, caption: str) -> None:
        self.name, self.caption = slug(name), caption

    def changed(self, **attributes: Any) -> Self:
        """A copy with another `name`, `caption`, `notes` (tables) or `alt` (figures)."""
        result = copy.copy(self)
        for key, value in attributes.items():
            if key.startswith("_") or key not in vars(self):
                raise StockbookError(f'{self.name} has no "{key}" to change.')
            setattr(result, key, slug(value) if key == "name" else value)
        return result

    def _caption(self) -> str:
        return inert(re.sub(r"\s*\n\s*", " ", self.caption.strip()))


def slug(name: str) -> str:
    """A name as exhibits' labels and file names have it: lower case, with hyphens."""
    return re.sub(r"[\W_]+", "-", name.lower()).strip("-")


def show(*exhibits: Exhibit) -> None:
    """Put exhibits in the chapter from anywhere in a cell. One at the end of a cell needs no call."""
    from IPython.display import display

    display(*exhibits)


def prose(markdown: str) -> None:
    """Put Markdown in the chapter. Use an f-string, so that every number is computed."""
    from IPython.display import display

    content = inert(textwrap.dedent(markdown).strip())
    display({"text/markdown": content, "text/plain": content}, raw=True)
