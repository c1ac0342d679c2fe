"""Finding the parts of a package that is extended by adding a module, and the files that a package ships."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

from stockbook.errors import StockbookError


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


def package_files(package: str) -> Path:
    """The folder `files` of an installed package, found without importing it."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise StockbookError(f"The package {package} is missing. Install Stockbook again.")
    return Path(spec.origin).parent / "files"
