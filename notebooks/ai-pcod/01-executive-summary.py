# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import stockbook
from stockbook import change, compared, paragraphs, prose, show, tables, tonnes

chapter = stockbook.load(run)
advice, replay, fifth = (chapter.result("advice", name) for name in ["base", "published", "tier5"])
printed = chapter.published("ABC")[advice.year]

# %%
prose(f"""
# Executive summary {{#sec-summary}}

This chapter assesses {chapter.species} in the {chapter.area} with an age-structured model and data through {chapter.year}. Like the original, which was written in
{chapter.year + 1}, it stands at the end of {chapter.year} and gives limits for the next two years.
{paragraphs.recommendation(chapter)} {paragraphs.status(chapter)}

## What can and cannot be reproduced

**The original's fit cannot be repeated.** It prints neither its age and length compositions nor the weights at age that its model used [@spies2019].
Three models stand in for it here:

- The **base model**, from which the results above come, is fitted to the catch and the survey's biomass. The original's estimates of catchability, selectivity and mean
  recruitment serve as priors, so it is no independent check of them. Its ABC for {advice.year} is {compared(advice.abc, printed)} the original's {tonnes(printed)}.
- The **replay** runs the original's printed recruitments and parameters forward. It places the stock in Tier {replay.tier} with an ABC of {tonnes(replay.abc)},
  {compared(replay.abc, printed)} the original's.
- The **Tier 5** model smooths the survey alone, and gives an ABC of {tonnes(fifth.abc)}.

The first two use a weight factor that was calibrated to the original's biomass. @sec-comparison gives the details, and lists the places where the original contradicts itself.

## Changes in inputs and methods

The stock's limits have been set under Tier 5 since it was parted from the Bering Sea stock. The age-structured model was new and preliminary, so there are no
specifications from an earlier run of it to compare with.

## Summary of results

@tbl-summary gives the base model's specifications and @tbl-status the status. If the {advice.year} ABC is caught, spawning biomass in {advice.following.year} will be
{change(advice.following.spawning_biomass, advice.spawning_biomass)}, and the stock will be in Tier {advice.following.tier}. @sec-alternatives has the same table for the other two models.
""")

# %%
show(tables.summary(chapter), tables.status(chapter))

# %% [markdown]
# ## Responses to comments
#
# The original answers no comments of its own year. Its model follows earlier requests: the Scientific and Statistical Committee (SSC) asked in 2013 for a model with a prior on catchability and asymptotic survey selectivity, and the Plan Team in 2014 for the earliest surveys to be left out.
