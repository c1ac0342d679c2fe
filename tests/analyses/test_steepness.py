"""The meta-analysis of steepness: against simulated truth, brute force, and Dorn et al. (1999)."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, softmax

import stockbook
from manual import row, stated
from stockbook import InputError, paragraphs
from stockbook.analyses.steepness.compute import analyse
from stockbook.analyses.steepness.posterior import STEEPNESS, StockPosterior, hierarchical, independent
from stockbook.analyses.steepness.result import SpawnerRecruitSeries
from stockbook.analyses.steepness.settings import Hyperprior, SteepnessSettings
from stockbook.reading.project import Project
from stockbook.results.assessment import Assessment
from stockbook.run.checked import read_run
from support import TOY, simple_stock

PER_RECRUIT = 0.5 * np.exp(-0.4) / -np.expm1(-0.2)
DAT = "1990 . 7 . .\n1991 10 5 . .2\n 1992\t20 8 3 .\n1993 30 6 . .\n1994 40 9 . .\n1995 50 7 . .\n1996 45 . . .\n"
DOC = "SP @ Merlu é\nSTOCK @ Bay\nUNITSSB   @ Thousands of Tonnes \nUNITREC @ Millions\nKGPRECF0 @ 8\nF01 @ .\n"


def simulated(steepness, log_sd, count, seed=1):
    spawners = np.linspace(0.05, 1, count) * 1000 * PER_RECRUIT
    alpha, beta = 4000 * steepness / (5 * steepness - 1), 1000 * PER_RECRUIT * (1 - steepness) / (5 * steepness - 1)
    recruits = alpha * spawners / (beta + spawners) * np.random.default_rng(seed).lognormal(0, log_sd, count)
    pairs = pd.DataFrame({"spawners": spawners, "recruits": recruits})
    return SpawnerRecruitSeries("Stock", pairs, PER_RECRUIT, 1000 * PER_RECRUIT)


def holding(stock):
    return Assessment("base", "any", "import", 1999, pd.DataFrame(), stock=stock)


def folder_of(toy, files, **settings):
    folder = toy / "data" / "toy" / "related"
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(content, encoding="cp1252", newline="\r\n")
    return read_run(Project(toy), "toy-2010", {"steepness": {"folder": "related", **settings}})


def test_exact_data_give_the_true_steepness_and_the_deterministic_fmsy():
    settings = SteepnessSettings(own="a", unfished_log_sd=0.01)
    found = analyse(holding(simple_stock()), settings, {"a": simulated(0.6, 0.01, 60)}, "")
    rates = np.linspace(0, 1, 10_001)
    per_recruit = 0.5 * np.exp(-0.4) / -np.expm1(-0.2 - rates)
    yields = (1200 - 200 * PER_RECRUIT / per_recruit) * rates / (0.2 + rates)
    for relationship in found.relationships.values():
        assert relationship.summary("a")[0] == pytest.approx(0.6, abs=0.005)
        for optimum in relationship.optima.values():
            assert optimum.best["fishing"] == pytest.approx(rates[yields.argmax()], rel=0.01)
    assert found.relationships["weak"].utility["risk-neutral"].max() == pytest.approx(
        yields.max() * np.exp(-0.4), rel=0.01
    )


def test_the_integration_agrees_with_importance_sampling():
    series = [simulated(h, 0.4, 10, seed) for seed, h in enumerate([0.4, 0.8])]
    random, draws = np.random.default_rng(1), 200_000
    centre, tau = random.logistic(size=draws), np.sqrt(6 * 0.5 / random.chisquare(6, draws))
    steepness = 0.2 + 0.8 * expit(centre + tau * random.normal(size=(2, draws)))
    log_weights = np.zeros(draws)
    for each, h in zip(series, steepness, strict=True):
        spawners, recruits = each.pairs.to_numpy().T[..., None]
        half = each.unfished * random.lognormal(0, 0.4, draws) * (1 - h) / (5 * h - 1)
        log_weights -= 4.5 * np.log(np.log(recruits * (half + spawners) / spawners).var(0))
    likelihoods = np.array([StockPosterior(each, 0.4).likelihood for each in series])
    means = hierarchical(likelihoods, Hyperprior(variance=0.5, degrees=6)) @ STEEPNESS
    assert means == pytest.approx(steepness @ softmax(log_weights), abs=0.004)
    assert np.ptp(means) < np.ptp(independent(likelihoods) @ STEEPNESS)


def test_tables_and_myers_files_read_alike(toy):
    table = "Recruits;Year;Spawners\n5;1991;10\n8;1992;20\n6;1993;30\n9;1994;40\n7;1995;50\n;1996;45\n"
    files = {"a.dat": DAT, "a.doc": DOC, "b.csv": table, "README.txt": "Notes"}
    units = {"spawners": "kt", "recruits": "million fish"}
    found = folder_of(toy, files, units=units, stocks={"b": {"kg_per_recruit": 8}}).data["steepness"]
    assert found["a"].label == "Merlu é, Bay"
    for series in found.values():
        assert series.pairs.loc[1992].tolist() == [20e3, 8e6]
        assert list(series.pairs.index) == [1991, 1992, 1993, 1994, 1995]
        assert series.unfished_median == pytest.approx(8e6 * 8e-3)


@pytest.mark.parametrize(
    ("files", "settings", "message"),
    [
        ({}, {}, "not a folder of series"),
        ({"a.dat": DAT}, {}, "no .doc file beside it gives UNITSSB"),
        ({"a.dat": DAT, "a.doc": DOC.replace("Millions", "Index")}, {}, 'a.doc, line 4: "Index" is not a known unit'),
        ({"a.dat": DAT, "a.doc": DOC.replace("@ 8", "@ .")}, {}, "stocks.a.kg_per_recruit"),
        ({"a.dat": DAT.replace("30 6", "30"), "a.doc": DOC}, {}, "a.dat, line 4: there are 4 values"),
        ({"a.dat": DAT.replace("30 6", "30 0"), "a.doc": DOC}, {}, "line 4: recruits is 0"),
        ({"a.dat": DAT.replace("30 6", "30 ."), "a.doc": DOC}, {}, "needs 5 years"),
        ({"aa.dat": DAT, "aa.doc": DOC}, {"own": "aaa"}, 'Did you mean "aa"'),
        ({"a.csv": "year,spawners,recruits\n1990,1,1\n"}, {}, "units of a.csv are not declared"),
    ],
)
def test_faulty_series_are_refused(toy, files, settings, message):
    with pytest.raises(InputError, match=message):
        folder_of(toy, files, **settings)


def test_a_model_s_own_series_stands_alone_and_the_text_says_so():
    chapter = stockbook.load("toy-2010", project=TOY, changes={"steepness": {"year_classes": "2000-2007"}})
    fit, pairs = chapter.model(), chapter.result("steepness").series["base"].pairs
    assert pairs.loc[2007].tolist() == [fit.value("spawning_biomass", 2007), fit.value("recruitment", 2008)]
    _, method, *_, posteriors, rates, _ = paragraphs.steepness(chapter)
    assert "No other stock's series is included" in method.markdown
    assert "Risk-averse,Common" in rates.to_csv()
    assert "Posterior density against Steepness" in posteriors.alt


# Dorn et al. (1999). Table 13, ages 2 to 15+: U.S. and Canadian selectivity and weight, population weight,
# maturity and female multiplier. Canadian F is 0.763 of the U.S. one at F40%.
TABLE_13 = np.array(
    [
        [0.111, 0.516, 0.859, 0.987, 1.000, 0.999, 0.996, 0.988, 0.969, 0.928, 0.844, 0.697, 0.499, 0.305],
        [0.009, 0.033, 0.111, 0.305, 0.597, 0.836, 0.948, 0.986, 0.997, 1.000, 0.996, 0.964, 0.788, 0.347],
        [0.278, 0.392, 0.472, 0.538, 0.581, 0.622, 0.659, 0.688, 0.715, 0.766, 0.801, 0.853, 0.853, 0.917],
        [0.294, 0.530, 0.619, 0.689, 0.742, 0.778, 0.829, 0.872, 0.894, 0.937, 0.985, 1.027, 1.038, 1.082],
        [0.243, 0.369, 0.489, 0.565, 0.622, 0.689, 0.712, 0.756, 0.794, 0.835, 0.867, 0.906, 0.939, 0.976],
        [0.176, 0.661, 0.890, 0.969, 0.986, 0.996, 1.000, 1.000, 1.000, 1.000, 1.000, 1.000, 1.000, 1.000],
        [0.510, 0.511, 0.510, 0.512, 0.522, 0.525, 0.535, 0.543, 0.547, 0.569, 0.568, 0.572, 0.581, 0.589],
    ]
)
# Its Appendix Table 1, where the database's own value is missing or of a later edition.
KG_PER_RECRUIT = {
    "PHAKEVANCON": 1.216,
    "SAHAKESC": 2.29,
    "HAKEPERU": 1.738,
    "HAKESCCHILE": 2.104,
    "HAKEFCHILE": 2.84,
    "HAKEJAB": 1.669,
}
# Its Appendix Table 2: spawning per recruit at the risk-neutral and the risk-averse FMSY.
APPENDIX_TABLE_2 = {"independent": (0.48, 0.48), "weak": (0.38, 0.44), "strong": (0.40, 0.45), "common": (0.39, 0.43)}


def test_thirteen_hake_stocks_give_the_published_fmsy(toy, peers):
    shutil.copytree(peers / "hake-sr" / "myers", toy / "data" / "toy" / "related")
    stocks = {name: {"kg_per_recruit": kg} for name, kg in KG_PER_RECRUIT.items()}
    # A catch-rate index. Appendix Table 1 has its mean at ten times the file's, and 138,000 t unfished.
    stocks["HAKEJAB"]["unfished"] = 13_800
    run = folder_of(toy, {}, stocks=stocks, own="PHAKEVANCON")
    stock = simple_stock(
        natural=0.23,
        ages=14,
        weight=TABLE_13[4:5] / 1000,
        fecundity=TABLE_13[4:].prod(0) / 1000,
        female_fraction=1.0,
        summary_age=2,
        fleets=("us", "canada"),
        selectivity=TABLE_13[:2, None],
        catch_weight=TABLE_13[2:4, None] / 1000,
        fleet_shares=np.array([1, 0.763]) / 1.763,
    )
    found = analyse(holding(stock), run.settings.steepness, run.data["steepness"], "")
    assert (len(found.series), found.warnings) == (13, ())
    assert found.series["PHAKEVANCON"].unfished_median == pytest.approx(1.916e6, rel=1e-3)
    for name, printed in APPENDIX_TABLE_2.items():
        relationship = found.relationships[name]
        ours = [each.best["spr"] for each in relationship.optima.values()]
        assert ours == pytest.approx(printed, abs=0.03)
        assert [100 * each for each in ours] == stated(*row("validation.md", name)[1::2])
        assert relationship.summary("PHAKEVANCON")[0] == pytest.approx(0.6, abs=0.05)
