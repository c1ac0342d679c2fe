"""A run's parameter file and data, read and checked in full before anything is computed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from pydantic import ValidationError

from stockbook.errors import InputError, Problems, suggest
from stockbook.questions import questions_of
from stockbook.questions.estimates import KIND
from stockbook.reading.project import Project
from stockbook.reading.reader import Reader
from stockbook.reading.schema import report
from stockbook.reading.text import read_text
from stockbook.reading.yaml_file import Placed, place_of, read_yaml
from stockbook.results.questions import Question, settled
from stockbook.run.past_limits import past_limits
from stockbook.run.settings import FORMAT, Settings
from stockbook.settings.analysis import Analysis, Read, Reading, check_models
from stockbook.settings.model import FittedSettings, ModelInputs
from stockbook.settings.overrides import inherit, overridden


@dataclass(frozen=True, eq=False)
class Run:
    name: str
    settings: Settings
    models: dict[str, ModelInputs]
    data: dict[str, Any]
    """What each other block of the settings read, under the block's key. `read_by` gives it with its type."""
    files: tuple[str, ...]
    """Every file or folder read, relative to the project."""
    questions: tuple[Question, ...] = ()
    """The doubts about its inputs, open or confirmed."""
    place: str = ""
    """Of the recommended model in the parameter file, for the questions about its results."""
    past_limits: Mapping[str, float] = field(default_factory=dict)
    """The OFL and ABC of the last complete year, where earlier results give them."""

    def read_by(self, block: Reading[Read]) -> Read:
        """What one of the settings' blocks read, as in `run.read_by(run.settings.chapter)`."""
        (key,) = (key for key, each in self.settings if each is block)
        return self.data[key]

    @property
    def chapter_tables(self) -> dict[str, pd.DataFrame]:
        """The author's own tables by name, and `published`, `previous` and `history` where they are set."""
        return self.read_by(self.settings.chapter)

    def idle_confirmations(self, questions: Iterable[Question] | None = None) -> list[str]:
        """A warning for each confirmation that settles none of a build's `questions`.

        Without them only those about the inputs can be judged.
        """
        asked = {question.key for question in (self.questions if questions is None else questions)}
        return [
            f'{self.files[0]}: "{key}", under "confirmed", settles no question about these values. Remove it.'
            for key in self.settings.confirmed
            if key not in asked and not (questions is None and key.startswith(KIND))
        ]


def _check_format(version: object, place: str) -> None:
    if str(version) != str(FORMAT):
        newer = isinstance(version, int) and version > FORMAT
        remedy = "Upgrade Stockbook." if newer else f"Write the format as {FORMAT}."
        raise InputError(f"{place}: format {version} is not one that this version reads. {remedy}")


def read_settings(project: Project, run: str, changes: Mapping[str, object]) -> tuple[Settings, Placed, str]:
    path = project.existing(run)
    shown = project.shown(path)
    problems = Problems()
    data = read_yaml(path, shown)
    for key, value in changes.items():
        data = overridden(data, key, value, f"--set {key}")
    _check_format(data.get("format", FORMAT), place_of(data, ["format"], shown))
    if isinstance(models := data.get("models"), Placed):
        data["models"] = inherit(models, problems)
    try:
        settings = Settings.model_validate(data)
    except ValidationError as failure:
        report(failure, data, shown, problems)
    problems.raise_any()
    return settings, data, shown


def _read_models(settings: Settings, reader: Reader) -> dict[str, ModelInputs]:
    models: dict[str, ModelInputs] = {}
    for name, model in settings.models.items():
        inner = reader.within("models", name)
        inner.problems = Problems()
        with inner.problems.gathering():
            inputs = ModelInputs(name, model, model.read(inner), settings.seed)
            if not inner.problems:
                model.check(inputs, inner)
            parent = model.estimation.start_from if isinstance(model, FittedSettings) else None
            above = list(settings.models)[: list(settings.models).index(name)]
            if parent and parent not in above:
                message = f'no model "{parent}" stands above this one. {suggest(parent, above)}'
                inner.complain(message, "estimation", "start_from")
            check_models(inner, settings, model.part_names, "parts")
            for part in [part for part in model.part_names if part in settings.models]:
                if settings.models[part].part_names:
                    inner.complain(f'"{part}" is itself a complex. List its parts instead.', "parts")
        with reader.problems.gathering():
            inner.problems.raise_any()
            models[name] = inputs
    return models


def read_run(project: Project, run: str, changes: Mapping[str, object] | None = None) -> Run:
    """Read a run, with `changes` by dotted path. Raises one `InputError` that lists every problem."""
    settings, written, shown = read_settings(project, run, changes or {})
    reader = Reader(project, settings.stock, written, shown, Problems())
    if not reader.folder.is_dir():
        raise InputError(f"{reader.place('stock')}: there is no folder {project.shown(reader.folder)}. Make it.")
    if (marker := reader.folder / "FORMAT").exists():
        version = read_text(marker, project.shown(marker)).strip()
        _check_format(int(version) if version.isdecimal() else version, f"{project.shown(marker)}, line 1")
    if settings.main not in settings.models:
        remedy = suggest(settings.main, settings.models)
        raise InputError(f'{reader.place("recommended")}: there is no model "{settings.main}". {remedy}')
    models = _read_models(settings, reader)
    data: dict[str, Any] = {}
    for key, block in settings:
        if isinstance(block, Analysis):
            with reader.problems.gathering():
                data[key] = block.read(reader.within(key), settings, models)
    reader.problems.raise_any()
    questions = settled(questions_of(settings, models, data["chapter"], reader), settings.confirmed)
    limits = past_limits(reader, settings, data["chapter"].get("previous"))
    files = (shown, *sorted(map(project.shown, reader.opened)))
    return Run(run, settings, models, data, files, tuple(questions), reader.place("models", settings.main), limits)
