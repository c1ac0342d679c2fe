"""A cached unit of work. `build.graph` runs them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Need:
    """Stands, in a task's arguments, for the result of another task."""

    name: str


@dataclass(frozen=True)
class Task:
    name: str
    """KIND/WHICH, such as fit/base. Sections see the result unless KIND starts with "_"."""
    function: str
    """As "module:name", so that planning imports no JAX."""
    arguments: Mapping[str, object] = field(default_factory=dict)
    unhashed: Mapping[str, object] = field(default_factory=dict)
    """Further arguments that cannot change the result, or that another argument stands for."""
