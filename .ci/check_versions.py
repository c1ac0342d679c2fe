"""Run the tests with the oldest or the newest versions that pyproject.toml allows.

    python .ci/check_versions.py oldest|newest [--python PYTHON] [--keep DIR] [-- PYTEST ARGUMENTS]

"oldest" holds every declared dependency at its floor, so run it on the oldest Python. "newest" takes whatever pip
offers, and the newest JAX needs a recent Python.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
QUICK_TESTS = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", "-m", "not built and not slow"]
SAMPLER_TESTS = ["tests/estimation/test_mcmc.py", "-m", "slow"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "XLA_FLAGS")}


def floors() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    return [requirement.replace(">=", "==") for requirement in declared]


def run(*command: object) -> None:
    print("+", *command, flush=True)
    if status := subprocess.run([str(part) for part in command], cwd=ROOT, env=ENVIRONMENT).returncode:
        sys.exit(status)


def check(versions: str, base: str, folder: Path, tests: list[str]) -> None:
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    run(base, "-m", "venv", folder)
    chosen = floors() if versions == "oldest" else ["--upgrade", "--upgrade-strategy", "eager"]
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary", ":all:"]
    run(*install, *chosen, "--editable", ".[dev,cluster]")
    run(python, "-c", "from stockbook.build.fingerprint import versions; print(versions())")
    for arguments in [tests] if tests else [QUICK_TESTS, SAMPLER_TESTS]:
        run(python, "-m", "pytest", *arguments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("versions", choices=["oldest", "newest"])
    parser.add_argument("--python", default=sys.executable, help="the interpreter to test; this one by default")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="make the environment here, and keep it")
    parser.add_argument("tests", nargs="*", help="for pytest, in place of the quick tests and the sampler's")
    given = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as scratch:
        check(given.versions, given.python, (given.keep or Path(scratch)).resolve(), given.tests)


if __name__ == "__main__":
    main()
