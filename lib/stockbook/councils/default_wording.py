"""Tables and sentences that suit any `Advice`, for a council that has none of its own."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.councils.common_wording import cautions, since_last_year
from stockbook.councils.wording import Wording
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model, with_unit
from stockbook.exhibits.numbers import aligned, rate, tonnes, weights
from stockbook.exhibits.passage import Passage, subsection
from stockbook.exhibits.stock_state import size_in_words
from stockbook.exhibits.table import Table
from stockbook.exhibits.text import Markup, quantity_name, unmarked
from stockbook.results.advice import Advice


def _summary(chapter: Chapter, model: str | None) -> Table:
    advice = chapter.result("advice", model)
    years = {str(each.year): advice.reference | each.values() for each in advice.specifications}
    rows = []
    for name in years[str(advice.year)]:
        unit = advice.unit(name)
        values = [each.get(name) for each in years.values()]
        shown = {"t": weights(values), "per year": rate(values)}.get(unit, aligned(values))
        rows.append([Markup(with_unit(quantity_name(name), unit)), *shown])
    suffix, which = of_model(chapter, model)
    notes = " ".join(cautions(chapter, model))
    return Table.from_rows(f"summary{suffix}", f"Catch limits{which}.", ["Quantity", *years], rows, notes=notes)


def _status_table(chapter: Chapter, model: str | None) -> Table:
    found = chapter.result("advice", model).status
    verdicts = ["Not determined" if each is None else each for each in (found.overfishing, found.overfished)]
    columns = {
        "Status": ["Overfishing", "Overfished"],
        "Year": [found.overfishing_year, found.year],
        "Result": verdicts,
    }
    suffix, which = of_model(chapter, model)
    return Table(f"status{suffix}", f"Status of the stock{which}.", columns)


def _plain_catch(chapter: Chapter, advice: Advice) -> Iterator[str]:
    moved = since_last_year(chapter, advice.abc, chapter._last_specified("ABC", chapter.year))
    yield f"**The recommended catch limit for {advice.year} is {tonnes(advice.abc)}**{moved}."
    if advice.ofl > 0:
        yield f"A catch above {tonnes(advice.ofl)} would be overfishing."


def _recommendation(chapter: Chapter, model: str | None) -> str:
    return " ".join(_plain_catch(chapter, chapter.result("advice", model)))


def _status(chapter: Chapter, model: str | None) -> str:
    found = chapter.result("advice", model).status
    parts = []
    if found.overfished is not None:
        parts.append(f"In {found.year} the stock is {'' if found.overfished else 'not '}overfished.")
    if found.overfishing is not None:
        parts.append(f"There was {'' if found.overfishing else 'no '}overfishing in {found.overfishing_year}.")
    return " ".join(parts) or "The stock's status is not determined."


def _plain_status(chapter: Chapter, _: Advice, model: str | None) -> Iterator[str]:
    yield from (f"**{_status(chapter, model)}**", size_in_words(chapter, model))


def _rule(chapter: Chapter, model: str | None) -> str:
    advice = chapter.result("advice", model)
    return f"The limit for {advice.year} is the catch at a fishing mortality of {rate(advice.f_abc)}."


def _levels(advice: Advice) -> dict[str, float]:
    """The reference points whose names start with B."""
    return {unmarked(quantity_name(name)): value for name, value in advice.reference.items() if name.startswith("B")}


def _subsections(chapter: Chapter) -> Passage:
    return subsection("Limits and status", 2, [_rule(chapter, None), _status(chapter, None)])


def wording() -> Wording:
    return Wording(
        summary_table=_summary,
        status_table=_status_table,
        recommendation=_recommendation,
        status=_status,
        harvest_rule=_rule,
        plain_catch=_plain_catch,
        plain_status=_plain_status,
        reference_levels=_levels,
        subsections=_subsections,
    )
