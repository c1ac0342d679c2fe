"""Finding the parts of a package that is extended by adding a module to it."""

from __future__ import annotations

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Any


def modules(package: str) -> list[ModuleType]:
    return [import_module(f"{package}.{each.name}") for each in iter_modules(import_module(package).__path__)]


def export(namespace: dict[str, Any]) -> None:
    """Give a package, from its `globals()`, the names in the `__all__` of each of its modules."""
    found: dict[str, Any] = {}
    for module in modules(namespace["__name__"]):
        for name in module.__all__:
            if name in found:
                raise ImportError(f'{module.__name__} exports "{name}", which another module does too.')
            found[name] = getattr(module, name)
    namespace.update(found, __all__=sorted(found))
