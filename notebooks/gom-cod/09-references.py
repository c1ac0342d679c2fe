# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% [markdown]
# # References {.unnumbered}
#
# ::: {#refs}
# :::
