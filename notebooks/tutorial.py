# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% [markdown]
# # Stockbook in Jupyter
#
# This notebook loads an assessment, changes a setting, refits, compares and plots. Run it from top to bottom.
#
# It works on a simulated stock in a temporary folder, made by the same two commands that start a real one. For a
# stock of your own, change the call under Load to `stockbook.load("my-stock-2025", draft=True)`.

# %%
import subprocess
import sys
import tempfile

import stockbook

folder = tempfile.TemporaryDirectory()
for words in (["init", "."], ["new", "example-2025"]):
    command = [sys.executable, "-m", "stockbook", *words]
    subprocess.run(command, cwd=folder.name, check=True, capture_output=True)

# %% [markdown]
# ## Load
#
# `load` checks the run's parameter file and data, and fits whatever the cache lacks. `draft=True` skips the slow diagnostics.

# %%
base = stockbook.load("example-2025", project=folder.name, draft=True)
base

# %% [markdown]
# A model's results are pandas tables, labelled by year and age. Biomass and catch are in tonnes, and recruitment in fish.

# %%
base.model().series("spawning_biomass").tail()

# %%
base.advice.abc, base.advice.reference

# %% [markdown]
# ## Change a setting and refit
#
# A key is a dotted path into the parameter file, or into the recommended model. The file itself stays as it is.

# %%
high_m = stockbook.refit(base, {"natural_mortality": 0.25})
free_q = stockbook.refit(base, {"surveys.survey.catchability": "estimate"})
cautious = stockbook.refit(base, {"advice.reduction": 0.1})
high_m.advice

# %% [markdown]
# ## Compare and plot

# %%
labels = ["Base", "High M", "Estimated q", "10% reduction"]
stockbook.compare(base, high_m, free_q, cautious, labels=labels)

# %%
stockbook.plot(base, high_m)

# %%
stockbook.plot(base, high_m, quantity="recruitment")

# %% [markdown]
# Every table and figure of a chapter works here too. Type `stockbook.figures.` and press Tab to see them.

# %%
stockbook.figures.index_fits(high_m)

# %% [markdown]
# ## Explore
#
# Moving *M* or *q* refits the model, and the third slider sets a constant fishing mortality for the years ahead. The tabs
# drop or reweight a source of data, fix or free any parameter, and change the harvest rule. Below them is the advice beside
# the base model's, and then the lines that keep the change.

# %%
stockbook.explore(base)

# %% [markdown]
# To keep a change of your own, add it under `models` in the parameter file, below `base`, and build the chapter:
#
# ```yaml
#   high-m: {from: base, label: High M, natural_mortality: 0.25}
# ```
