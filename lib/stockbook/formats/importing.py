"""Turning another tool's files into a new run. Each format is a module with `recognises` and `convert`."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Literal, NamedTuple, NotRequired, TypedDict

from stockbook.errors import InputError
from stockbook.reading.yaml_edit import Plain
from stockbook.registry import IMPORTERS, REFITTER


class ImportedSettings(TypedDict):
    """The blocks of the parameter file. One of the models is named base."""

    year: int
    models: dict[str, dict[str, Plain]]
    advice: NotRequired[dict[str, Plain]]
    diagnostics: NotRequired[dict[str, Plain]]
    chapter: NotRequired[dict[str, Plain]]


class Imported(NamedTuple):
    """All that `stockbook new --from` needs to write a run."""

    tool: str
    """What the files were, in words."""
    settings: ImportedSettings
    files: dict[str, bytes]
    """The data folder's files, by the names that the settings use."""
    notes: tuple[str, ...] = ()
    """What was assumed, and the settings that were not carried over."""
    product: Literal["assessment", "harvest-projection"] = "assessment"
    council: str = "north-pacific"
    """The council that applies unless the user names another. The settings' `advice` is written for it."""
    last_catch_year: int | None = None
    """Where it comes before the settings' year, because the last year has only a survey."""
    other_advice: Mapping[str, dict[str, Plain]] = {}
    """The `advice` block under other councils, by name. One that is not here gets the keys that all councils share."""
    advice_year: int | None = None
    """The first year in which the files' own forecast gives an ABC, if it gives one."""
    model_changes: Mapping[str, dict[str, Plain]] = {}
    """By council, the settings that every model gains under it."""
    likely_council: str | None = None
    """Where most users of that tool are, if the files name no council. The author is asked, since rules differ."""

    def models_under(self, council: str) -> dict[str, dict[str, Plain]]:
        return {name: model | self.model_changes.get(council, {}) for name, model in self.settings["models"].items()}


def import_files(path: Path) -> Imported:
    """Recognise a file or folder, and convert it."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    formats = [import_module(name) for name in IMPORTERS]
    for module in formats:
        if module.recognises(path):
            return module.convert(path)
    known = "; ".join(module.FORMAT for module in formats)
    raise InputError(f"{path}: not in a format that Stockbook imports. It reads: {known}.")


def import_inputs(path: Path) -> Imported:
    """Convert a model's input files, to be fitted here, whether or not the folder has a report."""
    return import_module(REFITTER).convert(path)
