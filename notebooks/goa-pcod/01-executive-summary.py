# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import change, compared, figures, paragraphs, prose, tables, tonnes

chapter = stockbook.load(run)
advice = chapter.advice
fit = chapter.model()
survey = chapter.table("indices").set_index("year")["value"]
lowest_catch, highest_catch = chapter.result("averaging").integration.interval("catch")
scenarios = advice.periods["long"].scenarios
at_max_abc = scenarios[1].mean("spawning_biomass")
at_abc = scenarios[2].mean("spawning_biomass")
b35 = advice.reference["B35"]
estimate = fit.value("spawning_biomass", chapter.year)
other_estimates = [chapter.model(name).value("spawning_biomass", chapter.year) for name in ["free", "pair-2", "pair-3"]]
published_abc = chapter.published("ABC")[advice.year]

# %%
prose(f"""
# Executive summary {{#sec-summary}}

{paragraphs.decision(chapter)}
Tier 3 is for stocks whose size and age structure are estimated, and its part “a” applies above the target and “b” below.
@fig-stock-status shows the decline.
""")

# %%
figures.stock_status(chapter)

# %%
current_biomass = fit.value("summary_biomass", chapter.year)
prose(f"""
**The largest uncertainty is the size of the stock.** It depends on how fast cod die of natural causes, and on what share of them the survey sees.
Neither is well known, so the catch that the rule should allow could be anywhere from {tonnes(lowest_catch, 2)} to {tonnes(highest_catch, 2)} (a 90% range).
The recommended catch is a cautious average over that range (@sec-abc).

**The model used here is not the best match to the data.** It keeps, from the 1999 assessment that this chapter reproduces, which sizes of fish each gear catches best. Versions with other
assumptions match the data better, and put spawning biomass from {compared(min(other_estimates), estimate)} to {compared(max(other_estimates), estimate)} the estimate here. They do so by supposing many
large cod that no gear sees (@sec-free and @sec-printed-models). The range of catches above does not allow for this.

**The stock is expected to keep falling until {at_abc.idxmin()}.** At the recommended rate of fishing it would then be {compared(at_abc.min(), b35)} *B*~35%~, the level
taken to give the highest long-run catch. At the most that the rule allows, it would fall to {compared(at_max_abc.min(), b35)} that level in {at_max_abc.idxmin()}.

{paragraphs.failed_checks(chapter)}

## Changes in inputs and methods

The data now include the fisheries' length compositions for {chapter.year - 1} and for January to August of
{chapter.year}, new measurements of weight at length, and the {survey.index[-1]} bottom trawl survey. That survey put the
biomass at {tonnes(survey.iloc[-1])}, {change(survey.iloc[-1], survey.iloc[-2])} from {survey.index[-2]}.

The model has the structure of last year's. It departs from the original chapter in two ways. The lengths that each gear catches best are held at
the original's values. And the uncertainty in natural deaths and in the survey is summed directly, since the original's approximation fails here.
The recommended catch is {compared(advice.abc, published_abc)} the original's, whose estimates of those two quantities are not recovered (@sec-comparison).

## Summary of results

@tbl-summary gives the specifications and @tbl-status the status. Age {fit.stock.summary_age}+ biomass in {advice.year} is projected at
{tonnes(advice.summary_biomass)}, {change(advice.summary_biomass, current_biomass)} from {chapter.year}.
Under the recommended harvest, spawning biomass in {advice.following.year} would be
{change(advice.following.spawning_biomass, advice.spawning_biomass)} from {advice.year}, and the stock would be in Tier {advice.following.tier}.
In the table, *F* is a yearly rate of fishing, and *B*~100%~ is the spawning biomass of an unfished stock.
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
