"""Residuals as bubbles."""

from __future__ import annotations

import pandas as pd
from matplotlib.axes import Axes

from stockbook.exhibits import style
from stockbook.exhibits.numbers import number

KEY = "Area is proportional to the residual, and a circle is filled where the observation is above the prediction."
LEAST_AREA = 40
"""Of the largest bubble, in square points. In a crowded panel it is better that they touch than that they vanish."""
_CAP = 4
_CROWDED = 1500
_TOO_SMALL = 0.4
"""In square points. A crowded panel leaves such bubbles out: they cannot be seen, and they swell the file."""


def extent(residual: pd.Series) -> str:
    """The range that the bubbles show."""
    low, high = number([max(residual.min(), -_CAP), min(residual.max(), _CAP)], 1)
    capped = (residual.abs() > _CAP).sum()
    return f"from {low} to {high}" + (f" ({capped} of {len(residual):,} are capped)" if capped else "")


def draw(axes: Axes, across: pd.Series, up: pd.Series, residual: pd.Series, largest: float) -> None:
    """`largest` is the area of a capped residual. The key's entries reach the figure's legend."""
    size = residual.abs().clip(upper=_CAP) * largest / _CAP
    is_drawn = size >= (_TOO_SMALL if len(size) > _CROWDED else 0)
    edge = min(0.6, largest**0.5 / 12)
    for which, fill, colour, name in [
        (is_drawn & (residual > 0), style.BLUE, "none", "higher"),
        (is_drawn & (residual <= 0), "none", style.ORANGE, "lower"),
    ]:
        axes.scatter(across[which], up[which], size[which], color=fill, edgecolors=colour, linewidths=edge)
        axes.scatter([], [], 30, color=fill, edgecolors=colour, linewidths=0.6, label=f"Observed {name}")
    style.size_key(axes, {"Residual of 1": largest / _CAP, "2": 2 * largest / _CAP, f"{_CAP} or more": largest})
