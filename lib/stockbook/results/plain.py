"""Results as plain JSON, for archives. Reading it runs no code.

A value that JSON has no form for is an object with a `type`. Every later release reads what this
one writes, so a field of an archived class may be added, with a default, but never renamed.
"""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import Any, TypedDict, TypeVar

import numpy as np
import pandas as pd

from stockbook.results.assessment import Assessment, Convergence
from stockbook.results.forecast import FixedCatch, Forecast, ForecastRule
from stockbook.results.stock import Stock
from stockbook.results.stock_errors import StockErrors
from stockbook.results.stock_recruit import StockRecruit

ARCHIVED = {
    "Assessment": Assessment,
    "Convergence": Convergence,
    "Stock": Stock,
    "StockErrors": StockErrors,
    "StockRecruit": StockRecruit,
    "FixedCatch": FixedCatch,
    "Forecast": Forecast,
    "ForecastRule": ForecastRule,
}
"""The classes that an archive may hold, by the names that it stores. Those names stay when a class is renamed."""
_STORED_NAMES = {each: name for name, each in ARCHIVED.items()}


_Labelled = TypeVar("_Labelled", pd.DataFrame, pd.Series)


class _Column(TypedDict):
    name: object
    kind: str
    values: object


def _cell(value: object) -> object:
    if isinstance(value, list):
        return [_cell(each) for each in value]
    if pd.isna(value):
        return None
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def _column(name: object, values: pd.Series | pd.Index) -> _Column:
    values = values.infer_objects()
    kind = {"f": "number", "i": "integer", "u": "integer", "b": "boolean"}.get(values.dtype.kind, "text")
    if kind == "integer" and not isinstance(values.dtype, np.dtype):
        kind = "optional integer"
    return {"name": _plain(name), "kind": kind, "values": _cell(values.tolist())}


def _levels(index: pd.Index) -> list[_Column]:
    if isinstance(index, pd.RangeIndex) and index.name is None and index.equals(pd.RangeIndex(len(index))):
        return []
    return [_column(name, index.get_level_values(at)) for at, name in enumerate(index.names)]


def _plain(value: object) -> object:
    if isinstance(value, pd.DataFrame):
        columns = [_column(name, each) for name, each in value.items()]
        return {"type": "table", "index": _levels(value.index), "across": value.columns.name, "columns": columns}
    if isinstance(value, pd.Series):
        return {"type": "series", "index": _levels(value.index), "column": _column(value.name, value)}
    if dataclasses.is_dataclass(value):
        fields = {field.name: _plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
        return {"type": _STORED_NAMES[type(value)], "fields": fields}
    if isinstance(value, Mapping):
        return {"type": "mapping", "items": [[_plain(key), _plain(each)] for key, each in value.items()]}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if getattr(value, "ndim", 0):
        return {"type": "array", "values": _cell(np.asarray(value, float).tolist())}
    value = value.item() if hasattr(value, "item") else value
    return {"type": "number", "value": str(value)} if isinstance(value, float) and not math.isfinite(value) else value


def _series(column: _Column) -> pd.Series:
    kinds = {"number": float, "integer": "int64", "optional integer": "Int64", "boolean": bool, "text": None}
    return pd.Series(column["values"], dtype=kinds[column["kind"]], name=_restored(column["name"]))


def _indexed(data: _Labelled, levels: list[_Column]) -> _Labelled:
    arrays = [_series(level) for level in levels]
    if not arrays:
        return data
    return data.set_axis(pd.MultiIndex.from_arrays(arrays) if len(arrays) > 1 else pd.Index(arrays[0]))


def _restored(plain: object) -> Any:
    if isinstance(plain, list):
        return tuple(map(_restored, plain))
    if not isinstance(plain, dict):
        return plain
    match plain["type"]:
        case "table":
            columns = {each.name: each for each in map(_series, plain["columns"])}
            table = _indexed(pd.DataFrame(columns), plain["index"] if columns else [])
            return table.rename_axis(columns=plain["across"]) if plain["across"] else table
        case "series":
            return _indexed(_series(plain["column"]), plain["index"])
        case "mapping":
            return {_restored(key): _restored(each) for key, each in plain["items"]}
        case "array":
            return np.array(plain["values"], float)
        case "number":
            return float(plain["value"])
    return ARCHIVED[plain["type"]](**{name: _restored(each) for name, each in plain["fields"].items()})


def _laid_out(plain: object, indent: str = "") -> str:
    """A line for each column, so that the file is short and git shows its changes by column."""
    inner = indent + " "
    if isinstance(plain, dict) and "values" not in plain:
        lines = [f"{json.dumps(key)}: {_laid_out(each, inner)}" for key, each in plain.items()]
        ends = "{}"
    elif isinstance(plain, list) and any(isinstance(each, dict | list) for each in plain):
        lines = [_laid_out(each, inner) for each in plain]
        ends = "[]"
    else:
        return json.dumps(plain, ensure_ascii=False, allow_nan=False)
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{ends[1]}"


def to_json(value: object) -> str:
    """A result, a table, or a mapping of them."""
    return _laid_out(_plain(value)) + "\n"


def from_json(text: str) -> Any:
    """What `to_json` was given. Raises `ValueError` for any other text."""
    try:
        return _restored(json.loads(text))
    except (KeyError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise ValueError(f"unexpected content: {error}") from None
