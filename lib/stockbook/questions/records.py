"""Questions about the management history and last year's results: where they disagree, and what nothing reads."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from stockbook.errors import nearest
from stockbook.questions.scale import out_of_scale
from stockbook.questions.subject import Subject, amount, ask, in_words, line_of
from stockbook.results.questions import Question
from stockbook.settings.chapter import CARRIED_FORWARD, main_model
from stockbook.settings.observations import yearly_catch

_HISTORY, _PREVIOUS = ("chapter", "history"), ("chapter", "previous")


def _catches_disagree(subject: Subject, history: pd.DataFrame) -> Iterator[Question]:
    table, tested = subject.inputs.tables.get("catch"), subject.run.year - 1
    if table is None:
        return
    assumed = subject.run.advice.catches if subject.run.advice else {}
    modelled = yearly_catch(table)
    if subject.settings.FITTED_ELSEWHERE:  # Its last year may have been unfinished when it was fitted.
        modelled = modelled.iloc[:-1]
    modelled = pd.Series(modelled.to_dict() | assumed, dtype=float).reindex(history.index)
    recorded, limit = history["catch"], history["OFL"]
    apart = (recorded - modelled).abs() / np.maximum(recorded, modelled)
    changes_verdict = ((recorded > limit) != (modelled > limit)) & apart.notna() & (history.index == tested)
    is_doubtful = changes_verdict | (apart > np.where(history.index == tested, 0.05, 0.15))
    years = [year for year in history.index[is_doubtful] if year <= tested]
    if len(years) > 2:  # The two count different things, such as other waters. Only the latest years bear on status.
        years = [year for year in years if year > tested - 3]
    if years:
        year = years[-1]
        finding = (
            f"The management history gives a catch of {amount(recorded[year])} t for {year}, and the assessment's own "
            f"catches give {amount(modelled[year])} t."
        )
        if len(years) > 1:
            finding += f" They also differ in {in_words(years[:-1])}."
        finding += " The history's catch is the one tested for overfishing."
        if changes_verdict.any():
            finding += f" Against the OFL of {amount(limit[tested])} t, the other would reverse the verdict."
        values = [*years, *recorded[years], *modelled[years]]
        place = line_of(subject.reader, _HISTORY, year=year)
        yield ask("catches-disagree", values, place, finding, "Which is the final figure?")


def _limits(subject: Subject, history: pd.DataFrame) -> Iterator[Question]:
    """The recent limits, against each other and against the catch."""
    for year, row in history.loc[subject.run.year - 1 :].iterrows():
        place = line_of(subject.reader, _HISTORY, year=year)
        if row["ABC"] > 1.001 * row["OFL"]:
            finding = f"The ABC of {year}, {amount(row['ABC'])} t, is above its OFL, {amount(row['OFL'])} t."
            yield ask("limit-order", [year, row["ABC"], row["OFL"]], place, finding, "Are the columns right?")
    for name in ("OFL", "ABC", "catch"):
        given = history[name][history[name] > 0]
        for at, expected in out_of_scale(given.to_numpy()):
            year, value = given.index[at], given.iloc[at]
            if subject.run.year - 1 <= year < subject.run.year + (name != "catch"):
                finding = (
                    f"The management history gives {amount(value)} t as the {name} of {year}, against about "
                    f"{amount(expected)} t in the years around it."
                )
                place = line_of(subject.reader, _HISTORY, year=year)
                yield ask("history-scale", [name, year, value], place, finding, "Are its digits right?")


def _limits_disagree(subject: Subject, history: pd.DataFrame, previous: pd.DataFrame) -> Iterator[Question]:
    rows = previous[previous["quantity"].isin(["OFL", "ABC"]) & (previous["year"] == subject.run.year)]
    rows = rows[(rows["scenario"] == "") & (rows["model"] == main_model(previous, subject.run.main))]
    for row in rows.itertuples():
        adopted = history[row.quantity].get(row.year, np.nan)
        if abs(adopted - row.value) > max(0.01 * row.value, 0.5):
            finding = (
                f"The management history gives an {row.quantity} of {amount(adopted)} t for {row.year}, and the last "
                f"assessment {amount(row.value)} t. The history's is taken as the one in force."
            )
            place = line_of(subject.reader, _HISTORY, year=row.year)
            values = [row.quantity, row.year, adopted, row.value]
            yield ask("limits-disagree", values, place, finding, "Did the council adopt another figure?")


def _is_cited(subject: Subject, name: str) -> bool:
    """Whether a section names a quantity, as it must to look it up."""
    folder = subject.reader.project.notebooks(subject.run.notebooks or subject.run.stock)
    sections = (path.read_text("utf-8", "replace") for path in folder.glob("[0-9]*") if path.is_file())
    return any(re.search(f"[\"']{re.escape(name)}[\"'\\\\]", section) for section in sections)


def _unread(subject: Subject, previous: pd.DataFrame) -> Iterator[Question]:
    """A table that names its models is a whole `quantities.csv`, which holds much that no chapter looks up."""
    known = {name.lower(): name for name in CARRIED_FORWARD} | {"biomass": "summary_biomass", "ssb": "spawning_biomass"}
    for name in previous.loc[previous["model"] == "", "quantity"].unique():
        if name not in CARRIED_FORWARD and not (name.startswith(("ABC:", "biomass:")) or _is_cited(subject, name)):
            finding = f'The last assessment\'s results include "{name}", which nothing in the chapter reads.'
            remedy = f"The standard names are {', '.join(CARRIED_FORWARD)}."
            if match := nearest(name, known):
                remedy = f'Did you mean "{known[match]}"?'
            place = line_of(subject.reader, _PREVIOUS, quantity=name)
            yield ask("name-unread", [name], place, finding, remedy)


def _mortality_changed(subject: Subject, previous: pd.DataFrame) -> Iterator[Question]:
    before = previous.loc[previous["quantity"] == "natural_mortality", "value"]
    advice, own = subject.run.advice, getattr(subject.settings, "natural_mortality", None)
    now, place = getattr(own, "fixed", None), subject.setting("natural_mortality")
    stated = getattr(advice, "natural_mortality", None)
    if advice and stated and advice.basis_of(subject.inputs.name).on_biomass:
        now, place = stated, subject.reader.place("advice", "natural_mortality")
    if now and len(before) and not before.min() / 3 < now < 3 * before.max():
        finding = f"Natural mortality is {amount(now)}, against {amount(before.iloc[0])} in the last assessment."
        yield ask("mortality-changed", [now, before.iloc[0]], place, finding, "Are the digits of both right?")


def questions(subject: Subject, tables: Mapping[str, pd.DataFrame]) -> Iterator[Question]:
    history, previous = tables.get("history"), tables.get("previous")
    if history is not None:
        yield from _catches_disagree(subject, history)
        yield from _limits(subject, history)
    if previous is not None:
        yield from _unread(subject, previous)
        yield from _mortality_changed(subject, previous)
    if history is not None and previous is not None:
        yield from _limits_disagree(subject, history, previous)
