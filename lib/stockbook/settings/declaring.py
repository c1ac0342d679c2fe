"""From what a parameter file says of a parameter, and its neutral default, to the estimator's entries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from stockbook.estimation.parameter_set import Block, Default, Entry, ParameterSet
from stockbook.settings.parameters import Parameter, Prior


def _with_prior(entry: Entry, prior: Prior | None) -> Entry:
    if prior and prior.median is not None and prior.log_sd is not None:
        return entry._replace(prior_centre=float(np.log(prior.median)), prior_sd=prior.log_sd, prior_log=True)
    if prior and prior.mean is not None and prior.sd is not None:
        return entry._replace(prior_centre=float(prior.mean), prior_sd=prior.sd, prior_log=False)
    return entry


def with_priors(parameters: ParameterSet, priors: Mapping[str, Prior]) -> ParameterSet:
    return parameters.changed(_with_prior(parameters[name], prior) for name, prior in priors.items())


def _entry(name: str, default: Default, setting: Parameter) -> Entry:
    lower, upper = setting.bounds or (default.lower, default.upper)
    if default.log and min(setting.given, default=1) <= 0:
        raise ValueError(f"{name} and its bounds must be above zero.")
    if setting.start is not None and not lower <= setting.start <= upper:
        raise ValueError(f"{name} starts outside its default bounds, {lower:g} to {upper:g}. Give bounds.")
    phase = setting.phase or default.phase
    if setting.fixed is not None:
        value = setting.fixed
        phase = 0
    elif setting.start is not None:
        value = setting.start
    else:
        value = min(max(default.start, lower), upper)
    return _with_prior(Entry(name, value, lower, upper, default.size, phase, default.log), setting.prior)


def declare(
    name: str, default: Default, setting: Parameter | None = None, labels: Sequence[int | str] | None = None
) -> Block:
    """One parameter, or with `labels` a vector whose members are named like `recruitment[1990]`."""
    first = _entry(name, default, setting or Parameter())
    if labels is None:
        return Block(name, (first,), False)
    return Block(name, tuple(first._replace(name=f"{name}[{label}]") for label in labels), True)


def constant(name: str, value: float | None) -> Block:
    """A parameter that is never estimated inside the model. None awaits an outside estimate."""
    return declare(name, Default(np.nan, phase=0), Parameter(fixed=value))
