"""The curves that were fitted to individual fish, in words."""

from __future__ import annotations

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.numbers import number, significant
from stockbook.exhibits.text import listed, text
from stockbook.settings.individuals import ESTIMATES

_NAMES = {"k": "*k*", "t0": "*t*~0~", "cv_young": "youngest age's CV", "cv_old": "oldest age's CV"}


def fitted_to_fish(chapter: Chapter, model: str | None, *, stratified: bool) -> str:
    """A sentence for each curve, with its estimates; empty if there are none.

    `stratified` says that the aged fish behind the growth curve were chosen by length.
    """
    if not chapter.has_table(ESTIMATES, model):
        return ""
    sentences = []
    for relation, rows in chapter.table(ESTIMATES, model).groupby("relation", sort=False):
        estimates = listed(
            f"{_NAMES.get(row.parameter, row.parameter)} {significant(row.value)} (SE {significant(row.se, 2)})"
            for row in rows.itertuples()
        )
        corrected = relation == "growth" and stratified
        how = ", weighted by Bayes's rule to undo their stratification by length" if corrected else ""
        what = text(relation.replace(".", " ").replace("_", " "))
        sentences.append(f"The {what} curve was fitted to {number(rows['fish'].iloc[0])} fish{how}: {estimates}.")
    return " ".join(sentences)
