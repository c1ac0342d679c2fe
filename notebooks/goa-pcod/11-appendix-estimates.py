# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import tables

chapter = stockbook.load(run)
models = ["base", "model-2", "model-3"]

# %% [markdown]
# # Further estimates {.appendix}
#
# These tables support the results. Those that name no model are from the recommended one.

# %%
tables.numbers_at_age(chapter)

# %%
tables.series_by_model(chapter, models, quantities=["recruitment"])

# %%
tables.parameters_by_model(chapter, models, patterns=["initial_numbers*"], scale=1e6).changed(
    name="initial-numbers", caption="Numbers (millions) at each age in the first year, by model."
)

# %%
tables.fishing_by_season(chapter, models)

# %%
tables.parameters_by_model(chapter, models, patterns=["*.selectivity*"]).changed(
    name="selectivity-parameters",
    caption="Selectivity parameters, by model. Peaks are in cm and slopes per cm. The position of a rise or a fall is that of its inflection, as a share of its limb.",
)

# %%
tables.selectivity(chapter)

# %%
tables.length_schedules(chapter)

# %%
tables.length_at_age(chapter)
