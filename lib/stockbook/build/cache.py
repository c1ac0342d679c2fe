"""Results stored by the hash of all that they depend on."""

from __future__ import annotations

import dataclasses
import hashlib
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from stockbook.build.fingerprint import digest
from stockbook.files import write_whole


def content_key(value: Any) -> str:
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


class Cache:
    """A file for each entry, headed by its checksum. A damaged entry counts as absent."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __getitem__(self, key: str) -> Any:
        try:
            raw = (self.folder / key).read_bytes()
        except OSError:
            raise KeyError(key) from None
        if hashlib.sha256(key.encode() + raw[32:]).digest() != raw[:32]:
            raise KeyError(key)
        return pickle.loads(raw[32:])

    def __setitem__(self, key: str, value: Any) -> None:
        raw = pickle.dumps(value)
        write_whole(self.folder / key, hashlib.sha256(key.encode() + raw).digest() + raw)
