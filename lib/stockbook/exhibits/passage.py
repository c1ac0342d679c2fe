"""Generated prose and exhibits in reading order, for `show`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from stockbook.exhibits.exhibit import Exhibit
from stockbook.exhibits.text import inert


@dataclass(frozen=True)
class Prose:
    """Markdown that goes into the chapter when it is shown, as `prose` would put it there."""

    markdown: str

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return dict.fromkeys(("text/markdown", "text/plain"), inert(self.markdown))


Passage = list[Prose | Exhibit]
Parts = Iterator[str | Exhibit]
"""The sentences and exhibits of one subsection."""


def cite(exhibit: Exhibit) -> str:
    return f"@{exhibit._label}"


def counted(count: int, one: str, many: str | None = None) -> str:
    """ "1 peel", "5 peels"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def subsection(title: str, level: int, parts: Iterable[str | Exhibit]) -> Passage:
    """Sentences and exhibits under a heading; nothing if there are none. Adjacent sentences make one paragraph."""
    passage: Passage = []
    for part in filter(None, parts):
        if not isinstance(part, str):
            passage.append(part)
        elif passage and isinstance(passage[-1], Prose):
            passage[-1] = Prose(f"{passage[-1].markdown} {part}")
        else:
            passage.append(Prose(part))
    return [Prose(f"{'#' * level} {title}"), *passage] if passage else []


def subsections(parts: Mapping[str, Iterable[str | Exhibit]], level: int = 2) -> Passage:
    """One subsection for each title."""
    return [each for title, found in parts.items() for each in subsection(title, level, found)]
