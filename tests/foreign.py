"""One made-up stock, known exactly, written in the formats of other tools."""

import numpy as np
import yaml
from hypothesis import strategies as st

from stockbook.build.starting.stock import start_under
from stockbook.formats.importing import import_files
from stockbook.reading.project import Project
from stockbook.run.checked import read_run

YEARS = range(2001, 2013)
M = 0.3
WEIGHT = np.array([0.2, 0.6, 1.2, 2.0, 2.8, 3.5])
MATURITY = np.array([0, 0.2, 0.7, 1, 1, 1])
SELECTIVITY = np.array([0.1, 0.5, 1, 1, 1, 1])
FISHING = 0.3 + 0.15 * np.sin(np.arange(len(YEARS) + 1))
RECRUITS = 1000 * np.exp(0.5 * np.cos(2 * np.arange(len(YEARS) + 1)))
TOTAL = M + np.outer(FISHING, SELECTIVITY)
NUMBERS = np.empty_like(TOTAL)
"""Thousands of fish, by year (with one year beyond the last) and age."""
NUMBERS[0] = RECRUITS[0] * np.exp(-0.5 * np.arange(6))
for _at in range(len(YEARS)):
    _left = NUMBERS[_at] * np.exp(-TOTAL[_at])
    NUMBERS[_at + 1] = [RECRUITS[_at + 1], *_left[:-2], _left[-2:].sum()]
CAUGHT = NUMBERS * (TOTAL - M) / TOTAL * -np.expm1(-TOTAL)
SPAWNING = (NUMBERS * np.exp(-0.25 * TOTAL)) @ (WEIGHT * MATURITY)
SURVEYED = 0.01 * NUMBERS * np.exp(-0.5 * TOTAL)


def line(*parts):
    words = [each for part in parts for each in ([part] if isinstance(part, str) else np.ravel(part))]
    return " ".join(each if isinstance(each, str) else f"{each:.8g}" for each in words)


def report(spawners=1.0, eggs="1 0", areas=1, caught=1.0):
    """A one-sex Report.sso with ages 0 to 5 and one forecast year. `caught` misstates the catch."""
    years, ages, spawning = list(enumerate([*YEARS, 2013])), "0 1 2 3 4 5", spawners * SPAWNING
    fecundity = WEIGHT * MATURITY
    sections = {
        "DEFINITIONS": [
            *("N_seasons: 1", "Spawn_timing_in_season: 0.25", f"N_areas: {areas}", "Start_year: 2001"),
            *("End_year: 2012", "Retro_year: 2012", "N_sexes: 1", "Max_age: 5", "Empirical_wt_at_age(0,1): 0"),
            *("N_bio_patterns: 1", "N_platoons: 1", "Maturity: 1", "Fecundity: 1"),
            *("Fleet fleet_type survey_error Fleet_name", "1 1 0 Trawl", "2 3 0 Spring_survey"),
        ],
        "LIKELIHOOD": ["Component logL*Lambda Lambda", "TOTAL 7 NA", "Survey -3 NA", "Age_comp 10 NA"],
        "PARAMETERS": [
            "Num Label Value Active_Cnt Phase Min Max Status Parm_StDev Pr_type",
            f"1 Eggs/kg_inter_Fem_GP_1 {eggs.split()[0]} _ -1 0 9 NA _ No_prior",
            f"2 Eggs/kg_slope_wt_Fem_GP_1 {eggs.split()[1]} _ -1 0 9 NA _ No_prior",
            "3 FracFemale_GP_1 0.4 _ -1 0 1 NA _ No_prior",
            "4 SR_LN(R0) 6.9 1 1 1 20 OK 0.1 No_prior",
            "5 Size_peak_Trawl(1) 79.9 2 1 1 80 HI 0.1 No_prior",
            "6 Main_RecrDev_2001 0.5 3 1 -5 5 act 0.2 dev",
        ],
        "DERIVED_QUANTITIES": [
            *("F_report_basis: _abs_F;_with_F=sum(full_Fs)", "Label Value StdDev", "SSB_Virgin 5000 400"),
            *(line(f"SSB_{year}", spawning[at], spawning[at] / 10) for at, year in years),
            *(line(f"Recr_{year}", RECRUITS[at], RECRUITS[at] / 5) for at, year in years),
        ],
        "TIME_SERIES": [
            "Area Yr Era Seas Bio_all Bio_smry SpawnBio SmryNum_SX:1_GP:1 dead(B):_1 F:_1",
            *(
                line(1, year, "TIME", 1, NUMBERS[at] @ WEIGHT, NUMBERS[at, 2:] @ WEIGHT[2:], spawning[at])
                + line("", NUMBERS[at, 2:].sum(), caught * CAUGHT[at] @ WEIGHT, FISHING[at])
                for at, year in years
            ),
        ],
        "INDEX_2": ["Fleet Yr Obs Exp SE Use", "2 2002 50 55 0.2 1", "2 2003 1 52 1 -1", "2 2004 48 44 0.3 1"],
        "AGE_SELEX": [
            f"Factor Fleet Yr Seas Sex {ages}",
            *(
                line(factor, year, 1, 1, values)
                for _, year in years
                for factor, values in [("Fecund NA", fecundity), ("Asel2 1", SELECTIVITY), ("bodywt 1", WEIGHT)]
            ),
            *(line(factor, "1 2013 1 1", SELECTIVITY) for factor in ("sel_nums", "dead_nums")),
            *(line(factor, "1 2013 1 1", SELECTIVITY * WEIGHT) for factor in ("sel*wt", "dead*wt")),
        ],
        "NUMBERS_AT_AGE": [f"Yr Seas Beg/Mid {ages}", *(line(year, "1 B", NUMBERS[at]) for at, year in years)],
        "Natural_Mortality": [f"Sex Yr Seas {ages}", *(line(1, year, 1, [M] * 6) for _, year in years)],
        "MEAN_BODY_WT(Begin)": [f"Morph Yr Seas {ages}", *(line(1, year, 1, WEIGHT) for _, year in years)],
        "SELEX_database": ["Fleet Yr"],
    }
    head = ["#V3.30.22.1;_made_up", "StartTime: noon", "Convergence_Level: 2e-05", "Hessian: 9 is ln(determinant)."]
    head += [f"Y {name} report:{at}" for at, name in enumerate(sections)]
    body = [each for at, (name, rows) in enumerate(sections.items()) for each in ("", f"{name} report:{at}", *rows)]
    return "\n".join([*head, *body, ""])


COMPOSITIONS = """#V3.30.22.1;_made_up
StartTime: noon

Yr Seas Fleet Kind Sex Bin Obs Exp Nsamp_adj Used?
2002 1 2 AGE 1 1 0.25 0.5 10 _
2002 1 2 AGE 1 2 0.75 0.5 10 _
2002 1 2 AGE 1 1 0.65 0.5 30 _
2002 1 2 AGE 1 2 0.35 0.5 30 _
2002 1 2 AGE
2004 1 2 AGE 1 1 1 1 5 skip
 End_comp_data
"""


def asap(month=7, used=1):
    """One fleet in two blocks that fix different ages, and one index in numbers."""
    count = len(YEARS)

    def each_year(*parts):
        return [line(*parts)] * count

    def by_age(*fixed):
        return [line(1, -1, 0, 1) if age in fixed else line(0.5, 1, 0, 1) for age in range(1, 13)]

    lines = [
        *("# ASAP VERSION 3.0", "# made up", str(count), "2001", "6 # ages", "1", "2", "1"),
        *(*each_year([M] * 6), "0", "0.25", *each_year(MATURITY), "2", *each_year(WEIGHT), *each_year(WEIGHT / 2)),
        *("1 1 1 1 1 2", line([1] * 6, [2] * 6), "1 1", *by_age(3, 4, 5, 6), *by_age(4, 6), "1", "6", "3 5", "1 0 0"),
        *(line(CAUGHT[at], CAUGHT[at] @ WEIGHT) for at in range(count)),
        *(*each_year([0] * 7), *each_year([0] * 6), f"2 2 1 {month} -1 1 1 6 1 {used}", *by_age(*range(1, 7))),
        *(line(year, SURVEYED[at].sum() if at else -999, 0.1, SURVEYED[at], 200) for at, year in enumerate(YEARS)),
        *("1 2 3 2 1 -1 1 -1", *each_year(1), "4", "1", "0", *each_year(0.02), *each_year(0), *each_year(200)),
        *(*each_year(0), "0 1 0 1 0 1", "0", "0 1 0 1 0 1 0 1", "1", line([500] * 6), "0.2 0.01 1 1000 1 5 0"),
        *("0 1 2013", "2013 -1 3 -99 1", "0 0 1000 10 1 0 2001 2012 1", "-23456", "#$Trawl", "#$=1+1 survey", ""),
    ]
    return "\n".join(lines)


def lowestoft():
    """A set that uses each shape code, with a survey at half the effort, and an index of spawning biomass."""

    def table(code, *rows):
        return "\n".join(["Made up", "1 2", "2001\t2012 ", "1 6", str(code), *map(line, rows), ""])

    # A VPA takes the catch at mid-year, but for that of its two oldest ages.
    pulse = NUMBERS * np.exp(-M / 2) * -np.expm1(M - TOTAL)
    survey = ["Made up", "666", "Autumn trawl", "2001 2012", "1 1 0.4 0.6", "1 5"]
    survey += [line(0.5, 0.5 * SURVEYED[at, :5] if at != 3 else [-1] * 5) for at in range(len(YEARS))]
    return {
        "cn.dat": table(1, *np.hstack([pulse[:, :-2], CAUGHT[:, -2:]])[:-1]),
        "cw.dat": table(2, WEIGHT),
        "sw.dat": table(1, *[WEIGHT] * len(YEARS)),
        "mo.dat": table(2, MATURITY),
        "nm.dat": table(3, M),
        "pf.dat": table(5, *[0.25] * len(YEARS)),
        "pm.dat": table(3, 0.25),
        "survey.dat": "\n".join([*survey, "Eggs", "2011 2012", "1 1 0 0", "-1 -1", "1 900", "1 950", ""]),
    }


def saved(folder, files):
    folder.mkdir(exist_ok=True, parents=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def imported_run(source, root, council=None, **changes):
    """The run that an import gives, checked, without its notebooks."""
    found = import_files(source)
    chapter = {"title": "Imported", "species": "fish", "area": "the sea"}
    settings = {"format": 1, "stock": "fish", "chapter": chapter} | found.settings
    if "advice" in settings:
        start = start_under(council or found.council, found, settings["year"])
        settings = dict(start.blocks) | settings | {"advice": start.advice, "year": start.year or settings["year"]}
    saved(root / "data" / "fish", found.files)
    saved(root / "parameters", {"fish.yaml": yaml.dump(settings, Dumper=_Plain, sort_keys=False)})
    return read_run(Project(root), "fish", changes)


class _Plain(yaml.SafeDumper):
    def ignore_aliases(self, data):
        return True


@st.composite
def damaged(draw, text):
    """A file with a few words replaced, or lines lost or doubled."""
    lines = [each.split(" ") for each in text.split("\n")]
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(lines) - 1))
        odd = draw(
            st.sampled_from([None, "twice", "", "0", "-1", "2", "0.5", "1e9", "1e999", "nan", "_", "x", "#", "\0"])
        )
        if odd in (None, "twice"):
            lines[at : at + 1] = [list(lines[at]), lines[at]] if odd else []
        else:
            lines[at][draw(st.integers(0, len(lines[at]) - 1))] = odd
    return "\n".join(map(" ".join, lines))
