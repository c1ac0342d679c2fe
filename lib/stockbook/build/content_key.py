"""The hash of a task's arguments."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping

import numpy as np
import pandas as pd
from pydantic import BaseModel

from stockbook.build.fingerprint import digest


def content_key(value: object) -> str:
    """A hash of a value's content that is the same in every process."""
    if isinstance(value, BaseModel):
        return digest(type(value).__name__, value.model_dump_json())
    if isinstance(value, pd.Series):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        return digest(repr([value.index.tolist(), *((name, each.tolist()) for name, each in value.items())]))
    if isinstance(value, np.ndarray):
        return digest(repr(value.tolist()))
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return digest(*map(content_key, value))
    if value is None or isinstance(value, str | bytes | int | float | range | np.generic):
        return digest(repr(value))
    raise TypeError(f"A task's argument cannot be a {type(value).__name__}: its content has no stable hash.")
