# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show, tables

chapter = stockbook.load(run)

# %%
prose("# Harvest recommendations")
show(*paragraphs.harvest_advice(chapter))

# %%
if chapter.advised:
    prose("## Risk and the recommended ABC")
    if chapter.settings.advice.risk:
        prose("@tbl-risk gives the level of concern about what the harvest rule leaves out.")
        show(tables.risk(chapter))
    else:
        prose("[**Author:** Fill in the risk table, under advice.risk in the parameter file.]")
    prose("[**Author:** Say whether the ABC should be below the maximum, and why.]")

# %%
if chapter.advised:
    prose("## Area allocation")
    if len(chapter.advice.apportionment) > 1:
        prose("@tbl-apportionment divides the ABC among the areas. [**Author:** Say why it is divided in this way.]")
    else:
        prose("[**Author:** Say how the ABC is divided among areas, or that it is not.]")
