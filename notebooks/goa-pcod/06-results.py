# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import numpy as np

import stockbook
from stockbook import change, compared, figures, listed, number, percent, prose, tables, text, tonnes

chapter = stockbook.load(run)
models = ["base", "model-2", "model-3"]
fit = chapter.model()
model_2 = chapter.model("model-2")
label = text(chapter.label("base"))
label_2 = text(chapter.label("model-2"))
label_3 = text(chapter.label("model-3"))

# %%
m = model_2.parameters.loc["natural_mortality"]
q = model_2.parameters.loc["survey.catchability"]
model_3 = chapter.model("model-3")
posterior_means = model_3.parameters["value"]
gain_2 = fit.objective - model_2.objective
gain_3 = fit.objective - model_3.objective
spawning_1 = fit.value("spawning_biomass", chapter.year)
spawning_2 = model_2.value("spawning_biomass", chapter.year)
spawning_3 = model_3.value("spawning_biomass", chapter.year)
prose(f"""
# Results

## Model evaluation

@tbl-fit-by-model compares the fits, and @sec-diagnostics examines that of {label}. The objective is the negative log-likelihood: lower is better, and two more
estimated parameters must lower it by 3 to be a clear gain. Freeing *M* and *Q* in {label_2} lowers it by {number(gain_2, 1)}.
That model gives *M* = {number(m["value"], 3)} and *Q* = {number(q["value"], 2)}, with standard errors of {number(m["se"], 3)} and {number(q["se"], 2)}
(@tbl-key-parameters), and its spawning biomass in {chapter.year} is
{compared(spawning_2, spawning_1)} that of {label} (@fig-models).
{label_3} holds the two at their posterior means (@sec-abc), {number(posterior_means["natural_mortality"], 3)} and {number(posterior_means["survey.catchability"], 2)}. Its objective is
{number(gain_3, 1)} lower than that of {label}, and its spawning biomass is {compared(spawning_3, spawning_1)} that model's.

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
log_residuals = np.log(survey["observed"] / survey["predicted"])
inside = log_residuals.abs() < 1.96 * survey["log_sd"]
latest_survey = survey.iloc[-1]
covered = "all" if inside.all() else f"{inside.sum()} of the"
prose(f"""
## Fits to the data

The predicted survey biomass lies within the 95% interval of {covered} {len(survey)} surveys (@fig-index-fits). In the latest, the observation is
{compared(latest_survey["observed"], latest_survey["predicted"])} the prediction. @fig-composition-fits sums the length compositions over years,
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
latest_curves = fit.selectivity[fit.selectivity["last_year"] == chapter.year]
in_last_bin = latest_curves.groupby("fleet", sort=False)["value"].last().rename(chapter.fleet_label)
selectivity_of_largest = listed(f"{number(value, 2)} ({text(fleet.lower())})" for fleet, value in in_last_bin.items())
old_age = chapter.model_settings().growth.ages[1]
estimated_length = fit.parameters["value"]["growth.length_old"]
otolith_length = chapter.table("growth.spread")["length"].iloc[-1]
prose(f"""
## Selectivity and growth

@fig-selectivity shows the selectivity curves; @tbl-selectivity-parameters gives their parameters and @tbl-selectivity their values. The selectivity of the largest fish is
{selectivity_of_largest}.
Mean length at age {old_age:g} is estimated at {number(estimated_length, 1)} cm, against
{number(otolith_length)} cm in the otolith sample, to which growth is not fitted. @tbl-length-at-age gives the whole
distribution of length at age.
""")

# %%
figures.selectivity(chapter)

# %%
total = fit.series("summary_biomass")["value"]
spawning = fit.series("spawning_biomass")["value"]
latest_spawning = fit.series("spawning_biomass").iloc[-1]
last_year = chapter.year - 1
previous_estimate = chapter.previous("spawning_biomass")[last_year]
published_estimate = chapter.published("spawning_biomass")[last_year]
prose(f"""
## Biomass

Age {fit.stock.summary_age}+ biomass peaked in {total.idxmax()} at {tonnes(total.max(), 3)}, and stood at {tonnes(total.iloc[-1], 3)} in {chapter.year},
{change(total.iloc[-1], total.max())} from the peak (@fig-biomass and @tbl-time-series). Spawning biomass peaked in {spawning.idxmax()} at
{tonnes(spawning.max(), 3)} and stood at {tonnes(spawning.iloc[-1], 3)} in {chapter.year}, with a 95% interval of
{number(latest_spawning["lower"], -3)} to {tonnes(latest_spawning["upper"], 3)}.
These intervals take *M* and *Q* as known, and so understate the uncertainty. The estimate of spawning biomass in {last_year} is
{compared(spawning[last_year], previous_estimate)} last year's (@tbl-previous). The original's was
{compared(published_estimate, previous_estimate)} it, so part of that gap comes from this refit rather than from new data (@sec-comparison). @tbl-numbers-at-age gives the numbers at age.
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
class_strength = (recruits / recruits.mean()).rename(lambda year: year - age)
mean_in_millions = recruits.mean() / 1e6
recruitment_cv = recruits.std() / recruits.mean()
strong_classes = class_strength.index[class_strength >= 1.2]
weak_classes = class_strength.index[class_strength < 0.8]
at_age_1 = fit.series("recruitment")
youngest = at_age_1.iloc[-2:]
youngest_classes = youngest.index - 1
youngest_over_mean = youngest["value"] / at_age_1["value"].mean()
youngest_cvs = youngest["se"] / youngest["value"]
prose(f"""
## Recruitment

Recruitment at age {age}, when cod start to enter the fishery, averages {number(mean_in_millions)} million fish, with a CV of
{percent(recruitment_cv)} and an autocorrelation of {number(recruits.autocorr(), 2)} (@fig-summary-recruitment and @tbl-previous-rates).
The year classes of {listed(strong_classes)} are at least 20% above that mean, and those of {listed(weak_classes)} are more
than 20% below it. The two youngest, of {listed(youngest_classes)}, are estimated at age 1 as
{listed(percent(youngest_over_mean))} of the average, but they rest almost wholly on one survey, and their CVs are
{listed(percent(youngest_cvs))}. @tbl-recruitment-by-model and @tbl-initial-numbers give each model's estimates.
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
