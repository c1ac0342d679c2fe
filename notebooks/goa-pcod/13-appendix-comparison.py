# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import figures, number, percent, prose, show, tables, text, tonnes

chapter = stockbook.load(run)
models = ["published", "base"]
fit, replay, free = (chapter.model(name) for name in ["base", "published", "free"])
label = text(chapter.label())


def gaps(model, quantity):
    """A model's series relative to the printed one."""
    return (chapter.model(model).series(quantity)["value"] / chapter.published(quantity)).dropna() - 1


# %%
total, spawning = gaps("published", "summary_biomass"), gaps("published", "spawning_biomass")
prose(f"""
# Comparison with the published assessment {{#sec-comparison .appendix}}

Two runs are set beside @thompson1999. The *replay* runs this model forward at the original's printed parameters; it estimates nothing, and tests only whether the
equations agree. {label} is a fit, and tests whether the printed data lead to the printed parameters. @tbl-published-values compares the single values, and
@tbl-published-estimates and @fig-published the series.

## The replay

The replay is within {percent(total.abs().max(), 1)} of the printed age 3+ biomass in every year to {chapter.year}, and within {percent(spawning.iloc[:-1].abs().max(), 1)} of spawning biomass
through {chapter.year - 1}. Its spawning biomass in {chapter.year} is {percent(-spawning.iloc[-1], 1)} lower than printed. The annual projection model gives
{tonnes(chapter.result("advice", "published").periods["long"].scenarios[1].mean("spawning_biomass")[chapter.year], 4)} for that year against the printed
{tonnes(chapter.published("spawning_biomass")[chapter.year])}, so the printed figure probably comes from there. The reverse holds for age 3+ biomass in {chapter.year + 1}:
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
total, spawning = gaps("base", "summary_biomass"), gaps("base", "spawning_biomass")
correlation = fit.series("recruitment")["value"].corr(chapter.published("recruitment"))
prose(f"""
## Why the fit differs

The printed parameters are not the optimum of this likelihood: they score {number(replay.objective, 1)}, against {number(fit.objective, 1)} for {label}
(@tbl-fit-of-variants). Part of that gap is the rounding of the printed selectivities. The fit agrees best where the data are richest. Its recruitments have a correlation of
{number(correlation, 3)} with the printed ones, and its age 3+ biomass differs by {percent(total.iloc[-1], 0, signed=True)} in {total.index[-1]} but by
{percent(total.iloc[0], 0, signed=True)} in {total.index[0]}, years before the first survey, when biomass depends on weakly determined initial numbers and
selectivities. Spawning biomass differs by {percent(spawning.mean(), 0, signed=True)} on average. @tbl-published-summary-biomass to
@tbl-published-recruitment give each year.

**A fully free fit lands elsewhere.** {label} keeps two features of the original: the lengths of peak selectivity, and an early-trawl curve that does not fall. With both
released, the likelihood has many minima. The best of {chapter.model_settings("free").estimation.starts} starts scores {number(free.objective, 1)}, and its age 3+ biomass differs from
the printed series by {percent(gaps("free", "summary_biomass").mean(), 0, signed=True)} on average. With every curve free to fall, nothing stops the model from
holding large fish that no gear sees. The agreement of {label} with the original is therefore conditional on those two features, and the data alone do not pin down the size of the stock.

The original's estimates of *M* and *Q* are not recovered either. Refits at the printed pairs of its Models 2 and 3 score {number(chapter.model("pair-2").objective, 1)} and
{number(chapter.model("pair-3").objective, 1)}, against {number(chapter.model("model-2").objective, 1)} at the optimum found here. @tbl-published-model-2 and @tbl-published-model-3
compare those refits with the printed results.
""")

# %%
tables.fit_by_model(chapter, ["base", "published", "free", "pair-2", "pair-3"]).changed(
    name="fit-of-variants", caption="How well the runs of this appendix fit."
)

# %%
show(
    *(
        tables.published_series(chapter, models, quantity=name)
        for name in ["summary_biomass", "spawning_biomass", "recruitment"]
    )
)

# %%
for each in (2, 3):
    table = tables.published_values(chapter, [f"pair-{each}"], printed=f"model-{each}")
    show(table.changed(caption=f"The original's Model {each}, beside a refit at its *M* and *Q*."))

# %%
settings = chapter.model_settings()
rates = chapter.table("published-fishing").merge(replay.details["fishing"], on=["fleet", "year", "season"])
schedules = chapter.table("published-schedules").set_index("length")
ours = replay.details["length_schedules"]
prose(f"""
## What was fixed, inferred or calibrated

Nothing was calibrated to a published result. Published values reach the models through the files in @tbl-fixed-from-files. The replay's ABC also uses the printed
surfaces of *M* and *Q*. All models take *M*, *Q*, the length of the youngest fish, the prior and the fleets' shares of future fishing from the original's text, except where they are estimated.

The original leaves several conventions unstated, or states them in a way that does not give its own tables. These were inferred, because they reproduce its numbers:

- Lengths are taken at the middle of each season. Spawning falls {12 * settings.spawning_time:g} months into the year and the survey {12 * settings.surveys["survey"].time:g} months, where the original says 3 and 7.
- Selectivity is read at the lower bound of each bin and is level above 100 cm. The printed peaks, which refer to a range of 9 to 115 cm, are rescaled to 9 to 100 cm. The replay uses the printed curves themselves.
- A bin's weight and maturity are the means at its two edges. The replay's differ from the printed ones by at most {number((ours["weight"] * 1000 - schedules["weight"]).abs().max(), 3)} kg and {number((ours["maturity"] - schedules["maturity"]).abs().max(), 3)}.
- The plus group takes the mean length of all the ages in it, and the spread of length is read from its regression at the youngest and oldest age.
- Fishing mortality is a yearly rate within each season. Of the {len(rates)} printed rates, the replay matches {((rates["value_x"] - rates["value_y"]).abs() <= 0.01).sum()} to within 0.01.
- Reference points and projections use an annual model with first-season lengths, in which spawning falls {12 * settings.projection_spawning_time:g} months into the year.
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
