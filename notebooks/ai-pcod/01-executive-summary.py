# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import stockbook
from stockbook import change, compared, figures, paragraphs, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
advice = chapter.result("advice", "published")
survey_only = chapter.result("advice", "base")
tier5 = chapter.result("advice", "tier5")
published_abc = chapter.published("ABC")[advice.year]
latest = chapter.table("published-posterior").set_index("year").loc[chapter.year]
low = latest["spawning_biomass_lower"]
high = latest["spawning_biomass_upper"]
published_rho = chapter.published("mohns_rho").item()

# %%
prose(f"""
# Executive summary {{#sec-summary}}

{paragraphs.decision(chapter)}
Tier 3 is for stocks whose size and age structure are estimated, and its part “a” applies above the target and “b” below.
@fig-stock-status shows the stock's history.
""")

# %%
figures.stock_status(chapter)

# %%
prose(f"""
**The largest measured uncertainty is the size of the stock.** The original assessment put spawning biomass in {chapter.year} between {tonnes(low, 3)} and {tonnes(high, 3)} (a 95% range).
The low end is {compared(low, advice.reference["B40"])} the target, and the high end is {compared(high, advice.reference["B40"])} it. The true range is wider, since this one takes the natural death rate
as known, and the original's data disagree about that rate.

**These results could not be checked against the full data.** The original prints neither its samples of ages and lengths nor the weights of fish that it used [@spies2019]. The advice
therefore comes from a *replay*, which runs the original's printed estimates forward and estimates nothing. The original's own check found that its earlier estimates of
spawning biomass had run {percent(published_rho)} too high on average.

## What can and cannot be reproduced

The replay's ABC is {compared(advice.abc, published_abc)} the original's. That is no independent agreement, since the weights of the fish and the first year's numbers were
adjusted to match the original's biomass (@sec-comparison). Two simpler models are fitted here as cross-checks, and set no limit (@sec-alternatives):

- The **survey-only model** is fitted to the catch and the survey's biomass, and leans on the original's estimates for the rest. Its ABC is {compared(survey_only.abc, advice.abc)} the replay's,
  but it gives a different history of fishing.
- The **Tier 5 model** smooths the survey's biomass, by the method for stocks whose ages are not modelled. Its ABC is {compared(tier5.abc, advice.abc)} the replay's.

The usual checks need a model that can be refitted, so they are of the survey-only model, and say little about the advice (@sec-diagnostics).
{paragraphs.failed_checks(chapter, "base")}

## Changes in inputs and methods

The data run through {chapter.year}. Like the original, which was written in {chapter.year + 1}, the chapter gives limits for the next two years.
The stock's limits have been set under Tier 5 since it was parted from the Bering Sea stock. The age-structured model was new and preliminary, so there are no
specifications from an earlier run of it to compare with.

## Summary of results

@tbl-summary gives the specifications and @tbl-status the status. If the {advice.year} ABC is caught, spawning biomass in {advice.following.year} will be
{change(advice.following.spawning_biomass, advice.spawning_biomass)}, and the stock will be in Tier {advice.following.tier}.
In the table, *F* is a yearly rate of fishing, and *B*~100%~ is the spawning biomass of an unfished stock.
""")

# %%
show(tables.summary(chapter), tables.status(chapter))

# %% [markdown]
# ## Responses to comments
#
# The original answers no comments of its own year. Its model follows earlier requests: the Scientific and Statistical Committee (SSC) asked in 2013 for a model with a prior on catchability and asymptotic survey selectivity, and the Plan Team in 2014 for the earliest surveys to be left out.
