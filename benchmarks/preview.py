"""How long a saved sentence takes to reach the browser: python benchmarks/preview.py

It builds a temporary copy with no caches, and then edits that under `stockbook preview`, with Chromium on the page.
docs/speed.md gives the method.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from measuring import ROOT, Cost, both, cost_of_command, heading, row
from playwright.sync_api import Page, sync_playwright

from stockbook.build.user_folder import HOME

STOCKBOOK = [sys.executable, "-m", "stockbook"]
TARGET = 0.03
REPEATS = 5
PAUSE = 4
"""Seconds after which a quiet preview has begun to render its whole page again."""
SEEN = "words => document.querySelector('main').textContent.includes(words)"


def _cpu(process: int) -> float:
    """Of a process and all its descendants, living or ended."""
    own = sum(map(int, Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:15]))
    parents = {path.parent.name: _parent(path) for path in Path("/proc").glob("[0-9]*/stat")}
    children = [int(child) for child, parent in parents.items() if parent == process]
    return own / os.sysconf("SC_CLK_TCK") + sum(map(_cpu, children))


def _parent(stat: Path) -> int | None:
    try:
        return int(stat.read_text().rpartition(")")[2].split()[1])
    except OSError:
        return None


def _wait_for_rest(server: int) -> None:
    """So that no earlier work is charged to the next save."""
    time.sleep(PAUSE)
    before = -1.0
    while (now := _cpu(server)) - before > 0.1:
        before = now
        time.sleep(1)


def _added_markdown(source: str, words: str) -> str:
    return f"{source}\n# %% [markdown]\n# {words}\n"


def _added_to_prose(source: str, words: str) -> str:
    return source.replace('.\n""")', f'. {words}\n""")', 1)


def _added_heading(source: str, words: str) -> str:
    return _added_markdown(source, f"## {words}")


def _added_value(source: str, words: str) -> str:
    return _added_markdown(source, f"`{{python}} {words!r}`")


EDITS = {
    "A sentence in a Markdown cell": (_added_markdown, True),
    "A sentence in `prose(...)`": (_added_to_prose, True),
    "A new heading, which renders the whole page": (_added_heading, False),
    "A new computed value, which runs the section": (_added_value, False),
}
"""Each with whether the target is for it."""


def _delay(page: Page, server: int, section: Path, edit: Callable[[str, str], str]) -> Cost:
    costs = []
    for _ in range(REPEATS):
        _wait_for_rest(server)
        words = f"Saved at {time.time_ns()}."
        edited = edit(section.read_text(encoding="utf-8"), words)
        cpu, started = _cpu(server), time.perf_counter()
        section.write_text(edited, encoding="utf-8")
        page.wait_for_function(SEEN, arg=words, polling=20, timeout=120_000)
        costs.append((time.perf_counter() - started, _cpu(server) - cpu))
    return Cost(*map(median, zip(*costs, strict=True)))


def measure(project: Path, run: str, first: Cost) -> bool:
    """Print each delay, and say whether the sentences meet the target."""
    section = min((project / "notebooks" / run.rpartition("-")[0]).glob("01-*.py"))
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    command = [*STOCKBOOK, "preview", run, "--port", "0"]
    is_met = True
    with subprocess.Popen(command, cwd=project, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            address = re.search(r"http\S+", server.stdout.readline())[0]
            with sync_playwright() as driver:
                page = driver.chromium.launch(
                    executable_path=program, args=["--disable-background-networking"]
                ).new_page()
                page.goto(address)
                for name, (edit, has_target) in EDITS.items():
                    cost = _delay(page, server.pid, section, edit)
                    shares = f"{cost.wall / first.wall:.1%} ({cost.cpu / first.cpu:.1%})"
                    row(name, both(cost), shares, f"{TARGET:.0%}" if has_target else "")
                    is_met &= not has_target or cost.wall <= TARGET * first.wall
        finally:
            server.terminate()
    return is_met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--run", default="goa-pcod-1999", help="the run to edit")
    run = parser.parse_args().run
    with tempfile.TemporaryDirectory() as scratch:
        project = Path(scratch)
        for folder in ("data", "notebooks", "parameters"):
            shutil.copytree(ROOT / folder, project / folder)
        os.environ[HOME] = str(project / ".home")  # No model is compiled yet.
        heading(run, "Time", "Share of the first build", "Target")
        first = cost_of_command([*STOCKBOOK, "build", run, "--engine", "bundled"], project)
        row("First build", both(first), "", "")
        if not measure(project, run, first):
            raise SystemExit("A saved sentence took longer than the target.")


if __name__ == "__main__":
    main()
