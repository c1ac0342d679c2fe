"""How a summary opens: the decision, its figure, the largest uncertainty and the failed checks."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stockbook
from small_runs import computed
from stockbook import figures, paragraphs, tonnes
from stockbook.analyses.diagnostics.result import (
    Jitter,
    Profile,
    Profiles,
    Retrospective,
    SelfTest,
    accepted_rho,
    main_series,
)
from stockbook.exhibits.chapter import Chapter
from support import TOY


@pytest.fixture(scope="module")
def base():
    return stockbook.load("toy-2010", project=TOY, draft=True)


def having(chapter, **results):
    """The chapter with these results for its recommended model."""
    return Chapter(chapter._run, chapter._results | {f"{kind}/base": each for kind, each in results.items()}, False)


def peels(chapter, errors):
    full = main_series(chapter.model())
    return Retrospective(
        "base", full, {2009 - at: full.loc[: 2009 - at] * (1 + each) for at, each in enumerate(errors)}
    )


def with_mortality(chapter, natural):
    fit = chapter.model()
    stock = replace(fit.stock, natural_mortality=np.full_like(fit.stock.natural_mortality, natural))
    return having(chapter, fit=replace(fit, stock=stock))


def lines(figure):
    """The heights of the reference lines of the last panel."""
    axes = figure.figure.axes[-1]
    return sorted(line.get_ydata()[0] for line in axes.lines if line.get_transform() is not axes.transData)


def test_the_decision_and_its_figure_are_those_of_the_advice(base):
    words, advice = paragraphs.decision(base), base.advice
    assert words.startswith(f"**The recommended catch limit for 2011 is {tonnes(advice.abc)}**")
    assert f"A catch above {tonnes(advice.ofl)}" in words
    assert "**The stock is not overfished**" in words
    levels = [advice.reference["B35"] / 2, advice.reference["B35"], advice.reference["B40"]]
    assert lines(figures.stock_status(base)) == pytest.approx(levels)
    worse = replace(advice, status=replace(advice.status, overfished=True, overfishing=True))
    words = paragraphs.decision(having(base, advice=worse))
    assert "**The stock is overfished**" in words
    assert "**There was overfishing in 2009" in words


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"advice": {"tier": 4, "draws": 1000}}, "It is managed in Tier 4"),
        ({"advice.catches": {2011: 900}}, "With the catches expected to 2011 and"),
        ({"advice": None}, "**This chapter recommends no catch limit.**"),
        ({"advice": None, "msy": {}}, "the model finds no catch that the stock can sustain"),
        ({"advice": None, "policies": {"rules": {"a": {"spr": 40}, "b": {"spr": 50}}}}, "The 2 harvest policies"),
        ({"advice": None, "policies": {"rules": {"a": {"spr": 40}}, "recommended": ["a"]}}, "recommended catch for"),
        ({"advice": None, "rebuilding": {"target": {"of_unfished": 0.9}, "draws": 100}}, "needs rebuilding"),
    ],
)
def test_every_kind_of_advice_opens_with_a_decision_and_a_figure(changes, words):
    chapter = stockbook.load("toy-2010", project=TOY, changes=changes, draft=True)
    decision, figure, *_ = paragraphs.opening(chapter)
    assert words in decision.markdown
    assert "nan" not in f"{decision.markdown} {figure.alt}".lower()
    assert figure.figure.get_figheight() < 2.5


def test_a_stock_known_by_its_catch_is_drawn_against_its_limits(tmp_path):
    settings = {"year": 2002, "advice": {"tier": 6, "catch_years": "2000-2002"}}
    settings["models"] = {"base": {"family": "catch-only", "catch": {"file": "c.csv", "unit": "t"}}}
    chapter = computed(tmp_path, settings, {"c.csv": "year,catch\n2000,0.1\n2001,0.2\n2002,0.9\n"})
    assert lines(figures.stock_status(chapter)) == pytest.approx([0.3, 0.4])
    assert "is 0.30\u00a0t" in paragraphs.decision(chapter)
    assert "the size of the stock, which is not estimated" in paragraphs.largest_uncertainty(chapter)


def test_the_accepted_rho_follows_natural_mortality(base):
    assert accepted_rho(with_mortality(base, 0.2).model())[:2] == (-0.15, 0.20)
    assert accepted_rho(with_mortality(base, 0.4).model())[:2] == (-0.22, 0.30)
    for natural, fails in [(0.2, True), (0.4, False)]:
        chapter = having(with_mortality(base, natural), retrospective=peels(base, [0.25, 0.25, 0.25]))
        assert ("Past estimates have run too high" in paragraphs.failed_checks(chapter)) == fails


@pytest.mark.parametrize(
    ("errors", "fails"), [([0.9, -0.3, -0.3, -0.3], True), ([0.9, -0.1, -0.1, -0.1], True), ([0.1, -0.1], False)]
)
def test_large_peels_that_cancel_are_a_failure(base, errors, fails):
    assert ("both directions" in paragraphs.failed_checks(having(base, retrospective=peels(base, errors)))) == fails


def test_a_better_minimum_is_a_failure_and_can_be_the_largest_uncertainty(base):
    fit = base.model()
    biomass = fit.value("spawning_biomass", 2010)
    starts = pd.DataFrame({"objective": fit.objective + np.array([-3, 50]), "biomass": [1.7 * biomass, 9 * biomass]})
    chapter = having(base, jitter=Jitter("base", fit.objective, 0.1, starts.assign(converged=True)))
    assert "70% above the estimate used here" in paragraphs.failed_checks(chapter)
    words = paragraphs.largest_uncertainty(chapter)
    assert "more than one solution" in words
    assert "as much as 70% above" in words
    wide = starts.assign(objective=fit.objective, biomass=[0.5 * biomass, 2.5 * biomass], converged=True)
    words = paragraphs.largest_uncertainty(having(base, jitter=Jitter("base", fit.objective, 0.1, wide)))
    assert "from 0.5 to 2.5 times the estimate" in words


def test_the_largest_uncertainty_is_the_widest_range(base):
    biomass = base.model().value("spawning_biomass", 2010)
    assert "is the imprecision of the estimate.**" in paragraphs.largest_uncertainty(base)
    revised = having(base, retrospective=peels(base, [1.0, 0.25]))
    assert f"between {tonnes(biomass / 2, 3)} and {tonnes(biomass / 1.25, 3)}" in paragraphs.largest_uncertainty(
        revised
    )
    values = [0.1, 0.2, 0.3, 0.4]
    points = pd.DataFrame({"converged": True, "biomass": biomass * np.array([0.1, 0.4, 1, 9])}, values)
    profile = Profile("natural_mortality", 0.3, False, pd.DataFrame({"all": [30.0, 0, 5, 30]}, values), points)
    profiled = having(revised, profiles=Profiles("base", {"natural_mortality": profile}))
    assert "natural death rate (*M*).**" in paragraphs.largest_uncertainty(profiled)
    assert "as much as 60% below" in paragraphs.largest_uncertainty(profiled)
    assert "0.2 fits better than 0.3" in paragraphs.failed_checks(profiled)


def test_a_run_of_residuals_and_a_biased_self_test_are_failures(base):
    fit = base.model()
    years = np.arange(1999, 2011)
    indices = pd.DataFrame({"fleet": "survey", "year": years, "observed": years - 1998.0, "predicted": 6.5})
    chapter = having(base, fit=replace(fit, indices=indices.assign(log_sd=0.2, unit="t")))
    assert "misses trends in the survey" in paragraphs.failed_checks(chapter)
    truth = main_series(fit)
    for count, fails in [(8, True), (3, False)]:
        chapter = having(base, self_test=SelfTest("base", truth, [1.3 * truth] * count, count))
        assert ("typically 30% above" in paragraphs.failed_checks(chapter)) == fails
