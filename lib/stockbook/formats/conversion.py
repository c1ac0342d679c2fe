"""What the importers share that turn another model's inputs into tables and settings."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockbook.families.state_space.keys import RESERVED
from stockbook.formats.importing import ImportedSettings
from stockbook.reading.yaml_edit import Plain

ADVICE_NOTE = "Check the assessment year, the model and the advice, and then remove advice.caution."


def run_settings(model: dict[str, Plain], year: int) -> ImportedSettings:
    """A run of one converted model, whose first page says that nobody has yet reviewed it."""
    caution = (
        "The model and its advice were set up from another tool's inputs, and its results may differ from that tool's."
    )
    return {"year": year, "models": {"base": model}, "advice": {"caution": caution}}


def keys_for(labels: Sequence[str]) -> list[str]:
    """A distinct name for each label that settings, tables and file names can all hold."""
    keys: list[str] = []
    for label in labels:
        stem = re.sub(r"[^a-z0-9]+", "-", label.lower())[:40].strip("-")
        if not re.match(r"[a-z]", stem) or len(stem) <= 2 or stem in RESERVED:
            stem = f"fleet-{stem or len(keys) + 1}"
        key = stem
        for copy in range(2, len(labels) + 2):
            if key in keys:
                key = f"{stem}-{copy}"
        keys.append(key)
    return keys


def span_of(values: Sequence[int]) -> str:
    return f"{values[0]}-{values[-1]}"


class Files(dict[str, bytes]):
    """The data folder under construction."""

    def table(self, name: str, frame: pd.DataFrame) -> str:
        """Add a table, and give its file's name."""
        self[f"{name}.csv"] = frame.to_csv(index=False, float_format="%.10g", lineterminator="\n").encode()
        return f"{name}.csv"

    def schedule(self, name: str, values: pd.DataFrame, unit: str | None = None, *, as_table: bool = False) -> Plain:
        """The setting for values by year and age: a number, a list by age, or a table where years differ."""
        first = [float(f"{value:.10g}") for value in values.iloc[0]]
        if as_table or not np.all(values == values.iloc[0]):
            file = self.table(name, values.rename_axis("year").reset_index())
            return {"file": file, "unit": unit} if unit else file
        if unit:
            setting: dict[str, Plain] = {"values": first, "unit": unit}
            return setting
        return first if len(set(first)) > 1 else first[0]
