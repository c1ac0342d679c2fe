# %% [markdown]
# # Methods {.appendix}
#
# Numbers decay [@baranov1918], as @tbl-rates shows:
#
# $$N_{t+1} = N_t\, e^{-Z}$$ {#eq-decay}
#
# | Rate | Symbol |
# |:--|:--|
# | Total | $Z$ |
#
# : Rates. {#tbl-rates}
#
# # References {.unnumbered}
#
# ::: {#refs}
# :::
