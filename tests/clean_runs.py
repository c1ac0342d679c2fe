"""A small run of each family with nothing wrong in it, as files, for tests that then put something wrong."""

import io
import json
from functools import cache
from pathlib import Path
from string import Template

import numpy as np
import pandas as pd
import yaml

import cohorts
import wandering
from stockbook.build.starting import two_sex_example
from stockbook.build.starting.example import example_tables
from support import TOY

CHAPTER = {"title": "A stock", "species": "sole", "area": "Gulf", "contents": False}
TIER_3 = {"tier": 3, "draws": 10}


def _csv(table, **options):
    return table.to_csv(**{"index": False, "float_format": "%.5g", "lineterminator": "\n"} | options)


def _noise(seed, shape, sd):
    return np.random.default_rng(seed).lognormal(0, sd, shape)


def catch_at_age():
    """The stock of `stockbook new`, with its catch divided between two fleets and its weights by year."""
    given = {name[8:-4]: pd.read_csv(io.BytesIO(raw)) for name, raw in example_tables(2010).items()}
    catch, ages, weights = given["catch"], given["ages"], given["weights"]["value"].to_numpy()
    longline = (0.2 * catch["catch"] * _noise(1, len(catch), 0.15)).round()
    by_year = pd.DataFrame(weights * _noise(2, (len(catch), 10), 0.05), columns=range(1, 11))
    fished = ages[ages["fleet"] == "fishery"]
    samples = [fished.assign(fleet="trawl"), fished.assign(fleet="longline")[::3], ages[ages["fleet"] == "survey"]]
    files = {
        "catch.csv": _csv(catch.assign(trawl=catch["catch"] - longline, longline=longline).drop(columns="catch")),
        "survey.csv": _csv(given["survey"]),
        "ages.csv": _csv(pd.concat(samples)),
        "weights.csv": _csv(by_year.set_index(catch["year"]), index=True),
    }
    model = {
        "family": "catch-at-age",
        "years": "1986-2010",
        "ages": "1-10+",
        "spawning_time": 0.25,
        "female_fraction": 0.5,
        "natural_mortality": 0.2,
        "maturity": {"inflection": 4, "slope": 1.5},
        "weight": {"file": "weights.csv", "unit": "kg"},
        "fisheries": {"trawl": {"selectivity": "logistic"}, "longline": {"selectivity": "logistic"}},
        "surveys": {"survey": {"time": 0.5, "selectivity": "logistic", "catchability": 1}},
        "data": {
            "catch": {"file": "catch.csv", "unit": "t"},
            "indices": {"file": "survey.csv", "unit": "t"},
            "ages": "ages.csv",
        },
    }
    return {"models": {"base": model}, "advice": TIER_3}, files


def age_length():
    settings = yaml.safe_load((TOY / "parameters" / "toy-2010.yaml").read_text(encoding="utf-8"))
    settings["models"]["base"]["weight"]["scale"] = 0.00001
    files = {path.name: path.read_text(encoding="utf-8") for path in (TOY / "data" / "toy").glob("*.csv")}
    return {"models": settings["models"], "advice": TIER_3}, files


def integrated():
    """The stock of `stockbook new --family integrated`."""
    template = Template(Path(two_sex_example.__file__).with_name("blank-integrated.yaml").read_text(encoding="utf-8"))
    values = {"first": 1986, "year": 2010, "recent": 2006, "stock": "own", "natural_mortality": 0.2}
    files = {name.removeprefix("example-"): raw.decode() for name, raw in two_sex_example.example_tables(2010).items()}
    models = yaml.safe_load(template.substitute(values).replace("example-", ""))["models"]
    return {"models": models, "advice": TIER_3}, files


def _by_year(table):
    return _csv(table, index=True, index_label="year")


def vpa():
    numbers, catches = cohorts.population()
    files = {
        "caught.csv": _by_year((catches * _noise(3, catches.shape, 0.1)).round()),
        "seen.csv": _by_year(numbers / 1e4 * _noise(4, numbers.shape, 0.25)),
    }
    return {"models": {"base": cohorts.VPA}, "advice": TIER_3}, files


def production():
    numbers, catches = cohorts.population()
    index = numbers @ cohorts.WEIGHT / 1e5 * _noise(5, len(numbers), 0.15)
    files = {
        "catch.csv": _by_year((catches @ cohorts.WEIGHT / 1000).rename("catch")),
        "indices.csv": _by_year(index.to_frame("value").assign(fleet="winter")),
        "ages.csv": _by_year((catches * _noise(6, catches.shape, 0.15)).round().assign(fleet="trawl")),
    }
    return {"models": {"base": cohorts.PRODUCTION}, "advice": TIER_3}, files


def state_space():
    stock = wandering.simulate(seed=1)
    return {"models": {"base": wandering.MODEL}, "advice": TIER_3}, wandering.files(stock)


def survey_smoother():
    years, sizes = range(1992, 2011, 2), {"West": 10_000, "Central": 6000, "East": 3000}
    rows = pd.DataFrame([(name, year, size) for name, size in sizes.items() for year in years])
    rows = rows.set_axis(["strata", "year", "biomass"], axis=1)
    rows = rows.assign(
        biomass=(rows["biomass"] * _noise(7, len(rows), 0.3)).round(), cv=0.2 * _noise(8, len(rows), 0.2)
    )
    model = {"family": "survey-smoother", "biomass": {"file": "survey.csv", "unit": "t"}}
    return {"models": {"base": model}, "advice": {"tier": 5, "natural_mortality": 0.2}}, {"survey.csv": _csv(rows)}


def catch_only():
    catch = pd.DataFrame({"year": range(1997, 2011), "catch": (300 * _noise(9, 14, 0.3)).round()})
    model = {"family": "catch-only", "catch": {"file": "catch.csv", "unit": "t"}}
    return {"models": {"base": model}, "advice": {"tier": 6, "catch_years": "1997-2004"}}, {"catch.csv": _csv(catch)}


def smoother_report():
    """An ADMB smoother's report of two strata, whose estimates are a running mean of the surveys."""
    years = np.arange(1996, 2011)
    surveyed = ([9000, 4000] * _noise(14, (8, 2), 0.2)).round()
    fitted = pd.DataFrame(surveyed, years[::2]).reindex(years).interpolate().rolling(5, 1, center=True).mean()
    blocks = {"yrs_srv": [years[::2]], "srv_est": surveyed, "srv_sd": 0.2 * _noise(15, (8, 2), 0.2), "yrs": [years]}
    for name, total, factor in ("biomA", "", 1), ("LCI", "_LCI", 0.8), ("UCI", "_UCI", 1.25):
        blocks |= {name: factor * fitted.to_numpy(), f"biom_TOT{total}": [factor * fitted.sum(axis=1)]}
    lines = []
    for name, rows in blocks.items():
        lines += [name, *(" ".join(f"{value:.6g}" for value in row) for row in rows)]
    settings = {
        "models": {"base": {"family": "smoother-report", "unit": "t"}},
        "advice": survey_smoother()[0]["advice"],
    }
    return settings, {"rwout.rep": "\n".join([*lines, ""])}


def stock_complex():
    """A part in Tier 5 and a part in Tier 6."""
    (surveyed, survey), (rare, catch) = survey_smoother(), catch_only()
    models = {
        "base": {"family": "complex", "parts": ["surveyed", "rare"]},
        "surveyed": surveyed["models"]["base"],
        "rare": rare["models"]["base"],
    }
    advice = {"tier": 5, "parts": {"surveyed": {"natural_mortality": 0.2}, "rare": rare["advice"]}}
    return {"models": models, "advice": advice}, survey | catch


def logistic():
    biomass, rows = 2400.0, []
    for year, growth, harvest in zip(
        range(1991, 2011), 0.15 * _noise(10, 20, 0.3), 0.17 * _noise(11, 20, 0.2), strict=True
    ):
        rows.append((year, round(biomass), round(harvest * biomass)))
        biomass += growth * biomass * (1 - biomass / 4000) - harvest * biomass
    model = {"family": "logistic", "capacity": 4000, "growth": {"series": {"file": "series.csv", "unit": "t"}}}
    rebuilding = {"target": {"of_unfished": 0.4}, "generation": {"years": 15}, "probability": 0.6, "draws": 200}
    files = {"series.csv": _csv(pd.DataFrame(rows, columns=["year", "biomass", "catch"]))}
    return {"models": {"base": model}, "rebuilding": rebuilding}, files


def projection_model():
    age = np.arange(1, 13)
    weight, mature = 2 * (1 - np.exp(-0.3 * age)) ** 3, 1 / (1 + np.exp(-1.5 * (age - 4)))
    numbers = 9000 * np.exp(-0.28 * (age - 1)) * _noise(12, 12, 0.3) * np.where(age == 12, 3, 1)
    lines = [np.full(12, 0.2), mature, weight, weight, mature, numbers, [15], 9000 * _noise(13, 15, 0.4)]
    body = "\n".join(" ".join(f"{value:.4g}" for value in line) for line in [*lines, np.full(15, 8000)])
    model = {"family": "projection-model", "file": "sole.dat", "year": 2010, "unit": "t", "weight_unit": "kg"}
    files = {"sole.dat": f"sole\n0 0\n1 1\n0.1 1 0.4 0.35\n3\n12\n1\n{body}\n"}
    return {"models": {"base": model}, "advice": TIER_3 | {"catches": {2010: 2000}}}, files


FAMILIES = {
    make.__name__.replace("_", "-"): cache(make)
    for make in (
        catch_at_age,
        age_length,
        integrated,
        vpa,
        production,
        state_space,
        survey_smoother,
        catch_only,
        logistic,
        projection_model,
        smoother_report,
    )
} | {"complex": cache(stock_complex)}


def save(folder, settings, files):
    """Write the run "own" of a project, and return its folder."""
    whole = {"format": 1, "stock": "own", "year": 2010, "chapter": CHAPTER} | settings
    contents = {f"data/own/{name}": content for name, content in files.items()}
    for name, content in (contents | {"parameters/own.yaml": json.dumps(whole, indent=1)}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    return folder
