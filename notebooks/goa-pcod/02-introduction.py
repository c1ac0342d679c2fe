# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% [markdown]
# # Introduction
#
# Pacific cod (*Gadus macrocephalus*) lives on both sides of the North Pacific, between about 34° and 63° N, from the shore to a depth of 500 m. Off Alaska it is widespread in the Gulf of Alaska, the eastern Bering Sea and the Aleutian Islands. Tagged fish move within and among these regions [@shimada1994], and genetic work has found no clear division between them [@grant1987]. The Gulf is nonetheless managed as one stock of its own, and this chapter assesses it so. Nothing known of the species' life history calls for a treatment unlike that of other Gulf groundfish.
#
# The data and the design of the analysis are those of @thompson1999, whose reports of earlier studies this chapter relies on.
