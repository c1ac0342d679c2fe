# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import change, paragraphs, prose, tables, tonnes

chapter = stockbook.load(run)
advice, fit = chapter.advice, chapter.model()
survey = chapter.table("indices").set_index("year")["value"]
averaging = chapter.result("averaging")

# %%
prose(f"""
# Executive summary {{#sec-summary}}

This chapter assesses {chapter.species} in the {chapter.area} and recommends catch limits for {advice.year}.
{paragraphs.recommendation(chapter)} {paragraphs.status(chapter)}

The original chapter recommended {tonnes(chapter.published("ABC")[advice.year])}. Its estimates of natural mortality and survey catchability, which led it to go further below the maximum, are not recovered here (@sec-abc).

## Changes in inputs and methods

The data now include the fisheries' length compositions for {chapter.year - 1} and for January to August of
{chapter.year}, new measurements of weight at length, and the {survey.index[-1]} bottom trawl survey. That survey put the
biomass at {tonnes(survey.iloc[-1])}, {change(survey.iloc[-1], survey.iloc[-2])} from {survey.index[-2]}.

The model has the structure of last year's. Unlike the original chapter's fit, this one holds the lengths of peak selectivity
fixed, since without that the likelihood has many minima (@sec-comparison).

## Summary of results

@tbl-summary gives the specifications and @tbl-status the status. Age {fit.stock.summary_age}+ biomass in {advice.year} is projected at
{tonnes(advice.summary_biomass)}, {change(advice.summary_biomass, fit.value("summary_biomass", chapter.year))} from {chapter.year}.
Under the recommended harvest, spawning biomass in {advice.following.year} would be
{change(advice.following.spawning_biomass, advice.spawning_biomass)} from {advice.year}, and the stock would be in Tier {advice.following.tier}.
The ABC allows for uncertainty in natural mortality and survey catchability: it is the geometric mean of the catch over
their {averaging.weighting} distribution, or the maximum permissible ABC if that is lower (@sec-abc).
""")

# %%
tables.summary(chapter)

# %%
tables.status(chapter)

# %%
prose(f"""
## Area apportionment

@tbl-apportionment divides the ABC among the regulatory areas in proportion to the biomass that the {survey.index[-1]} survey found in each.
""")

# %%
tables.apportionment(chapter)

# %% [markdown]
# ## Responses to comments
#
# The Scientific and Statistical Committee (SSC) raised three matters in October 1999 [@thompson1999].
#
# **Length sampling.** The SSC asked whether the sampling of the fisheries is adequate, and how it is spread over gears, seasons and areas. @sec-sampling breaks down the last two years' samples in those ways. A review of the observers' procedures is left for later work.
#
# **Modelling software.** The SSC suggested moving the model to software with automatic differentiation, so that alternatives are easier to explore. The model here is fitted that way.
#
# **Risk.** The SSC encouraged formal analysis of risk in all assessments. @sec-abc carries the uncertainty in two parameters through to the ABC, and @sec-projections projects the stock under random recruitment.
