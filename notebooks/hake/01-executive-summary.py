# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import Heading, Table, change, figures, number, paragraphs, percent, prose, tables, tonnes

chapter = stockbook.load(run)
fit = chapter.model()
policies = chapter.result("policies")
year = chapter.year
biomass = fit.series("summary_biomass")["value"]
exploitation = fit.series("exploitation")["value"]
survey = chapter.table("indices").query("fleet == 'acoustic'").set_index("year")["value"]
history = chapter.table("history")
since_1993 = history.loc[1993:]

# %%
prose(f"""
# Executive summary {{#sec-summary}}

This chapter assesses the coastal stock of {chapter.species}, or Pacific whiting, which the United States and Canada share. Catches are for both nations together.

{paragraphs.decision(chapter)} @fig-stock-status shows its rise and fall.
""")

# %%
figures.stock_status(chapter)

# %%
at_high_q = chapter.result("policies", "q-1.2-smooth").projected("F40-10", "catch")["value"].iloc[0]
at_low_q = chapter.result("policies", "q-0.8").projected("F40-10", "catch")["value"].iloc[0]
prose(f"""
## What could be wrong

{paragraphs.largest_uncertainty(chapter)}

**The data cannot tell how large the stock is.** Its size rests on the assumption that the acoustic survey sees all the fish in its path. A lower share fits better, but that is no evidence of a larger stock: as the
original assessment warns, it shows only that the data cannot set the scale. If the survey's measure is 20% too high or too low, the higher recommended catch should be {tonnes(at_high_q, 3)} or {tonnes(at_low_q, 3)}, and
@tbl-decision-alike shows what acting on the wrong value would do. Young hake have also been found much farther north since 1994, which may make recent year classes look stronger than they are.

{paragraphs.failed_checks(chapter)}
""")

# %%
if chapter.has("retrospective", "constrained"):
    errors = chapter.result("retrospective", "constrained").biomass_errors
    direction = "low" if errors.mean() < 0 else "high"
    prose(f"""
    The overestimate in the retrospective test comes from one year class that the data could not yet measure. When year classes are held to a plausible size, **past estimates have run too {direction}**: they differ
    from today's by {percent(errors.max(), signed=True)} to {percent(errors.min(), signed=True)}, and by {percent(errors.mean(), signed=True)} on average (@sec-real-pattern). The original judged the lower death rate implausible for this fish.
    """)

# %%
catch_over_abc = since_1993["catch"] / since_1993["ABC"]
prose(f"""
## Changes in inputs and methods

The data now include the {year} acoustic and bottom trawl surveys, the latest catch at age, and an index of juveniles from the Tiburon laboratory's survey. The
acoustic survey found {tonnes(survey.iloc[-1], 3)}, {change(survey.iloc[-1], survey.iloc[-2])} from {survey.index[-2]}. The model treats the two nations as separate
fisheries, as earlier ones did. It differs from them in letting selectivity follow a random walk.

## Summary of results

The weight of fish aged {fit.stock.summary_age} and over (age {fit.stock.summary_age}+ biomass) was highest in {biomass.idxmax()}, at {tonnes(biomass.max(), 3)}. In {year} it is {tonnes(biomass[year], 3)},
{change(biomass[year], biomass.max())} from that peak.
The catch took at most {percent(exploitation.loc[:1993].max())} of the biomass in any year to 1993, and has since averaged {percent(exploitation.loc[1994:].mean())}.
From 1993 on, the two nations together have caught {percent(catch_over_abc.mean())} of the acceptable biological catch (ABC) on average, because they
do not agree on their shares. @tbl-recent gives the recent years.
""")

# %%
years = list(range(year - 10, year + 1))
landed = chapter.table("catch").pivot_table("catch", "year", "fleet").loc[years] / 1000
Table.from_rows(
    "recent",
    "Recent catches and the state of the stock.",
    ["", *map(str, years)],
    [
        Heading("Catch (thousand t)"),
        ["United States", *number(landed["us"])],
        ["Canada", *number(landed["canada"])],
        ["Total", *number(landed.sum(axis=1))],
        ["ABC", *number(history["ABC"][years] / 1000)],
        Heading("Biomass (million t)"),
        ["Age 3+", *number(biomass[years] / 1e6, 1)],
        ["Spawning", *number(fit.series("spawning_biomass")["value"][years] / 1e6, 1)],
        Heading("Exploitation"),
        ["Catch / age 3+", *percent(exploitation[years])],
    ],
)

# %%
projected_biomass = policies.projections["value"].xs(("summary_biomass", year + 3), level=("quantity", "year"))
falls = projected_biomass < biomass[year]
how_many = "all" if falls.all() else falls.sum()
hybrid_catches = policies.tunings("hybrid")["catch"]
prose(f"""
@tbl-policy-summary gives the projections, and @sec-harvest their basis. Age 3+ biomass in {year + 3} is lower than in {year} under
{how_many} of the policies. The hybrid *F* rule, which has set the ABC since 1991, gives {tonnes(hybrid_catches.min(), 3)} to {tonnes(hybrid_catches.max(), 3)} for {year + 1}, according to how it is tuned.
""")

# %%
tables.policy_summary(chapter)

# %% [markdown]
# ## Responses to comments
#
# Reviewers of the 1997 assessment prompted three changes [@dorn1999]. The acoustic surveys of 1977 and 1980 now have the same wide error as the other early ones. Old fish are no longer pooled in the Canadian ages after 1979, since those show no sign of the misreading seen in the U.S. ages. And @sec-alternatives tests other weights on the surveys.
