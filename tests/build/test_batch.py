"""Several runs at once: on local cores, and on a real Dask cluster on loopback."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import pandas as pd
import pytest

from stockbook import StockbookError
from stockbook.build.workers import Workers
from support import TOY, command

BUILD = ["build", "--all", "--engine", "bundled", "--to", "html"]


def three_runs(folder):
    """The toy, a variant whose name must stay text, and a run with a fault."""
    project = shutil.copytree(TOY, folder)
    (project / "notebooks/toy/01-summary.py").unlink()
    text = (project / "parameters/toy-2010.yaml").read_text() + "diagnostics: {jitter: 3}\n"
    for run, old, new in [("toy-2010", "", ""), ("odd", "Toyfish", "'=1+1 <b>'"), ("bad", "0.3\n", "-1\n")]:
        (project / f"parameters/{run}.yaml").write_text(text.replace(old, new, 1) + f"seed: {len(run)}\n")
    return project


def quantities(project):
    return {run: (project / "reports" / run / "quantities.csv").read_text() for run in ("toy-2010", "odd")}


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    project = three_runs(tmp_path_factory.mktemp("batch") / "project")
    return project, command(*BUILD, "--jobs", 1, cwd=project)


def test_one_failure_is_named_and_stops_nothing_else(batch):
    project, done = batch
    assert done.returncode == 1
    assert done.stderr.endswith("1 of 3 runs failed: bad.\n")
    assert "parameters/bad.yaml, line 15" in done.stderr
    assert (project / "reports/odd/chapter.html").is_file()


def test_the_councils_table_has_each_runs_limits(batch):
    project, _ = batch
    table = pd.read_csv(project / "reports/specifications.csv").set_index(["run", "year"])
    rows = pd.read_csv(project / "reports/odd/quantities.csv").query("year == 2011").set_index("quantity")["value"]
    assert table.loc[("odd", 2011), ["OFL", "ABC"]].tolist() == pytest.approx(rows[["OFL", "ABC"]].tolist())
    assert table.loc[("odd", 2011), "species"] == "'=1+1 <b>"
    assert table.loc["bad", "ABC"].isna().all()
    page = (project / "reports/index.html").read_text(encoding="utf-8")
    assert f"{rows['ABC']:,.0f}" in page
    assert "=1+1 &lt;b&gt;" in page
    assert 'href="odd/chapter.html"' in page


@pytest.mark.slow
def test_results_are_the_same_on_two_processes(batch, tmp_path):
    project = three_runs(tmp_path / "project")
    command(*BUILD, "--jobs", 2, cwd=project)
    assert quantities(project) == quantities(batch[0])


def test_a_worker_that_crashes_fails_its_own_task_alone(tmp_path):
    with Workers(tmp_path / "compiled", 2) as workers:
        crashing, other = workers.submit("os:_exit", {"status": 1}), workers.submit("os:getpid", {})
        with pytest.raises(StockbookError, match="A worker died"):
            crashing.result()
        assert os.getpid() not in {other.result(), *(workers.submit("os:getpid", {}).result() for _ in range(2))}


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("waited five minutes")


@contextmanager
def dask(*arguments):
    line = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1", "--no-dashboard"]
    process = subprocess.Popen([*line, "--dashboard-address", "127.0.0.1:0"], stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(batch, tmp_path):
    distributed = pytest.importorskip("distributed")
    project, contact = three_runs(tmp_path / "project"), tmp_path / "scheduler.json"
    with dask("scheduler", "--port", 0, "--scheduler-file", contact):
        wait_for(lambda: contact.is_file() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        worker = ["worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
        with dask(*worker) as doomed, distributed.Client(address) as client:
            client.wait_for_workers(1)
            line = [sys.executable, "-m", "stockbook", *BUILD, "--scheduler", address]
            building = subprocess.Popen(line, cwd=project, stderr=subprocess.PIPE, text=True)
            wait_for(lambda: any(client.processing().values()))
            doomed.kill()
            with dask(*worker), dask(*worker):
                said = building.communicate(timeout=600)[1]
    assert said.endswith("1 of 3 runs failed: bad.\n")
    assert quantities(project) == quantities(batch[0])
