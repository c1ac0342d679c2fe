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
    use = "The test for overfishing needs it." if chapter.advice.tier else "The new advice is set against it."
    prose(f"[**Author:** Name a table of past catches and limits as chapter.history. {use}]")
