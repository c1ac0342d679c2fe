# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import stockbook
from stockbook import Table, change, figures, number, paragraphs, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
fit, advice = chapter.model(), chapter.advice
total, spawning, recruits, fishing = (
    fit.series(name)["value"] for name in ["summary_biomass", "spawning_biomass", "recruitment", "fishing_mortality"]
)

# %%
curves = chapter.model_settings().fleets
kept = [
    fit.parameters.loc[f"{fleet}.selectivity.{name}", "se"] / parameter.prior.sd
    for fleet in curves
    for name, parameter in curves[fleet].curve.parameters.items()
    if parameter.prior
]
priors = (
    f" The standard errors of selectivity are {percent(min(kept))} to {percent(max(kept))} of the priors' standard deviations; the nearer to 100%, the less the data have added."
    if kept
    else ""
)
prose(f"""
# Results

## Fit and parameters

@fig-index-fits shows how the base model and the replay follow the survey. The base model puts catchability at {number(fit.parameters.loc["survey.catchability", "value"], 3)}
(@tbl-parameters), and the fishery's selectivity at one half at age {number(fit.parameters.loc["fishery.selectivity.inflection", "value"], 1)} (@fig-selectivity).{priors}
""")

# %%
show(
    figures.index_fits(chapter, ["base", "published"]),
    tables.parameters(chapter, ["survey.*", "fishery.selectivity.*", "mean_recruitment"]),
    figures.selectivity(chapter),
)

# %%
cv = (fit.series("recruitment")["se"] / recruits).median()
prose(f"""
## Time series

Age 1+ biomass in the base model fell from {tonnes(total.max(), 3)} in {total.idxmax()} to {tonnes(total.loc[total.idxmax() :].min(), 3)} in {total.loc[total.idxmax() :].idxmin()}.
By {chapter.year} it was {tonnes(total.iloc[-1], 3)}, {change(total.iloc[-1], total.iloc[-2])} from the year before (@fig-biomass and @tbl-time-series). Spawning biomass was lowest in
{spawning.idxmin()}, at {percent(spawning.min() / advice.reference["B100"])} of *B*~100%~, and stood at {percent(spawning.iloc[-1] / advice.reference["B100"])} on 1 January {chapter.year}.
Fishing mortality was highest in {fishing.idxmax()}, at {number(fishing.max(), 2)}. That rate applies to the oldest fish; the catch has never exceeded
{percent((fit.series("catch")["value"] / total).max())} of the biomass.

Without compositions the model sees single year classes only through the survey's biomass. The median CV of its recruitments is {percent(cv)}
(@fig-recruitment), so the numbers at age in @tbl-numbers-at-age are only a rough guide.
""")

# %%
show(
    figures.time_series(chapter),
    tables.time_series(chapter),
    figures.recruitment(chapter),
    tables.numbers_at_age(chapter),
)

# %%
smoothed = chapter.model("tier5").series("summary_biomass")
latest = smoothed.iloc[-1]
prose(f"""
## The Tier 5 model

The smoother {"converged, and" if chapter.model("tier5").converged else "**did not converge**. It"} puts the biomass that the survey sees in {chapter.year} at {tonnes(latest["value"], 3)}, with a 95% interval of
{number(latest["lower"], -2)} to {tonnes(latest["upper"], 3)} (@fig-smoothed-tier5). That is {percent(latest["value"] / total.iloc[-1])} of the base model's age 1+ biomass, which also counts
young fish that the survey misses.
""")
show(figures.smoothed_biomass(chapter, "tier5"))

# %%
prose(f"""
# Diagnostics and uncertainty

These checks are of the base model, whose priors were estimated from all the years with natural mortality at {chapter.model_settings().natural_mortality.fixed:g}.
The priors therefore draw the profile towards that value, and every retrospective peel towards the full series. Neither is independent support for the model.
""")
show(*paragraphs.diagnostics(chapter))

# %%
show(*paragraphs.posterior(chapter))

# %%
if chapter.has("mcmc"):
    posterior, columns = chapter.result("mcmc"), {"Year": total.index}
    for quantity, label, size in [
        ("spawning_biomass", "Spawning biomass (thousand t)", 1e3),
        ("summary_biomass", "Age 1+ biomass (thousand t)", 1e3),
        ("recruitment", "Age-1 recruits (millions)", 1e6),
    ]:
        series = posterior.series(quantity) / size
        for name, heading in {"value": "Median", "lower": "2.5%", "upper": "97.5%"}.items():
            columns[label, heading] = number(series[name], 1)
    prose("@tbl-posterior-series gives the posterior of each year's biomass and recruitment.")
    show(Table("posterior-series", "Posterior medians and 95% intervals.", columns))
