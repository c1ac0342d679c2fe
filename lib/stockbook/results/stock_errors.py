"""How well a fit knows its `Stock`, for a forecast that carries that uncertainty."""

from __future__ import annotations

from dataclasses import dataclass, field

from stockbook.results.quantities import Floats


@dataclass(frozen=True, eq=False)
class StockErrors:
    """A square root of the covariance of the logs of a stock's values.

    The first axis of each array runs over independent directions of error. A row holds the changes in the logs for
    one standard deviation along its direction, so a draw is the sum of the rows, each times a standard normal.
    """

    numbers: Floats  # (direction, sex, age)
    fishing: Floats  # (direction,), of the fishing mortality in the stock's year
    schedules: dict[str, Floats] = field(default_factory=dict)
    """Those of the stock's other fields that are uncertain, by name, such as `selectivity`."""
    survival_sd: Floats | None = None
    """By age: the standard deviation of each later year's process error in log numbers. The recruits' is not used."""
