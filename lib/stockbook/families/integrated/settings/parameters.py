"""The model's parameters. Each is named by the keys that lead to it, such as `trawl.length_selectivity.peak`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stockbook.estimation.parameter_set import Block, Default, Entry
from stockbook.families.integrated.settings.keys import IntegratedKeys
from stockbook.families.integrated.settings.selectivity import LogChange
from stockbook.families.integrated.settings.varying import Estimable, Link, TimeBlock, Varying, YearlyDeviations
from stockbook.reading.schema import KeyPath, walk
from stockbook.settings.declaring import declare
from stockbook.settings.model import ModelInputs
from stockbook.settings.parameters import Parameter, Prior

SCALARS = "scalars"
DEVIATIONS = "deviations"
RECRUITMENT = "recruitment.deviation"
FISHING = "fishing_mortality"
"""The four vectors that the equations take."""

_LOG_RATIO = Default(0, -3, 3, size=0.3, phase=3)
_SHIFT = Default(0, -10, 10, phase=4)
_PLACES = ("inflection", "peak", "bend", "fall_inflection")
_WIDTHS = ("width", "fall_width")
_SELECTING = ("length_selectivity", "age_selectivity", "retention", "discard_mortality", "overdispersion")
_DEFAULTS = {
    "natural_mortality": Default(0.2, 0.005, 3, size=0.1, phase=4),
    "female_fraction": Default(0.5, 0.01, 0.99, size=0.3, phase=5),
    "shape": Default(1, -5, 10, phase=4),
    "scale": Default(1e-5, 1e-12, 1, size=1e-6, phase=5),
    "exponent": Default(3, 1, 5, size=0.1, phase=5),
    "slope": Default(0.5, -20, 20, size=0.3, phase=5),
    "steepness": Default(0.7, 0.2, 1, size=0.3, phase=4),
    "log_sd": Default(0.6, 0.01, 3, size=0.3, phase=5),
    "autocorrelation": Default(0, -0.99, 0.99, size=0.5, phase=5),
    "sd": Default(0.3, 1e-4, 5, size=0.3, phase=5),
    "fishing_mortality": Default(0.05, 0, 3, size=0.1),
    "extra_sd": Default(0.05, 0, 2, size=0.2, phase=4),
    "log_theta": Default(0, -5, 20, phase=4),
    "logit_top": Default(-2, -15, 10, phase=3),
    "logit_first": Default(-5, -15, 10, phase=3),
    "logit_last": Default(0, -10, 10, phase=3),
    "logit_asymptote": Default(3, -10, 10, phase=3),
    "height": Default(1, 0.01, 2, size=0.3, phase=4),
    "level": Default(0.5, 0, 1, size=0.3, phase=4),
    "first_slope": Default(0.1, -1, 1, size=0.2, phase=3),
    "last_slope": Default(0, -1, 1, size=0.2, phase=3),
    "values": Default(0, -9, 7, phase=2),
    "changes": Default(0, -5, 9, phase=2),
    "sd_young": Default(0.3, 0.001, 5, size=0.2, phase=4),
    "sd_old": Default(1, 0.001, 20, phase=4),
}


class Scalar(NamedTuple):
    """One parameter that is not a yearly deviation."""

    name: str
    setting: Estimable
    default: Default
    is_selecting: bool
    """Soft bounds apply to it."""
    first_year: int = 0
    """Of its block. A peel that ends sooner does not estimate it."""


def _growth_default(settings: IntegratedKeys, key: str, is_male: bool) -> Default:
    growth = settings.growth
    assert growth is not None
    longest = settings.length_bins[-1]
    if (is_male and settings.males.log_ratios) or (key == "spread_old" and growth.old_spread_is_log_ratio):
        return _LOG_RATIO
    spread = 0.1 if growth.spread == "cv" else longest / 25
    rate = longest / 8 if growth.form == "cessation" else 0.2
    return _DEFAULTS.get(key) or {
        "length_young": Default(0.2 * longest, 0, longest, size=longest / 20, phase=2),
        "length_old": Default(0.75 * longest, 0.2 * longest, 3 * longest, size=longest / 10, phase=2),
        "k": Default(rate, rate / 40, 15 * rate, size=rate / 3, phase=2),
    }.get(key, Default(spread, spread / 100, 10 * spread, size=spread / 2, phase=3))


def _curve_default(settings: IntegratedKeys, key: str, by_age: bool, is_offset: bool) -> Default:
    """For a parameter of a curve over lengths or ages, scaled to their range."""
    top = settings.ages.last if by_age or not settings.length_bins else settings.length_bins[-1]
    if key.endswith("male_shift") or (is_offset and key in (*_PLACES, *_WIDTHS)):
        return Default(0, -top / 2, top / 2, size=top / 10, phase=4)
    if is_offset and key != "height":
        return _SHIFT
    if key in _PLACES:
        return Default(top * (0.25 if by_age else 0.45), 0, top, size=top / 10, phase=2)
    if key in _WIDTHS:
        return Default(top / 8, top / 1000, top, size=top / 20, phase=2)
    if key in ("log_rise", "log_fall"):
        return Default(2 * np.log(top / 6), -5, 2 * np.log(top) + 3, phase=3)
    return _DEFAULTS.get(key, _SHIFT)


def _default(settings: IntegratedKeys, path: KeyPath, typical_recruits: float) -> Default:
    keys = [key for key in path if isinstance(key, str)]
    is_fleet = keys[0] in ("fisheries", "surveys")
    key = keys[-1]
    if keys[0] == "prior_only":
        return _SHIFT
    if is_fleet and keys[2] in _SELECTING:
        retention = getattr(settings.fleets[keys[1]], "retention", None)
        by_age = keys[2] == "age_selectivity" or (keys[2] != "length_selectivity" and retention.by == "age")  # type: ignore[union-attr]
        return _curve_default(settings, key, by_age, keys[-2] == "offsets")
    if key == "catchability":
        index = settings.fleets[keys[1]].index
        return Default(1, -1e3, 1e3) if index and index.error == "normal" else Default(1, 1e-15, 1e15, log=True)
    if not is_fleet and keys[-2:-1] == ["growth"]:
        return _growth_default(settings, key, keys[0] == "males")
    if keys == ["males", "natural_mortality"] and settings.males.log_ratios:
        return _LOG_RATIO
    if keys == ["maturity", "inflection"] and settings.maturity:
        return _curve_default(settings, key, settings.maturity.by == "age", is_offset=False)
    if key == "unfished":
        return Default(typical_recruits, typical_recruits / 1e4, typical_recruits * 1e4, log=True)
    return _DEFAULTS.get(key, _SHIFT)


def name_of(path: KeyPath, setting: Estimable | None = None) -> str:
    keys = list(path[1:] if path[0] in ("fisheries", "surveys") else path)
    if isinstance(setting, LogChange):
        keys[-2:] = [f"change_at_{setting.ages.first}"]
    elif isinstance(keys[-1], int):
        keys[-2:] = [f"knot_{keys[-1] + 1}"]
    return ".".join(map(str, keys))


def stated_parameters(settings: IntegratedKeys) -> Iterator[tuple[KeyPath, Estimable]]:
    """Each parameter that has a key of its own, less those within another that make it vary."""
    within: KeyPath = ("",)
    for path, block in walk(settings):
        if isinstance(block, Estimable) and path[: len(within)] != within:
            within = path
            yield path, block


def block_name(name: str, block: TimeBlock) -> str:
    return f"{name}.from_{block.years.first}"


def _of_variation(base: Scalar, setting: Varying) -> Iterator[Scalar]:
    default = base.default
    change = Default(0, -10, 10, size=0.3, phase=default.phase + 1)
    if setting.block_effect == "replace":
        start = setting.fixed if setting.fixed is not None else setting.start
        change = default._replace(start=default.start if start is None else start, phase=default.phase + 1)
    elif setting.block_effect != "multiply" and not default.log:
        change = change._replace(lower=-10 * default.size, upper=10 * default.size, size=default.size)
    for block in setting.blocks:
        yield Scalar(block_name(base.name, block), block, change, base.is_selecting, block.years.first)
    link: Link | None = setting.link
    if link:
        yield Scalar(f"{base.name}.link_slope", link.slope, _SHIFT._replace(size=0.5), base.is_selecting)
    if deviations := setting.deviations:
        yield Scalar(f"{base.name}.deviation_sd", deviations.sd, _DEFAULTS["sd"], base.is_selecting)
        if deviations.autocorrelation:
            name = f"{base.name}.autocorrelation"
            yield Scalar(name, deviations.autocorrelation, _DEFAULTS["autocorrelation"], base.is_selecting)


def scalars(settings: IntegratedKeys, typical_recruits: float = 1e6) -> list[Scalar]:
    """In the order of the vector `SCALARS`."""
    found = []
    for path, setting in stated_parameters(settings):
        is_selecting = path[0] == "overdispersion" or (len(path) > 2 and path[2] in _SELECTING)
        base = Scalar(name_of(path, setting), setting, _default(settings, path, typical_recruits), is_selecting)
        found += [base, *(_of_variation(base, setting) if isinstance(setting, Varying) else ())]
    return found


def deviating(settings: IntegratedKeys) -> dict[str, YearlyDeviations]:
    """The parameters with yearly deviations, in the order of the vector `DEVIATIONS`."""
    return {
        name_of(path, setting): setting.deviations
        for path, setting in stated_parameters(settings)
        if isinstance(setting, Varying) and setting.deviations
    }


def has_plain_prior(scalar: Scalar, settings: IntegratedKeys) -> bool:
    """Whether the estimator holds its prior. The equations hold any other.

    Stock Synthesis samples a lognormal prior without its Jacobian, and so do the equations.
    """
    prior = scalar.setting.prior
    if prior is None or prior.form or scalar.setting.fixed is not None:
        return False
    return not (settings.follows_synthesis and prior.median and not scalar.default.log)


def _entry(scalar: Scalar, settings: IntegratedKeys) -> Entry:
    stated = scalar.setting
    default = scalar.default
    prior = None
    if stated.prior and has_plain_prior(scalar, settings) and settings.weights.priors:
        widened = {key: sd / settings.weights.priors**0.5 for key, sd in stated.prior if sd and key.endswith("sd")}
        prior = Prior.model_construct(**(dict(stated.prior) | widened))
    if stated.bounds and not default.log:
        default = default._replace(size=min(default.size, stated.bounds[1] - stated.bounds[0]))
    own = Parameter.model_construct(
        fixed=stated.fixed, start=stated.start, bounds=stated.bounds, phase=stated.phase, prior=prior
    )
    (entry,) = declare(scalar.name, default, own).entries
    if stated.prior and (stated.prior.median or stated.prior.form == "gamma") and entry.value <= 0:
        raise ValueError(f"{scalar.name} has a prior for positive values only. Start it above zero.")
    return entry._replace(phase=0) if scalar.first_year > settings.years.last else entry


def _typical_recruits(inputs: ModelInputs[IntegratedKeys]) -> float:
    """Recruits enough that the largest catch is a small part of the unfished stock."""
    settings = inputs.settings
    tables = inputs.tables
    kilograms = 1.0
    if settings.weight and settings.weight.scale.fixed and settings.weight.exponent.fixed:
        kilograms = settings.weight.scale.fixed * (0.5 * settings.length_bins[-1]) ** settings.weight.exponent.fixed
    elif "weight_at_age" in tables:
        kilograms = float(tables["weight_at_age"]["value"].median()) or 1.0
    catches = tables["landings"]
    in_numbers = catches["fleet"].map({name: each.catch_in == "numbers" for name, each in settings.fisheries.items()})
    fish = 1e3 * catches["catch"] / np.where(in_numbers, 1, kilograms)
    return max(10 * float(fish.groupby(catches["year"]).sum().max()), 1e3)


def _typical_catchability(inputs: ModelInputs[IntegratedKeys], entry: Entry, recruits: float) -> Entry:
    """An index on a scale of its own may be many powers of ten from the stock's size."""
    fleet = entry.name.removesuffix(".index.catchability")
    index = inputs.settings.fleets[fleet].index if fleet in inputs.settings.fleets else None
    if not (index and index.catchability and entry.log and entry.phase) or index.catchability.start is not None:
        return entry
    rows = inputs.tables.get("indices")
    if index.unit != "relative" or index.measure not in ("biomass", "numbers", "recruits") or rows is None:
        return entry
    typical = rows.loc[rows["fleet"] == fleet, "value"].median() / (recruits / 1e3)
    return entry._replace(value=float(np.clip(typical, entry.lower, entry.upper))) if typical > 0 else entry


def _yearly(name: str, year: int, default: Default, is_used: bool) -> Entry:
    entry = Entry(f"{name}[{year}]", default.start, *default[1:])
    return entry if is_used else entry._replace(phase=0, origin="unused")


def _fishing(inputs: ModelInputs[IntegratedKeys]) -> Iterator[Entry]:
    """By fishery and then year, for those whose F is estimated."""
    settings = inputs.settings
    landings = inputs.tables["landings"]
    for name, fishery in settings.fisheries.items():
        if fishery.estimated_fishing:
            rows = landings[landings["fleet"] == name]
            catch = rows.set_index("year")["catch"].reindex(inputs.array_years, fill_value=0.0)
            starts = fishery.estimated_fishing.start * catch / catch[catch > 0].mean()
            for year, start in starts.fillna(0).clip(1e-10, settings.fishing.most / 2).items():
                default = Default(start, 1e-12, settings.fishing.most, log=True)
                yield _yearly(f"{name}.{FISHING}", year, default, catch[year] > 0)


def blocks_of(inputs: ModelInputs[IntegratedKeys]) -> list[Block]:
    settings = inputs.settings
    last = settings.years.last
    horizon = inputs.array_years[-1]
    recruits = _typical_recruits(inputs)
    deviations = [
        _yearly(f"{name}.deviation", year, Default(0, -10, 10, phase=stated.phase), year <= last)
        for name, stated in deviating(settings).items()
        for year in stated.years.through(horizon)
    ]
    bounds = settings.recruitment.deviations.bounds if settings.recruitment.deviations else (0, 0)
    recruitment = [
        _yearly(RECRUITMENT, year, Default(0, bounds[0], bounds[1], phase=phase), year <= last)
        for year, phase in settings.recruitment.deviation_phases(horizon).items()
    ]
    vectors = {
        SCALARS: [
            _typical_catchability(inputs, _entry(each, settings), recruits) for each in scalars(settings, recruits)
        ],
        RECRUITMENT: recruitment,
        DEVIATIONS: deviations,
        FISHING: list(_fishing(inputs)),
    }
    table = inputs.tables.get("starts")
    starts = {} if table is None else dict(zip(table["parameter"], table["value"], strict=True))

    def started(entry: Entry) -> Entry:
        if entry.phase and entry.name in starts:
            return entry._replace(value=min(max(starts[entry.name], entry.lower), entry.upper))
        return entry

    return [Block(name, tuple(map(started, entries)), True) for name, entries in vectors.items()]
