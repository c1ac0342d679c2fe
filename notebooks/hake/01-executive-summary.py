# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import Heading, Table, change, number, percent, prose, tables, tonnes

chapter = stockbook.load(run)
fit, policies = chapter.model(), chapter.result("policies")
year, next_year = chapter.year, chapter.year + 1
biomass, exploitation = (fit.series(name)["value"] for name in ["summary_biomass", "exploitation"])
survey = chapter.table("indices").query("fleet == 'acoustic'").set_index("year")["value"]
history = chapter.table("history")
catch = {rule: policies.projected(rule, "catch")["value"][next_year] for rule in policies.rates}

# %%
shared = history.loc[1993:]
prose(f"""
# Executive summary {{#sec-summary}}

This chapter assesses the coastal stock of {chapter.species}, or Pacific whiting, which the United States and Canada share. It projects the
catch for {next_year} under {len(catch)} harvest policies. Rates from *F*~45%~ to *F*~40%~ with the 40-10 rule, the policies that the original
favoured, give a coastwide catch of **{tonnes(catch["F45-10"], 3)} to {tonnes(catch["F40-10"], 3)}**. The catch in {year} was {tonnes(fit.value("catch", year), 3)}.
*F*~40%~ is the fishing mortality that leaves 40% of unfished spawning per recruit, and the 40-10 rule tapers the catch to nothing as spawning biomass falls from 40% to 10% of its unfished level.

## Changes in inputs and methods

The data now include the {year} acoustic and bottom trawl surveys, the latest catch at age, and an index of juveniles from the Tiburon laboratory's survey. The
acoustic survey found {tonnes(survey.iloc[-1], 3)}, {change(survey.iloc[-1], survey.iloc[-2])} from {survey.index[-2]}. The model treats the two nations as separate
fisheries, as earlier ones did. It differs from them in letting selectivity follow a random walk.

## Summary of results

Age {fit.stock.summary_age}+ biomass was highest in {biomass.idxmax()}, at {tonnes(biomass.max(), 3)}. In {year} it is {tonnes(biomass[year], 3)},
{change(biomass[year], biomass.max())} from that peak. Female spawning biomass is {tonnes(fit.value("spawning_biomass", year), 3)}, or
{percent(policies.depletion[year])} of the unfished level, and so {"below" if policies.depletion[year] < 0.4 else "at or above"} *B*~40%~.
The catch took at most {percent(exploitation.loc[:1993].max())} of the biomass in any year to 1993, and has since averaged {percent(exploitation.loc[1994:].mean())}.
From 1993 on, the two nations together have caught {percent((shared["catch"] / shared["ABC"]).mean())} of the acceptable biological catch (ABC) on average, because they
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
ahead = policies.projections["value"].xs(("summary_biomass", year + 3), level=("quantity", "year"))
low, high = (chapter.model(name).value("summary_biomass", year) for name in ["q-1.2", "q-0.8"])
prose(f"""
@tbl-policy-summary gives the projections, and @sec-harvest their basis. Age 3+ biomass in {year + 3} is lower than in {year} under
{"all" if (ahead < biomass[year]).all() else (ahead < biomass[year]).sum()} of the policies.
""")

# %%
tables.policy_summary(chapter)

# %%
profiled = ""
if chapter.has("profiles"):
    q, m = (chapter.result("profiles").by_parameter[name] for name in ["acoustic.catchability", "natural_mortality"])
    profiled = f" The model assumes a catchability of {q.value:g} and a natural mortality of {m.value:g}, but of the values tried for each, {q.best:g} and {m.best:.2f} fit best (@tbl-profiles)."
prose(f"""
## Main uncertainties

The size of the stock rests on the acoustic survey, which is taken to measure biomass absolutely. If its catchability is 20% higher or lower than assumed, the biomass in {year} is
{tonnes(low, 3)} or {tonnes(high, 3)}; @tbl-decision shows what acting on the wrong value would do. The model follows the early acoustic surveys only loosely, and the
bottom trawl survey, which is given no weight, shows a different trend. Young hake have also been found much farther north since 1994, which may make recent year classes look stronger than they are.{profiled}
""")

# %% [markdown]
# ## Responses to comments
#
# Reviewers of the 1997 assessment prompted three changes [@dorn1999]. The acoustic surveys of 1977 and 1980 now have the same wide error as the other early ones. Old fish are no longer pooled in the Canadian ages after 1979, since those show no sign of the misreading seen in the U.S. ages. And @sec-alternatives tests other weights on the surveys.
