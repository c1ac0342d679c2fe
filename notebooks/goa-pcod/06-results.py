# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import numpy as np

import stockbook
from stockbook import change, compared, figures, listed, number, percent, prose, tables, text, tonnes

chapter = stockbook.load(run)
models = ["base", "model-2", "model-3"]
fit, free = chapter.model(), chapter.model("model-2")
label, label_2, label_3 = (text(chapter.label(name)) for name in ["base", "model-2", "model-3"])

# %%
m, q = (free.parameters.loc[name] for name in ["natural_mortality", "survey.catchability"])
third = chapter.model("model-3")
weighted = third.parameters["value"]
prose(f"""
# Results

## Model evaluation

@tbl-fit-by-model compares the fits, and @sec-diagnostics examines that of {label}. The objective is the negative log-likelihood: lower is better, and two more
estimated parameters must lower it by 3 to be a clear gain. Freeing *M* and *Q* in {label_2} lowers it by {number(fit.objective - free.objective, 1)}.
That model gives *M* = {number(m["value"], 3)} and *Q* = {number(q["value"], 2)}, with standard errors of {number(m["se"], 3)} and {number(q["se"], 2)}
(@tbl-key-parameters), and its spawning biomass in {chapter.year} is
{compared(free.value("spawning_biomass", chapter.year), fit.value("spawning_biomass", chapter.year))} that of {label} (@fig-models).
{label_3} holds the two at their posterior means (@sec-abc), {number(weighted["natural_mortality"], 3)} and {number(weighted["survey.catchability"], 2)}. Its objective is
{number(fit.objective - third.objective, 1)} lower than that of {label}, and its spawning biomass is {compared(third.value("spawning_biomass", chapter.year), fit.value("spawning_biomass", chapter.year))} that model's.

{label} is the basis of the advice, as it was in the three assessments before this one. Estimates of *M* and *Q* trade off against each other and
have moved widely from one year's data to the next, so their uncertainty is carried into the ABC instead of being settled by a point estimate.
""")

# %%
tables.fit_by_model(chapter, models)

# %%
tables.parameters_by_model(
    chapter, models, patterns=["natural_mortality", "survey.catchability", "growth.k", "growth.length_old"]
).changed(name="key-parameters", caption="Mortality, catchability and growth, by model.")

# %%
figures.series_by_model(chapter, models)

# %%
survey = fit.indices.dropna(subset="observed")
inside = (survey["observed"] / survey["predicted"]).apply(np.log).abs() < 1.96 * survey["log_sd"]
covered = "all" if inside.all() else f"{inside.sum()} of the"
prose(f"""
## Fits to the data

The predicted survey biomass lies within the 95% interval of {covered} {len(survey)} surveys (@fig-index-fits). In the latest, the observation is
{compared(survey["observed"].iloc[-1], survey["predicted"].iloc[-1])} the prediction. @fig-composition-fits sums the length compositions over years,
@fig-compositions-survey shows each survey's, and @fig-composition-residuals the residuals of all samples. The effective sample size in
@tbl-fit-by-model is the size of a random sample that would fit as well. The original judged a fit adequate where its mean exceeds the input size, but a few very well fitted samples
can raise that mean, and @tbl-composition-weights applies stricter tests.
""")

# %%
figures.index_fits(chapter, models)

# %%
figures.composition_fits(chapter)

# %%
figures.compositions_by_year(chapter, "survey")

# %%
figures.composition_residuals(chapter)

# %%
curves = fit.selectivity[fit.selectivity["last_year"] == chapter.year].groupby("fleet", sort=False)["value"].last()
largest = listed(f"{number(value, 2)} ({text(chapter.fleet_label(fleet).lower())})" for fleet, value in curves.items())
prose(f"""
## Selectivity and growth

@fig-selectivity shows the selectivity curves; @tbl-selectivity-parameters gives their parameters and @tbl-selectivity their values. The selectivity of the largest fish is
{largest}.
Mean length at age {chapter.model_settings().growth.ages[1]:g} is estimated at {number(fit.parameters["value"]["growth.length_old"], 1)} cm, against
{number(chapter.table("growth.spread")["length"].iloc[-1])} cm in the otolith sample, to which growth is not fitted. @tbl-length-at-age gives the whole
distribution of length at age.
""")

# %%
figures.selectivity(chapter)

# %%
total, spawning = (fit.series(name)["value"] for name in ["summary_biomass", "spawning_biomass"])
prose(f"""
## Biomass

Age {fit.stock.summary_age}+ biomass peaked in {total.idxmax()} at {tonnes(total.max(), 3)}, and stood at {tonnes(total.iloc[-1], 3)} in {chapter.year},
{change(total.iloc[-1], total.max())} from the peak (@fig-biomass and @tbl-time-series). Spawning biomass peaked in {spawning.idxmax()} at
{tonnes(spawning.max(), 3)} and stood at {tonnes(spawning.iloc[-1], 3)} in {chapter.year}, with a 95% interval of
{number(fit.series("spawning_biomass")["lower"].iloc[-1], -3)} to {tonnes(fit.series("spawning_biomass")["upper"].iloc[-1], 3)}.
These intervals take *M* and *Q* as known, and so understate the uncertainty. The estimate of spawning biomass in {chapter.year - 1} is
{compared(spawning[chapter.year - 1], chapter.previous("spawning_biomass")[chapter.year - 1])} last year's (@tbl-previous). The original's was
{compared(chapter.published("spawning_biomass")[chapter.year - 1], chapter.previous("spawning_biomass")[chapter.year - 1])} it, so part of that gap comes from this refit rather than from new data (@sec-comparison). @tbl-numbers-at-age gives the numbers at age.
""")

# %%
figures.time_series(chapter)

# %%
tables.time_series(chapter)

# %%
tables.beside_previous(chapter, ["summary_biomass", "spawning_biomass", "survey_biomass"]).changed(
    caption="Biomass in this assessment and the last. Survey biomass is what the model expects the survey to find."
)

# %%
age = fit.stock.summary_age
recruits = fit.series("summary_recruitment")["value"]
classes = (recruits / recruits.mean()).rename(lambda year: year - age)
young = fit.series("recruitment")
prose(f"""
## Recruitment

Recruitment at age {age}, when cod start to enter the fishery, averages {number(recruits.mean() / 1e6)} million fish, with a CV of
{percent(recruits.std() / recruits.mean())} and an autocorrelation of {number(recruits.autocorr(), 2)} (@fig-summary-recruitment and @tbl-previous-rates).
The year classes of {listed(classes.index[classes >= 1.2])} are at least 20% above that mean, and those of {listed(classes.index[classes < 0.8])} are more
than 20% below it. The two youngest, of {young.index[-2] - 1} and {young.index[-1] - 1}, are estimated at age 1 as
{listed(percent(young["value"].iloc[-2:] / young["value"].mean()))} of the average, but they rest almost wholly on one survey, and their CVs are
{listed(percent((young["se"] / young["value"]).iloc[-2:]))}. @tbl-recruitment-by-model and @tbl-initial-numbers give each model's estimates.
""")

# %%
figures.recruitment(chapter, "summary_recruitment")

# %%
exploitation = fit.series("exploitation")["value"]
prose(f"""
## Exploitation

The catch has averaged {percent(exploitation.mean(), 1)} of age {age}+ biomass. The ratio is highest in {exploitation.idxmax()}, at
{percent(exploitation.max(), 1)} (@fig-fishing). A year's fishing mortality is the sum, over fleets and seasons, of each rate times the season's length;
@tbl-fishing-by-season gives the rates themselves.
""")

# %%
figures.time_series(chapter, ["fishing_mortality", "exploitation"]).changed(
    name="fishing",
    caption=f"Fishing mortality, and catch over age {age}+ biomass, with 95% intervals. The last year's catch is incomplete.",
)

# %%
tables.beside_previous(chapter, ["summary_recruitment", "exploitation"]).changed(
    name="previous-rates",
    caption="Recruitment and exploitation in this assessment and the last.",
    notes="Last year's ratios were printed to two decimals.",
)
