# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show

chapter = stockbook.load(run)

# %%
prose(f"""
# Executive summary

This is the {chapter.year} assessment of {chapter.species} in the {chapter.area}.
""")
show(*paragraphs.opening(chapter))
prose(f"""
## Stock

[**Author:** Say which stock this is, and the reasons for its boundaries.]

## Data and assessment

{paragraphs.latest_data(chapter)}

[**Author:** Say when the stock was last assessed, and what has changed in the data and the model.]
""")

# %%
show(*paragraphs.summary_of_results(chapter))

# %% [markdown]
# ## Management performance
#
# [**Author:** Say how the catch of the last ten years compares with its OFL, ABC and ACL.]
#
# ## Responses to the last review
#
# [**Author:** Quote each recommendation of the last STAR panel and of the SSC, with your response.]
