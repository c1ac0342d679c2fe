"""The state-space model against the stored fits of SAM and WHAM."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import foreign
from stockbook import InputError
from stockbook.analyses.diagnostics.retrospective import peel, retrospective
from stockbook.families.fitting import assess
from stockbook.formats.importing import import_files

STOCKS = [
    "gom-cod-2017",
    "north-sea-cod-2015",
    "north-sea-saithe-2025",
    "north-sea-saithe-2025-variant",
    "western-baltic-herring-2026",
    "nea-haddock",
]
SERIES = {"spawning_biomass": "ssb", "summary_biomass": "tsb", "fishing_mortality": "fbar", "recruitment": "recruits"}
CORRECTED = {"models.state-space.bias_correction": ["recruitment", "survival", "observations"]}


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    @cache
    def fit(folder):
        changes = {}
        stored = pd.read_csv(folder / "answers" / "parameters.csv")
        if "fixed" in stored and stored["fixed"].any():  # The configuration cannot say so.
            plateau, corner = np.exp(stored.loc[stored["fixed"], "estimate"]).tolist()
            changes["models.base.hold"] = {"recruitment.plateau": 1000 * plateau, "recruitment.breakpoint": corner}
        inputs = foreign.imported_run(folder, tmp_path_factory.mktemp("sam"), **changes).models["base"]
        return inputs, assess(inputs)

    return fit


@pytest.mark.slow
@pytest.mark.parametrize("stock", STOCKS)
def test_an_import_gives_sams_fit_errors_and_rho(peers, fitted, stock):
    answers = peers / "sam" / stock / "answers"
    inputs, fit = fitted(answers.parent)
    stored = pd.read_csv(answers / "fit.csv", index_col=0)["value"]
    assert fit.converged
    assert fit.objective == pytest.approx(stored["nll"], abs=1e-4)
    assert fit.value("AIC") == pytest.approx(2 * (stored["nll"] + stored["parameters"]), abs=2e-4)
    theirs = pd.read_csv(answers / "summary.csv", index_col=0)
    for quantity, column in SERIES.items():
        ours = fit.series(quantity)
        unit = 1000 if quantity == "recruitment" else 1
        assert ours["value"].tolist() == pytest.approx((unit * theirs[column]).tolist(), rel=1e-4)
        assert (ours["se"] / ours["value"]).tolist() == pytest.approx(theirs[f"{column}_log_sd"].tolist(), rel=0.01)

    covariance = pd.read_csv(answers / "last-state.csv", index_col=0).filter(like="log_n", axis=0).filter(like="log_n")
    root = fit.stock_errors.numbers[:, 0]
    assert root.T @ root == pytest.approx(covariance.to_numpy(), rel=0.02, abs=1e-4)

    if (answers / "mohn.csv").exists():
        rho = pd.read_csv(answers / "mohn.csv").set_index("lag").loc[0]
        found = retrospective(fit, [peel(inputs, fit, fit.last_year - 1 - back) for back in range(int(rho["peels"]))])
        assert not found.failed
        assert found.rho.tolist() == pytest.approx(rho[["ssb", "fbar", "recruits"]].tolist(), abs=0.002)


def test_cod_with_random_maturity_is_refused_by_name(peers):
    with pytest.raises(InputError, match="matureModel asks for maturity as a random process"):
        import_files(peers / "sam" / "north-sea-cod-2021")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "random", "composition"),
    [
        ("m1", "recruits", "multinomial"),
        ("m2", "recruits", "logistic-normal"),
        ("m3", "all-ages", "multinomial"),
        ("m4", "all-ages", "logistic-normal"),
    ],
)
def test_yellowtail_gives_whams_likelihood(peers, tmp_path, name, random, composition):
    folder = peers / "wham" / "snema-yellowtail"
    changes = CORRECTED | {"models.state-space.process": {"random": random}}
    for fleet, full in {"fisheries.fleet-1": [4, 5], "surveys.index-1": [4], "surveys.index-2": [2, 3, 4]}.items():
        curve = {"form": "free", "fixed": dict.fromkeys(full, 1), "value": {"bounds": [1e-5, 1]}}
        changes |= {
            f"models.state-space.{fleet}.selectivity": curve,
            f"models.state-space.{fleet}.composition": composition,
        }
    fit = assess(foreign.imported_run(folder, tmp_path, **changes).models["state-space"])
    stored = pd.read_csv(folder / "answers" / "fit.csv", index_col=0).loc[name]
    assert fit.converged
    assert fit.convergence.estimated == stored["parameters"]
    assert fit.objective == pytest.approx(stored["nll"], abs=1e-4)


@pytest.mark.slow
def test_bluefish_gives_whams_likelihood_and_that_of_a_peel(peers, tmp_path):
    folder = peers / "wham" / "bluefish"
    changes = CORRECTED | {"models.state-space.process": {"correlation": ["age", "year"], "recruits_apart": False}}
    inputs = foreign.imported_run(folder, tmp_path, **changes).models["state-space"]
    fit = assess(inputs)
    stored = pd.read_csv(folder / "answers" / "fit.csv", index_col=0)
    assert fit.converged
    assert fit.convergence.estimated == stored["parameters"][0]
    assert [fit.objective, peel(inputs, fit, fit.last_year - 1).objective] == pytest.approx(
        stored["nll"][:2].tolist(), abs=1e-4
    )
