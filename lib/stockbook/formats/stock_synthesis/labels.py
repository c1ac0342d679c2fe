"""Stock Synthesis's labels of parameters, in words."""

from __future__ import annotations

import re
from collections.abc import Mapping

import pandas as pd

_CHANGES = {
    r"_BLK\d+repl_(\d+)": r", from \1",
    r"_BLK\d+add_(\d+)": r", added from \1",
    r"_BLK\d+mult_(\d+)": r", log multiplier from \1",
    r"_BLK\d+delta_(\d+)": r", step in \1",
    r"_DEV\w*?[_\[](\d{4})\]?": r", deviation in \1",
    r"_dev_se": ", SD of deviations",
    r"_dev_autocorr": ", autocorrelation of deviations",
    r"_ENV_\w+": ", effect of the environment",
    r"_TrendFinal\w*": ", end of trend",
    r"_TrendInfl\w*": ", inflection of trend",
    r"_TrendWidth\w*": ", width of trend",
}
"""How a parameter changes over time, at the end of its label."""
_OF_A_SEX = {
    r"NatM_(?:uniform|p_1)": "Natural mortality",
    r"NatM_Lorenzen\w*?": "Natural mortality at the reference age",
    r"NatM_(?:break|p)_(\d+)": r"Natural mortality at break \1",
    r"L_at_Amin": "Length at the younger age (cm)",
    r"L_at_Amax": "Length at the older age (cm)",
    r"Linf": "Asymptotic length (cm)",
    r"VonBert_K": "Growth coefficient, k",
    r"Richards": "Shape of the Richards curve",
    r"Cessation": "Rate at which growth ceases",
    r"(CV|SD|lnSD)_(young|old)": r"\1 of length of \2 fish",
    r"Wtlen_1": "Length-weight coefficient",
    r"Wtlen_2": "Length-weight exponent",
    r"Mat50%": "Inflection of maturity",
    r"Mat_slope": "Slope of maturity",
    r"Eggs(?:/kg_inter|_intercept)": "Intercept of fecundity",
    r"Eggs(?:/kg_slope_wt|_slope_\w+?)": "Slope of fecundity",
    r"Eggs_scalar": "Coefficient of fecundity",
    r"Eggs_exp_\w+?": "Exponent of fecundity",
}
_MAY_BE_OFFSET = re.compile(r"NatM|L_at|Linf|VonBert|Richards|Cessation|CV_|SD_")
_OF_THE_STOCK = {
    r"SR_LN\(R0\)": "Log of unfished recruitment, ln(R0)",
    r"SR_\w+_steep": "Steepness",
    r"SR_RkrPower_gamma": "Shape of the stock-recruit curve",
    r"SR_surv_zfrac": "Density dependence of early survival, zfrac",
    r"SR_surv_Beta": "Shape of early survival, beta",
    r"SR_sigmaR": "SD of log recruitment",
    r"SR_regime": "Log offset of the recruitment regime",
    r"SR_autocorr": "Autocorrelation of recruitment",
    r"(?:Early|Main|Late)_RecrDev[_\[](\d+)\]?": r"Recruitment deviation in \1",
    r"(?:Early|Main)_InitAge[_\[](\d+)\]?": r"Deviation of initial numbers at age \1",
    r"ForeRecr[_\[](\d+)\]?": r"Forecast recruitment deviation in \1",
    r"FracFemale_GP_1": "Female share of recruits",
    r"FracFemale_GP_(\d+)": r"Female share of recruits, growth pattern \1",
    r"CohortGrowDev": "Multiplier of a cohort's growth",
    r"Platoon_SD_Ratio": "Ratio of the SDs within and between platoons",
    r"AgeKeyParm(\d)": r"Ageing error, parameter \1",
    r"RecrDist_GP_(\d+)_area_(\d+)_month_(\d+)": r"Log share of recruits: pattern \1, area \2, month \3",
    r"RecrDist_(Area|month|settle)_(\d+)": r"Log share of recruits: \1 \2",
    r"RecrDist_GP_(\d+)": r"Log share of recruits: growth pattern \1",
    r"MoveParm_A_seas_(\d+)_GP_(\d+)from_(\d+)to_(\d+)": r"Movement of young, area \3 to \4, season \1, pattern \2",
    r"MoveParm_B_seas_(\d+)_GP_(\d+)from_(\d+)to_(\d+)": r"Movement of old, area \3 to \4, season \1, pattern \2",
    r"RecrDist_Bseas_(\d+)": r"Log share of recruits: season \1",
    r"(.+)_ARDEV_y(\d+)_A(\d+)": r"\1, selectivity at age \3, deviation in \2",
    r"(.+)_ARDEV_y(\d+)_Lbin(\d+)": r"\1, selectivity in length bin \3, deviation in \2",
    r"TG_loss_init_(\d+)": r"Initial loss of tags, group \1",
    r"TG_loss_chronic_(\d+)": r"Chronic loss of tags, group \1",
    r"TG_overdispersion_(\d+)": r"Overdispersion of tags, group \1",
    r"TG_report_fleet:_(\d+)": r"Reporting of tags (logit), fleet \1",
    r"TG_rpt_decay_fleet:_(\d+)": r"Decay in the reporting of tags, fleet \1",
    r"ln\(DM_theta\)_Len_P(\d+)": r"Log Dirichlet-multinomial weight of lengths, \1",
    r"ln\(DM_theta\)_Age_P(\d+)": r"Log Dirichlet-multinomial weight of ages, \1",
    r"ln\((?:DM_theta|EffN_mult)\)_(\d+)": r"Log Dirichlet-multinomial weight \1",
}
_SHAPES = {
    "inflection": "inflection",
    "95%width": "width to 95%",
    "peak": "peak",
    "top_logit": "width of the top (logit)",
    "ascend_se": "rising width (log)",
    "descend_se": "falling width (log)",
    "start_logit": "first bin (logit)",
    "end_logit": "last bin (logit)",
    "Peak": "peak",
    "Ascend": "rising width",
    "Descend": "falling width",
    "Final": "last bin",
    "Scale": "height",
    "Infl": "inflection",
    "Slope": "slope",
    "infl": "inflection",
    "asymptote_logit": "asymptote (logit)",
    "maleoffset": "offset of males",
    "male_offset": "offset of males",
    "level_old": "level of large fish",
    "GradLo": "first gradient",
    "GradHi": "last gradient",
}
_OF_A_FLEET = {
    r"LnQ_base": "log catchability",
    r"Q_extraSD": "extra log SD of the index",
    r"Q_power": "power of catchability",
    r"Q_offset": "offset of the index",
    r"minage@sel=1": "youngest age selected",
    r"maxage@sel=1": "oldest age selected",
    r"(?:Size|Sz)(?:Sel|Spline)?_(?:DblN_)?(?P<shape>.+)": "selectivity at length: ",
    r"Age(?:Sel|Spline)?_(?:DblN_)?(?P<shape>.+)": "selectivity at age: ",
    r"Retain_(?:[LA]_)?(?P<shape>.+)": "retention: ",
    r"DiscMort_(?:[LA]_)?(?P<shape>.+)": "discard mortality: ",
}


def _looked_up(stem: str, words: Mapping[str, str]) -> str | None:
    matches = ((re.fullmatch(pattern, stem), template) for pattern, template in words.items())
    return next((match.expand(template) for match, template in matches if match), None)


def _shape(code: str) -> str:
    if sexed := re.fullmatch(r"\d*(Male|Fem)(?:ale)?_?(.+)", code):
        return f"{'males' if sexed[1] == 'Male' else 'females'}' offset, {_shape(sexed[2]).lower()}"
    code = re.sub(r"^P(\d+)$", r"parameter \1", re.sub(r"^Val_", "value at knot ", code))
    return _SHAPES.get(code, re.sub(r"^at(?=[A-Z])", "at ", code).replace("_", " "))


def _fleet_of(stem: str, fleets: Mapping[int, str]) -> tuple[str, str]:
    """The fleet that a label ends with, and what comes before. `fleets` has made punctuation into hyphens."""
    for number, name in sorted(fleets.items(), key=lambda each: -len(each[1])):
        written = r"[\W_]+".join(map(re.escape, re.split(r"[-_]+", name.removesuffix(f"-{number}"))))
        if match := re.fullmatch(rf"(.+?)_{written}\W*?(?:\({number}\)|_{number})?", stem):
            return name, match[1]
    return "", stem


def _of_a_fleet(stem: str, fleets: Mapping[int, str]) -> tuple[str, str] | None:
    if match := re.fullmatch(r"InitF_seas_(\d+)_flt_(\d+).*", stem):
        for number in sorted(fleets, reverse=True):
            if match[2].startswith(str(number)):
                season = "" if match[1] == "1" else f" in season {match[1]}"
                return fleets[number], f"initial fishing mortality{season}"
    fleet, start = _fleet_of(stem, fleets)
    start = re.sub(r"^Sz(?:Sel_)?(?=Male|Fem)", "Size_", start)
    for pattern, words in _OF_A_FLEET.items() if fleet else ():
        if match := re.fullmatch(pattern, start):
            return fleet, words + (_shape(match["shape"]) if match.groupdict() else "")
    return None


def _of_a_sex(stem: str, is_offset: bool, sexes: int, patterns: int) -> str | None:
    match = re.fullmatch(r"(.+)_(Fem|Mal)(?:_GP_(\d+))?", stem)
    if not match or not (words := _looked_up(match[1], _OF_A_SEX)):
        return None
    if sexes == 2:
        words += ", females" if match[2] == "Fem" else ", males"
    if patterns > 1 and match[3]:
        words += f", growth pattern {match[3]}"
    if is_offset and (match[2] == "Mal" or match[3] not in (None, "1")) and _MAY_BE_OFFSET.match(stem):
        words = words.replace(" (cm)", "") + " (log offset)"
    return words


def with_labels(parameters: pd.DataFrame, fleets: Mapping[int, str]) -> pd.DataFrame:
    """`Assessment.parameters` with `label` and `fleet`. A label that is not known, or not distinct, stays as it is."""
    names = parameters.index.astype(str)
    values = parameters["value"].to_numpy()
    sexes = 2 if names.str.contains("_Mal(?:_|$)").any() else 1
    patterns = 2 if names.str.contains("_GP_2").any() else 1
    # No fish is so short, so the run takes the other sex and patterns as offsets from the first.
    has_offsets = (abs(values[names.str.fullmatch(r"(?:L_at_Amax|Linf)_(?:Mal_GP_\d+|Fem_GP_[2-9])")]) < 2).any()
    found = []
    for name, value in zip(names, values, strict=True):
        stem, change = name, ""
        for pattern, template in _CHANGES.items():
            if match := re.search(f"{pattern}$", name):
                stem, change = name[: match.start()], match.expand(template)
        is_offset = has_offsets or (value == 0 and not change)
        words = _looked_up(stem, _OF_THE_STOCK) or _of_a_sex(stem, is_offset, sexes, patterns)
        fleet, label = ("", words) if words else _of_a_fleet(stem, fleets) or ("", "")
        found.append((fleet, label + change) if label else ("", name))
    labels = pd.DataFrame(found, parameters.index, ["fleet", "label"])
    repeated = labels.duplicated(keep=False)
    return parameters.assign(label=labels["label"].mask(repeated, names), fleet=labels["fleet"].mask(repeated, ""))
