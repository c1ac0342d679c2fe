"""The settings of mortality, growth, maturity and ageing."""

from __future__ import annotations

import numpy as np

from stockbook.formats.stock_synthesis_inputs.control_biology import BiologyOptions
from stockbook.formats.stock_synthesis_inputs.data_file import DataFile
from stockbook.formats.stock_synthesis_inputs.lines import Line
from stockbook.formats.stock_synthesis_inputs.observations import ageing_name
from stockbook.formats.stock_synthesis_inputs.words import lacking
from stockbook.formats.stock_synthesis_inputs.writing import Stated, Tree, number

_GROWTH = ("length_young", "length_old", "k", "shape", "spread_young", "spread_old")
_FECUNDITY = {1: "per-kilogram", 2: "length-power", 3: "weight-power", 4: "length-linear", 5: "weight-linear"}
_AS_WEIGHT = {1: (1, 0), 3: (1, 1), 5: (0, 1)}
"""The parameters at which each form of fecundity is body weight."""


def length_bins(bins: list[float]) -> Tree:
    widths = np.diff(bins)
    if np.ptp(widths) < 1e-9:
        return {"from": number(bins[0]), "to": number(bins[-1]), "by": number(widths[0], 9)}
    return [number(each) for each in bins]


def _growth(options: BiologyOptions) -> Tree:
    females = options.by_sex[0]
    decay = options.plus_group_decay
    return {
        "form": options.growth_form,
        "age_young": options.age_young,
        "age_old": None if options.age_old == 999 else options.age_old,
        **{key: females.get(key) for key in _GROWTH[:4]},
        "spread": "cv" if options.spread_code < 2 else "sd",
        "spread_by": "age" if options.spread_code % 2 else "length",
        **{key: females[key] for key in _GROWTH[4:]},
        "old_spread_is_log_ratio": options.offset_code == 3 or None,
        "added_sd": options.added_sd or None,
        "plus_group": decay if decay > 0.0001 else "linear" if decay == -999 else "none",
    }


def fecundity_is_weight(options: BiologyOptions) -> bool:
    females = options.by_sex[0]
    pair = _AS_WEIGHT.get(options.fecundity_code)
    return (
        options.maturity_code != 4 and pair is not None and females["a"].is_at(pair[0]) and females["b"].is_at(pair[1])
    )


def _spawning(options: BiologyOptions) -> dict[str, Tree]:
    females = options.by_sex[0]
    values: Tree = [number(each) for each in options.maturity]
    if options.maturity_code == 4:
        return {"fecundity": {"form": "at-age", "values": values}}
    if options.maturity_code == 5:
        raise lacking(females["inflection"].place, "fecundity from wtatage.ss without its weights")
    logistic: dict[str, Tree] = {"inflection": females["inflection"], "slope": Stated(females["slope"], "negative")}
    maturity: dict[str, Tree] = {
        "by": "length" if options.maturity_code in (1, 6) else "age",
        **({"values": values} if options.maturity else logistic),
        "first_age": options.first_mature_age,
    }
    fecundity: dict[str, Tree] = {"form": _FECUNDITY[options.fecundity_code], "a": females["a"], "b": females["b"]}
    return {"maturity": maturity, "fecundity": None if fecundity_is_weight(options) else fecundity}


def _males(options: BiologyOptions, *, has_growth: bool) -> Tree:
    """A male parameter that is fixed at zero is the females', whether or not it is an offset."""
    males = options.by_sex[1]

    def own(key: str) -> Line | None:
        line = males.get(key)
        if line is None or line.is_at(0):
            return None
        if options.offset_code == 1 and not line.is_estimated and line.initial == 0:
            raise lacking(line.place, "a male parameter that both copies the females' and varies by itself")
        is_copied = key == "natural_mortality" or key.startswith("spread")
        return None if options.offset_code == 1 and is_copied and line.is_constant and line.initial < 0 else line

    found: dict[str, Tree] = {
        "log_ratios": options.offset_code > 1 or None,
        "natural_mortality": own("natural_mortality"),
    }
    if options.mortality_at_age:
        found["relative_mortality"] = [
            number(each / options.mortality_at_age[0][-1]) for each in options.mortality_at_age[1]
        ]
    if has_growth:
        found["growth"] = {key: own(key) for key in _GROWTH}
        found["weight"] = {key: males[key] for key in ("scale", "exponent")}
    return found


def biology_settings(
    options: BiologyOptions, data: DataFile, *, has_growth: bool, has_weights: bool
) -> dict[str, Tree]:
    females = options.by_sex[0]
    found: dict[str, Tree] = {
        "sexes": data.sexes,
        "female_fraction": 1 if data.sex_code == 1 else options.female_fraction,
    }
    if by_age := options.mortality_at_age:
        found |= {
            "natural_mortality": by_age[0][-1],
            "relative_mortality": [number(each / by_age[0][-1]) for each in by_age[0]],
        }
    else:
        found["natural_mortality"] = females["natural_mortality"]
    if has_growth:
        growth = _growth(options)
        assert isinstance(growth, dict)
        found["length_bins"] = length_bins(data.population_bins)
        found["growth"] = growth | {"keys_per_year": data.keys_per_year if data.keys_per_year > 2 else None}
        found["weight"] = {key: females[key] for key in ("scale", "exponent")}
    if not has_weights:
        found |= _spawning(options)
    return found | {"males": _males(options, has_growth=has_growth) if data.sexes == 2 else None}


def ageing_settings(options: BiologyOptions, data: DataFile, used: set[int]) -> Tree:
    """The one way of reading ages that may follow parameters."""
    numbers = [number for number, (_, sd) in enumerate(data.ageing, 1) if sd.values[0] < 0]
    if len(numbers) > 1:
        raise data.ageing[numbers[1] - 1][1].refuse(
            "only one ageing error can come from parameters. Give this one's SDs."
        )
    if not used.intersection(numbers):
        return None
    lines = options.ageing
    curve: dict[str, Tree] = {
        key: None if key.endswith("curvature") and line.initial == 0 else line for key, line in lines.items()
    }
    return {
        ageing_name(numbers[0]): curve | {"first_age": lines["first_age"].constant("the first age of ageing error")}
    }
