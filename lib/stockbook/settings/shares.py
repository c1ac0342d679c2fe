"""The years from which the fisheries' shares of future fishing mortality are taken."""

from __future__ import annotations

from stockbook.reading.schema import Span
from stockbook.settings.model import FittedSettings, ModelInputs
from stockbook.settings.observations import yearly_catch


def fished_years(inputs: ModelInputs, wanted: Span | None = None) -> Span:
    """`wanted`, which is the model's last year by default; or if it has no catch, the last year before that has."""
    last = inputs.of(FittedSettings).settings.years.last
    wanted = wanted or Span(first=last, last=last)
    total = yearly_catch(inputs.tables["landings" if "landings" in inputs.tables else "catch"]).loc[: wanted.last]
    fished = total.index[total > 0]
    if len(fished) == 0 or fished[-1] >= wanted.first:
        return wanted
    return Span(first=int(fished[-1]), last=int(fished[-1]))


def share_years(inputs: ModelInputs) -> Span | None:
    """None where the model has one fishery, or its settings state the shares."""
    wanted = inputs.settings.wanted_share_years() if isinstance(inputs.settings, FittedSettings) else None
    return fished_years(inputs, wanted) if wanted else None
