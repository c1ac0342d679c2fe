"""What a council writes into a new parameter file."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name

from stockbook.formats.importing import Imported
from stockbook.reading.yaml_edit import Plain
from stockbook.registry import FAMILIES
from stockbook.settings.model import FittedSettings


@dataclass(frozen=True)
class Start:
    advice: dict[str, Plain]
    """The `advice` block, without its `council`."""
    prompts: tuple[str, ...] = ()
    """What the author must decide there. Each build lists them until they are deleted."""
    hints: tuple[str, ...] = ()
    """Lines of the block that are written as comments, for the author to switch on."""
    notes: tuple[str, ...] = ()
    """What was assumed of an import."""
    year: int | None = None
    """The assessment year, where the council counts it otherwise than an import does."""
    blocks: Mapping[str, Plain] = field(default_factory=dict)
    """Other top-level blocks that its rule needs, unless the import has them."""
    projects_own_year: bool = False
    """Its projection starts no later than the assessment year."""


Starter = Callable[[dict[str, Plain], Imported | None, int], Start]
"""Given the keys of `advice` that an import offers this council, the import (None for a blank stock), and the year."""


def as_offered(offered: dict[str, Plain], imported: Imported | None, year: int) -> Start:
    """For a council whose every key has a default."""
    return Start(offered)


def year_after_the_catches(imported: Imported) -> int:
    """The assessment year under a council whose assessments end with the year before."""
    if imported.product == "harvest-projection":
        return imported.settings["year"]
    return (imported.last_catch_year or imported.settings["year"]) + 1


def is_fitted(imported: Imported | None) -> bool:
    """Whether a new run's model is fitted here, so that it has a covariance and can be refitted."""
    if imported is None:
        return True
    family = resolve_name(FAMILIES[str(imported.settings["models"]["base"]["family"])])
    return issubclass(family, FittedSettings)
