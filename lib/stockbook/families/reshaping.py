"""Between long tables and arrays with named axes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stockbook.results.quantities import Floats

Labels = Sequence[str] | Sequence[float] | Floats


def dense(table: pd.DataFrame, column: str, empty: float = 0.0, /, **axes: Labels) -> Floats:
    """One column of a long table as an array over `axes`. Rows off the axes are left out."""
    array = np.full([len(labels) for labels in axes.values()], empty)
    places = {name: {label: at for at, label in enumerate(labels)} for name, labels in axes.items()}
    positions = np.array([[places[name].get(label, -1) for label in table[name].tolist()] for name in axes], int)
    inside = (positions >= 0).all(0)
    array[tuple(positions[:, inside])] = table[column].to_numpy(float)[inside]
    return array


def long(arrays: Mapping[str, ArrayLike], **axes: Labels) -> pd.DataFrame:
    """Arrays over `axes` as the columns of a long table: the reverse of `dense`."""
    shape = [len(labels) for labels in axes.values()]
    grids = np.indices(shape).reshape(len(shape), -1)
    keys = {name: np.asarray(labels)[grid] for (name, labels), grid in zip(axes.items(), grids, strict=True)}
    return pd.DataFrame(keys | {name: np.broadcast_to(array, shape).ravel() for name, array in arrays.items()})
