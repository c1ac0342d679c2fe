"""How prose and exhibits leave a notebook: for Jupyter to show, and for the build to collect."""

from __future__ import annotations

import copy
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from stockbook.errors import StockbookError, suggest
from stockbook.exhibits.text import inert

MEDIA_TYPE = "application/vnd.stockbook+json"
"""An output with `markdown` for the document, and `files` of text by path."""


class Exhibit:
    """A numbered table or figure. The text cites it as @tbl-NAME or @fig-NAME."""

    _prefix = "tbl"

    def __init__(self, name: str, caption: str) -> None:
        self.name = slug(name)
        self.caption = caption

    def changed(self, **attributes: object) -> Self:
        """A copy with another `name`, `caption`, `notes` (tables) or `alt` (figures)."""
        result = copy.copy(self)
        for key, value in attributes.items():
            if key.startswith("_") or key not in vars(self):
                raise StockbookError(f'{self.name} has no "{key}" to change.')
            setattr(result, key, slug(str(value)) if key == "name" else value)
        return result

    @property
    def _label(self) -> str:
        return f"{self._prefix}-{self.name}"

    def _caption(self) -> str:
        return inert(re.sub(r"\s*\n\s*", " ", self.caption.strip()))


@dataclass(frozen=True)
class Prose:
    """Markdown that goes into the chapter when it is shown, as `prose` would put it there."""

    markdown: str

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return dict.fromkeys(("text/markdown", "text/plain"), inert(self.markdown))


def slug(name: str) -> str:
    """A name as exhibits' labels and file names have it: lower case, with hyphens."""
    return re.sub(r"[\W_]+", "-", name.lower()).strip("-")


def show(*exhibits: Exhibit | Prose, changes: Mapping[str, Mapping[str, object]] | None = None) -> None:
    """Put exhibits in the chapter from anywhere in a cell. One at the end of a cell needs no call.

    `changes` rewords exhibits within a ready-made passage, by label: `{"fig-catches": {"alt": "Catch has halved."}}`.
    """
    from IPython.display import display

    shown = list(exhibits)
    numbered = {each._label: (at, each) for at, each in enumerate(shown) if isinstance(each, Exhibit)}
    for label, attributes in (changes or {}).items():
        if label not in numbered:
            raise StockbookError(f'"{label}" is not among the exhibits shown here. {suggest(label, numbered)}')
        at, exhibit = numbered[label]
        shown[at] = exhibit.changed(**attributes)
    display(*shown)


def prose(markdown: str) -> None:
    """Put Markdown in the chapter. Use an f-string, so that every number is computed."""
    from IPython.display import display

    content = inert(textwrap.dedent(markdown).strip())
    display({"text/markdown": content, "text/plain": content}, raw=True)
