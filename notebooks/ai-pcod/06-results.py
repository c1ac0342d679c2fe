# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import stockbook
from stockbook import (
    Figure,
    Table,
    canvas,
    change,
    figures,
    listed,
    number,
    paragraphs,
    percent,
    prose,
    show,
    tables,
    tonnes,
)

chapter = stockbook.load(run)
replay = chapter.model()
advice = chapter.advice
fit = chapter.model("base")
fitted_advice = chapter.result("advice", "base")
reference = advice.reference
total = replay.series("summary_biomass")["value"]
spawning = replay.series("spawning_biomass")["value"]
fishing = replay.series("fishing_mortality")["value"]

# %%
since_peak = total.loc[total.idxmax() :]
years_below_b35 = spawning.index[spawning < reference["B35"]]
years_above_f35 = fishing.index[fishing > reference["F35"]]
depletion = spawning / reference["B100"]
exploitation = replay.series("catch")["value"] / total
prose(f"""
# Results

## The replay

Age 1+ biomass fell from {tonnes(total.max(), 3)} in {total.idxmax()} to {tonnes(since_peak.min(), 3)} in {since_peak.idxmin()}.
By {chapter.year} it was {tonnes(total.iloc[-1], 3)}, {change(total.iloc[-1], total.iloc[-2])} from the year before (@fig-biomass and @tbl-time-series). Spawning biomass was below *B*~35%~ in
{len(years_below_b35)} years, from {years_below_b35[0]} to {years_below_b35[-1]}. It was lowest in {spawning.idxmin()}, at {percent(depletion.min())} of *B*~100%~, and stood at
{percent(depletion.iloc[-1])} on 1 January {chapter.year}.

Fishing mortality was above *F*~35%~ in {listed(years_above_f35)}, and highest in {fishing.idxmax()}, at {number(fishing.max(), 2)}. That rate applies to the oldest fish (@fig-selectivity); the catch has never exceeded
{percent(exploitation.max())} of the biomass. @fig-recruitment shows the original's recruitments, and @tbl-numbers-at-age the numbers at age that follow from them.
A replay has no intervals of its own; the original's are in @tbl-published-posterior.
""")

# %%
figure, (axes,) = canvas(height=3.2)
for series, projected, label, dash in [
    (total, advice.summary_biomass, "Age 1+ biomass", "--"),
    (spawning, advice.spawning_biomass, "Female spawning biomass", "-"),
]:
    (line,) = axes.plot(series / 1000, dash, label=label)
    axes.plot(advice.year, projected / 1000, "s", color=line.get_color())
for name, dash in [("B40", "-."), ("B35", ":")]:
    axes.axhline(reference[name] / 1000, color="black", linewidth=0.8, linestyle=dash, label=f"{name}%")
axes.set(xlabel="Year", ylabel="Biomass (thousand t)", ylim=(0, None))
figure.legend(loc="outside upper center", ncols=4)
caption = f"Biomass in the replay, against *B*~40%~ and *B*~35%~. The squares are the projections for {advice.year}."
Figure("biomass", caption, figure)

# %%
show(
    tables.time_series(chapter).changed(caption="Time series of the replay."),
    figures.selectivity(chapter),
    figures.recruitment(chapter),
    tables.numbers_at_age(chapter),
)

# %%
se_over_prior_sd = [
    fit.parameters.loc[f"{name}.selectivity.{key}", "se"] / parameter.prior.sd
    for name, fleet in chapter.model_settings("base").fleets.items()
    for key, parameter in fleet.curve.parameters.items()
    if parameter.prior
]
recruits = fit.series("recruitment")
recruitment_cv = (recruits["se"] / recruits["value"]).median()
fitted_years_above_f35 = (fit.series("fishing_mortality")["value"] > fitted_advice.reference["F35"]).sum()
catchability = fit.parameters.loc["survey.catchability", "value"]
prose(f"""
## The survey-only model

This model shows what the catch and the survey say without the compositions. It follows the survey more closely than the replay does (@fig-index-fits), and puts catchability at
{number(catchability, 3)} (@tbl-parameters-base). The standard errors of selectivity are {percent(min(se_over_prior_sd))} to {percent(max(se_over_prior_sd))} of the priors' standard deviations, so the data add little to them.

It ends close to the replay, but gets there by another path (@fig-models and @tbl-time-series-base). It has fishing mortality above *F*~35%~ in {fitted_years_above_f35} years, against the replay's {len(years_above_f35)}.
It sees single year classes only through the survey's biomass, and the median CV of its recruitments is {percent(recruitment_cv)}. Its history should therefore not be read as the stock's.
""")

# %%
show(
    figures.index_fits(chapter, ["published", "base"]),
    tables.parameters(chapter, ["survey.*", "fishery.selectivity.*", "mean_recruitment"], model="base"),
    figures.series_by_model(chapter, ["base", "published"], quantities=["spawning_biomass", "fishing_mortality"]),
    tables.time_series(chapter, model="base"),
)

# %%
smoothed = chapter.model("tier5").series("summary_biomass")
latest = smoothed.iloc[-1]
share_of_replay = latest["value"] / total.iloc[-1]
prose(f"""
## The Tier 5 model

The smoother puts the biomass that the survey sees in {chapter.year} at {tonnes(latest["value"], 3)}, with a 95% interval of
{number(latest["lower"], -2)} to {tonnes(latest["upper"], 3)} (@fig-smoothed-tier5). That is {percent(share_of_replay)} of the replay's age 1+ biomass, which also counts
young fish that the survey misses.
""")
show(figures.smoothed_biomass(chapter, "tier5"))

# %%
natural_mortality = chapter.model_settings().natural_mortality.fixed
prose(f"""
# Diagnostics and uncertainty {{#sec-diagnostics}}

A replay cannot be refitted, so these checks are of the survey-only model. Its priors were estimated from all the years, and draw every retrospective peel towards the full series.
They were also estimated with natural mortality at {natural_mortality:g}, and hold at no other value. This chapter therefore gives no profile or interval
for natural mortality; the original's profile is in @sec-published-profile.
""")
show(*paragraphs.diagnostics(chapter, "base"))

# %%
show(*paragraphs.posterior(chapter, "base"))

# %%
if chapter.has("mcmc", "base"):
    posterior = chapter.result("mcmc", "base")
    columns = {"Year": total.index}
    for quantity, label, size in [
        ("spawning_biomass", "Spawning biomass (thousand t)", 1e3),
        ("summary_biomass", "Age 1+ biomass (thousand t)", 1e3),
        ("recruitment", "Age-1 recruits (millions)", 1e6),
    ]:
        series = posterior.series(quantity) / size
        for name, heading in {"value": "Median", "lower": "2.5%", "upper": "97.5%"}.items():
            columns[label, heading] = number(series[name], 1)
    prose("@tbl-posterior-series gives the posterior of each year's biomass and recruitment.")
    show(Table("posterior-series", "Posterior medians and 95% intervals of the survey-only model.", columns))
