"""Reports from before 3.30.16, put into the words of later ones. Each line keeps its number."""

from __future__ import annotations

import re
from collections.abc import Iterator

_SECTIONS = """
    DEFINITIONS LIKELIHOOD Input_Variance_Adjustment PARAMETERS Parm_devs_detail DERIVED_QUANTITIES
    MGparm_By_Year_after_adjustments selparm(Size)_By_Year_after_adjustments selparm(Age)_By_Year_after_adjustments
    RECRUITMENT_DIST MORPH_INDEXING SIZEFREQ_TRANSLATION MOVEMENT EXPLOITATION CATCH TIME_SERIES SPR_SERIES Kobe_Plot
    SPAWN_RECRUIT SPAWN_RECR_CURVE INDEX_1 INDEX_2 INDEX_3 DISCARD_SPECIFICATION DISCARD_OUTPUT MEAN_BODY_WT_OUTPUT
    FIT_LEN_COMPS FIT_AGE_COMPS FIT_SIZE_COMPS OVERALL_COMPS LEN_SELEX AGE_SELEX ENVIRONMENTAL_DATA TAG_Recapture
    NUMBERS_AT_AGE BIOMASS_AT_AGE NUMBERS_AT_LENGTH BIOMASS_AT_LENGTH F_AT_AGE CATCH_AT_AGE DISCARD_AT_AGE BIOLOGY
    Natural_Mortality AGE_SPECIFIC_K Growth_Parameters Seas_Effects Biology_at_age_in_endyr MEAN_BODY_WT(Begin)
    MEAN_SIZE_TIMESERIES AGE_LENGTH_KEY AGE_AGE_KEY SELEX_database SPR/YPR_Profile GLOBAL_MSY Dynamic_Bzero
"""
_TODAYS = {name: name for name in _SECTIONS.split()} | {
    "SPR_series": "SPR_SERIES",
    "MEAN_BODY_WT(begin)": "MEAN_BODY_WT(Begin)",
    "ACTUAL_SELECTIVITY_MSY": "GLOBAL_MSY",
}
_HEADING = re.compile(r"\s*(\S+?)(?:_uses_R0\S*|_with_CV\S*)?(?:\s|$)")
_OLD_FLEET = re.compile(r"\s*((?:\S+\s+){7})# Fleet:_(\d+)_\s+(\S+)")

COLUMNS = {
    **dict.fromkeys(["year", "Year"], "Yr"),
    **dict.fromkeys(["gender", "Gender"], "Sex"),
    **dict.fromkeys(["fleet_name", "Name"], "Fleet_name"),
    **{name.lower(): name for name in ("Factor", "Fleet", "Seas", "Morph", "Label")},
    "LABEL": "Label",
    "PR_type": "Pr_type",
    "spawn_bio": "SpawnBio",
    "Supr_Per": "SuprPer",
}
"""A column's later name, by its earlier one."""

LABELS = {
    r"^SPB_": "SSB_",
    r"_Unfished$": "_unfished",
    r"^Fstd_": "annF_",
    r"^TotYield_": "Dead_Catch_",
    r"_SPRtgt$": "_SPR",
}
"""The same for the labels of derived quantities, as patterns."""


def headings(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The line and the name of each section, where they have no numbers."""
    for at, line in enumerate(lines):
        if line.lstrip()[:1].isalpha() and (match := _HEADING.match(line)) and match[1] in _TODAYS:
            yield at, _TODAYS[match[1]]


def mend_fleets(lines: list[str], definitions: range) -> None:
    """Before 3.30.12 a fleet's number and name were a comment on its row, and the table had no header."""
    for at in definitions:
        if lines[at].startswith("#_rows are fleets"):
            lines[at] = "Fleet fleet_type timing area catch_units catch_mult survey_units survey_error Fleet_name"
        elif row := _OLD_FLEET.match(lines[at]):
            lines[at] = f"{row[2]} {row[1]}{row[3]}"
