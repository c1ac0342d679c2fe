import pandas as pd
import pytest

from support import command


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "advised"),
    [("ss3/simple_small", True), ("ss3/two_morph_seas_areas", False), ("asap/simple-simulated", True)],
)
def test_an_import_builds_with_no_edits(peers, tmp_path, source, advised):
    for arguments in (
        ["init", "."],
        ["new", "fish", "--from", peers / source],
        ["build", "fish", "--to", "html", "--jobs", 1],
    ):
        done = command(*arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    report = tmp_path / "reports" / "fish"
    quantities = set(pd.read_csv(report / "quantities.csv").query("model == 'base'")["quantity"])
    assert {"spawning_biomass", "recruitment"} <= quantities
    assert ("ABC" in quantities) == advised
    assert ("has no forecast of its own" in (report / "chapter.qmd").read_text(encoding="utf-8")) != advised
