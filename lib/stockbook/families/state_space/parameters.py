"""A state-space model's parameters: which age or series takes which, and their neutral starts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from stockbook.estimation.parameter_set import Block, Default
from stockbook.families.reshaping import dense
from stockbook.families.state_space.groups import each_but_the_last_two, parameter_names, runs
from stockbook.families.state_space.keys import CATCH, WITHOUT_PARAMETERS, Observer, StateSpaceKeys, StateSurvey
from stockbook.families.state_space.schedules import TYPICAL_F, Inputs, Rough, rough_history, schedule
from stockbook.results.quantities import Floats
from stockbook.settings.declaring import declare
from stockbook.settings.parameters import Parameter

Names = list[str | None]
Cells = dict[tuple[int, int], str | None]

_SD = Default(0.5, 3e-4, 20, log=True)
_VARIANCE_SCALE = Default(0.5, 1e-9, 1e9, log=True)
_POWER = Default(1, 1e-6, 10, size=0.1)
_CORRELATION = Default(0.3, -0.9999, 0.9999, size=0.25)
_NEIGHBOURS = Default(0.5, 1e-9, 0.9999, size=0.25)
_NO_FISHING = 1e-9


def _about(start: float, factor: float = 1e8) -> Default:
    return Default(start, start / factor, start * factor, log=True)


def _of_observer(observer: Observer) -> dict[str, Names]:
    """For each of its series, by kind."""
    name, measure, ages, errors = observer
    none: Names = [None] * len(ages)
    found = {
        "sd": none if measure in WITHOUT_PARAMETERS else parameter_names(name, "sd", errors.sd, ages),
        "variance_power": parameter_names(name, "variance_power", errors.variance_power, ages),
        "catchability": none,
        "power": none,
        "neighbours": none,
    }
    if isinstance(errors, StateSurvey) and measure not in WITHOUT_PARAMETERS:
        stated = errors.catchability or each_but_the_last_two(ages)
        found["catchability"] = parameter_names(name, "catchability", stated, ages)
        found["power"] = parameter_names(name, "power", errors.power, ages)
    if errors.correlation == "autoregressive":
        found["neighbours"] = [*parameter_names(name, "correlation", errors.neighbours, ages[:-1]), None]
    return found


def _multipliers(model: StateSpaceKeys, years: range) -> Names:
    """For each year and fished age."""
    ages = model.fished_ages
    cells: Cells = {}
    for multiplier in model.catch.multipliers:
        held = multiplier.ages.among(ages)
        stem = parameter_names(CATCH, "multiplier", [multiplier.ages], ages)[ages.index(held[0])]
        for year in multiplier.years.values:
            when = year if multiplier.each_year else runs(multiplier.years.values)[0]
            is_shared = multiplier.ages.name and not multiplier.each_year
            cells |= {(year, age): stem if is_shared else f"{stem}[{when}]" for age in held}
    return [cells.get((year, age)) for year in years for age in ages]


def sharing(inputs: Inputs) -> dict[str, Names]:
    """By block of parameters, the member that each age, state or series takes. None stands for no parameter."""
    model = inputs.settings
    years = inputs.array_years
    starts = [years[0], *model.recruitment.eras]
    means = ["recruitment.mean", *(f"recruitment.mean-{year}" for year in starts[1:])]
    found: dict[str, Names] = {"process.sd": parameter_names("process", "sd", model.process_groups, model.random_ages)}
    if model.recruitment.form in ("mean", "autoregressive"):
        found["recruitment.mean"] = [means[at - 1] for at in np.searchsorted(starts, years, "right")]
    if model.fisheries:
        return found
    by_age = dict(
        zip(model.fished_ages, parameter_names("fishing", "sd", model.fishing.sd, model.fished_ages), strict=True)
    )
    found["fishing.sd"] = [by_age[group[0]] for group in model.fishing_groups]
    found["multiplier"] = _multipliers(model, years)
    for observer in model.observers:
        for kind, names in _of_observer(observer).items():
            found[kind] = found.get(kind, []) + names
    return found


def members(names: Iterable[str | None]) -> list[str]:
    return [name for name in dict.fromkeys(names) if name]


class _Declaration:
    """Makes the blocks, with starts from a rough history of the stock."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.model = inputs.settings
        self.shared = sharing(inputs)
        self.rough = rough_history(inputs)

    def vector(self, block: str, names: Iterable[str], default: Default | Callable[[str], Default]) -> Block:
        found = (declare(name, default if isinstance(default, Default) else default(name)) for name in names)
        return Block(block, tuple(each.entries[0] for each in found), True)

    def kind(self, block: str, default: Default | Callable[[str], Default]) -> Block:
        return self.vector(block, members(self.shared[block]), default)

    def recruitment(self) -> list[Block]:
        form = self.model.recruitment.form
        recruits = float(np.exp(np.log(self.rough.numbers[:, 0]).mean()))
        spawners = float(np.median(_abundance(self.inputs, self.rough, "spawning_biomass")))
        blocks = [self.kind("recruitment.mean", _about(recruits))] if "recruitment.mean" in self.shared else []
        if form == "autoregressive":
            blocks.append(declare("recruitment.persistence", _CORRELATION))
        elif form == "hockey-stick":
            blocks.append(declare("recruitment.plateau", _about(recruits)))
            blocks.append(declare("recruitment.breakpoint", _about(spawners, 1e4)))
        elif form in ("ricker", "beverton-holt"):
            blocks.append(declare("recruitment.alpha", _about(2 * recruits / spawners)))
            blocks.append(
                declare("recruitment.beta", Default(0.8 / spawners, 1e-7 / spawners, 1e5 / spawners, log=True))
            )
        return blocks

    def process(self) -> list[Block]:
        process = self.model.process
        blocks = [self.kind("process.sd", _SD)]
        if "age" in process.correlation:
            blocks.append(declare("process.age_correlation", _CORRELATION))
        if "year" in process.correlation:
            blocks.append(declare("process.year_correlation", _CORRELATION))
            if process.recruits_apart and process.random == "all-ages":
                blocks.append(declare("recruitment.year_correlation", _CORRELATION))
        return blocks

    def _catchability(self) -> Block:
        """It starts at the typical ratio of the index to the rough history."""
        model = self.model
        series = [name for each in model.observers for name in each.series]
        observed = dense(self.inputs.tables["indices"], "value", year=self.inputs.array_years, fleet=series)
        abundance = np.hstack(
            [
                self.rough.numbers[:, np.subtract(each.ages, model.ages.first)] / model.fish
                if each.is_by_age
                else _abundance(self.inputs, self.rough, each.measure)[:, None]
                for each in model.observers
            ]
        )
        takes = np.array(self.shared["catchability"], object)
        ratios = observed / abundance
        return self.kind("catchability", lambda name: _about(_typical(ratios[:, takes == name]), 1e12))

    def _multiplier(self) -> Block:
        """One of years that have no catch, as in a peel, is held."""
        table = self.inputs.tables["catch_at_age"]
        caught = dense(table, "catch", year=self.inputs.array_years, age=self.model.fished_ages).ravel() > 0
        used = set(np.array(self.shared["multiplier"], object)[caught])
        block = self.kind("multiplier", Default(1, 1e-3, 1e3, log=True))
        entries = (each if each.name in used else each._replace(phase=0, origin="unused") for each in block.entries)
        return block._replace(entries=tuple(entries))

    def random_fishing(self) -> list[Block]:
        model = self.model
        walks = len(model.fishing_groups)
        blocks = [self.kind("fishing.sd", _SD._replace(start=0.3))]
        if model.fishing.correlation != "independent" and walks > 1:
            least = -0.9999 / (walks - 1 if model.fishing.correlation == "equal" else 1)
            blocks.append(declare("fishing.correlation", _CORRELATION._replace(start=0.5, lower=least)))
        scales = {sd for sd, power in zip(self.shared["sd"], self.shared["variance_power"], strict=True) if power}
        blocks += [
            self._catchability(),
            self.kind("power", _POWER),
            self.kind("sd", lambda name: _VARIANCE_SCALE if name in scales else _SD),
            self.kind("variance_power", _POWER),
            self.kind("neighbours", _NEIGHBOURS),
            self._multiplier(),
        ]
        for name, _, ages, errors in model.observers:
            if errors.correlation == "free":
                pairs = [f"{name}.loading.age_{older}_on_{age}" for older in ages for age in ages if age < older]
                blocks.append(self.vector(f"{name}.loading", pairs, Default(0, -10, 10)))
        return blocks

    def _fishing(self, fishery: str) -> Block:
        """A year without a catch has no F to estimate."""
        years = self.inputs.array_years
        catch = dense(self.inputs.tables["catch"], "catch", fleet=[fishery], year=years)[0]
        name = f"{fishery}.fishing_mortality"
        default = Default(TYPICAL_F / len(self.model.fisheries), 1e-8, 20, log=True)
        block = self.vector(name, [f"{name}[{year}]" for year in years], default)
        entries = (
            entry if taken else entry._replace(value=_NO_FISHING, phase=0, origin="unused")
            for entry, taken in zip(block.entries, catch, strict=True)
        )
        return block._replace(entries=tuple(entries))

    def fisheries(self) -> list[Block]:
        model = self.model
        years = self.inputs.array_years
        first = {
            f"initial.numbers[{age}]": each for age, each in zip(model.ages.values, self.rough.numbers[0], strict=True)
        }
        blocks = [self.vector("initial.numbers", first, lambda name: _about(first[name]))]
        blocks += [self._fishing(name) for name in model.fisheries]
        for name in model.used_surveys:
            observed = dense(self.inputs.tables["indices"], "value", fleet=[name], year=years)[0]
            abundance = _abundance(self.inputs, self.rough, model.measure_of(name), model.ages_of(name))
            blocks.append(declare(f"{name}.catchability", _about(_typical(2 * observed / abundance))))
        for name, fleet in model.fleets.items():
            if not getattr(fleet, "selectivity_of", None):
                blocks += fleet.curve.yearly_blocks(name, model.years, model.ages_of(name), years)
            if fleet.composition == "logistic-normal":
                blocks.append(declare(f"{name}.composition_sd", Default(5, 1e-3, 1e3, log=True)))
        return blocks


def _typical(ratios: Floats) -> float:
    """The geometric mean of those above zero."""
    seen = ratios[ratios > 0]
    return float(np.exp(np.log(seen).mean())) if len(seen) else 1.0


def _abundance(inputs: Inputs, rough: Rough, measure: str, ages: Sequence[int] = ()) -> Floats:
    """By year, roughly what an index without ages measures."""
    model = inputs.settings
    biomass = rough.numbers * schedule(inputs, "weight")
    by_age = {
        "numbers": rough.numbers / model.fish,
        "spawning_biomass": biomass * schedule(inputs, "maturity") * model.female_fraction,
        "fishable_biomass": biomass / biomass.shape[1],
        "catch": biomass * rough.fishing,
        "fishing_mortality": rough.fishing / biomass.shape[1],
    }
    return by_age.get(measure, biomass) @ np.isin(model.ages.values, ages or model.ages.values) + 1e-300


def blocks_of(inputs: Inputs) -> list[Block]:
    made = _Declaration(inputs)
    of_fleets = made.fisheries() if inputs.settings.fisheries else made.random_fishing()
    factor = declare("natural_mortality_factor", Default(1, 0.05, 20, log=True), Parameter(fixed=1))
    return [*made.recruitment(), *made.process(), *of_fleets, factor]
