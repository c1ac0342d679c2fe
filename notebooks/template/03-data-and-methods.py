# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show

chapter = stockbook.load(run)

# %% [markdown]
# # Data
#
# [**Author:** Say how each kind of data was collected, and which data were left out and why.]

# %%
show(*paragraphs.input_data(chapter))

# %%
prose(f"""
# Analytic approach

## Model structure

{paragraphs.model_description(chapter)}
""")

# %%
show(*paragraphs.biology(chapter))

# %% [markdown]
# ## Assumptions and alternatives
#
# [**Author:** Give the source of each value that is set outside the model, such as natural mortality, and the reason for each alternative model.]
