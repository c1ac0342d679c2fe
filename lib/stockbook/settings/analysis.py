"""What the blocks beside `models` have in common."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import ClassVar, Protocol, TypeVar, runtime_checkable

from stockbook.errors import StockbookError, suggest
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Section, Years
from stockbook.settings.model import FittedSettings, ModelInputs, ModelSettings

Models = Mapping[str, ModelInputs]
"""The models that were read without a problem."""


Block = TypeVar("Block", bound=Section)


class RunSettings(Protocol):
    """What one block may ask of the whole parameter file."""

    @property
    def year(self) -> int: ...

    @property
    def models(self) -> Mapping[str, ModelSettings]: ...

    @property
    def main(self) -> str: ...

    @property
    def advised(self) -> list[str]: ...

    def of_part(self, name: str) -> RunSettings: ...

    def is_only_compared(self, model: str) -> bool: ...

    def has(self, key: str) -> bool: ...

    def block(self, kind: type[Block]) -> Block | None: ...


Read = TypeVar("Read", covariant=True)


class Reading(Protocol[Read]):
    """An `Analysis`, by the type of what it reads."""

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> Read: ...


class Analysis(Section):
    """A top-level block."""

    TASKS: ClassVar[str | None] = None
    """The function of a `Run` and `draft` that yields this block's tasks, as "module:name"."""

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> object:
        """Check the block against the run's `Settings`, and return what it reads, for `Run.read_by`."""


@runtime_checkable
class _Dated(Protocol):
    @property
    def years(self) -> Years | None: ...


def years_of(model: ModelSettings | None) -> Years | None:
    """A model's years; None where only its data or its files will tell."""
    return model.years if isinstance(model, _Dated) else None


def check_models(reader: Reader, settings: RunSettings, names: Iterable[str | None], *path: str | int) -> None:
    """Refuse the names that are not models of the run."""
    for name in names:
        if name is not None and name not in settings.models:
            reader.complain(f'there is no model "{name}". {suggest(name, settings.models)}', *path)


@runtime_checkable
class _Imported(Protocol):
    def why_unprojectable(self, inputs: ModelInputs) -> str: ...


def check_projectable(reader: Reader, inputs: ModelInputs, analysis: str) -> None:
    """Refuse an import that has no stock to project in tonnes, with its own reason."""
    if isinstance(inputs.settings, _Imported) and (reason := inputs.settings.why_unprojectable(inputs)):
        reader.complain(f'"{analysis}" cannot take model "{inputs.name}", which {reason}. Leave that model out.')


def check_fitted(reader: Reader, inputs: ModelInputs | None, *path: str | int) -> bool:
    """Refuse a model that cannot be refitted."""
    if inputs is None:
        return False
    if not isinstance(inputs.settings, FittedSettings) or inputs.settings.replay:
        reader.complain(f'this needs a fitted model, and "{inputs.name}" is not one. Remove it.', *path)
        return False
    return True


def check_sampled(reader: Reader, inputs: ModelInputs | None) -> bool:
    """Refuse a model whose uncertainty cannot be had from draws of its parameters."""
    if inputs is None or not check_fitted(reader, inputs):
        return False
    if inputs.of(FittedSettings).settings.HAS_RANDOM_EFFECTS:
        remedy = "Its standard errors already include theirs. Remove this block, or name another model."
        reader.complain(f'model "{inputs.name}" has random effects, which this cannot sample. {remedy}')
        return False
    return True


def check_parameter(reader: Reader, inputs: ModelInputs | None, name: str, *path: str | int) -> None:
    """Refuse a name that is not a parameter of a fitted model."""
    if inputs and check_fitted(reader, inputs, *path):
        try:
            inputs.parameters().position(name)
        except StockbookError as error:
            reader.complain(str(error), *path)
