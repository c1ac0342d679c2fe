"""Variants of Stock Synthesis's simple model, which between them use the options that the stored models do not.

Each edit replaces the first line that holds a label, and `{}` stands for that line.
"""

import shutil


def line(initial, low=-20, high=100, phase=3, prior="0 1 0", varying="0 0 0 0 0 0 0"):
    return f"{low} {high} {initial} {prior} {phase} {varying}\n"


def fixed(*values):
    return "".join(line(value, -2000, 2000, -3) for value in values)


def free(*values):
    return "".join(map(line, values))


def short(*values):
    return "".join(f"-20 100 {value} 0 1 6 3\n" for value in values)


def sample(head, size, cells):
    return (
        f"{head} {size} " + " ".join(str(at * 7 % 5 * (2 < at % cells < cells - 2)) for at in range(2 * cells)) + "\n"
    )


FISHERY, SURVEY, RECRUITS = "# 1 FISHERY", "# 2 SURVEY1", "# 3 SURVEY2"
"""The lines of the patterns by length. Those by age have the same labels, with "2:" in front."""
_DEVIATIONS = {
    "SR_LN(R0)": line(9.4, 6, 12, 1),
    "_read_recdevs": "4\n2012 0.5\n2013 -0.2\n2016 -0.7\n2019 0.4",
    "_last_yr_fullbias": "2018",
    "_end_yr_for_ramp": "2021.5",
}
_BLOCKS = {"_Nblock_Patterns": "1\n2\n2014 2016 2019 2022", "# autogen": "1 1 1 1 1"}
_ENVIRONMENT = {"_N_environ_variables": "1\n2013 1 0.5\n2016 1 -1\n2019 1 0.3\n2020 1 2\n-9999 0 0"}
_DOME = free(50, -1, 5, 5, -4, -1)


def _fishery_curve(pattern, lines):
    return {FISHERY: pattern, "Size_inflection_FISHERY": lines, "Size_95%width_FISHERY": ""}


def _survey_curve(pattern, lines):
    return {SURVEY: pattern, "Size_inflection_SURVEY1": lines, "Size_95%width_SURVEY1": ""}


def _hybrid_replaced(method, most, rest):
    return {"# F_Method": method, "# max F": most, "# N iterations for tuning": rest}


def _discards(units, error, *values):
    rows = "".join(f"{2013 + 3 * at} 7 1 {value} 0.3\n" for at, value in enumerate(values))
    return {"_N_fleets_with_discard": f"1\n1 {units} {error}\n{rows}-9999 0 0 0 0"}


def _second_index(units, error=0):
    return {"# SURVEY2": f"3 {units} {error} 0"}


VARIANTS = {
    "splines": {
        "control.ss": _fishery_curve(
            "27 0 0 4", fixed(0) + free(0.2, -0.01) + fixed(25, 41, 55, 80) + free(-4, -1.5) + fixed(0) + free(-0.3)
        )
        | _survey_curve("42 0 0 3", fixed(15, 25, 10, 1e30, 1e30, 24, 40, 70) + free(-3) + fixed(0) + free(-0.2))
        | {f"2:{RECRUITS}": "27 0 0 3", "minage@sel": fixed(0, 0.1, 0, 0, 2, 6, 0, -1, -5), "maxage@sel": ""},
        "data.ss": _second_index(33),
    },
    "pope": {"control.ss": _hybrid_replaced(1, 0.9, "") | {"# F ballpark year": 2018}},
    "f-as-parameters": {
        "control.ss": _hybrid_replaced(2, 3, "0.15 1 1\n1 -2011 1 0.08 0.3 1"),
        "data.ss": _second_index(30),
    },
    "f-by-fleet": {
        "control.ss": _hybrid_replaced(4, 3, "1 0.1 99\n-9999 1 1\n3")
        | {"SR_LN(R0)": line(10.5, 6, 12, 1)}
        | {"# F ballpark year": 2015},
        "data.ss": {"FISHERY # 1": "1 -1 1 2 0 FISHERY"} | _second_index(31),
    },
    "mirrors": {
        "control.ss": _survey_curve("5 0 0 1", fixed(8, 30))
        | {
            RECRUITS: "15 0 0 1",
            f"2:{FISHERY}": "12 0 0 0",
            f"2:{SURVEY}": "15 0 0 1",
            "minage@sel": free(2, 3) + "{}",
        },
    },
    "sex-offsets": {
        "control.ss": _fishery_curve("24 0 4 0", _DOME + free(-3, 0.3, -0.4, 0.5, 0.8))
        | _survey_curve("1 0 3 0", free(36, 5, 3, 1, 0.7)),
        "data.ss": _second_index(32),
    },
    "sex-ratios": {
        "control.ss": _fishery_curve(
            "24 0 1 0", free(50, -1, 5, 5) + fixed(-1008, -1035) + fixed(51) + free(0.2, -0.1, -0.8)
        )
        | {f"2:{SURVEY}": "20 0 2 0", "minage@sel": free(3, -1, 1, 3, -2, -1) + fixed(5) + free(0.2, 0.3, -0.5) + "{}"},
    },
    "catchability": {
        "control.ss": _BLOCKS
        | {
            "# SURVEY1": "2 3 0 1 0 0",
            "LnQ_base_SURVEY1": line(-0.6, varying="0 0 0 0 0 1 1") + free(0.1),
            "Q_extraSD": line(0.07, 0, 1),
            "LnQ_base_SURVEY2": line(-6.3, varying="101 0 0 0 0 1 2") + short(0.2, -0.1, -6, -6.6, 0.03),
        },
        "data.ss": _ENVIRONMENT | {"# SURVEY1": "2 1 5 0"} | _second_index(0, 1),
    },
    "index-of-deviations": {
        "control.ss": {"# SURVEY2": "3 5 0 0 0 0", "LnQ_base_SURVEY2": free(3, 4), "# SURVEY1": "2 1 0 1 1 1"},
        "data.ss": _second_index(36, -1),
    },
    "cessation": {
        "control.ss": {
            "# GrowthModel": 8,
            "for L2": 999,
            "VonBert_K_Fem": free(7, 0.5),
            "VonBert_K_Mal": fixed(6, 0.6),
            "_exponential decay": 0.15,
        },
        "data.ss": _second_index(34),
    },
    "richards": {
        "control.ss": {
            "# GrowthModel": 2,
            "for L1": 1.5,
            "_CV_Growth_Pattern": 1,
            "_parameter_offset_approach": 3,
            "VonBert_K_Fem": "{}\n" + free(0.7),
            "VonBert_K_Mal": free(0.1, -0.2),
            "CV_old_Fem": free(-0.3),
            "CV_young_Mal": free(0.1),
            "CV_old_Mal": free(0.2),
            "NatM_uniform_Mal": free(0.2),
            "_exponential decay": -998,
            "_maturity_option": 2,
            "Mat50%": fixed(6),
            "_fecundity_at_length": 2,
            "Eggs/kg_inter": fixed(1e-6),
            "Eggs/kg_slope": fixed(3.5),
        },
        "data.ss": {"_Nsubseasons": 6},
    },
    "schedules": {
        "control.ss": {
            "_natM_type": "3\n" + "".join(f"{0.1 + 0.2 / (1 + at % 21) + at // 21 / 50:.4f} " for at in range(42)),
            "NatM_uniform_Fem": "",
            "NatM_uniform_Mal": "",
            "SR_LN(R0)": line(10.5, 6, 12, 1),
            "_CV_Growth_Pattern": 2,
            "_SD_add_to_LAA": 0.1,
            "CV_young_Fem": free(2),
            "CV_old_Fem": free(6),
            "_maturity_option": "3\n0 0 0.1 0.3 0.6 0.9" + " 1" * 15,
            "_fecundity_at_length": 5,
            "Eggs/kg_slope": fixed(2),
            f"2:{FISHERY}": "41 0 0 6",
            f"2:{SURVEY}": "17 0 0 12",
            "minage@sel": fixed(4, 6, 0)
            + free(1, 0.5, 0.2)
            + fixed(-999)
            + free(-0.1, 0.1)
            + fixed(-1000, 0, 0.4, 0.2, *[-999] * 9)
            + "{}",
        },
    },
    "size-frequencies": {
        "data.ss": {
            "N sizefreq methods": "2\n8 7\n2 1\n3 1\n0.001 0.0001\n2 1\n"
            + "-25 31 37 44 50 58 66 75\n0.2 0.5 0.9 1.4 2 3 4.5\n"
            + sample("1 2014 7 1 3 0", 40, 8)
            + sample("1 2016 7 2 0 0", 30, 8)
            + sample("2 2018 7 1 3 0", 20, 7),
        },
    },
    "dirichlet-and-tails": {
        "control.ss": {"maxage@sel": "{}\n" + free(0.5, 3)},
        "data.ss": {
            "_fleet:1_FISHERY": "0.02 0.001 4 2 1 1 0.1",
            "_fleet:2_SURVEY1": "0 1e-7 0 0 0 0 60",
            "2:_fleet:1_FISHERY": "0.01 0.001 2 0 0 0 0.1",
            "2:_fleet:2_SURVEY1": "-1 0.001 0 3 2 2 0.1",
        },
    },
    "discards-as-shares": {
        "control.ss": {
            FISHERY: "1 4 0 0",
            "Size_95%width_FISHERY": "{}\n" + free(40, 3, 2, 2, 80, 4, -3, 30, 5, 0.4, 1),
        },
        "data.ss": _discards(2, -3, 0.2, 0.1, 0.3)
        | {
            "_use meanbodysize_data": "1\n20\n2014 7 1 1 2 0.9 0.2\n2015 7 1 2 1 60 0.1\n"
            "2016 7 2 0 2 1.2 0.2\n-9999 0 0 0 0 0 0"
        },
    },
    "discards-by-age": {
        "control.ss": _fishery_curve("0 0 0 0", "")
        | {f"2:{FISHERY}": "12 2 0 0", "minage@sel": free(4, 3, 3, 1, 3, 0.5, 2, 1, 0.5, 0) + "{}"},
        "data.ss": _discards(3, 10, 900, 700, 500),
    },
    "recruitment": {
        "control.ss": {
            "_Nblock_Patterns": "1\n2\n2010 2010 2017 2019",
            "# autogen": "1 1 1 1 1",
            "use steepness in initial": 1,
            "SR_BH_steep": line(0.7, 0.2, 1, prior="0.72 0.16 2"),
            "SR_sigmaR": line(0.6, 0.1, 2, prior="0.5 0.2 5"),
            "SR_regime": line(0, phase=-3, varying="201 0 0 0 0 1 1"),
            "SR_autocorr": line(0.4, -1, 1, prior="0 2 1") + short(-0.2, 0.3, 0.1),
            "do_recdev": 2,
            "last year of main recr_devs": 2018,
            "_recdev_early_start": -5,
            "_recdev_early_phase": 3,
            "_lambda for Fcast": 3,
            "_read_recdevs": "4\n2008 0.3\n2013 -0.2\n2016 -0.7\n2020 0.4",
            "NatM_uniform_Fem": line(0.11, 0.01, 1, prior="-2.2 0.3 4"),
        },
        "data.ss": _ENVIRONMENT,
    },
    "generated-lines": {
        "control.ss": {
            "_Nblock_Patterns": _BLOCKS["_Nblock_Patterns"],
            "NatM_uniform_Fem": line(0.11, 0.01, 1, varying="0 2 2012 2020 3 1 0"),
            "Size_inflection_FISHERY": line(56, 20, 80, varying="0 24 2013 2018 3 1 3"),
            "Size_95%width_FISHERY": line(20, 1, 60, varying="201 3 2013 2022 3 1 2"),
            "Size_inflection_SURVEY1": line(36, 20, 80, varying="0 1 2013 2022 3 0 0"),
            "_sd_offset": 0,
            "# terminator": "1 2 0.1\n4 1 0.5\n5 2 0.3\n6 2 2\n{}",
            "2:# terminator": "5 1 1 0.5 1\n10 1 1 0.7 1\n11 1 1 2 1\n9 1 1 0.2 1\n7 2 3 0.1 1\n{}",
        },
        "data.ss": _ENVIRONMENT,
    },
    "ageing-by-parameters": {
        "control.ss": {"CohortGrowDev": "{}\n" + fixed(1) + free(0.2, -0.8, 0.1, 0.4, 2) + fixed(0)},
        "data.ss": {"0.5 0.65 0.67": "-1 " * 21},
    },
}

TOTALS = {
    "splines": 812.8477,
    "pope": 821.7768,
    "f-as-parameters": 917.3605,
    "f-by-fleet": 1844.3082,
    "mirrors": 1218.5452,
    "sex-offsets": 1001.1078,
    "sex-ratios": 1073.7869,
    "catchability": 855.4461,
    "index-of-deviations": 958.5530,
    "cessation": 2187.6654,
    "richards": 1562.3998,
    "schedules": 959.4202,
    "size-frequencies": 908.4883,
    "dirichlet-and-tails": 1112.5141,
    "discards-as-shares": 850.0810,
    "discards-by-age": 840.2378,
    "recruitment": 767.5026,
    "generated-lines": 398.4280,
    "ageing-by-parameters": 814.9342,
}
"""The program's own, with `-maxfn 0 -phase 50 -nohess`. Its bounds move each start by about 1e-8 of their width."""


def _edited(text, edits):
    original = [" ".join(each.split()) for each in text.split("\n")]
    lines = list(original)
    for label, new in edits.items():
        holding = [at for at, each in enumerate(original) if label.removeprefix("2:") in each and each[0] != "#"]
        at = holding[label.startswith("2:")]
        lines[at] = str(new).replace("{}", original[at])
    return "\n".join(lines)


def write_variant(simple, folder, edits):
    """A folder of input files, with no par file."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("starter.ss", "forecast.ss", "data.ss", "control.ss"):
        shutil.copyfile(simple / name, folder / name)
        own = (_DEVIATIONS if name == "control.ss" else {}) | edits.get(name, {})
        (folder / name).write_text(_edited((folder / name).read_text(), own))
    return folder
