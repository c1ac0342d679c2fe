"""How prose and exhibits leave a notebook: for Jupyter to show, and for the build to collect."""

from __future__ import annotations

import copy
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self, TypedDict

from stockbook.errors import StockbookError, suggest
from stockbook.exhibits.text import inert

MEDIA_TYPE = "application/vnd.stockbook+json"
"""An output with its `markdown`, the `Parts` of that, and `files` of text by path."""


class Parts(TypedDict, total=False):
    """What an exhibit's Markdown is made of. A cell's options may change them, and a build then makes it again."""

    kind: str
    """tbl or fig."""
    name: str
    """Empty for one that has no number."""
    caption: str
    file: str
    """A table's CSV file, or a figure's image."""
    body: str
    stub: int
    alt: str
    width: str
    drawing: int
    """Which of its section's Matplotlib figures it shows."""
    remarks: list[str]
    """For the build to warn of."""


def as_paragraph(caption: str) -> str:
    """A caption that Pandoc will take for a paragraph, though it be empty or start like a list."""
    return f"[]{{}}{caption}" if re.match(r"$|[-+*#>:|]+\s|\(?\w{1,4}[.)]\s", caption) else caption


def exhibit_markdown(parts: Parts) -> str:
    label = f"#{parts['kind']}-{parts['name']}" if parts["name"] else ".unnumbered-exhibit"
    if parts["kind"] == "tbl":
        csv = f' csv="{parts["file"]}"' if parts.get("file") else ""
        return f':::: {{{label} stub="{parts["stub"]}"{csv}}}\n{parts["body"]}\n{as_paragraph(parts["caption"])}\n::::'
    alt = " ".join(parts["alt"].split()).replace("{{<", "{ {<").replace("\\", "\\\\").replace('"', '\\"')
    described = f' fig-alt="{alt}"' if alt else ""
    width = f' width="{parts["width"]}"' if parts.get("width") else ""
    return f"![{parts['caption']}]({parts['file']}){{{label}{described}{width}}}"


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


def prose_output(markdown: str) -> dict[str, str]:
    return dict.fromkeys(("text/markdown", "text/plain"), inert(textwrap.dedent(markdown).strip()))


def prose(markdown: str) -> None:
    """Put Markdown in the chapter. Use an f-string, so that every number is computed."""
    from IPython.display import display

    display(prose_output(markdown), raw=True)
