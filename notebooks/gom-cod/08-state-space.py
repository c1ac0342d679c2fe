# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import stockbook
from stockbook import compared, number, prose, rate, show, tables, tonnes

chapter = stockbook.load(run)
fit = chapter.model("state-space")
year = chapter.year
biomass = fit.series("spawning_biomass").loc[year]
others = {name: chapter.model(name).value("spawning_biomass", year) for name in ["vpa-rc", "aspm-1"]}
spread = fit.parameters["value"]
fishing = fit.details["fishing_at_age"].loc[:year].tail(10).mean()
oldest_over_full = fishing.iloc[-1] / fishing[5]

# %%
prose(f"""
# A state-space model of the same data {{#sec-state-space}}

**This section is no part of the original**, and has no published values to compare with. It shows what a later kind of model [@nielsen2014] makes of the reference VPA's catches and surveys.

The VPA takes the catch at age as exact, and the production model holds selectivity fixed for years at a time. The state-space model does neither. Log fishing mortality at each age is a random walk, log numbers stray from
their expected survival, and the catch and each survey have an error whose size is estimated. The numbers and fishing mortalities are integrated out, which leaves {fit.convergence.estimated} parameters. The surveys' plus groups are fitted too.
The landings per unit of effort are left out, since they repeat the catch at age, and the model would take them as free of error.

Spawning biomass in {year} comes to {tonnes(biomass["value"], 3)}, with a 95% interval of {tonnes(biomass["lower"], 3)} to {tonnes(biomass["upper"], 3)} (@fig-state-space-biomass). That is {compared(biomass["value"], others["vpa-rc"])} the reference
VPA's estimate, and {compared(biomass["value"], others["aspm-1"])} the production model's. Fishing mortality at age 5 is {rate(fit.value("fishing_mortality", year))}. The catch at age has an estimated log standard deviation of
{number(spread["catch.sd.ages_3-7"], 2)} from age 3.

Like the VPA with flat selectivity, this model ties the fishing mortality of the plus group to that of age 6, and over the last ten years both are {number(oldest_over_full, 2)} times that at age 5. So it does not settle
the question of @sec-compared. @tbl-state-residuals-state-space sums up its residuals.
""")

# %%
figure, (axes,) = stockbook.canvas(height=2.8)
series = fit.series("spawning_biomass").loc[:year] / 1e3
axes.fill_between(series.index, series["lower"], series["upper"], alpha=0.18, linewidth=0)
for name, dash in [("state-space", "-"), ("vpa-rc", "--"), ("aspm-1", "-.")]:
    values = chapter.model(name).series("spawning_biomass")["value"].loc[series.index] / 1e3
    axes.plot(values, linestyle=dash, label=chapter.label(name))
axes.set(xlabel="Year", ylabel="Spawning biomass (thousand t)", ylim=(0, None))
figure.legend(loc="outside upper center", ncols=3)
caption = "Spawning biomass in the state-space model, with its 95% interval, the reference VPA and the production model (case 1)."
show(stockbook.Figure("state-space-biomass", caption, figure), tables.state_residuals(chapter, "state-space"))
