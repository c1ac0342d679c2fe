"""The comparison with TMB needs R, so only its export of the model is tested."""

import numpy as np

from stockbook.families.fitting import ModelProblem
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from support import ROOT


def test_the_tmb_template_is_given_every_parameter_and_the_stated_walks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import tmb_export

    problem = ModelProblem(read_run(Project(ROOT), "hake-1998").models["base"])
    assert set(problem.free) <= set(tmb_export.flat_order(problem))
    np.testing.assert_array_equal(tmb_export.model(problem)["data"]["walk_sd"], [1, 0.25, 1, 0.25, 1, 0.25])
