"""Overfishing as a year's catch above its OFL."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from stockbook.councils.council import series_of
from stockbook.results.assessment import Assessment


def with_known_catches(
    history: pd.DataFrame | None, fit: Assessment, stated: Mapping[int, float]
) -> pd.DataFrame | None:
    """The management history. A catch that it lacks is the one stated for the advice, or else the model's."""
    if history is None:
        return None
    known = series_of(fit, "catch").loc[: fit.last_year - 1].to_dict() | dict(stated)
    return history.assign(catch=history["catch"].fillna(pd.Series(known, dtype=float)))


def overfishing(history: pd.DataFrame | None, year: int) -> bool | None:
    """Whether a year's catch exceeded its OFL. With no OFL on record, a catch within the ABC did not."""
    if history is None or year not in history.index:
        return None
    catch, ofl, abc = history.loc[year, ["catch", "OFL", "ABC"]]
    if pd.notna(catch) and pd.notna(ofl):
        return bool(catch > ofl)
    return False if catch <= abc else None
