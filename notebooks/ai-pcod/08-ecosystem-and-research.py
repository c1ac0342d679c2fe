# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% [markdown]
# # Ecosystem considerations
#
# The original leaves the ecosystem to the stock's main assessment. It does note that cod respond to temperature: larvae survive only in a narrow band of it [@laurel2008], and adults move deeper or farther to stay within their range [@yang2019]. The model holds growth, natural mortality and catchability constant, so any such effect is either missed or taken for a change in recruitment.
#
# # Data gaps and research priorities
#
# - **Compositions.** With the survey's ages and the fishery's lengths, selectivity and year-class strength could be estimated here without the original's results.
# - **Weight at age.** The model needs the weights that the original used, or the fish to fit them to, in place of a calibrated factor.
# - **Natural mortality.** The parts of the original's likelihood disagree about it, and the reference points depend on it.
# - **Large fish.** The fishery takes cod larger than any in the survey. If the survey misses them, both its logistic selectivity and the growth curve are in question.
#
# # References {.unnumbered}
#
# ::: {#refs}
# :::
