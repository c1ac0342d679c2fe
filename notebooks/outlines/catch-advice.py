# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show, tables

chapter = stockbook.load(run)

# %%
prose("# Catch advice")
show(*paragraphs.harvest_advice(chapter))

# %%
if chapter.advised and chapter.settings.advice.risk:
    prose("## Risk\n\n@tbl-risk gives the level of concern about what the harvest rule leaves out.")
    show(tables.risk(chapter))
