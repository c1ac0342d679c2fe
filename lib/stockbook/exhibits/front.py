"""The title page: what the chapter is, and what a reader must know first."""

from __future__ import annotations

import re
from collections.abc import Iterator

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.choices import TABLE as CHOICES_TABLE
from stockbook.exhibits.choices import choices
from stockbook.exhibits.labels import relabelled
from stockbook.exhibits.text import listed, text

UNCONVERGED = "The model behind this advice did not converge. Do not use these numbers to set catch limits."
CONFIRMED_TABLE = "confirmed-values"
_MOST_LISTED = 10


def marks(chapter: Chapter) -> list[str]:
    """What must go with the chapter's numbers wherever they appear."""
    found = [
        ("Draft", chapter.draft),
        ("Model not converged", not chapter.model().converged),
        ("Questions open", any(not question.reason for question in chapter.questions)),
        ("A reproduction, not management advice", chapter.settings.chapter.reproduction),
    ]
    return [mark for mark, applies in found if applies]


def _dates(chapter: Chapter) -> tuple[str, str]:
    """The year for the title page and for the running head. A run named for another year says what this one is."""
    named = re.search(r"-(\d{4})$", chapter.run)
    if named and int(named[1]) != chapter.year:
        return f"Data through {chapter.year}", f"data through {chapter.year}"
    return f"Assessment year {chapter.year}", str(chapter.year)


def running_text(chapter: Chapter) -> tuple[str, str]:
    """The head and foot of each page, as plain text."""
    settings = chapter.settings.chapter
    species = settings.species[:1].upper() + settings.species[1:]
    return f"{species}, {settings.area}, {_dates(chapter)[1]}", " · ".join(marks(chapter))


def front_matter(chapter: Chapter) -> dict[str, str | bool]:
    settings = chapter.settings.chapter
    head, foot = running_text(chapter)
    fields = {
        "title": settings.title,
        "subtitle": settings.subtitle,
        "byline": listed(settings.authors) if settings.authors else None,
        "organisation": settings.affiliation,
        "dateline": _dates(chapter)[0],
        "running-head": head,
        "running-foot": foot,
    }
    matter: dict[str, str | bool] = {key: str(text(value)) for key, value in fields.items() if value}
    matter["short"] = not settings.contents
    return matter


def _cautions(chapter: Chapter) -> list[str]:
    """The chapter's warnings, with those of several unmixed posteriors as one."""
    sampled = {name: chapter.result("mcmc", name) for name in chapter.models if chapter.has("mcmc", name)}
    unmixed = {name: posterior for name, posterior in sampled.items() if not posterior.mixed}
    if len(unmixed) < 2:
        return chapter._cautions
    replaced = {warning for posterior in unmixed.values() for warning in posterior.warnings}
    which = (
        f"all {len(sampled)} sampled models" if len(unmixed) == len(sampled) else listed(map(chapter.label, unmixed))
    )
    joint = f"The posteriors of {which} have not mixed, so their intervals are unreliable."
    return [*(warning for warning in chapter._cautions if warning not in replaced), joint]


def _box(opening: str, items: list[str]) -> str:
    return "\n".join([opening, "", *(f"- {item}" for item in items)])


def _open_questions(chapter: Chapter) -> str:
    asked = [f"{text(each.finding)} ({text(each.place)})" for each in chapter.questions if not each.reason]
    if len(asked) > _MOST_LISTED:
        asked[_MOST_LISTED - 1 :] = [f"There are {len(asked) - _MOST_LISTED + 1} more, which the build lists."]
    opening = "**Open questions.** These may be mistakes, and could change the advice. Settle them before it is used."
    return _box(opening, asked) if asked else ""


def _undisclosed(chapter: Chapter, body: str) -> Iterator[str]:
    """The confirmations and defaults that no section prints."""
    confirmed = [f"{text(each.finding)} *{text(each.reason)}*" for each in chapter.questions if each.reason]
    if confirmed and f"#tbl-{CONFIRMED_TABLE} " not in body:
        yield _box("**Questioned and confirmed.**", confirmed)
    defaults = [f"{text(each.subject)}: {text(each.made)}." for each in choices(chapter) if each.is_default]
    if defaults and f"#tbl-{CHOICES_TABLE} " not in body:
        yield f"**Defaults behind the results.** {' '.join(defaults)}"


def notices(chapter: Chapter, body: str = "") -> list[str]:
    """Boxes for the first page, as Markdown. `body` is that of the sections."""
    found = []
    if not chapter.model().converged:
        found.append((".warning", f"**Warning.** {UNCONVERGED}"))
    if cautions := _cautions(chapter):
        found.append((".warning", f"**Caution.** {' '.join(relabelled(chapter, each) for each in cautions)}"))
    if asked := _open_questions(chapter):
        found.append((".warning", asked))
    if chapter.draft:
        found.append((".warning", "**Draft.** The slower diagnostics were not run. This document is not final."))
    if original := chapter.settings.chapter.reproduction:
        opening = "**This chapter is a reproduction. It is not management advice.** It was computed from the data in:"
        closing = "The text is not the original authors', and the last appendix compares the results with theirs."
        found.append(("", f"{opening}\n\n{text(original.citation)}\n\n{closing}"))
    found += [("", words) for words in _undisclosed(chapter, body)]
    return [f"::: {{.notice {kind}}}\n{words}\n:::" for kind, words in found]
