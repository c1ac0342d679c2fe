# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show

chapter = stockbook.load(run)

# %%
prose(f"""
# Summary

This is the {chapter.year} assessment of {chapter.species} in the {chapter.area}.
""")
show(*paragraphs.opening(chapter))
prose(f"""
## Changes in inputs

{paragraphs.latest_data(chapter)}

[**Author:** Say which data are new or revised since the last assessment.]

## Changes in methods

[**Author:** Say what has changed in the model, or that nothing has.]
""")

# %%
show(*paragraphs.summary_of_results(chapter))

# %% [markdown]
# ## Responses to reviewers
#
# [**Author:** Quote each recommendation of the last review, with your response.]
