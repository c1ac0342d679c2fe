# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import stockbook
from stockbook import Table, compared, figures, number, paragraphs, percent, prose, rate, show, tables, tonnes

chapter = stockbook.load(run)
advice = chapter.result("advice", "published")
survey_only = chapter.result("advice", "base")
tier5 = chapter.result("advice", "tier5")
reference = advice.reference
scenarios = advice.periods["long"].scenarios

# %%
spawning_in_february = scenarios[1].mean("spawning_biomass")[chapter.year]
spawning_in_january = chapter.model().value("spawning_biomass", chapter.year)
depletion = advice.spawning_biomass / reference["B100"]
prose(f"""
# Harvest recommendations

## Reference points, OFL and ABC

The limits are the replay's. {paragraphs.harvest_rule(chapter)} @tbl-summary prints the adjusted rates, which are those that take the catches beside them, and
@tbl-reference-points has the equilibria.

The projection starts from the numbers at age on 1 January {chapter.year}, removes that year's catch of {tonnes(advice.assumed_catches[chapter.year])}, and has the stock spawn at the start of February.
Its spawning biomass for {chapter.year} is therefore {tonnes(spawning_in_february, 3)}, where @tbl-time-series has {tonnes(spawning_in_january, 3)} for 1 January.
Spawning biomass in {advice.year} is then {percent(depletion)} of *B*~100%~, so the stock is in Tier {advice.tier}. The OFL is {tonnes(advice.ofl)} and the
ABC {tonnes(advice.abc)}. If that is caught, the limits for {advice.following.year} are {tonnes(advice.following.ofl)} and {tonnes(advice.following.abc)}.
As in the original, the ABC is not reduced from the maximum.
""")
show(tables.reference_points(chapter))

# %%
prose(f"""
## Cross-checks {{#sec-alternatives}}

Neither of the other two models sets a limit. @tbl-cross-checks has what each would give.

**The survey-only model** projects a spawning biomass {compared(survey_only.spawning_biomass, survey_only.reference["B40"])} its own *B*~40%~, which is Tier {survey_only.tier}. Its *F*~35%~ and *F*~40%~ are
{rate(survey_only.reference["F35"])} and {rate(survey_only.reference["F40"])}, and its ABC would be {tonnes(survey_only.abc)}, {compared(survey_only.abc, advice.abc)} the replay's.

**The Tier 5 model.** {paragraphs.harvest_rule(chapter, "tier5")} The resulting ABC of {tonnes(tier5.abc)} is {compared(tier5.abc, advice.abc)} the replay's.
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
        for each in (advice, survey_only, tier5)
    ],
    notes="Biomass is that of ages 1 and over, or in Tier 5 what the survey sees.",
)

# %%
at_max_abc = scenarios[1].mean("spawning_biomass").loc[advice.year :]
prose(f"""
## Projections

The replay is projected {number(chapter.settings.advice.draws)} times under each of the seven standard scenarios (@tbl-scenarios), with recruits drawn from an inverse Gaussian distribution.
At the maximum ABC, mean spawning biomass is lowest in {at_max_abc.idxmin()}, at {tonnes(at_max_abc.min(), 3)}, and is {tonnes(at_max_abc.iloc[-1], 3)} by {at_max_abc.index[-1]}
(@fig-projections, and @tbl-projected-spawning-biomass to @tbl-projected-catch). From year to year, recruitment varies with a CV of {percent(advice.periods["long"].cv)}. The spread of the projections
comes from that alone, and takes today's stock as known. The original prints no scenarios.
""")
show(tables.scenario_definitions(chapter), figures.projections(chapter))
show(*(tables.scenario_means(chapter, name) for name in ["spawning_biomass", "fishing_mortality", "catch"]))

# %%
year = advice.status.year
scenario_6 = scenarios[6].mean("spawning_biomass")
scenario_7 = scenarios[7].mean("spawning_biomass")
prose(f"""
## Status

A stock is overfished if its spawning biomass is below half of *B*~35%~, or is below *B*~35%~ and would not regain it in ten years under scenario 6. It is approaching that
condition if scenario 7 meets the same test two years later. Here *B*~35%~ is {tonnes(reference["B35"])}, and spawning biomass in February {year} is {compared(scenario_6[year], reference["B35"])} it. Under
scenario 7 it is {compared(scenario_7[year + 2], reference["B35"])} it in {year + 2}, and {compared(scenario_7[year + 12], reference["B35"])} it in {year + 12}.

{paragraphs.status(chapter)} The original reports no overfishing, but does not print the OFL. @fig-phase-plane traces the stock's path against the rule.
""")
show(figures.phase_plane(chapter))

# %% [markdown]
# ## Area allocation and risk
#
# The original gives neither the survey's biomass by area nor a risk table, and none is invented for it.

# %%
show(*paragraphs.choices(chapter))
