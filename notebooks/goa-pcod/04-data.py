# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import Table, figures, number, paragraphs, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
settings = chapter.model_settings()
lengths = chapter.table("lengths").drop_duplicates(["fleet", "year", "season"])
survey = chapter.table("indices").set_index("year")
abundance = chapter.table("survey-numbers").set_index("year")["numbers"]
measured = lengths[lengths["fleet"] == "survey"].set_index("year")["sampled"]

# %%
prose(f"""
# Data

The model is fitted to catches, to length compositions from {len(settings.fisheries)} fleets and the survey, and to the survey's biomass
(@tbl-data-sources and @fig-data-sources). It has no age compositions, because cod are hard to age.
""")

# %%
tables.data_sources(chapter)

# %%
figures.data_sources(chapter)

# %%
catch_by_sector = chapter.table("sectors").set_index("year")["total"]
catch_by_season = chapter.table("catch").groupby("year")["catch"].sum()
shortfall = catch_by_sector[chapter.year] - catch_by_season[chapter.year]
prose(f"""
## Fishery catch and lengths {{#sec-catch}}

Catches, with discards, are split into three seasons: January to May, June to August, and September to December (@tbl-catches).
Trawling in the first season, when cod gather to spawn, is treated as a fleet of its own. Jig catches are counted with pots from 1997;
before that, minor gears are left out. The {chapter.year} catch covers the first two seasons only, and the original's table by season adds up to
{tonnes(shortfall)} less than its total in @tbl-sectors.
""")

# %%
tables.catches(chapter)

# %%
samples = chapter.table("length-samples").pivot_table("lengths", "year", ["gear", "season"])
fishery_compositions = lengths[lengths["fleet"] != "survey"]
prose(f"""
Lengths are grouped in {len(settings.length_bins)} bins. The fisheries supply {len(fishery_compositions)} compositions, one for each fleet
and season that was sampled; @tbl-length-samples gives the numbers of fish measured, and @sec-lengths the compositions. Trawl catches
sampled on shore are left out, since small fish have by then been discarded. Samples from the State's pot fishery are pooled with the federal ones.
""")

# %%
Table(
    "length-samples",
    "Numbers of fish measured in the fisheries, by gear and season.",
    {"Year": samples.index}
    | {
        (gear.capitalize(), f"S{season}"): samples[gear, season]
        for gear in ["trawl", "longline", "pot"]
        for season in samples[gear]
    },
    notes="S1 to S3 are the seasons. The counts for the first season of 1999 include shore samples that the compositions lack.",
)

# %%
removals = chapter.table("survey-removals").set_index("year")
catch = chapter.model().series("catch")["value"]
million_fish = abundance / 1e6
removals_over_catch = removals["total"] / catch
prose(f"""
## Bottom trawl survey

The Alaska Fisheries Science Center has surveyed the Gulf with bottom trawls every third summer since {survey.index[0]} (@tbl-survey).
Biomass was highest in {survey["value"].idxmax()}, at {tonnes(survey["value"].max())}, and lowest in {survey["value"].idxmin()}, at
{tonnes(survey["value"].min())}. Numbers were highest in {abundance.idxmax()}, at {number(million_fish.max())} million fish, and the latest estimate is
{number(million_fish.iloc[-1])} million. The CVs of biomass run from {percent(survey["cv"].min())} to {percent(survey["cv"].max())}.

Surveys of all kinds remove {percent(removals_over_catch.mean(), 1)} as much cod as the fisheries do in an average year
(@tbl-removals), and the model ignores these removals.
""")

# %%
Table(
    "survey",
    "Estimates from the bottom trawl survey.",
    {
        "Year": survey.index,
        ("Biomass (t)", "Estimate"): number(survey["value"]),
        ("Biomass (t)", "Standard error"): number(survey["value"] * survey["cv"]),
        ("95% interval (t)", "Lower"): number(survey["value"] * (1 - 1.96 * survey["cv"])),
        ("95% interval (t)", "Upper"): number(survey["value"] * (1 + 1.96 * survey["cv"])),
        "Numbers (millions)": number(million_fish.reindex(survey.index), 1),
        "Fish measured": number(measured.reindex(survey.index)),
    },
    notes="These intervals are normal. The model, and @fig-index-fits, treat the errors as lognormal.",
)

# %%
otoliths = chapter.table("growth.spread")
maturity = chapter.table("maturity")
prose(f"""
## Length, weight and maturity

The few otoliths that have been read give the mean and spread of length at ages {otoliths["age"].min():g} to {otoliths["age"].max():g} (@tbl-otoliths).
Mean weights by length bin come from the summer surveys since 1987. No maturity data exist for the Gulf, so the chapter borrows observers'
records from the 1994 Bering Sea fishery, which cover {number(maturity["sampled"].sum())} females of the lengths at which any were mature
(@tbl-weight-maturity).
""")

# %%
Table.from_rows(
    "otoliths",
    "Length (cm) on 1 January, by age.",
    ["Age", *(f"{age:g}" for age in otoliths["age"])],
    [["Mean", *number(otoliths["length"])], ["Standard deviation", *number(otoliths["sd"], 1)]],
)

# %%
show(*paragraphs.confirmations(chapter))
