# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import stockbook
from stockbook import Table, compared, figures, number, paragraphs, percent, prose, rate, show, tables, tonnes

chapter = stockbook.load(run)
advice, stand_in, fifth = (chapter.result("advice", name) for name in ["published", "base", "tier5"])
reference, scenarios = advice.reference, advice.periods["long"].scenarios

# %%
prose(f"""
# Harvest recommendations

## Reference points, OFL and ABC

The limits are the replay's. {paragraphs.harvest_rule(chapter)} @tbl-summary prints the adjusted rates, which are those that take the catches beside them, and
@tbl-reference-points has the equilibria.

The projection starts from the numbers at age on 1 January {chapter.year}, removes that year's catch of {tonnes(advice.assumed_catches[chapter.year])}, and has the stock spawn at the start of February.
Its spawning biomass for {chapter.year} is therefore {tonnes(scenarios[1].mean("spawning_biomass")[chapter.year], 3)}, where @tbl-time-series has {tonnes(chapter.model().value("spawning_biomass", chapter.year), 3)} for 1 January.
Spawning biomass in {advice.year} is then {percent(advice.spawning_biomass / reference["B100"])} of *B*~100%~, so the stock is in Tier {advice.tier}. The OFL is {tonnes(advice.ofl)} and the
ABC {tonnes(advice.abc)}. If that is caught, the limits for {advice.following.year} are {tonnes(advice.following.ofl)} and {tonnes(advice.following.abc)}.
As in the original, the ABC is not reduced from the maximum.
""")
show(tables.reference_points(chapter))

# %%
prose(f"""
## Cross-checks {{#sec-alternatives}}

Neither of the other two models sets a limit. @tbl-cross-checks has what each would give.

**The survey-only model** projects a spawning biomass {compared(stand_in.spawning_biomass, stand_in.reference["B40"])} its own *B*~40%~, which is Tier {stand_in.tier}. Its *F*~35%~ and *F*~40%~ are
{rate(stand_in.reference["F35"])} and {rate(stand_in.reference["F40"])}, and its ABC would be {tonnes(stand_in.abc)}, {compared(stand_in.abc, advice.abc)} the replay's.

**The Tier 5 model.** {paragraphs.harvest_rule(chapter, "tier5")} The resulting ABC of {tonnes(fifth.abc)} is {compared(fifth.abc, advice.abc)} the replay's.
It uses this chapter's natural mortality, and is not the limit that was set for the fishery.
""")

# %%
Table.from_rows(
    "cross-checks",
    f"The limits for {advice.year} under each model. The replay's are recommended.",
    ["Model", "Tier", "Biomass (t)", "Spawning biomass (t)", "F at the ABC", "OFL (t)", "ABC (t)"],
    [
        [
            chapter.label(each.model),
            each.tier,
            *number([each.summary_biomass, each.spawning_biomass]),
            rate(each.f_abc),
            *number([each.ofl, each.abc]),
        ]
        for each in (advice, stand_in, fifth)
    ],
    notes="Biomass is that of ages 1 and over, or in Tier 5 what the survey sees.",
)

# %%
path = scenarios[1].mean("spawning_biomass").loc[advice.year :]
prose(f"""
## Projections

The replay is projected {number(chapter.settings.advice.draws)} times under each of the seven standard scenarios (@tbl-scenarios), with recruits drawn from an inverse Gaussian distribution.
At the maximum ABC, mean spawning biomass is lowest in {path.idxmin()}, at {tonnes(path.min(), 3)}, and is {tonnes(path.iloc[-1], 3)} by {path.index[-1]}
(@fig-projections, and @tbl-projected-spawning-biomass to @tbl-projected-catch). From year to year, recruitment varies with a CV of {percent(advice.periods["long"].cv)}. The spread of the projections
comes from that alone, and takes today's stock as known. The original prints no scenarios.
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

# %%
show(*paragraphs.choices(chapter))
