"""The limits of a stock complex, which are the sums of its parts'."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from stockbook.analyses.advice.compute import shares_of_areas
from stockbook.councils.north_pacific.settings import NorthPacificSettings
from stockbook.councils.overfishing import overfishing, with_known_catches
from stockbook.results.advice import Advice, Specification, Status
from stockbook.results.assessment import Assessment


def _summed(parts: Sequence[Specification]) -> Specification:
    """The biomass is NaN unless every part has one, and there is a tier only if they share it."""
    tiers = {part.tier for part in parts}
    return Specification(
        year=parts[0].year,
        tier=tiers.pop() if len(tiers) == 1 else "",
        ofl=sum(part.ofl for part in parts),
        max_abc=sum(part.max_abc for part in parts),
        abc=sum(part.abc for part in parts),
        summary_biomass=sum(part.summary_biomass for part in parts),
    )


def _shares(parts: Sequence[Advice]) -> pd.Series:
    """Each area's share of next year's ABC, if every part is divided among areas."""
    if any(part.apportionment.empty for part in parts) or not any(part.abc for part in parts):
        return pd.Series(dtype=float)
    by_area = pd.concat([part.abc * part.apportionment for part in parts]).groupby(level=0, sort=False).sum()
    return by_area / by_area.sum()


def advise(
    fit: Assessment,
    parts: Mapping[str, Advice],
    settings: NorthPacificSettings,
    year: int,
    history: pd.DataFrame | None,
    areas: Assessment | None,
) -> Advice:
    """Withheld if any part's limits are, since a sum without them would look whole."""
    summed = list(parts.values())
    lacking = next((part.withheld for part in summed if part.withheld), "")
    stated = shares_of_areas(settings, areas or fit)
    return Advice(
        **vars(_summed(summed)),
        model=fit.name,
        basis=settings.basis_of(fit.name),
        following=_summed([part.following for part in summed]),
        status=Status(year - 1, overfishing(with_known_catches(history, fit, settings.catches), year - 1), year),
        apportionment=stated if len(stated) else _shares(summed),
        withheld=f"The complex has no limits while a part lacks them. {lacking}" if lacking else "",
        warnings=(settings.caution,) if settings.caution else (),
    )
