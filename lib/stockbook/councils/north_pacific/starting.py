"""The North Pacific's `advice` block in a new parameter file."""

from __future__ import annotations

import re
from collections.abc import Mapping

from stockbook.councils.north_pacific.terms import BASIS, FIRST_YEAR_CLASS
from stockbook.councils.starting import Start
from stockbook.formats.importing import Imported
from stockbook.reading.schema import Years
from stockbook.reading.yaml_edit import Plain

_USUAL_TIER = 3
_FEWEST_YEAR_CLASSES = 3
_RISK = (
    "risk:",
    "  considerations:",
    "    Assessment: {level: 1, text: Your reasons.}",
    "    Population dynamics: {level: 1, text: Your reasons.}",
    "    Ecosystem: {level: 1, text: Your reasons.}",
    "    Fishery performance: {level: 1, text: Your reasons.}",
)


def _blank(year: int) -> Start:
    prompt = "Choose the years of recruitment behind B100% and the projections, and give this year's expected catch."
    hints = (
        f"recruitment: {{long: {year - 19}-{year - 2}}}  # by default all years, though the last few are poorly known",
        f"catches: {{{year}: 1000}}  # tonnes expected by the end of an unfinished year",
        "reduction: 0.1  # an ABC 10% below the maximum",
        "apportionment: {Western: 30, Central: 70}",
        *_RISK,
    )
    return Start({"tier": _USUAL_TIER}, (prompt,), hints)


def _recruitment_years(model: Mapping[str, Plain]) -> Years | None:
    """Those of the year classes from 1977. None where a model has no dated recruitment, or too little since."""
    if "years" not in model:
        return None
    years = Years.model_validate(model["years"])
    age = re.match(r"\d+", str(model.get("ages", 0)))
    first = max(years.first, FIRST_YEAR_CLASS + (int(age[0]) if age else 0))
    return Years(first=first, last=years.last) if years.last - first + 1 >= _FEWEST_YEAR_CLASSES else None


def start(offered: dict[str, Plain], imported: Imported | None, year: int) -> Start:
    if imported is None:
        return _blank(year)
    advice: dict[str, Plain] = {"tier": _USUAL_TIER, **offered}
    notes = [] if "tier" in offered else [f"Advice is set to Tier {_USUAL_TIER}. Check that."]
    tier = advice["tier"]
    if not (isinstance(tier, int) and BASIS[tier].has_biomass_target):
        return Start(advice, notes=tuple(notes))
    prompts = []
    if "recruitment" not in advice and (years := _recruitment_years(imported.settings["models"]["base"])):
        advice["recruitment"] = {"long": f"{years.first}-{years.last}"}
        notes.append(
            f"Mean recruitment is that of {years.first}-{years.last}, which holds the model's year classes from "
            f"{FIRST_YEAR_CLASS} on."
        )
        prompts.append("The years of recruitment set B100%. Leave out the latest, if the data say little about them.")
    hints = [] if "catches" in advice else [f"catches: {{{year}: 1000}}  # tonnes expected by the end of the year"]
    hints.append("catch_share: 0.8  # the share of the ABC that is expected to be caught in the next two years")
    return Start(advice, tuple(prompts), tuple(hints), tuple(notes))
