# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "cowcod-2000"

# %%
import stockbook
from stockbook import figures, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
plan = chapter.result("rebuilding", "medium")
low = chapter.result("rebuilding", "low")
high = chapter.result("rebuilding", "high")
adopted = plan.adopted
published_chance = chapter.published("rebuild_probability", scenario=adopted.name).item()
one_tonne = plan.sensitivities[0]

# %%
verdict = "meets" if adopted.probability >= plan.goal else "falls short of"
depletion = plan.biomass / plan.unfished
share_of_target = plan.biomass / plan.target
prose(f"""
# Summary

**The recommended catch for {chapter.year + 1} is at most {tonnes(adopted.catch, 2)},** the amount that the rebuilding plan allows, which is {percent(adopted.fishing)} of the stock. At that rate the chance of rebuilding by the deadline of {plan.deadline} is
{percent(adopted.probability)}, which {verdict} the plan's goal of {percent(plan.goal)}. A catch of {tonnes(plan.solved.catch, 2)} would meet the goal, should the council prefer it. Either leaves no room for a directed fishery, so the plan relies on a ban on keeping cowcod
and on closed areas (@sec-measures).

**The stock is overfished,** which means that it is too small and must be rebuilt. Spawning biomass, the weight of all mature fish, was {tonnes(plan.biomass)} in {plan.first_year} [@butler1999]. That is
{percent(depletion)} of its unfished level, and {percent(share_of_target)} of the rebuilding target of {tonnes(plan.target)} (@fig-stock-status).

**The largest uncertainty is the size of the stock,** which may be anywhere from {tonnes(low.biomass)} to {tonnes(high.biomass)}. At the low end the chance of rebuilding in time is {percent(low.adopted.probability)}, and at the high end
it is {percent(high.adopted.probability)}. Small errors in the catch matter too: {one_tonne.unrecorded:g} t a year that goes unrecorded takes the chance from {percent(adopted.probability)} to {percent(one_tonne.probability)}.
""")

# %%
status = figures.stock_status(chapter)
(axes,) = status.figure.axes
overfished = 0.25 * plan.unfished  # The groundfish management plan's threshold.
axes.axhline(overfished, color="0.33", linewidth=0.7, linestyle=":")
axes.annotate("Overfished below", (1.025, overfished), xycoords=axes.get_yaxis_transform(), va="center", size=8.5)
show(status)

# %%
prose(f"""
**The original plan claims more for its harvest rate than its analysis found.** Its summary gives a rate of about {percent(adopted.fishing)} a {percent(plan.goal)} chance of success, but its own calculation gives that rate
{percent(published_chance)} [@pfmc2000].

**The speed of recovery is taken from the original, and is not checked here.** The original does not print the stock's growth rate. So that rate was calibrated, or chosen, to give the original's {plan.minimum_years:g} years to rebuild
without fishing, and its chances of success (@sec-calibration). The law allows that time plus one generation of cowcod, or {plan.maximum_years} years in all. @tbl-rebuilding gives these limits for the central estimate of the stock, called the
medium case, and for the two ends of its range. The harvest rate *F* is the share of the stock that is caught each year.
""")

# %%
tables.rebuilding_summary(chapter)
