"""Generated prose and exhibits in reading order, for `show`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from stockbook.exhibits.exhibit import Exhibit, Prose

Passage = list[Prose | Exhibit]
Parts = Iterator[str | Exhibit]
"""The sentences and exhibits of one subsection."""


def cite(exhibit: Exhibit) -> str:
    return f"@{exhibit._label}"


def cite_all(exhibits: Sequence[Exhibit]) -> str:
    """Exhibits that follow one another: two by name, and more as a range."""
    joint = " and " if len(exhibits) == 2 else " to "
    return joint.join(dict.fromkeys(map(cite, (exhibits[0], exhibits[-1]))))


def counted(count: int, one: str, many: str | None = None) -> str:
    """ "1 peel", "5 peels"."""
    plural = many or f"{one}s"
    return f"{count:,} {one if count == 1 else plural}"


def count_or_none(count: int) -> str:
    return str(count) if count else "none"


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
