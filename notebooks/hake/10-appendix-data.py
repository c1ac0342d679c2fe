# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import Heading, Table, number, prose, show, tables

chapter = stockbook.load(run)
fleets = chapter.model_settings("all-surveys").fleets

# %%
prose("""
# Data tables {#sec-data .appendix}

@tbl-sampling gives the sampling behind the age compositions. The numbers at age are in @tbl-ages-us and @tbl-ages-canada for the fisheries, and in @tbl-ages-acoustic to @tbl-ages-dfo
for the surveys, whose biomass is in @tbl-survey-biomass. The weights follow: @tbl-weights for the stock, and @tbl-weights-us to @tbl-weights-dfo for the fleets.
""")

# %%
sampling = chapter.table("sampling")
sources = {
    "acoustic": "Acoustic survey",
    "trawl": "Trawl survey",
    "us-shore": "U.S. fishery, shore-based",
    "us-at-sea": "U.S. fishery, at sea",
}
rows = []
for source, label in sources.items():
    own = sampling[sampling["source"] == source]
    rows += [Heading(label), *own[["year", "hauls", "measured", "aged"]].itertuples(index=False)]
Table.from_rows("sampling", "Samples of length and age.", ["Year", "Hauls or landings", "Measured", "Aged"], rows)

# %%
counts = chapter.table("numbers-sampled").drop(columns="sample_size")
headings = {age: age for age in counts.columns[2:]} | {counts.columns[-1]: f"{counts.columns[-1]}+"}
for fleet, own in counts.groupby("fleet", sort=False):
    decimals = 1 if fleet in ("us", "canada") else 0
    columns = {("Age", heading): number(own[age], decimals) for age, heading in headings.items()}
    show(Table(f"ages-{fleet}", f"Numbers at age (millions): {fleets[fleet].label}.", {"Year": own["year"]} | columns))

# %%
surveys = chapter.table("indices", "all-surveys").query("unit == 't'").pivot_table("value", "year", "fleet") / 1000
columns = {fleets[name].label: number(surveys[name], 1) for name in ["acoustic", "trawl", "dfo"]}
Table(
    "survey-biomass",
    "Survey biomass (thousand t) of ages 2 and over.",
    {"Year": surveys.index} | columns,
    notes="The Canadian survey uses an older target strength than the coastwide one, so their scales differ.",
)

# %%
juveniles = chapter.table("juveniles")
columns = {"Year class": juveniles["year"], "Year of recruitment": juveniles["year"] + fleets["tiburon"].lag}
for name, label in {"all_strata": "All strata", "monterey_outside": "Off Monterey"}.items():
    columns[label, "Log index"] = number(juveniles[name], 3)
    columns[label, "SE"] = number(juveniles[f"{name}_se"], 3)
Table("juveniles", "Juvenile hake in the Tiburon laboratory's midwater survey.", columns)

# %%
pooled = chapter.table("pooling").query("fleet in ['us', 'canada', 'acoustic']")
ages = chapter.model_settings().ages
pooled["ages"] = [f"{row.youngest:g}–{row.oldest:g}" for row in pooled.itertuples()]
wide = pooled.pivot(index="year", columns="fleet", values="ages").fillna("")
Table(
    "pooling",
    "The youngest and oldest age kept apart in the samples that are pooled.",
    {"Year": wide.index} | {fleets[name].label: wide[name] for name in ["us", "canada", "acoustic"]},
    notes=f"All other samples keep ages {ages} apart. The trawl survey is pooled as the acoustic survey is.",
)

# %%
mature = chapter.table("maturity-at-age").groupby("age")["value"].first()
females = chapter.table("females-at-age").groupby("age")["value"].first()
Table(
    "maturity",
    "Maturity of females, and their share of the biomass.",
    {"Age": mature.index, "Mature": number(mature, 3), "Female share": number(females, 3)},
)

# %%
for fleet in [None, "us", "canada", "acoustic", "trawl", "dfo"]:  # None is the stock.
    show(tables.weights_at_age(chapter, fleet, model="all-surveys"))
