"""The control file's options and lines of mortality, growth, maturity and fecundity."""

from __future__ import annotations

from dataclasses import dataclass, field

from stockbook.formats.stock_synthesis_inputs.data_file import DataFile
from stockbook.formats.stock_synthesis_inputs.lines import Line, read_lines
from stockbook.formats.stock_synthesis_inputs.words import Words, lacking

GROWTH_FORMS = {1: "von-bertalanffy", 2: "richards", 8: "cessation"}
_MORTALITIES = {
    1: "natural mortality between break points",
    **dict.fromkeys((2, 6), "Lorenzen's natural mortality"),
    5: "natural mortality linked to maturity",
}
_AGEING = ("first_age", "bias_young", "bias_old", "bias_curvature", "sd_young", "sd_old", "sd_curvature")


@dataclass
class BiologyOptions:
    mortality_at_age: list[list[float]]
    """For each sex; empty where one parameter gives it."""
    growth_form: str
    age_young: float
    age_old: float
    plus_group_decay: float
    added_sd: float
    spread_code: int
    maturity_code: int
    maturity: list[float]
    first_mature_age: int
    fecundity_code: int
    offset_code: int
    by_sex: list[dict[str, Line]] = field(default_factory=list)
    ageing: dict[str, Line] = field(default_factory=dict)
    female_fraction: Line | None = None


def _options(words: Words, data: DataFile) -> BiologyOptions:
    ages = data.oldest + 1
    by_age = words.option("natural mortality", (0, 3, 4), _MORTALITIES) > 0
    mortality = [
        words.array("natural mortality at age", ages, least=1e-9, most=100).tolist() for _ in range(by_age * data.sexes)
    ]
    form = GROWTH_FORMS[
        words.option("the growth curve", GROWTH_FORMS, dict.fromkeys((3, 4, 5), "a growth rate for each age"))
    ]
    young, old, decay, _ = words.reals("the ages of the growth curve", 4)
    if form == "cessation":
        young, old = 0, 999
    if old != 999 and not young < old <= data.oldest:
        raise words.refuse("the second age of growth must lie between the first and the oldest, or be 999. Correct it.")
    added_sd = words.number("the SD added to length at age")
    spread = words.option("the spread of length at age", (0, 1, 2, 3), {4: "lognormal lengths at age"})
    maturity = words.option("maturity", range(1, 7))
    count = {3: ages, 4: ages, 6: len(data.population_bins)}.get(maturity, 0)
    values = words.array("maturity or fecundity", count, most=1e15 if maturity == 4 else 1).tolist()
    first_age = words.whole("the first mature age", 0, data.oldest)
    fecundity = words.option("fecundity", range(1, 6))
    words.only(0, "hermaphroditism", "a change of sex")
    offsets = words.option("the offsets of parameters", (1, 2, 3))
    return BiologyOptions(
        mortality, form, young, old, decay, added_sd, spread, maturity, values, first_age, fecundity, offsets
    )


def read_biology(words: Words, data: DataFile, idle_lines: int) -> tuple[BiologyOptions, list[Line]]:
    """The options, and all the long lines in order."""
    options = _options(words, data)
    shared = [
        *(() if options.mortality_at_age else ("natural_mortality",)),
        *("length_young", "length_old", "k"),
        *(() if options.growth_form == "von-bertalanffy" else ("shape",)),
        *("spread_young", "spread_old", "scale", "exponent"),
    ]
    for keys in [[*shared, "inflection", "slope", "a", "b"], shared][: data.sexes]:
        options.by_sex.append(dict(zip(keys, read_lines(words, "biology", len(keys)), strict=True)))
    idle = read_lines(words, "the distribution of recruits", idle_lines)
    (cohort_growth,) = read_lines(words, "cohort growth", 1)
    if cohort_growth.initial == 0 or cohort_growth.lower == cohort_growth.upper:
        cohort_growth.phase = -1
        cohort_growth.prior_type = 0
    if any(sd.values[0] < 0 for _, sd in data.ageing):
        options.ageing = dict(zip(_AGEING, read_lines(words, "ageing error", 7), strict=True))
    (options.female_fraction,) = read_lines(words, "the female fraction", 1)
    steady = [line for sex in options.by_sex for key, line in sex.items() if key != "natural_mortality"]
    for line in [line for line in (*steady, cohort_growth, options.female_fraction) if line.varies]:
        raise lacking(line.place, "growth, weight, maturity or a sex ratio that changes over time")
    of_sexes = [line for sex in options.by_sex for line in sex.values()]
    return options, [*of_sexes, *idle, cohort_growth, *options.ageing.values(), options.female_fraction]
