"""The Alaska rockfish model as a catch-at-age model, against the accepted assessment of Gulf of Alaska ocean perch."""

import shutil

import pandas as pd
import pytest

import stockbook

pytestmark = pytest.mark.slow

AS_ACCEPTED = {
    "models.accepted": None,
    "advice.models": None,
    "models.base.estimation.starts": 10,
    "models.base.length_key_from": {1978: "saa.csv"},
    "models.base.data.lengths": "lengths.csv",
    "models.base.recruitment.log_sd": {"prior": {"median": 1.7, "log_sd": 0.2}},
    "models.base.initial": {"log_sd": "recruitment", "oldest": 28},
    "models.base.fisheries.fishery.fishing_log_sd": 5**0.5,
    "models.base.fisheries.fishery.selectivity.form_in_era": {1977: "between", 1996: "gamma", 2007: "gamma"},
}


@pytest.fixture
def perch(peers, tmp_path):
    source = peers / "accepted/goa-pop-2023/stockbook"
    project = shutil.copytree(source, tmp_path / "pop", copy_function=shutil.copyfile)
    project.chmod(0o755)
    return stockbook.load("goa-pop-2023", project=project, draft=True, changes=AS_ACCEPTED)


def test_from_neutral_starts_it_gives_the_accepted_abc(perch, peers):
    accepted = peers / "accepted/goa-pop-2023/accepted"
    summary = pd.read_csv(accepted / "exec_summ.csv").iloc[0]
    estimates = pd.read_csv(accepted / "key_param.csv").iloc[0]
    fit = perch.model()
    assert fit.converged
    assert perch.advice.abc == pytest.approx(summary["abc"], rel=0.03)
    assert perch.advice.ofl == pytest.approx(summary["ofl"], rel=0.03)
    values = fit.parameters["value"]
    assert values["recruitment.log_sd"] == pytest.approx(estimates["sigr"], rel=0.03)
    assert values["natural_mortality"] == pytest.approx(estimates["nat_mort"], rel=0.03)
    assert values["survey.catchability"] == pytest.approx(estimates["q_trawl"], rel=0.03)
