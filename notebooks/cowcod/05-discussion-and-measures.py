# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "cowcod-2000"

# %%
import stockbook
from stockbook import percent, prose, tonnes

chapter = stockbook.load(run)
plan = chapter.result("rebuilding")
low = chapter.result("rebuilding", "low")
high = chapter.result("rebuilding", "high")

# %%
median_biomass = plan.adopted.biomass[50]
after_ten_years = median_biomass.loc[plan.first_year + 10]
gain = after_ten_years / plan.biomass - 1
interval_below = 1 - low.biomass / plan.biomass
interval_above = high.biomass / plan.biomass - 1
prose(f"""
# Discussion

The allowable catch is tiny beside the fishing effort off California, and could be passed without anyone knowing. Unrecorded removals of the size tested in @sec-sensitivities could
hide within the error of ordinary catch statistics. Estimates of discards, from the sport fishery as well as the commercial one, matter as much as the limit itself.

Progress will be hard to see. In the medium case the median biomass after ten years at the adopted rate is {tonnes(after_ten_years)}, a gain of {percent(gain)}, while the
assessment's interval runs from {percent(interval_below)} below its estimate to {percent(interval_above)}
above it. Catching adults to measure the stock would itself use up part of the allowance, which favours surveys of larvae and counts from submersibles.

The choice of model matters too. The original's authors also projected the assessment's delay-difference model, and report a mean time to rebuild of 145 years. They print too little
for that run to be repeated.

None of these figures covers the Monterey area to the north, which has had a sizeable fishery and no assessment. The stock there is probably overfished as well, and the plan suggests
cutting its catch in the same proportion.

# Management measures for 2001 {{#sec-measures}}

The Council and the California Fish and Game Commission proposed the following [@pfmc2000].

- **No retention.** Neither sport nor commercial fishers could fish for or keep cowcod south of Cape Mendocino, the Monterey area included. More dead fish might be discarded, but fewer should die in all.
- **Closed areas.** Cowcod stay on known grounds, so two areas off southern California would close all year (@tbl-closures). One option closes them to fishing for all federal groundfish and most state-managed bottom species. The other still allows sport fishing for nearshore species.
- **Prawn trawls.** California would bar commercial prawn trawling from both areas.
""")

# %% [markdown]
# | Area | Place | Latitude | Longitude |
# |:--|:--|:--|:--|
# | 1 | Offshore, from Huntington Beach to the Mexican border | 32°20′ to 33°50′ N | 118°50′ to 120°00′ W |
# | 2 | Off San Diego | 32°30′ to 32°50′ N | 117°50′ to 118°00′ W |
#
# : The proposed closed areas. {#tbl-closures}
#
# # References {.unnumbered}
#
# ::: {#refs}
# :::
