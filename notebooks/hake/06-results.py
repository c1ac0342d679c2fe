# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import numpy as np

import stockbook
from stockbook import Table, change, compared, figures, listed, number, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
fit = chapter.model()
year = chapter.year
models = ["base", "model-2", "model-3"]
biomass = fit.series("summary_biomass")

# %%
model_2_biomass = chapter.model("model-2").value("summary_biomass", year)
model_3_biomass = chapter.model("model-3").value("summary_biomass", year)
prose(f"""
# Results

## Choice of model

Trusting the early acoustic surveys, as Model 2 does, puts the {year} biomass {compared(model_2_biomass, biomass["value"][year])} that of the base model. Trusting the trawl survey, as Model 3 does, puts it
{compared(model_3_biomass, biomass["value"][year])} (@fig-models). The objectives in @tbl-fit-by-model cannot rank these models, since they weight the data differently. The base model keeps the weights on which
advice has rested since 1993.
""")

# %%
figures.series_by_model(chapter, models, quantities=["summary_biomass", "recruitment"])

# %%
tables.fit_by_model(chapter, ["all-surveys", *models[1:]]).changed(
    notes="The first column is the base model with the two surveys that it gives no weight."
)

# %%
survey = fit.indices.query("fleet == 'acoustic'").dropna(subset="observed").set_index("year")
ratio = survey["observed"] / survey["predicted"]
worst_fitted = (np.log(ratio).abs() / survey["log_sd"]).idxmax()
prose(f"""
## Fits to the data

The last two acoustic surveys are {listed(percent(ratio.iloc[-2:]))} of their predictions. The survey of {ratio.idxmin()} found only {percent(ratio.min())} of what the model expects, and for its
assumed precision the worst fitted is that of {worst_fitted}, at {percent(ratio[worst_fitted])} (@fig-index-fits). The ages call for a large rise in the 1980s that the survey did not see. It may have missed fish that El Niño had carried north in 1983, and its calibration drifted in 1986. The same figure
shows the surveys that have no weight. @fig-composition-fits sums the age compositions over years, and @fig-composition-residuals gives their Pearson residuals.
""")

# %%
figures.index_fits(chapter, ["all-surveys"])

# %%
figures.composition_fits(chapter)

# %%
figures.composition_residuals(chapter)

# %%
curves = chapter.model("all-surveys").selectivity
value = fit.parameters["value"]
us_recent, canada_recent = fit.stock.selectivity[:, 0]
us_half_selected = fit.stock.ages[(us_recent >= 0.5).argmax()]
canada_half_selected = fit.stock.ages[(canada_recent >= 0.5).argmax()]
prose(f"""
## Selectivity

Over the last ten years, selectivity has first reached one half at age {us_half_selected} in the U.S. fishery, and at age {canada_half_selected} in the Canadian (@fig-selectivity and @tbl-selectivity). The 1994 year class was selected at
{number(value["us.selectivity.age_2_in_1996"], 2)} at age 2 and {number(value["us.selectivity.age_3_in_1997"], 2)} at age 3, where the ten-year means are {listed(number(us_recent[:2], 2))}. @fig-selectivity-by-year
follows three ages through time, both under the random walk and with years that vary independently. @tbl-parameters gives the curves' mean parameters.
""")

# %%
figures.selectivity(chapter, "all-surveys").changed(
    name="selectivity",
    caption="Selectivity of each fishery and survey, from the model with all surveys. A fishery's later years are darker.",
)

# %%
columns = {"Age": [*fit.stock.ages[:-1], f"{fit.stock.ages[-1]}+"]}
for fleet in ["us", "canada"]:
    yearly = fit.selectivity[fit.selectivity["fleet"] == fleet]
    for first in [chapter.model_settings().years.first, year - 9]:
        mean = yearly[yearly["first_year"] >= first].groupby("bin")["value"].mean()
        columns[chapter.fleet_label(fleet), f"{first}–{year}"] = number(mean / mean.max(), 3)
for fleet, label in {"acoustic": "Acoustic", "trawl": "Trawl", "dfo": "Canadian"}.items():
    columns["Surveys", label] = number(curves.loc[curves["fleet"] == fleet, "value"], 3)
Table(
    "selectivity",
    "Selectivity at age. A fishery's is the mean over years, scaled to a maximum of 1.",
    columns,
    notes="The surveys' curves are from the model with all surveys.",
)

# %%
figures.selectivity_by_year(chapter, [("us", 4), ("us", 12), ("canada", 6)], models=["base", "independent"])

# %%
tables.parameters(chapter, ["*inflection", "*slope", "*.age_*"]).changed(
    caption="Parameters of selectivity. Inflections are ages, and slopes are per year of age."
)

# %%
recruits = fit.series("recruitment")["value"]
strongest = recruits.nlargest(2).sort_index()
exploitation = fit.series("exploitation")["value"]
strongest_classes = strongest.index - fit.stock.ages[0]
strongest_share = strongest.sum() / recruits.sum()
mean_over_median = recruits.mean() / recruits.median()
peak = biomass["value"].max()
latest = biomass.loc[year]
prose(f"""
## Biomass, recruitment and exploitation

The year classes of {listed(strongest_classes)} make up {percent(strongest_share)} of all recruits since {recruits.index[0]}, and mean recruitment is
{number(mean_over_median, 1)} times the median (@fig-recruitment). They carried age 3+ biomass to {tonnes(peak, 3)} in {biomass["value"].idxmax()}. By {year} it was
{change(latest["value"], peak)}, at {tonnes(latest["value"], 3)}, with a 95% interval of {number(latest["lower"], -4)} to {tonnes(latest["upper"], 3)} (@fig-biomass and @tbl-time-series).
The interval takes natural mortality and *q* as known, and so understates the uncertainty. The share of the biomass that is caught was highest in {exploitation.idxmax()}, at {percent(exploitation.max())}
(@fig-fishing). @tbl-numbers-at-age gives the numbers at age.
""")

# %%
figures.recruitment(chapter)

# %%
figures.time_series(chapter)

# %%
figures.time_series(chapter, ["exploitation"]).changed(
    name="fishing", caption="Catch over age 3+ biomass, with its 95% interval."
)

# %%
columns = {"Year": biomass.index}
for name, label, size in [
    ("summary_biomass", "Age 3+ biomass (million\u00a0t)", 1e6),
    ("spawning_biomass", "Spawning biomass (million\u00a0t)", 1e6),
    ("recruitment", "Age-2 recruits (billions)", 1e9),
]:
    series = fit.series(name)
    columns[label, "Value"] = number(series["value"] / size, 3)
    columns[label, "CV"] = percent(series["se"] / series["value"])
for name, label in {"exploitation:us": "U.S.", "exploitation:canada": "Canada", "exploitation": "Total"}.items():
    columns["Catch / age 3+ biomass", label] = percent(fit.series(name)["value"], 1)
show(Table("time-series", "Estimated time series.", columns), tables.numbers_at_age(chapter))
