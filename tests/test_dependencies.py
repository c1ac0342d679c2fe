"""What is imported is declared, and no release of JAX is handed a flag that it does not know."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest

from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
FOR_USERS = [*PROJECT["dependencies"], *EXTRAS["cluster"]]


def package(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


@pytest.mark.parametrize(
    ("folders", "declared"),
    [(["lib", "notebooks"], FOR_USERS), (["tests", "benchmarks", "docs", ".ci"], [*FOR_USERS, *EXTRAS["dev"]])],
    ids=["for users", "for developers"],
)
def test_all_that_is_imported_is_declared(folders, declared):
    files = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    own = {"stockbook", *(path.stem for path in files if not path.is_relative_to(ROOT / "lib"))}
    providers = packages_distributions()
    names = set(map(package, declared))
    undeclared = {
        (path.relative_to(ROOT).as_posix(), module)
        for path in files
        for module in imports(path)
        if module not in {*sys.stdlib_module_names, *own}
        and names.isdisjoint(map(package, providers.get(module, [module])))
    }
    assert undeclared == set(), "Add each to pyproject.toml, with a floor"


def test_each_dependency_has_a_floor_and_a_tested_version():
    assert [each for each in FOR_USERS if not re.fullmatch(r"[\w-]+>=[\d.]+", each)] == []
    pins = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    assert set(map(package, [*FOR_USERS, *EXTRAS["dev"]])) <= {package(pin) for pin in pins if "==" in pin}


def test_a_later_jax_computes_with_the_flags_that_it_still_knows():
    program = """
import jax, jaxlib.version
jaxlib.version.__version__ = "9.0.0"
from stockbook.processes import compiler
import os
del os.environ["XLA_FLAGS"]
compiler.FOR_ALL.append("--xla_cpu_since_withdrawn=1")
compiler._UNOPTIMISED["xla_since_withdrawn"] = 1
compiler.set_up()
compiler.run_once.cache_clear()
print(jax.jit(lambda x: x / 3, compiler_options=compiler.run_once())(1.0), os.environ["XLA_FLAGS"])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.startswith("0.3333333333333333 --xla_cpu_multi_thread_eigen=false"), done.stderr
