"""The North Pacific's `advice` block in a new parameter file."""

from __future__ import annotations

from stockbook.councils.north_pacific.terms import BASIS
from stockbook.councils.starting import Start
from stockbook.formats.importing import Imported
from stockbook.reading.yaml_edit import Plain

_USUAL_TIER = 3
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


def start(offered: dict[str, Plain], imported: Imported | None, year: int) -> Start:
    if imported is None:
        return _blank(year)
    advice: dict[str, Plain] = {"tier": _USUAL_TIER, **offered}
    notes = () if "tier" in offered else (f"Advice is set to Tier {_USUAL_TIER}. Check that.",)
    tier = advice["tier"]
    years = imported.settings["models"]["base"].get("years")
    prompts = []
    if years and isinstance(tier, int) and BASIS[tier].has_biomass_target and "recruitment" not in advice:
        prompts.append(f'All years of recruitment set B100%. To choose, add "recruitment: {{long: {years}}}".')
    return Start(advice, tuple(prompts), notes=notes)
