"""Phrases that the descriptions of several families use."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import significant
from stockbook.exhibits.passage import counted
from stockbook.exhibits.text import listed, text


def treatment(chapter: Chapter, parameter: str, model: str | None) -> str:
    """ "estimated", "fixed at 0.37", and so on."""
    row = chapter.model(model).parameters.loc[parameter]
    if row["status"] == "estimated outside":
        return f"estimated outside the model at {significant(row['value'])}"
    return f"fixed at {row['value']:.4g}" if row["status"].startswith("fixed") else "estimated"


def in_year(time: float) -> str:
    return f"{12 * time:.3g} months into the year" if time else "on 1 January"


def disclosure(chapter: Chapter, model: str | None) -> str:
    """What the model takes from files of given values; empty if nothing."""
    sources = chapter.model(model).parameters["source"]
    counts = sources[sources != ""].value_counts(sort=False)
    taken = [f"{counted(count, 'parameter')} from the file {text(file)}" for file, count in counts.items()]
    return f"The model takes the values of {listed(taken)}, and does not estimate them." if taken else ""
