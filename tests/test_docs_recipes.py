"""The docs' code blocks, taken from their pages and followed to a rendered chapter.

The methods' chapters are drafts, so the blocks that ask for refits or sampling are read and checked against their
models, but not computed. The chapters of next-year.md are full builds.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import recipe_data
import wandering
from manual import blocks, recipes
from short_chapter import write
from support import ROOT, TOY, command, edit

NOT_RUN_HERE = {
    "README.md#stockbook": "make is run by CI, and the rest is the start of your-stock.md",
    "architecture.md": "its blocks show interfaces, and are not recipes",
    "building.md#building-a-chapter": "a synopsis, whose flags test_docs.py resolves",
    "building.md#engines": "commands of other programs; Quarto is optional",
    "installing.md#installing": "it needs a package index",
    "installing.md#the-examples-away-from-the-clone": "it opens Jupyter; test_new.py checks the copied examples",
    "many-stocks.md#on-a-dask-cluster": "it needs a cluster; test_batch.py starts a local one",
    "methods/diagnostics.md#finished-peels-profiles-and-jitters": "test_finished_diagnostics.py has new write it",
    "questions.md#questions": "a question as it is printed",
    "speed.md#speed": "benchmarks",
    "stocks/ai-pcod-2019.md#the-full-model": "it needs a peer's files; test_ai_pcod.py fits it",
}
OPENING = """# %% tags=["parameters"]
run = ""

# %%
import stockbook
from stockbook import figures, paragraphs, prose, show, tables

chapter = stockbook.load(run)
"""


def test_every_code_block_is_followed_here_or_has_a_reason():
    followed = set(re.findall(r'recipes\("(.*?)"\)', Path(__file__).read_text("utf-8")))
    others = {place for place in blocks() if place not in followed and place.partition("#")[0] not in NOT_RUN_HERE}
    assert others == {place for place in NOT_RUN_HERE if "#" in place}


def lines(block):
    return [line for line in block.splitlines() if not line.startswith("#")]


def follow(line, folder, *flags):
    """Run one line of a shell block. A build is kept to HTML and one process."""
    program, *arguments = shlex.split(line, comments=True)
    assert program == "stockbook"
    if arguments[0] == "build":
        arguments += ["--to", "html", "--engine", "bundled", "--jobs", "1"]
    done = command(*arguments, *flags, cwd=folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def section(*cells):
    return "\n# %%\n".join([OPENING, *cells])


def add_run(project, run, settings, *cells):
    """A run of 2024 with one section, whose data folder has the run's name."""
    chapter = {"title": "A recipe", "species": "sole", "area": "Gulf", "contents": False}
    whole = {"format": 1, "stock": run, "year": 2024, "chapter": chapter} | settings
    files = {f"notebooks/{run}/01-text.py": section('prose("# Results")', *cells)}
    write(project, files | {f"parameters/{run}.yaml": yaml.safe_dump(whole, sort_keys=False)})
    (project / "data" / run).mkdir(parents=True, exist_ok=True)
    return project / "data" / run


def rendered(project, run):
    """The words of the web page, and the results."""
    page = (project / "reports" / run / "chapter.html").read_text("utf-8")
    results = pd.read_csv(project / "reports" / run / "quantities.csv")
    return " ".join(page.split()), results


def shortest():
    (model,) = recipes("methods/catch-at-age.md#the-catch-at-age-model")
    return yaml.safe_load(model)


def production(**changes):
    """A production model of the same stock."""
    shared = {key: shortest()[key] for key in ("years", "ages", "natural_mortality", "weight", "female_fraction")}
    data = shortest()["data"] | {"indices": {"file": "survey.csv", "fleet": "survey", "skip": "cv"}}
    own = {"spawning_time": 0, "catch_weight": shared["weight"], "recruitment": {"form": "beverton-holt"}, "data": data}
    maturity = [0, 0.1, 0.5, 0.9, 1, 1, 1, 1, 1, 1]
    fleets = {"fisheries": {"trawl": {"selectivity": "logistic"}}, "surveys": {"survey": {"selectivity": "logistic"}}}
    return {"family": "production", "maturity": maturity} | shared | own | fleets | changes


@pytest.mark.slow
def test_your_own_stock_and_its_next_year(tmp_path):
    (start,) = recipes("your-stock.md#your-own-stock")
    init, enter, new, build = lines(start)
    follow(init, tmp_path)
    project = tmp_path / enter.removeprefix("cd ")
    follow(new, project)

    data, parameters = project / "data" / "rex-sole", project / "parameters" / "rex-sole-2025.yaml"
    for example in data.glob("example-*"):
        example.unlink()
    recipe_data.rex_sole(data, 2025)
    (described,) = recipes("your-stock.md#2-describe-the-stock")
    (previous,) = recipes("your-stock.md#4-give-last-years-results")
    (data / "previous.csv").write_text(previous)
    settings = yaml.safe_load(parameters.read_text("utf-8")) | yaml.safe_load(described)
    settings["chapter"] |= {"previous": "previous.csv", "tables": {"prices": "prices.csv"}}
    parameters.write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")
    (own,) = recipes("notebooks.md#your-own-exhibits")
    write(project, {"notebooks/rex-sole/07-prices.py": section('prose("# Prices")') + "\n" + own})
    follow(build, project)
    page, _ = rendered(project, "rex-sole-2025")
    for words in ("Assessment of the rex sole stock", "High M", "Shelf survey", "46,100", "Prices paid.", "3.45"):
        assert words in page

    (api,) = recipes("api.md#the-python-api")
    names = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(project)
        exec(api, names)
    assert names["high"].advice.abc > names["base"].advice.abc

    (cycle,) = recipes("next-year.md#next-year")
    archive, rollover, build, diff, verify = lines(cycle)
    follow(archive, project)
    follow(rollover, project)
    recipe_data.rex_sole(data, 2026)
    (bridging,) = recipes("next-year.md#bridging")
    follow(build, project, "--set", bridging.replace(": ", "=", 1))
    page, results = rendered(project, "rex-sole-2026")
    assert {"bridge-0", "bridge-3"} <= set(results["scenario"])
    assert "2026" in follow(diff, project)
    follow(verify, project)

    (project / "parameters" / "rex-sole-2026.yaml").unlink()
    off_year, model = recipes("next-year.md#a-harvest-projection")
    follow(off_year, project)
    written = yaml.safe_load((project / "parameters" / "rex-sole-2026.yaml").read_text("utf-8"))
    assert yaml.safe_load(model)["models"]["base"].items() <= written["models"]["base"].items()
    follow(build, project)
    assert "ABC for 2027" in rendered(project, "rex-sole-2026")[0]


def add_models(project):
    """The shortest model, the ways to change it, and the diagnostics and sections that go with it."""
    (individuals,) = recipes("methods/life-history.md#growth-weight-and-maturity-from-individual-fish")
    (mortalities,) = recipes("parameters.md#parameters")
    (diagnostics, diagnosed) = recipes("methods/diagnostics.md#diagnostics")
    (bootstrap,) = recipes("methods/vpa.md#bootstrap")
    (advice,) = recipes("councils/north-pacific.md#tiers")
    (confirmed,) = recipes("questions.md#settling-one")
    (summary,) = recipes("notebooks.md#writing-a-section")
    (reworded,) = recipes("notebooks.md#ready-made-exhibits")
    (opening,) = recipes("summary.md#the-opening-of-a-summary")
    (smoother,) = recipes("methods/survey-smoother.md#the-survey-smoother")
    models = {"base": shortest(), "other": shortest() | yaml.safe_load(individuals), "production": production()}
    models |= {f"m-{at}": {"from": "base"} | yaml.safe_load(line) for at, line in enumerate(lines(mortalities))}
    models["survey"] = yaml.safe_load(smoother)["models"]["base"]
    settings = yaml.safe_load(diagnostics + bootstrap + advice + confirmed) | {"models": models, "year": 2025}
    settings["advice"]["catches"][2024] = 15_000
    data = add_run(project, "models", settings, opening, reworded, diagnosed, "tables.risk(chapter)")
    write(project, {"notebooks/models/00-summary.qmd": summary})
    recipe_data.plain(data)
    recipe_data.stratified(data)
    recipe_data.stratified(add_run(project, "smoother", yaml.safe_load(smoother) | {"year": 2025}, opening))
    (wanders,) = recipes("methods/state-space.md#the-state-space-model")
    data = add_run(project, "state-space", yaml.safe_load(wanders) | {"year": 2010}, opening)
    write(data, wandering.files(wandering.simulate(seed=1)))
    (parts,) = recipes("councils/north-pacific.md#stock-complexes")
    data = add_run(project, "complex", yaml.safe_load(parts) | {"year": 2025}, opening)
    recipe_data.stratified(data)
    write(data, {"rare-catch.csv": "year,catch\n" + "".join(f"{year},{year - 2000}\n" for year in range(2013, 2025))})


def add_analyses(project):
    """A stock whose files are as authors keep them, under each analysis."""
    (kept,) = recipes("data.md#files-as-authors-keep-them")
    (policies,) = recipes("methods/policies.md#harvest-policies-and-decision-tables")
    (hybrid,) = recipes("methods/policies.md#rules")
    (steepness,) = recipes("methods/steepness.md#meta-analysis-of-steepness")
    (rebuilding,) = recipes("methods/rebuilding.md#rebuilding-analysis")
    (msy,) = recipes("methods/msy.md#msy-reference-points")
    (mcmc,) = recipes("methods/mcmc.md#posterior-sampling")
    (exact,) = recipes("methods/mcmc.md#models-that-remove-their-catch-exactly")
    _, chosen = map(yaml.safe_load, lines(msy))
    fisheries = {"trawl": {"selectivity": "double-logistic"}, "pot": {"selectivity": "flat"}}
    base = shortest() | yaml.safe_load(kept) | {"ages": "2-29+", "fisheries": fisheries}
    models = {
        "base": base,
        "low-q": {"from": "base", "surveys.survey.catchability": 0.8},
        "high-q": {"from": "base", "surveys.survey.catchability": 1.2},
    }
    settings = yaml.safe_load(policies + steepness + rebuilding + mcmc) | chosen | {"models": models}
    settings["policies"]["rules"]["hybrid"] = yaml.safe_load(hybrid)
    settings["policies"]["rules"]["hybrid"]["hybrid"]["draws"] = 100  # To save time, as is the next.
    settings["rebuilding"] |= {"draws": 100, "horizon": 30}
    settings["mcmc"] |= yaml.safe_load(exact)["mcmc"]
    cells = [f"show(*paragraphs.{name}(chapter))" for name in ("harvest_advice", "posterior")]
    data = add_run(project, "analyses", settings, *cells)
    recipe_data.as_kept(data)
    recipe_data.related_stock(data / "related")


def add_other_families(project):
    (logistic,) = recipes("methods/rebuilding.md#the-logistic-model")
    add_run(project, "logistic", yaml.safe_load(logistic), "show(*paragraphs.harvest_advice(chapter))")

    (changed,) = recipes("parameters.md#models")
    toy = yaml.safe_load((TOY / "parameters" / "toy-2010.yaml").read_text("utf-8").replace("trawl", "pot"))
    models = yaml.safe_load(changed)["models"]
    models["base"] |= toy["models"]["base"]
    (msy,) = recipes("methods/msy.md#msy-reference-points")
    every, _ = map(yaml.safe_load, lines(msy))
    data = add_run(
        project,
        "lengths",
        every | {"year": 2010, "models": models},
        "show(*paragraphs.harvest_advice(chapter))",
        "show(*paragraphs.model_fits(chapter))",
    )
    write(data, {file.name: file.read_text().replace("trawl", "pot") for file in (TOY / "data" / "toy").iterdir()})

    (imported,) = recipes("importing.md#importing-from-other-tools")
    (projection,) = recipes("harvest-projections.md#harvest-projections")
    source = ROOT / "tests" / "analyses" / "fixtures" / "projection"
    new, _ = lines(imported)
    follow(new.replace("RUN", "rex-sole-2020").replace("PATH", shlex.quote(str(source))), project)
    shutil.copy(source / "sole.dat", project / "data" / "rex-sole" / "stock.dat")
    write(project, {"parameters/rex-sole-2023.yaml": projection})


@pytest.mark.slow
def test_the_settings_and_sections_of_the_other_pages(tmp_path):
    add_models(tmp_path)
    add_analyses(tmp_path)
    add_other_families(tmp_path)
    (build,) = recipes("many-stocks.md#many-stocks")
    follow(build, tmp_path, "--draft")
    expected = {
        "models": ["The catch in 2024 was", "The model follows the survey.", "The fits are good.", "West"],
        "smoother": ["ABC"],
        "complex": ["for the complex as a whole", "Other species (Tier 6)"],
        "analyses": ["Northern stock", "Without the strongest", "Ricker", "rebuild"],
        "logistic": ["rebuild"],
        "state-space": ["recommends no catch limit", "t in 2010"],
        "lengths": ["High M", "Beverton"],
        "rex-sole-2020": ["ABC for 2021"],
        "rex-sole-2023": ["Harvest projection for rex sole", "3,580"],
    }
    for run, phrases in expected.items():
        page, _ = rendered(tmp_path, run)
        assert [words for words in phrases if words not in page] == [], run
    assert len(pd.read_csv(tmp_path / "reports" / "specifications.csv")["run"].unique()) == len(expected)


def extend(library, *additions):
    """Each block opens with the path of its file. It goes at the end, or in place of the line that it names."""
    for block in additions:
        heading, _, code = block.partition("\n")
        path, _, start = heading.removeprefix("# ").partition(", in place of ")
        (library / path).parent.mkdir(exist_ok=True)
        (library / path).touch()
        source = (library / path).read_text("utf-8")
        if start:
            (old,) = re.findall(rf"(?m)^ *({re.escape(start.removesuffix('...'))}.*)", source)
            edit(library / path, old, code.strip())
        else:
            (library / path).write_text(f"{source}\n\n{code}", "utf-8")


@pytest.mark.slow
def test_a_council_of_your_own(tmp_path, monkeypatch):
    clone = tmp_path / "clone"
    for folder in ("lib", "notebooks/template", "notebooks/outlines"):
        shutil.copytree(ROOT / folder, clone / folder)
    extend(clone / "lib" / "stockbook", *recipes("extending.md#a-council"))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(clone / "lib"), str(ROOT / "tests")]))
    shutil.copy(ROOT / "pyproject.toml", clone)
    (clone / "notebooks" / "tutorial.py").touch()
    follow("stockbook init .", tmp_path)
    follow("stockbook new trout-2024 --council lakes", tmp_path)
    check = """
import pathlib, pytest, stockbook
from outline import chapter_text
chapter = stockbook.load("trout-2024", draft=True)
limits = chapter.quantities.query("quantity == 'FABC'").set_index("year")["value"]
assert limits.to_dict() == {2025: 0.1, 2026: 0.1}
text = chapter_text(chapter, pytest.MonkeyPatch(), pathlib.Path(), pathlib.Path("notebooks/trout"))
assert "the catch at a fishing mortality of 0.100" in text and "Tier" not in text
"""
    subprocess.run([sys.executable, "-c", check], cwd=tmp_path, check=True)


@pytest.mark.slow
def test_the_extensions_of_the_library(tmp_path, monkeypatch):
    clone, project = tmp_path / "clone", tmp_path / "project"
    for folder in ("lib", "reports/style", "notebooks/template"):
        shutil.copytree(ROOT / folder, clone / folder)
    monkeypatch.setenv("PYTHONPATH", str(clone / "lib"), prepend=os.pathsep)
    extend(
        clone / "lib" / "stockbook",
        *recipes("extending.md#a-selectivity-curve"),
        *recipes("extending.md#a-likelihood"),
        *recipes("extending.md#a-table"),
    )
    bell = {"form": "bell", "peak": 6, "width": 3}
    models = {
        "base": shortest() | {"fisheries": {"trawl": {"selectivity": "bell"}}},
        "production": production(fisheries={"trawl": {"selectivity": bell}}),
    }
    described = [f'prose(paragraphs.model_description(chapter, "{name}"))' for name in models]
    shown = "show(*paragraphs.estimates(chapter), tables.mean_age(chapter))"
    recipe_data.plain(add_run(project, "extended", {"models": models}, *described, shown))
    follow("stockbook build extended --draft", project)
    page, _ = rendered(project, "extended")
    assert page.count("a bell") >= 2
    assert "Mean age on 1 January." in page

    toy = shutil.copytree(TOY, tmp_path / "toy")
    shutil.rmtree(toy / "notebooks")
    write(toy, {"notebooks/toy/01-text.py": section('prose("# Model")', described[0])})
    follow("stockbook build toy-2010 --draft --set models.base.fisheries.trawl.selectivity=bell", toy)
    assert "a bell" in rendered(toy, "toy-2010")[0]

    # The fit has the page's own equations.
    check = """
import numpy as np, stockbook
from scipy import stats
fit = stockbook.load("extended", draft=True).model()
peak, width = fit.parameters["value"][["trawl.selectivity.peak", "trawl.selectivity.width"]]
curve = stats.norm.pdf(range(1, 11), peak, width)
ours = fit.stock.selectivity[0, 0]
np.testing.assert_allclose(ours / ours.max(), curve / curve.max())
errors = np.log(fit.indices["observed"] / fit.indices["predicted"]) / fit.indices["log_sd"]
np.testing.assert_allclose(fit.likelihood["index:survey"], sum(stats.t.logpdf(0, 4) - stats.t.logpdf(errors, 4)))
"""
    subprocess.run([sys.executable, "-c", check], cwd=project, check=True)


@pytest.mark.slow
def test_the_pages_of_the_councils_that_forecast(tmp_path):
    (pacific,) = recipes("councils/pacific.md#the-pacific-council")
    (general,) = recipes("councils/general.md#a-general-rule")
    follow("stockbook init .", tmp_path)
    states = {
        "low-m": {"from": "base", "natural_mortality": 0.15},
        "high-m": {"from": "base", "natural_mortality": 0.3},
    }
    for council, block, first in ("pacific", pacific, 2027), ("general", general, 2026):
        run = f"{council}-2025"
        follow(f"stockbook new {run} --council {council}", tmp_path)
        parameters = tmp_path / "parameters" / f"{run}.yaml"
        settings = yaml.safe_load(parameters.read_text("utf-8")) | yaml.safe_load(block) | {"diagnostics": {}}
        settings["models"] |= states if council == "pacific" else {}
        parameters.write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")
        follow(f"stockbook build {run}", tmp_path, "--draft")
        page, results = rendered(tmp_path, run)
        assert list(results.query("quantity == 'ABC'")["year"]) == list(range(first, first + 10))
        assert ("each stream of catches" in page) == (council == "pacific")


@pytest.mark.slow
def test_the_councils_pages(tmp_path):
    """Each page's block gives advice on a new stock, and again in a harvest projection from its archive."""
    (choose,) = recipes("councils/index.md#councils")
    (northeast,) = recipes("councils/northeast.md#the-us-northeast")
    (ices,) = recipes("councils/ices.md#ices")
    follow("stockbook init .", tmp_path)
    cells = ['prose("# Advice")', "show(*paragraphs.harvest_advice(chapter))"]
    for council, block in {"northeast": northeast, "ices": ices}.items():
        run = f"{council}-2025"
        follow(lines(choose)[0].replace("cod-2025", run).replace("council ices", f"council {council}"), tmp_path)
        parameters = tmp_path / "parameters" / f"{run}.yaml"
        settings = yaml.safe_load(parameters.read_text("utf-8")) | yaml.safe_load(block) | {"diagnostics": {}}
        settings["models"]["base"] |= {"years": "2001-2024", "fishing_ages": "4-7"}
        for table in (tmp_path / "data" / council).glob("example-*.csv"):
            kept = [line for line in table.read_text("utf-8").splitlines() if "2025" not in line.split(",")[:2]]
            table.write_text("\n".join(kept) + "\n", "utf-8")
        parameters.write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")
        shutil.rmtree(tmp_path / "notebooks" / council)
        write(tmp_path, {f"notebooks/{council}/01-text.py": section(*cells)})
        follow(f"stockbook build {run}", tmp_path)
        follow(f"stockbook archive {run}", tmp_path)
        follow(f"stockbook rollover {run} {council}-2026 --projection", tmp_path)
        follow(f"stockbook build {council}-2026", tmp_path)
        before, after = (rendered(tmp_path, each)[1].query("scenario.isna()") for each in (run, f"{council}-2026"))
        assert after.query("quantity == 'ABC'")["year"].min() == 2027
        if council == "northeast":
            limits = [each.query("quantity == 'ABC' and year == 2027")["value"].item() for each in (before, after)]
            assert limits[1] == pytest.approx(limits[0], rel=1e-3)


def test_the_integrated_models_changes_over_time(tmp_path):
    (changes,) = recipes("methods/integrated.md#parameters")
    follow("stockbook init .", tmp_path)
    follow("stockbook new sole-2025 --family integrated", tmp_path)
    file = tmp_path / "parameters" / "sole-2025.yaml"
    settings = yaml.safe_load(file.read_text("utf-8"))
    settings["models"]["base"] |= yaml.safe_load(changes)
    file.write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")
    follow("stockbook check sole-2025", tmp_path)
