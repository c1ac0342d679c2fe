"""A survey's error from its variance or its confidence limits, in a table that gives no other."""

from __future__ import annotations

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from stockbook.reading.columns import Column, Layout
from stockbook.reading.sheet import Sheet

ERRORS = ("se", "cv", "log_sd")
STAND_INS = {
    "variance": "var",
    "lower": "lci lcl lower_ci ci_lower lower_limit lower_bound lwr",
    "upper": "uci ucl upper_ci ci_upper upper_limit upper_bound upr",
}


def with_stand_ins(layout: Layout) -> Layout:
    """A survey's layout with the columns that may stand for its error. Any other as it is."""
    if not {"se", "cv"} <= {column.name for column in layout.columns}:
        return layout
    added = [Column(name, optional=True, aliases=tuple(aliases.split())) for name, aliases in STAND_INS.items()]
    return replace(layout, columns=(*layout.columns, *added))


def _from_limits(frame: pd.DataFrame, value: pd.Series, confidence: float) -> pd.DataFrame:
    """Limits are normal where they lie more evenly about the value than their logarithms do, and else lognormal.

    A lower limit of zero may have been cut off there, so it is not used.
    """
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    lower = frame["lower"].where(frame["lower"] > 0)
    upper = frame["upper"]
    is_lognormal = (np.sqrt(lower * upper) - value).abs().sum() < ((lower + upper) / 2 - value).abs().sum()
    if is_lognormal:
        log_sd = (np.log(upper / lower) / 2).fillna(np.log(upper / value)) / z
        return frame.assign(cv=np.sqrt(np.expm1(log_sd**2)))
    return frame.assign(se=((upper - lower) / 2).fillna(upper - value) / z)


def with_errors(sheet: Sheet, frame: pd.DataFrame, confidence: float | None) -> pd.DataFrame:
    """The table with `se` or `cv` filled in from a stand-in, and without the stand-ins."""
    value = frame[[name for name in ("value", "biomass", "cpue") if name in frame]].max(axis=1)
    if frame["variance"].notna().any():
        frame = frame.assign(se=np.sqrt(frame["variance"].where(frame["variance"] >= 0)))
    elif frame["upper"].notna().any() and confidence is None:
        sheet.complain('there are confidence limits, but no level. Set "confidence: 0.95" beside the file, or another.')
    elif confidence is not None:
        is_amiss = (value > 0) & ~((frame["lower"] < value) & (value < frame["upper"]))
        for line in frame.index[is_amiss]:
            sheet.complain("the value must lie between its lower and upper limits. Correct the row.", line)
        with np.errstate(all="ignore"):
            frame = _from_limits(frame, value.where(value > 0), confidence)
    return frame.drop(columns=list(STAND_INS))
