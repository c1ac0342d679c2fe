# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "cowcod-2000"

# %%
import stockbook
from stockbook import figures, number, percent, prose, tables, tonnes

chapter = stockbook.load(run)
plan = chapter.result("rebuilding")
settings = chapter.settings.rebuilding

# %%
most_productive_biomass = plan.unfished / 2
prose(f"""
# Goals and limits

## Goals

The plan aims to return the stock, within {plan.maximum_years} years, to a size and age structure that can support the maximum sustainable yield. To that end it seeks to keep deaths
from fishing close to zero in the early years, to protect the habitat that a recovered stock will need, and to explain to the public why cowcod must be avoided. The Council undertakes to set
catch limits that keep to the schedule, to back them with closures and with bag and landing limits, and to review the stock at least every second year.

## Target

The biomass that gives the maximum sustainable yield, *B*~MSY~, is not known for cowcod. The plan takes {percent(settings.target.of_unfished)} of unfished biomass as its proxy, which is
{tonnes(plan.target)}. The logistic model used for the projections has its own peak of production at half of unfished biomass, {tonnes(most_productive_biomass)}; that figure is not the target.

## Time allowed

Under National Standard 1, a stock that could rebuild within ten years without fishing has ten years. Any other has that minimum time plus one mean generation. The generation time is the
mean age of the mothers of an unfished cohort's young [@pielou1977],

$$T = \\frac{{\\sum_x x\\, l_x m_x}}{{\\sum_x l_x m_x}}$$ {{#eq-generation}}

where $l_x$ is survivorship to age $x$, and fecundity $m_x$ is weight times maturity (@sec-schedules). Cowcod keep growing long after they mature, so old females weigh heavily in
@eq-generation and the answer depends on how long the fish can live (@fig-net-maternity, @tbl-generation-time). A small sample from a fished stock is unlikely to hold the oldest
fish, and the plan assumes a maximum age of {settings.generation.maximum_age}. That gives {number(plan.generation_time, 1)} years. With the original's minimum time of {number(plan.minimum_years)} years,
the time allowed is {plan.maximum_years} years from {plan.first_year}.
""")

# %%
figures.net_maternity(chapter)

# %%
tables.generation_time(chapter, [55, 60, settings.generation.maximum_age, 90, 99])
