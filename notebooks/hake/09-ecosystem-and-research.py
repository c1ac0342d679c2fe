# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% [markdown]
# # Ecosystem considerations
#
# Hake eat krill, shrimp and schooling fish, and the larger ones take many herring off Vancouver Island. They also eat their own young, but adults and juveniles usually live too far apart for that to matter [@buckley1997].
#
# That may be changing. In the warm 1990s hake have spawned north of California, and juveniles have turned up from Oregon to British Columbia. In 1998 the surveys found hake as far as the Gulf of Alaska. Young fish in the north are exposed to adults and to the fishery, and currents there may carry eggs and larvae to poor grounds. The effect on the stock's productivity is not known.
#
# # Data gaps and research priorities
#
# - **Acoustic target strength** converts echoes to tonnes, and so sets the scale of the whole assessment. It rests on few measurements of fish in the sea.
# - **The surveys disagree** about the trend, and the reason is not understood.
# - **Age readers** in the two nations agreed on 65 of 89 otoliths in a 1997 exchange. More exchanges would let an ageing-error matrix replace the pooling of ages.
# - **Recruitment** is barely known before a year class enters the fishery. A survey of juveniles over their whole range would narrow the projections.
#
# # References {.unnumbered}
#
# ::: {#refs}
# :::
