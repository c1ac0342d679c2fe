"""A catch-at-age model's parameters, with neutral starts on the scale that its data suggest."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from stockbook.estimation.parameter_set import Block, Default
from stockbook.families.catch_at_age.fleets import weight_table
from stockbook.families.catch_at_age.keys import CatchAtAgeKeys
from stockbook.families.catch_at_age.schedules import mean_over
from stockbook.results.quantities import Floats
from stockbook.settings.declaring import constant, declare
from stockbook.settings.model import ModelInputs
from stockbook.settings.observations import yearly_catch
from stockbook.settings.parameters import Parameter

Inputs = ModelInputs[CatchAtAgeKeys]


def _started(block: Block, starts: Iterable[float]) -> Block:
    entries = zip(block.entries, starts, strict=False)
    return block._replace(entries=tuple(entry._replace(value=float(start)) for entry, start in entries))


def _typical_numbers(inputs: Inputs, natural: Floats) -> Floats:
    """An equilibrium, fished about as hard as M, that is large enough to yield the catches."""
    settings = inputs.settings
    tables = inputs.tables
    selected = np.clip(np.linspace(0.1, 2.1, len(natural)), 0, 1)
    total = natural + selected * natural.mean()
    alive = np.exp(total - np.cumsum(total))
    alive[-1] /= -np.expm1(-total[-1]) if settings.plus_group else 1
    catches = yearly_catch(tables["catch"]).to_numpy()
    wanted = catches.mean() if settings.estimates_fishing else 2 * catches.max()
    weight = mean_over(weight_table(tables), settings.years)
    return alive * wanted / ((total - natural) * alive @ weight)


def _numbers(settings: CatchAtAgeKeys, inputs: Inputs, typical: Floats) -> list[Block]:
    recruits = Default(typical[0], typical[0] / 1e5, typical[0] * 1e4, log=True)
    blocks = [declare("recruitment", recruits, labels=inputs.array_years).held(len(settings.years.values))]
    if settings.recruitment.form == "deviations":
        blocks.append(declare("mean_recruitment", recruits, settings.recruitment.mean))
    if isinstance(stated := settings.recruitment.log_sd, Parameter):
        blocks.append(declare("recruitment.log_sd", Default(1, 0.01, 10, phase=3, log=True), stated))
    initial = settings.initial
    if initial.form != "equilibrium":
        ages = range(settings.ages.first + 1, (initial.oldest or settings.ages.last) + 1)
        default = recruits._replace(lower=typical.min() / 1e5)
        blocks.append(_started(declare("initial_numbers", default, labels=ages), typical[1:]))
    if initial.form != "free":
        blocks.append(declare("initial.fishing_mortality", Default(0.1, 0, 3, 0.2), initial.fishing_mortality))
    if initial.recruitment is not None:
        blocks.append(declare("initial.recruitment", recruits, initial.recruitment))
    return blocks


def _fishing(name: str, inputs: Inputs, natural: float) -> Block:
    """F starts in proportion to catch. A year without catch has none to estimate."""
    table = inputs.tables["catch"]
    own = table["fleet"].to_numpy() == name
    years = inputs.array_years
    catch = np.bincount(table["year"].to_numpy(int)[own] - years[0], table["catch"].to_numpy()[own], len(years))
    if inputs.settings.fishing_parameters == "relative":
        block = declare(f"{name}.relative_fishing", Default(1, 1e-3, 1e3, log=True), labels=years)
    else:
        block = declare(f"{name}.fishing_mortality", Default(0.1, 1e-12, 10, log=True), labels=years)
        block = _started(block, np.clip(natural * catch / yearly_catch(table).mean(), 1e-9, 1))
    pairs = zip(block.entries, block.held().entries, catch > 0, strict=True)
    return block._replace(entries=tuple(free if fished else held for free, held, fished in pairs))


def _catchability(name: str, inputs: Inputs, typical: Floats) -> Block:
    settings = inputs.settings
    indices = inputs.tables["indices"]
    own = indices["fleet"].to_numpy() == name
    seen = typical * np.isin(settings.ages.values, settings.ages_of(name))
    start = 1.0
    if own.any():
        counted = indices["measure"].iloc[own.argmax()] == "numbers"
        amount = seen.sum() if counted else seen @ mean_over(weight_table(inputs.tables, name), settings.years)
        start = float(np.exp(np.log(indices["value"].to_numpy()[own]).mean()) / max(amount, 1e-300))
    stated = settings.surveys[name].catchability
    ends = [start, *filter(None, [stated.start])]
    return declare(f"{name}.catchability", Default(start, min(ends) / 1e6, max(ends) * 1e6, log=True), stated)


def declared(inputs: Inputs) -> list[Block]:
    """Every parameter of the model."""
    settings = inputs.settings
    if isinstance(settings.natural_mortality, Parameter):
        blocks = [declare("natural_mortality", Default(0.2, 0.005, 3, phase=3, log=True), settings.natural_mortality)]
        natural = np.full(len(settings.ages.values), blocks[0].entries[0].value)
    else:
        blocks = [constant("natural_mortality_factor", 1.0)]
        natural = mean_over(inputs.tables["mortality-at-age"], settings.years)
    typical = _typical_numbers(inputs, natural)
    blocks += _numbers(settings, inputs, typical)
    if settings.estimates_fishing:
        blocks += [_fishing(name, inputs, natural.mean()) for name in settings.fisheries]
    blocks += [_catchability(name, inputs, typical) for name in settings.used_surveys]
    for name, fleet in settings.fleets.items():
        blocks += fleet.curve.yearly_blocks(name, settings.years, settings.ages_of(name), inputs.array_years)
    return blocks
