"""The Northeast's `advice` block in a new parameter file."""

from __future__ import annotations

from stockbook.councils.northeast.settings import NortheastSettings
from stockbook.councils.starting import Start, is_fitted, year_after_the_catches
from stockbook.formats.importing import Imported
from stockbook.reading.yaml_edit import Plain

_HINTS = (
    "rebuilding_f: 0.1  # the F of a rebuilding plan, if that is below 75% of FMSY",
    "uncertainty: true  # medians of projections that carry the errors of the fit",
    "adjustment: never  # by default, a major retrospective pattern adjusts the status and the projections",
)


def start(offered: dict[str, Plain], imported: Imported | None, year: int) -> Start:
    prompts = ['All years of recruitment set SSBMSY. To choose, add "recruitment: FIRST-LAST".']
    notes = []
    if imported and year_after_the_catches(imported) > (imported.last_catch_year or year):
        year = year_after_the_catches(imported)
        prompts.append(
            f'The bridge year, {year}, repeats the last catch. Give its own, as "catches: {{{year}: 1000}}".'
        )
        notes.append(
            f"The assessment year is {year}, the year after the last catch, and the limits start in {year + 1}."
        )
    if imported and "finished" in imported.settings.get("diagnostics", {}):
        return Start(offered, tuple(prompts), _HINTS[:1], tuple(notes), year)
    if not is_fitted(imported):
        prompts.append(
            'Give the run\'s retrospective pattern, as "rho: {spawning_biomass: 0.3, fishing_mortality: -0.2}".'
        )
        return Start(offered, tuple(prompts), _HINTS[:1], tuple(notes), year)
    peels = NortheastSettings.model_fields["peels"].default
    return Start(offered, tuple(prompts), _HINTS, tuple(notes), year, {"diagnostics": {"retrospective": peels}})
