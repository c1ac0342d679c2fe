# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show, tables

chapter = stockbook.load(run)

# %%
prose("# Management")
show(*paragraphs.harvest_advice(chapter))

# %%
if chapter.advised and chapter.settings.advice.risk:
    prose("## Risk\n\n@tbl-risk gives the level of concern about what the harvest rule leaves out.")
    show(tables.risk(chapter))

# %% [markdown]
# ## Unresolved problems and major uncertainties
#
# [**Author:** Say what the model cannot settle, and why the states of nature were chosen.]
#
# ## Ecosystem considerations
#
# [**Author:** Describe the effects of the ecosystem on the stock, and of the fishery on the ecosystem.]
#
# ## Regional management considerations
#
# [**Author:** Say whether the limits should be divided among areas, and on what evidence.]
#
# ## Research and data needs
#
# [**Author:** List what would most improve the assessment.]
#
# # References {.unnumbered}
#
# [**Author:** Add your sources to references.bib and cite them by key. They are then listed here.]
#
# ::: {#refs}
# :::
