# %% tags=["parameters"]
run = "toy-2010"

# %%
import stockbook
from stockbook import figures, paragraphs, prose, tables, tonnes

chapter = stockbook.load(run)

# %%
prose(f"""
# Summary

The catch of {chapter.species} in 2005 was {tonnes(chapter.model().value("catch", 2005))}.
{paragraphs.recommendation(chapter)} See @tbl-summary, @fig-biomass and @eq-decay.
""")

# %%
tables.summary(chapter)

# %%
figures.time_series(chapter)
