"""Parameters in words."""

from __future__ import annotations

import re

from stockbook.families.integrated.settings import IntegratedSettings

_WORDS = {
    "natural_mortality": "natural mortality",
    "female_fraction": "female share of recruits",
    "growth.k": "growth coefficient, k",
    "growth.shape": "shape of the growth curve",
    "weight.scale": "length-weight coefficient",
    "weight.exponent": "length-weight exponent",
    "maturity.inflection": "inflection of maturity",
    "maturity.slope": "slope of maturity",
    "fecundity.a": "fecundity, first coefficient",
    "fecundity.b": "fecundity, second coefficient",
    "recruitment.unfished": "unfished recruits, R0",
    "recruitment.steepness": "steepness",
    "recruitment.log_sd": "log SD of recruitment",
    "recruitment.autocorrelation": "autocorrelation of recruitment",
    "recruitment.regime": "log shift in recruitment",
    "recruitment.deviation": "recruitment deviation",
    "index.catchability": "catchability",
    "index.extra_sd": "extra SD of the index",
    "initial.fishing_mortality": "initial fishing mortality",
    "logit_top": "width of the top (logit)",
    "log_rise": "rising width (log)",
    "log_fall": "falling width (log)",
    "logit_first": "in the first bin (logit)",
    "logit_last": "in the last bin (logit)",
    "logit_asymptote": "asymptote (logit)",
    "log_theta": "log θ",
    "link_slope": "slope on the environment",
    "deviation_sd": "SD of the deviations",
    "prior_only": "idle parameter",
    "overdispersion": "Dirichlet-multinomial",
}


def _growth_words(settings: IntegratedSettings) -> dict[str, str]:
    if (growth := settings.growth) is None:
        return {}
    young = f"at age {growth.age_young:g}"
    old = f"at age {growth.age_old or settings.ages.last:g}"
    return {
        "growth.length_young": f"length {young}",
        "growth.length_old": f"length {old}" if growth.age_old else "asymptotic length",
        "growth.spread_young": f"{growth.spread.upper()} of length {young}",
        "growth.spread_old": f"{growth.spread.upper()} of length {old}",
    }


def parameter_labels(settings: IntegratedSettings, names: list[str]) -> list[tuple[str, str]]:
    """Each parameter's fleet, if it has one, and its label."""
    words = _WORDS | _growth_words(settings)
    known = set(names)
    return [_label(settings, words, name, known) for name in names]


def _label(settings: IntegratedSettings, words: dict[str, str], name: str, known: set[str]) -> tuple[str, str]:
    stem, _, year = name.removesuffix("]").partition("[")
    fleet = next((each for each in settings.fleets if stem.startswith(f"{each}.")), "")
    is_male = stem.startswith("males.")
    stem = stem.removeprefix(f"{fleet or 'males'}.")
    is_of_females = f"males.{stem}" in known and not is_male
    is_ratio = is_male and settings.males.log_ratios and not stem.startswith("weight")
    is_ratio |= stem == "growth.spread_old" and bool(settings.growth and settings.growth.old_spread_is_log_ratio)
    keys = stem.split(".")
    if ".".join(keys[:2]) in words:
        keys[:2] = [".".join(keys[:2])]
    if "offsets" in keys:
        keys[1] = f"{getattr(settings.fleets[fleet], keys[0]).offsets.sex} offset"
    parts = [words.get(key) or re.sub(r"^change at", "change at age", key.replace("_", " ")) for key in keys]
    parts[1:1] = ["males"] if is_male else ["females"] if is_of_females else []
    label = ", ".join(parts).replace(", from ", " from ") + (" (log ratio)" if is_ratio else "")
    label += f" in {year}" if year else ""
    return fleet, label if fleet else label[0].upper() + label[1:]
