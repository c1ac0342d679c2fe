# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import compared, figures, number, percent, prose, show, tables, text, tonnes

chapter = stockbook.load(run)
models = ["published", "base"]
fit = chapter.model("base")
replay = chapter.model("published")
free = chapter.model("free")
label = text(chapter.label())


def gaps(model, quantity, printed=None):
    """A model's series relative to the printed one."""
    return (chapter.model(model).series(quantity)["value"] / chapter.published(quantity, printed)).dropna() - 1


# %%
biomass_gaps = gaps("published", "summary_biomass")
spawning_gaps = gaps("published", "spawning_biomass")
earlier_spawning_gap = spawning_gaps.iloc[:-1].abs().max()
latest_shortfall = -spawning_gaps.iloc[-1]
replay_scenarios = chapter.result("advice", "published").periods["long"].scenarios
projected_spawning = replay_scenarios[1].mean("spawning_biomass")[chapter.year]
published_spawning = chapter.published("spawning_biomass")[chapter.year]
prose(f"""
# Comparison with the published assessment {{#sec-comparison .appendix}}

Two runs are set beside @thompson1999. The *replay* runs this model forward at the original's printed parameters; it estimates nothing, and tests only whether the
equations agree. {label} is a fit, and tests whether the printed data lead to the printed parameters. @tbl-published-values compares the single values, and
@tbl-published-estimates and @fig-published the series.

## The replay

The replay is within {percent(biomass_gaps.abs().max(), 1)} of the printed age 3+ biomass in every year to {chapter.year}, and within {percent(earlier_spawning_gap, 1)} of spawning biomass
through {chapter.year - 1}. Its spawning biomass in {chapter.year} is {percent(latest_shortfall, 1)} lower than printed. The annual projection model gives
{tonnes(projected_spawning, 4)} for that year against the printed
{tonnes(published_spawning)}, so the printed figure probably comes from there. The reverse holds for age 3+ biomass in {chapter.year + 1}:
the original seems to take it from the seasonal model, with the catch through August only, whereas here it comes from the projection.
@tbl-published-projections compares the projections. The original prints fishing mortality and the ratio of catch to biomass to two decimals, so rounding explains part of their differences.
""")

# %%
tables.published_values(chapter, models)

# %%
tables.published_agreement(chapter, models)

# %%
figures.published_series(chapter, ["base", "published", "free"])

# %%
tables.published_agreement(chapter, models, projections=True)

# %%
biomass_gaps = gaps("base", "summary_biomass")
spawning_gaps = gaps("base", "spawning_biomass")
correlation = fit.series("recruitment")["value"].corr(chapter.published("recruitment"))
prose(f"""
## Why the fit differs

The printed parameters are not the optimum of this likelihood: their objective is {number(replay.objective, 1)}, against {number(fit.objective, 1)} for {label}
(@tbl-fit-of-variants). Part of that gap is the rounding of the printed selectivities. The fit agrees best where the data are richest. Its recruitments have a correlation of
{number(correlation, 3)} with the printed ones, and its age 3+ biomass differs by {percent(biomass_gaps.iloc[-1], 0, signed=True)} in {biomass_gaps.index[-1]} but by
{percent(biomass_gaps.iloc[0], 0, signed=True)} in {biomass_gaps.index[0]}, years before the first survey, when biomass depends on weakly determined initial numbers and
selectivities. Spawning biomass differs by {percent(spawning_gaps.mean(), 0, signed=True)} on average. @tbl-published-summary-biomass to
@tbl-published-recruitment give each year, and @fig-published-selectivity-base compares the selectivity.
""")

# %%
show(
    *(
        tables.published_series(chapter, models, quantity=name)
        for name in ["summary_biomass", "spawning_biomass", "recruitment"]
    )
)

# %%
figures.published_selectivity(chapter, "base", replay="published")

# %%
base_spawning = fit.value("spawning_biomass", chapter.year)
free_spawning = free.value("spawning_biomass", chapter.year)
starts = chapter.model_settings("free").estimation.starts
gain = fit.objective - free.objective
free_biomass_gap = gaps("free", "summary_biomass").mean()
prose(f"""
## A free fit lands elsewhere {{#sec-free}}

{label} keeps two features of the original: the lengths of peak selectivity, and an early-trawl curve that does not fall. With both
released, the search ends at different solutions from different starting values. The best of {starts} starts has an objective of {number(free.objective, 1)},
which is {number(gain)} below that of {label}. Its spawning biomass in {chapter.year} is {compared(free_spawning, base_spawning)} that model's, and its age 3+ biomass differs from
the printed series by {percent(free_biomass_gap, 0, signed=True)} on average. With every curve free to fall, nothing stops the model from
holding large fish that no gear sees. The agreement of {label} with the original is therefore conditional on those two features, and the data alone do not pin down the size of the stock.
""")

# %%
tables.fit_by_model(chapter, ["base", "published", "free", "pair-2", "published-2", "pair-3", "published-3"]).changed(
    name="fit-of-variants", caption="How well the runs of this appendix match the data."
)

# %%
replays = {"base": "published", "pair-2": "published-2", "pair-3": "published-3"}
objective = {name: number(each.objective, 1) for name, each in chapter.models.items()}
spawning_2 = chapter.model("pair-2").value("spawning_biomass", chapter.year)
spawning_3 = chapter.model("pair-3").value("spawning_biomass", chapter.year)
recruitment_gap_2 = gaps("pair-2", "recruitment", "model-2").mean()
recruitment_gap_3 = gaps("pair-3", "recruitment", "model-3").mean()
prose(f"""
## The original's Models 2 and 3 {{#sec-printed-models}}

The original's estimates of *M* and *Q* are not recovered, so Models 2 and 3 of this chapter are not its Models 2 and 3. Those have other peaks of selectivity, and an
early-trawl curve that falls. Each is compared under its own selectivity, in two runs. Its *replay* takes every printed parameter. Its *refit* holds the printed *M*, *Q* and peaks,
and estimates the rest.

The objective of Model 2 is {objective["published-2"]} in its replay and {objective["pair-2"]} in its refit, and that of Model 3 is {objective["published-3"]} and {objective["pair-3"]} (@tbl-fit-of-variants). Both refits match the data better than the {objective["model-2"]} of this
chapter's Model 2, which is the best that the selectivity of {label} allows. With their falling curves, their spawning biomass
in {chapter.year} is {compared(spawning_2, base_spawning)} and {compared(spawning_3, base_spawning)} that of {label}. @tbl-published-model-2 and @tbl-published-model-3 compare growth and the measures of fit.

The refits' recruitments differ from the printed ones by {percent(recruitment_gap_2, 1, signed=True)} and {percent(recruitment_gap_3, 1, signed=True)} on average (@tbl-published-recruitment-models), and
@tbl-published-initial-numbers has the first year's numbers at age. @tbl-published-fishing compares fishing mortality for all three models; the replays solve it from the catch, so it tests them too.
@tbl-published-selectivity, @fig-published-selectivity-pair-2 and @fig-published-selectivity-pair-3 compare selectivity. The rising limbs agree, and the gaps are in how far the curves fall.
""")

# %%
for each in (2, 3):
    table = tables.published_values(chapter, [f"published-{each}", f"pair-{each}"], printed=f"model-{each}")
    show(table.changed(caption=f"The original's Model {each}, beside its replay and its refit."))

# %%
tables.series_by_model(chapter, ["published-2", "pair-2", "published-3", "pair-3"], quantities=["recruitment"]).changed(
    name="published-recruitment-models", caption="Recruits of the original's Models 2 and 3. A replay's are as printed."
)

# %%
runs = ["published", "base", "published-2", "pair-2", "published-3", "pair-3"]
tables.parameters_by_model(chapter, runs, patterns=["initial_numbers*"], scale=1e6).changed(
    name="published-initial-numbers",
    caption="Numbers (millions) at each age in the first year. A replay's are as printed.",
)

# %%
rates = {
    "published": "published-fishing",
    "base": "published-fishing",
    "published-2": "published-fishing-2",
    "pair-2": "published-fishing-2",
    "published-3": "published-fishing-3",
    "pair-3": "published-fishing-3",
}
tables.published_fishing(chapter, rates).changed(
    notes="The rates are printed to two decimals, which is coarse for the small ones of the late trawl fishery."
)

# %%
tables.published_selectivity(chapter, replays)

# %%
show(*(figures.published_selectivity(chapter, name, replay=replays[name]) for name in ["pair-2", "pair-3"]))

# %%
settings = chapter.model_settings()
schedules = chapter.table("published-schedules").set_index("length")
ours = replay.details["length_schedules"]
weight_gap = (ours["weight"] * 1000 - schedules["weight"]).abs().max()
maturity_gap = (ours["maturity"] - schedules["maturity"]).abs().max()
asymptote_1 = chapter.model_settings("base").fleets["pot"].selectivity.limits[1]
asymptote_2_and_3 = chapter.model_settings("pair-2").fleets["pot"].selectivity.limits[1]
months_to_spawning = 12 * settings.spawning_time
months_to_survey = 12 * settings.surveys["survey"].time
months_to_projected_spawning = 12 * settings.projection_spawning_time
prose(f"""
## What was fixed, inferred or calibrated

**Taken from the original's results.** @tbl-fixed-from-files lists the printed values that each model holds fixed. The replay's ABC also uses the printed
surfaces of *M* and *Q*. All models take *M*, *Q*, the length of the youngest fish, the prior and the fleets' shares of future fishing from the original's text, except where they are estimated.

**Chosen to match the original.** It leaves several conventions unstated, or states them in a way that does not give its own tables. Each of the following was chosen
because it reproduces the printed numbers. That is a form of calibration, so the agreement of the replays is not a fully independent check.

- Lengths are taken at the middle of each season. Spawning falls {months_to_spawning:g} months into the year and the survey {months_to_survey:g} months, where the original says 3 and 7.
- Selectivity is read at the lower bound of each bin. It is level above the asymptotic length of each model's printed growth curve: {asymptote_1:g} cm in Model 1, and {asymptote_2_and_3:g} cm in Models 2 and 3. The printed lengths of selectivity, which refer to a range of 9 to 115 cm, are rescaled to end there. The replay of Model 1 uses the printed curves themselves.
- A bin's weight and maturity are the means at its two edges. The replay's differ from the printed ones by at most {number(weight_gap, 3)} kg and {number(maturity_gap, 3)}.
- The plus group takes the mean length of all the ages in it, and the spread of length is read from its regression at the youngest and oldest age.
- Fishing mortality is a yearly rate within each season.
- Reference points and projections use an annual model with first-season lengths, in which spawning falls {months_to_projected_spawning:g} months into the year.
- The {chapter.year} catch in the projections is that year's ABC.

The original does not say whether its short recruitment period has reference points of its own. Here it does.
""")

# %%
tables.fixed_from_files(chapter)

# %% [markdown]
# ## Repairs to the data {#sec-repairs}
#
# @tbl-repairs lists the changes made to the printed data and equations.
#
# | Item | Fault in the original | Treatment |
# |:--|:--|:--|
# | Longline lengths, 1979 and 1980 | One cell too many | A leading zero is dropped |
# | Longline lengths, 1999, season 1 | One cell missing and one repeated | The 55 and 60 cm bins both hold 571, and later cells move up |
# | Survey lengths, all years | One cell too many | A cell is dropped from the large end |
# | All fleets' lengths, 1999, season 1 | Rows sum to less than the sample size, which counts shore samples | The row's sum is the sample size |
# | Trawl lengths, 1996, season 1; pot lengths, 1994, season 3 | Rows sum to slightly more than the sample size | Used as printed |
# | Samples by area, 1999 | The longline and pot columns are swapped | Swapped back |
# | Maturity, length and selectivity equations | Two wrong signs and a missing factor | Corrected |
#
# : Faults in the original, and their treatment. {#tbl-repairs}
#
# ## Exhibits that are not reproduced
#
# The original's Figures 2.1 to 2.4 are maps, with no printed data. Its Table 2.24, the distribution of length at age, is absent from the copy used, and so are the values of its Tables 2.38 to 2.44, the projections under recent recruitment; all are computed here, but cannot be compared. Its tables of symbols and constants are replaced by @sec-structure.
