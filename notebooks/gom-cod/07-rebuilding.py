# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import stockbook
from stockbook import figures, number, paragraphs, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
plan = chapter.result("rebuilding", "vpa-rc")
msy = chapter.result("msy", "vpa-rc")
points = msy.points.loc["beverton-holt"]
largest = msy.pairs["spawners"].max()
recruits = chapter.model("vpa-rc").series("recruitment")["value"]
verdict = "overfished" if msy.status.loc["beverton-holt", "overfished"] else "not overfished"

# %%
first_catch = plan.adopted.catches[plan.first_year]
target_over_largest = plan.target / largest
latest_over_mean = recruits[msy.year] / recruits.mean()
prose(f"""
# Rebuilding {{#sec-rebuilding}}

With a Beverton–Holt curve, the reference VPA puts spawning biomass in {msy.year} at {percent(points["B_over_BMSY"])} of *B*~MSY~, so the stock is {verdict}.
This section shows the rebuilding plan that would follow from that view. It is not in the original, and has no published values to compare with.

{paragraphs.rebuilding_method(chapter)}

{paragraphs.rebuilding_times(chapter)} @tbl-rebuilding sets out the limits.

{paragraphs.rebuilding_rate(chapter)} The catch in {plan.first_year} would be {tonnes(first_catch, 3)}. @fig-rebuilding-trajectories shows the paths, and @tbl-rebuilding-scenarios and @fig-rebuilding-by-fishing give other rates.

{paragraphs.rebuilding_sensitivities(chapter)}

The target is {number(target_over_largest, 1)} times the largest spawning biomass to which the curve was fitted, {tonnes(largest, 3)}. It is therefore an extrapolation. The
speed of recovery rests largely on the recruits of {msy.year}, which are {number(latest_over_mean, 1)} times the mean and have barely been observed.
""")

# %%
show(tables.rebuilding_summary(chapter), tables.rebuilding_scenarios(chapter))

# %%
show(figures.rebuilding_trajectories(chapter), figures.rebuilding_by_fishing(chapter))
