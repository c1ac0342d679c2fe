# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import stockbook
from stockbook import compared, figures, number, paragraphs, percent, prose, rate, show, tables, tonnes

chapter = stockbook.load(run)
advice, replay, fifth = (chapter.result("advice", name) for name in ["base", "published", "tier5"])
reference, scenarios = advice.reference, advice.periods["long"].scenarios

# %%
prose(f"""
# Harvest recommendations

## Reference points, OFL and ABC

{paragraphs.harvest_rule(chapter)} @tbl-reference-points has the equilibria.

The projection starts from the numbers at age on 1 January {chapter.year}, removes that year's catch of {tonnes(advice.assumed_catches[chapter.year])}, and has the stock spawn at the start of February.
Its spawning biomass for {chapter.year} is therefore {tonnes(scenarios[1].mean("spawning_biomass")[chapter.year], 3)}, where @tbl-time-series has {tonnes(chapter.model().value("spawning_biomass", chapter.year), 3)} for 1 January.
Spawning biomass in {advice.year} is then {percent(advice.spawning_biomass / reference["B100"])} of *B*~100%~, so the stock is in Tier {advice.tier}. The OFL is {tonnes(advice.ofl)} and the
ABC {tonnes(advice.abc)}. If that is caught, the limits for {advice.following.year} are {tonnes(advice.following.ofl)} and {tonnes(advice.following.abc)}.
As in the original, the ABC is not reduced from the maximum.
""")
show(tables.reference_points(chapter))

# %%
prose(f"""
## Limits under the other models {{#sec-alternatives}}

**The replay** projects a spawning biomass {compared(replay.spawning_biomass, replay.reference["B40"])} its *B*~40%~, which is Tier {replay.tier}. Its *F*~35%~ and *F*~40%~ are
{rate(replay.reference["F35"])} and {rate(replay.reference["F40"])}, and after the rule's adjustment for biomass *F*~OFL~ is {rate(replay.f_ofl)} and max *F*~ABC~ is {rate(replay.max_f_abc)}.
@tbl-summary-published prints the adjusted rates, which are those that take the catches beside them.

**The survey alone.** {paragraphs.harvest_rule(chapter, "tier5")} The resulting ABC of {tonnes(fifth.abc)} is {compared(fifth.abc, advice.abc)} the base model's (@tbl-summary-tier5).
It uses this chapter's natural mortality, and is not the limit that was set for the fishery.
""")
show(tables.summary(chapter, "published"), tables.summary(chapter, "tier5"))

# %%
path = scenarios[1].mean("spawning_biomass").loc[advice.year :]
prose(f"""
## Projections

The base model is projected {number(chapter.settings.advice.draws)} times under each of the seven standard scenarios (@tbl-scenarios), with recruits drawn from an inverse Gaussian distribution.
At the maximum ABC, mean spawning biomass is lowest in {path.idxmin()}, at {tonnes(path.min(), 3)}, and is {tonnes(path.iloc[-1], 3)} by {path.index[-1]}
(@fig-projections, and @tbl-projected-spawning-biomass to @tbl-projected-catch). From year to year, the base model's recruitments vary with a CV of {percent(advice.periods["long"].cv)}, against
{percent(replay.periods["long"].cv)} for the original's, and the spread of the projections depends on it. The original prints no scenarios.
""")
show(tables.scenario_definitions(chapter), figures.projections(chapter))
show(*(tables.scenario_means(chapter, name) for name in ["spawning_biomass", "fishing_mortality", "catch"]))

# %%
year = advice.status.year
sixth, seventh = (scenarios[each].mean("spawning_biomass") for each in (6, 7))
prose(f"""
## Status

A stock is overfished if its spawning biomass is below half of *B*~35%~, or is below *B*~35%~ and would not regain it in ten years under scenario 6. It is approaching that
condition if scenario 7 meets the same test two years later. Here *B*~35%~ is {tonnes(reference["B35"])}, and spawning biomass in February {year} is {compared(sixth[year], reference["B35"])} it. Under
scenario 7 it is {compared(seventh[year + 2], reference["B35"])} it in {year + 2}, and {compared(seventh[year + 12], reference["B35"])} it in {year + 12}.

{paragraphs.status(chapter)} The original reports no overfishing, but does not print the OFL. @fig-phase-plane traces the stock's path against the rule.
""")
show(figures.phase_plane(chapter))

# %% [markdown]
# ## Area allocation and risk
#
# The original gives neither the survey's biomass by area nor a risk table, and none is invented for it.
