"""Overfishing is judged against the OFL that the chain of archives holds."""

import pytest

import stockbook
from short_chapter import QUIET, RUN, built, skate
from stockbook.build import archiving
from stockbook.build.rollover import rollover
from support import edit

CATCH = "data/skate/catch.csv"


def roll(project, old, new, catch):
    built(project, old)
    archiving.archive(project, old, QUIET)
    steps = rollover(project, old, new)
    with (project.root / CATCH).open("a") as file:
        file.write(f"{new[-4:]},{catch}\n")
    return "\n".join(steps)


def overfishing(project, run, **changes):
    return stockbook.load(run, project=project.root, changes=changes).advice.status.overfishing


@pytest.fixture(scope="module")
def third_year(tmp_path_factory):
    """The OFL of 2025 was 50 t. That of 2026 was set at 100 t, and the next assessment would have given 90 t."""
    project = skate(
        tmp_path_factory.mktemp("chain"), {"data/skate/old.csv": "quantity,year,value,unit\nOFL,2025,50,t\n"}
    )
    edit(project.parameter_file(RUN), "contents: false", "contents: false, previous: old.csv")
    roll(project, RUN, "skate-2026", 95)
    (project.root / "data/skate/old.csv").unlink()
    edit(project.parameter_file("skate-2026"), "2021-2023", "2021")
    roll(project, "skate-2026", "skate-2027", 10)
    return project


def test_the_limit_comes_from_the_archive_of_two_years_ago_and_the_catch_from_the_data(third_year):
    assert overfishing(third_year, "skate-2027") is False
    edit(third_year.root / CATCH, "2026,95", "2026,101")
    assert overfishing(third_year, "skate-2027") is True
    edit(third_year.root / CATCH, "2026,101", "2026,95")


def test_the_results_that_the_first_archive_was_given_count_too(third_year):
    assert "overfishing,2025,1," in (third_year.archive("skate-2026") / "quantities.csv").read_text()
    assert archiving.verify(third_year, "skate-2026", 1e-9, 1, QUIET) > 0


def test_a_limit_in_the_management_history_comes_first(third_year):
    (third_year.root / "data/skate/history.csv").write_text("year,OFL\n2026,80\n")
    assert overfishing(third_year, "skate-2027", **{"chapter.history": {"file": "history.csv", "unit": "t"}}) is True


def test_without_that_archive_nothing_is_determined(third_year):
    kept, aside = third_year.archive(RUN), third_year.root / "aside"
    kept.rename(aside)
    assert overfishing(third_year, "skate-2027") is None
    aside.rename(kept)
