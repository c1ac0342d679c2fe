# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import figures, listed, paragraphs, prose, show, tables, tonnes

chapter = stockbook.load(run)
advice = chapter.advice
stated = chapter.settings.advice.catches

# %%
prose(f"""
# Executive summary

This harvest projection updates the catch limits for {chapter.species} in the {chapter.area}, in a year without a full assessment.
""")
show(*paragraphs.opening(chapter))

# %%
catches = listed(f"{tonnes(catch)} in {year}" for year, catch in sorted(stated.items()))
assumed = f"The catch is taken to be {catches}." if stated else ""
prose(f"""
## Changes in inputs and methods

{assumed} {paragraphs.model_description(chapter)}

## Summary of results

{paragraphs.recommendation(chapter)} @tbl-summary gives the specifications and @tbl-status the status. {paragraphs.status(chapter)}
""")
show(tables.summary(chapter), tables.status(chapter))

# %%
if len(advice.apportionment):
    prose("## Area apportionment\n\n@tbl-apportionment divides the ABC among the areas.")
    show(tables.apportionment(chapter))

if chapter.settings.advice.risk:
    prose("## Risk\n\n@tbl-risk gives the author's level of concern about what the harvest rule leaves out.")
    show(tables.risk(chapter))

# %%
if not advice.withheld:
    prose(f"## Basis of the limits\n\n{paragraphs.harvest_rule(chapter)}")

if "summary_biomass" in advice.values() and (stated or chapter.model().has("catch") or chapter.has_table("history")):
    prose("@fig-catch-to-biomass sets the catch against the biomass.")
    show(figures.catch_to_biomass(chapter))

# %%
show(*paragraphs.choices(chapter), *paragraphs.confirmations(chapter))

# %%
if advice.periods:
    projection = figures.projections(chapter)
    biomass = tables.scenario_means(chapter, "spawning_biomass")
    prose(f"""
    ## Projections

    The status rests on scenarios 6 and 7 of the seven standard ones (@tbl-scenarios and @fig-{projection.name}). @tbl-{biomass.name} gives the spawning biomass under each.
    """)
    show(tables.scenario_definitions(chapter), projection, biomass)
