# %% [markdown]
# # Data gaps and research priorities
#
# [**Author:** List what would most improve the assessment.]
#
# # References {.unnumbered}
#
# [**Author:** Add your sources to references.bib and cite them by key. They are then listed here.]
#
# ::: {#refs}
# :::
