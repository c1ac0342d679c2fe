"""Fixing and freeing any parameter by its name, whichever setting declared it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from stockbook.errors import suggest
from stockbook.estimation.parameter_set import ParameterSet
from stockbook.reading.schema import Number


def _dotted(value: object) -> object:
    """A name with dots arrives as nested blocks where it changes another model's."""
    if not isinstance(value, Mapping):
        return value
    flat: dict[object, object] = {}
    for key, item in value.items():
        inner = _dotted(item)
        flat |= {f"{key}.{name}": each for name, each in inner.items()} if isinstance(inner, dict) else {key: inner}
    return flat


HeldValues = Annotated[dict[str, Number], BeforeValidator(_dotted)]


def held_and_freed(parameters: ParameterSet, hold: Mapping[str, float], free: Sequence[str]) -> ParameterSet:
    """A freed parameter starts from its fixed value, in the last phase. One that is out of use stays so."""
    for name in [name for name in (*hold, *free) if name not in parameters.positions]:
        raise ValueError(f'the model has no parameter "{name}" to hold or free. {suggest(name, parameters.positions)}')
    last_phase = max(1, *(entry.phase for entry in parameters.entries))
    changes = []
    for entry in [parameters[name] for name in (*hold, *free) if parameters[name].origin != "unused"]:
        if entry.name in hold and entry.name in free:
            raise ValueError(f"{entry.name} is under both hold and free. Keep one.")
        if entry.name in hold:
            if entry.log and hold[entry.name] <= 0:
                raise ValueError(f"{entry.name} must be held above zero. Correct the value.")
            changes.append(entry._replace(value=hold[entry.name], phase=0, origin="fixed", source=""))
        elif np.isnan(entry.value):
            raise ValueError(f"{entry.name} is estimated outside the model. Change its own setting to free it.")
        elif not entry.phase:
            start = min(max(entry.value, entry.lower), entry.upper)
            changes.append(entry._replace(value=start, phase=last_phase, origin="fixed", source=""))
    return parameters.changed(changes) if changes else parameters
