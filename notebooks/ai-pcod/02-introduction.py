# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% [markdown]
# # Introduction
#
# Pacific cod (*Gadus macrocephalus*) is found around the rim of the North Pacific, from Washington State to Korea. Those of the Aleutian Islands were long assessed as part of the eastern Bering Sea stock, and have had catch limits of their own since 2014. The two differ in growth and in their genes, which diverge with distance along the coast [@cunningham2009; @drinan2018]. There may be finer structure within the island chain, but it is not established.
#
# Tagged cod move between winter spawning grounds and summer feeding grounds, and tend to be in the same place in the same season from year to year [@shimada1994; @rand2014]. Adults keep out of water colder than about 2 °C [@stevenson2019].
#
# The data and the design of the analysis are those of @spies2019, whose reports of earlier studies this chapter relies on.
