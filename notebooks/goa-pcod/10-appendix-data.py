# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import Table, show, tables

chapter = stockbook.load(run)

# %% [markdown]
# # Further data {.appendix}
#
# ## Length compositions {#sec-lengths}
#
# @tbl-lengths-trawl-early to @tbl-lengths-pot give the numbers of fish measured in each bin. The survey's rows in @tbl-lengths-survey are its estimates of the population, scaled to the size of the sample. @sec-repairs lists the rows that were repaired.

# %%
show(*(tables.compositions(chapter, fleet) for fleet in chapter.model_settings().fleets))

# %%
tables.sample_sizes(chapter)

# %% [markdown]
# ## Sampling of the fisheries {#sec-sampling}
#
# @tbl-pot-1998 and @tbl-pot-1999 split the pot fishery's lengths by who measured them: federal observers at sea, federal observers on shore, or the State of Alaska. @tbl-areas-1998 and @tbl-areas-1999 split the observers' samples by statistical area. They were extracted on another date than @tbl-length-samples and include shore samples of trawl catches, so the totals differ.

# %%
for year, rows in chapter.table("pot-samples").groupby("year"):
    wide = rows.assign(total=rows["sea"] + rows["shore"] + rows["state"]).pivot(index="length", columns="season")
    wide = wide[wide["total"].sum(axis=1) > 0]
    columns = {
        (f"Season {season}", source.capitalize()): [*wide[source, season], wide[source, season].sum()]
        for season in wide["total"]
        for source in ["sea", "shore", "state", "total"]
    }
    caption = f"Lengths measured in the {year} pot fishery, by source. Smaller bins are empty."
    show(Table(f"pot-{year}", caption, {"Length (cm)": [*map(str, wide.index), "All"]} | columns))

# %%
for year, rows in chapter.table("area-samples").groupby("year"):
    counts = {
        (gear.capitalize(), place.capitalize()): rows[f"{gear}_{place}"]
        for gear in ["trawl", "longline", "pot"]
        for place in ["sea", "shore"]
    } | {"Printed total": rows["total"]}
    columns = {"Season": [*map(str, rows["season"]), "All"], "Area": [*map(str, rows["area"]), ""]}
    columns |= {heading: [*cells, cells.sum()] for heading, cells in counts.items()}
    notes = "The original's totals exceed the sum over these gears in some rows."
    show(Table(f"areas-{year}", f"Lengths measured by observers in {year}, by area.", columns, notes=notes, stub=2))

# %% [markdown]
# ## Survey removals and biological samples

# %%
Table(
    "removals",
    "Cod removed by research surveys (t).",
    chapter.table("survey-removals").rename(columns=str.capitalize),
    notes="A dash marks a year without that survey, and a zero less than half a tonne.",
)

# %%
samples = chapter.table("weight").merge(chapter.table("maturity"), on="length", how="left")
Table(
    "weight-maturity",
    "Observed mean weight and maturity, by length bin.",
    {
        "Midpoint (cm)": samples["length"],
        "Weight (kg)": samples["weight"],
        "Proportion mature": samples["mature"],
        "Females examined": samples["sampled"],
    },
)
