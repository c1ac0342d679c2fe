"""A state-space model through an archive, a rollover with its bridging, and the explorer."""

import pytest

import clean_runs
import stockbook
import wandering
from short_chapter import write
from stockbook.build import archiving
from stockbook.build.builder import build
from stockbook.build.options import Options
from stockbook.build.progress import Progress
from stockbook.build.rollover import rollover
from stockbook.reading.project import Project

QUIET = Progress(quiet=True)


@pytest.mark.slow
def test_next_years_bridge_starts_from_last_years_fit_and_the_explorer_refits(tmp_path):
    files = wandering.files(wandering.simulate(seed=1))
    so_far = {name: "".join(text.splitlines(keepends=True)[:-1]) for name, text in files.items()}
    model = wandering.MODEL | {"years": "1981-2009"}
    clean_runs.save(tmp_path, {"year": 2009, "models": {"base": model}, "advice": clean_runs.TIER_3}, so_far)
    write(tmp_path, {"notebooks/own/01-summary.md": "# Summary\n\nA stock.\n"})
    project = Project(tmp_path)
    build(project, "own", Options(formats=("html",), engine="bundled", jobs=1), QUIET)
    archiving.archive(project, "own", QUIET)
    rollover(project, "own", "own-2010")
    with pytest.raises(stockbook.InputError, match="no catch and no survey after 2009"):
        stockbook.load("own-2010", project=tmp_path, draft=True)

    write(tmp_path / "data" / "own", files)
    chapter = stockbook.load("own-2010", project=tmp_path, draft=True)
    previous, same_data, *_, last = chapter.result("bridging").fits
    assert same_data.objective == pytest.approx(previous.objective, abs=1e-6)
    assert last.last_year == 2010

    natural, catchability, *_, view = stockbook.explore(chapter).children
    assert [natural.description, catchability.description] == ["M multiplier", "q"]
    before = view.value
    natural.value = 1.2
    assert view.value != before and "<img" in view.value
