# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% [markdown]
# # Ecosystem considerations
#
# Small cod eat mostly invertebrates, and large cod mostly fish [@albers1985; @livingston1989; @westrheim1996]. Polychaetes, amphipods and crangonid shrimp turn up in the most stomachs, while walleye pollock, fishery offal and yellowfin sole make up the most weight. Cod are in turn eaten by halibut, salmon shark, fur seals, sea lions, harbor porpoise, several whales and tufted puffin.
#
# None of these links is in the model, and the ABC is not adjusted for them.
#
# # Data gaps and research priorities
#
# - **Catchability and natural mortality.** The two trade off along a ridge (@fig-averaging-profile), and the catch that the stock can bear differs widely along it. A direct measurement of either would do more for the advice than any other new information.
# - **Ages.** Growth and year-class strength are inferred from lengths alone. Reliable age readings would test both.
# - **Maturity.** The schedule is borrowed from one year of visual staging in the Bering Sea. Samples from the Gulf are needed.
# - **Selectivity of large fish.** The falling limbs are poorly determined (@tbl-selectivity-parameters), and they govern how many large cod the model believes go unseen.
#
# # References {.unnumbered}
#
# ::: {#refs}
# :::
