"""The library's shape: what `lint-imports` cannot say."""

import re
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import grimp
import pytest

from stockbook import registry
from stockbook.build.fingerprint import is_presenting, source_files
from stockbook.run.settings import Settings
from support import ROOT

LIBRARY = ROOT / "lib" / "stockbook"
SOURCES = {path: path.read_text(encoding="utf-8") for path in LIBRARY.rglob("*.py")}


@pytest.fixture(scope="module")
def imports():
    """What each module imports, inside functions and for type checking too."""
    graph = grimp.build_graph("stockbook", cache_dir=None)
    return {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}


def folders(package):
    return {path.parent.name for path in (LIBRARY / package).glob("*/__init__.py")}


def test_there_is_no_import_cycle(imports):
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_every_lazy_reference_resolves():
    references = {found for text in SOURCES.values() for found in re.findall(r'"(stockbook\.[\w.]+:\w+)"', text)}
    assert len(references) > 30
    assert all(callable(resolve_name(reference)) for reference in references)
    assert all(callable(import_module(name).convert) for name in registry.IMPORTERS)


def test_each_folder_of_a_family_or_an_analysis_is_registered():
    assert folders("families") == {name.replace("-", "_") for name in registry.FAMILIES}
    assert folders("councils") == {name.replace("-", "_") for name in registry.COUNCILS}
    assert folders("analyses") <= set(Settings.model_fields)


def test_the_cache_hashes_all_that_a_computation_can_import(imports):
    """Otherwise an edit could leave a stale fit."""

    def presents(module):
        return is_presenting(Path(*module.split(".")[1:]))

    computing = [
        module for module in imports if module not in ("stockbook", "stockbook.__main__") and not presents(module)
    ]
    assert [
        (module, used) for module in computing for used in imports[module] if used != "stockbook" and presents(used)
    ] == []
    hashed = {path.relative_to(LIBRARY).as_posix() for path in source_files(whole=False)}
    assert {"processes/mortality.py", "families/vpa/equations.py", "reading/tables.py"} <= hashed
    assert "families/vpa/tables.py" not in hashed


def test_few_types_are_any():
    assert sum(len(re.findall(r"\bAny\b", text)) for text in SOURCES.values()) < 150
