# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "cowcod-2000"

# %%
import stockbook
from stockbook import figures, listed, paragraphs, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
plan = chapter.result("rebuilding", "medium")
low = chapter.result("rebuilding", "low")
high = chapter.result("rebuilding", "high")

# %%
mean_growth = chapter.model().parameters.loc["growth.mean", "value"]
prose(f"""
# Rebuilding analysis

## Model {{#sec-model}}

{paragraphs.model_description(chapter)} @sec-calibration gives the details of the calibration.

{paragraphs.rebuilding_method(chapter)} To show part of that uncertainty, the projections start from three biomasses: {listed(tonnes([low.biomass, plan.biomass, high.biomass]))}.
All three share one growth rate and one deadline.

## Projections

{paragraphs.rebuilding_rate(chapter)}

@tbl-rebuilding-scenarios gives the catch, the chance of meeting the deadline and the median time at each harvest rate, and @fig-rebuilding-trajectories shows the paths. Even at low biomass the
stock grows by only {percent(mean_growth, 1)} a year on average, so the chance of success falls steeply over a narrow range of rates
(@fig-rebuilding-by-fishing). The opening catch with a {percent(plan.goal)} chance is {tonnes(low.solved.catch)} in the low case, {tonnes(plan.solved.catch)} in the medium case and
{tonnes(high.solved.catch)} in the high case.
@tbl-rebuilding-by-year and @fig-rebuilding-by-year follow the medium case through time.
""")

# %%
show(
    tables.rebuilding_scenarios(chapter),
    figures.rebuilding_trajectories(chapter),
    figures.rebuilding_by_fishing(chapter),
)

# %%
show(tables.rebuilding_by_year(chapter), figures.rebuilding_by_year(chapter))

# %%
correlated = plan.sensitivities[-1]
shift = correlated.probability - plan.adopted.probability
agreement = "That is not what is found here." if abs(shift) > 0.02 else "The same is found here."
correlated_low = low.sensitivities[-1]
correlated_high = high.sensitivities[-1]
prose(f"""
## Unrecorded catch and runs of poor years {{#sec-sensitivities}}

Two assumptions are tested in @tbl-rebuilding-sensitivities. One is that every death is counted, although a cowcod that is thrown back does not survive. The other is that years are
independent, although the assessment's recruitments come in long runs. The medium case shows their effects.

{paragraphs.rebuilding_sensitivities(chapter)}

The original reports that an autocorrelation of {correlated.autocorrelation:g} changed neither the median time nor the chance of success.
{agreement} Runs of good and poor years leave the mean growth rate as it is but widen the spread of
rebuilding times, which makes a likely success less sure and an unlikely one more possible. In the low case the chance at the adopted rate goes from {percent(low.adopted.probability)} to
{percent(correlated_low.probability)}, and in the high case from {percent(high.adopted.probability)} to {percent(correlated_high.probability)}. The original does not say how it
built the autocorrelation in. Here it acts on log $r$, whose variance is unchanged.
""")

# %%
tables.rebuilding_sensitivities(chapter)
