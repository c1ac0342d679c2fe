# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show

chapter = stockbook.load(run)

# %% [markdown]
# # Introduction
#
# [**Author:** Describe the species: its range, life history and stock structure.]
#
# # Fishery and management history
#
# [**Author:** Describe the fleets, their seasons and discards, and the management measures that have shaped the catch.]

# %%
show(*paragraphs.catch_history(chapter))

# %%
if chapter.advised and not chapter.has_table("history"):
    prose(
        "[**Author:** Name a table of past catches and limits as chapter.history. The test for overfishing needs it.]"
    )
