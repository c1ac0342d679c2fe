"""The steps of a bridging analysis, as a reader knows them."""

from __future__ import annotations

import pandas as pd

from stockbook.analyses.bridging.result import Bridging, Piece
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import span

_DATA = {"indices": "index", "signed_indices": "index"}


def step_label(chapter: Chapter, piece: Piece) -> str:
    """As plain text."""
    years = span(piece.years[0], piece.years[-1])
    if piece.fleet:
        data = _DATA.get(piece.kind, piece.kind.partition(".")[0].replace("_", " "))
        return f"Add {chapter.fleet_label(piece.fleet)} {data}, {years}"
    return {
        "previous": "Last assessment",
        "model": f"This year's model, data to {years}",
        "catch": f"Add catch, {years}",
    }[piece.kind]


def by_step(found: Bridging, quantity: str) -> pd.DataFrame:
    """A series with years down and steps across."""
    series = {
        step: fit.series(quantity)["value"].loc[: fit.last_year]
        for step, fit in enumerate(found.fits)
        if fit.has(quantity)
    }
    return pd.DataFrame(series).reindex(columns=range(len(found.fits)))
