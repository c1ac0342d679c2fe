"""Simulated tables, laid out as the docs' examples say that they are."""

import numpy as np
import pandas as pd
from scipy.special import expit


def kilograms(ages):
    return 3 * (1 - np.exp(-0.3 * np.array(ages))) ** 3


def simulated(years, ages, natural):
    """By year: the catch and a mid-year survey in tonnes, and 100 aged fish from the fishery and from the survey."""
    random, age = np.random.default_rng(1), np.array(ages)
    numbers = 2e7 * np.exp(-natural * (age - age[0]))
    numbers[-1] /= -np.expm1(-natural)
    totals, fishery, survey = {}, {}, {}
    for at, year in enumerate(years):
        fishing = min(0.05 + 0.02 * at, 0.3) * expit(1.5 * (age - 5))
        total = fishing + natural
        caught = numbers * fishing / total * -np.expm1(-total)
        seen = numbers * np.exp(-total / 2) * expit(1.5 * (age - 3.5))
        totals[year] = [caught @ kilograms(age) / 1000, seen @ kilograms(age) / 1000 * random.lognormal(0, 0.1)]
        fishery[year] = random.multinomial(100, caught / caught.sum())
        survey[year] = random.multinomial(100, seen / seen.sum())
        alive = numbers * np.exp(-total)
        numbers = np.array([2e7 * random.lognormal(0, 0.4), *alive[:-2], alive[-2:].sum()])
    tables = [(totals, ["catch", "survey"]), (fishery, ages), (survey, ages)]
    return [pd.DataFrame(rows.values(), pd.Index(rows, name="year"), heads).round() for rows, heads in tables]


def _stacked(samples):
    return pd.concat(samples, names=["fleet"])


def rex_sole(folder, last_year):
    """The files of your-stock.md. A later year adds rows, and changes none."""
    ages = range(2, 16)
    totals, fishery, survey = simulated(range(1996, last_year + 1), ages, 0.15)
    catch = totals["catch"]
    sheets = {
        "Catch": pd.DataFrame({"Trawl (t)": 0.75 * catch, "Longline (t)": 0.25 * catch}).rename_axis("Year"),
        "Biology": pd.DataFrame(
            {"Weight (g)": 1000 * kilograms(ages), "Maturity": expit(np.array(ages) - 6)}, pd.Index(ages, name="Age")
        ),
        "Limits": pd.DataFrame({"OFL": 1.3 * catch, "ABC": 1.2 * catch, "TAC": 1.1 * catch, "Catch": catch}).loc[2020:],
    }
    with pd.ExcelWriter(folder / "sole.xlsx") as book:
        for name, sheet in sheets.items():
            sheet.to_excel(book, sheet_name=name)
    pd.DataFrame({"Biomass (t)": totals["survey"], "CV": "10%"}).to_csv(folder / "survey.csv")
    samples = _stacked({"Trawl": fishery, "Longline": fishery, "Shelf survey": survey})
    samples.columns = [*(f"Age {age}" for age in ages[:-1]), "Age 15+"]
    (samples / 100).assign(N=100).to_csv(folder / "ages.csv")
    (folder / "prices.csv").write_text("Year,Price\n2023,3.10\n2024,3.45\n2025,3.90\n")


def plain(folder):
    """The files of the shortest catch-at-age model, and of individual fish."""
    ages = range(1, 11)
    totals, fishery, survey = simulated(range(2001, 2025), ages, 0.3)
    totals["catch"].to_csv(folder / "catch.csv")
    pd.DataFrame({"value": totals["survey"], "cv": 0.1}).to_csv(folder / "survey.csv")
    _stacked({"trawl": fishery, "survey": survey}).to_csv(folder / "ages.csv")
    pd.DataFrame({"age": ages, "value": kilograms(ages)}).to_csv(folder / "weight.csv", index=False)

    random = np.random.default_rng(1)
    age = np.repeat(ages, 40)
    length = 67 * (1 - np.exp(-0.3 * (age + 0.55))) * random.lognormal(0, 0.08, len(age))
    weight = 1e-5 * length**3 * random.lognormal(0, 0.1, len(age))
    mature = random.binomial(1, expit(0.3 * (length - 42)))
    fish = pd.DataFrame({"age": age, "length": length, "weight": weight, "mature": mature})
    fish.to_csv(folder / "fish.csv", index=False)
    pd.DataFrame({"length": range(0, 100, 10), "count": 100}).to_csv(folder / "survey-lengths.csv", index=False)


def as_kept(folder):
    """The files of data.md, for a stock with two fisheries."""
    ages = range(2, 30)
    totals, fishery, survey = simulated(range(2001, 2025), ages, 0.3)
    pd.DataFrame({"x": 1000 * kilograms(ages)}, range(1, 29)).to_csv(folder / "waa.csv")
    readings = pd.DataFrame(np.eye(24)[np.minimum(range(28), 23)], range(1, 29), [f"V{at}" for at in range(1, 25)])
    readings.to_csv(folder / "ae.csv")
    (0.75 * totals["catch"]).to_csv(folder / "trawl.csv")
    pounds = 0.25 * totals["catch"] / 0.45359237
    pounds.rename(lambda year: f"{year}/{(year + 1) % 100:02}").to_csv(folder / "pots.csv")
    index = pd.DataFrame({"species": 30060, "value": totals["survey"], "cv": 0.1, "hauls": 500})
    pd.concat([index, index.assign(species=21720, value=1)]).to_csv(folder / "survey.csv")
    for name, sample in {"fishery-ages.csv": fishery, "survey-ages.csv": survey}.items():
        pooled = sample.T.groupby(np.minimum(ages, 25)).sum().T
        pooled.assign(n_s=100, n_h=20, AA_Index=1).to_csv(folder / name)


def related_stock(folder):
    folder.mkdir()
    spawners = np.linspace(20, 200, 15)
    recruits = 100 * spawners / (30 + spawners) * np.random.default_rng(1).lognormal(0, 0.3, 15)
    series = pd.DataFrame({"year": range(2001, 2016), "spawners": spawners, "recruits": recruits})
    series.to_csv(folder / "north.csv", index=False)


def stratified(folder):
    """The two surveys of survey-smoother.md."""
    random, years = np.random.default_rng(1), range(2010, 2026)
    walks = {region: np.exp(random.normal(0, 0.2, len(years)).cumsum()) for region in ("West", "East")}
    trawl, longline = [], []
    for region, walk in walks.items():
        for year, level in zip(years, walk, strict=True):
            longline.append((region, year, 50 * level * random.lognormal(0, 0.3), 0.1))
            for depth in ("shelf", "slope"):
                trawl.append((f"{region} {depth}", year, 20_000 * level * random.lognormal(0, 0.1), 0.1))
    for name, rows in {"trawl.csv": trawl, "longline.csv": longline}.items():
        pd.DataFrame(rows, columns=["strata", "year", "value", "cv"]).to_csv(folder / name, index=False)
