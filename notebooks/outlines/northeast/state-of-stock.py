# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show

chapter = stockbook.load(run)

# %%
prose(f"""
# State of the stock

This is the {chapter.year} assessment of {chapter.species} in the {chapter.area}.
""")
show(*paragraphs.opening(chapter))

# %%
show(*paragraphs.summary_of_results(chapter))
