# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "cowcod-2000"

# %%
import stockbook
from stockbook import Heading, Markup, Table, number, percent, prose, significant, tonnes

chapter = stockbook.load(run)
plan = chapter.result("rebuilding")
growth = chapter.model().parameters["value"]
calibration = chapter.model_settings().growth.calibration
published_trajectories = 250
deviance = published_trajectories * chapter.model().details["calibration"]["deviance"]
plausible = deviance.index[deviance <= deviance.min() + 3.84]  # The 95% likelihood interval.
keys = ["model", "scenario", "quantity"]
pairs = chapter.table("published").merge(chapter.quantities.query("year.isna()"), on=keys, suffixes=("", "_here"))
printed = pairs.set_index(keys)["value"].unstack()
ours = pairs.set_index(keys)["value_here"].unstack()


def largest_gaps(model):
    """The widest gaps from the printed rows, in words."""
    relative_gap = (ours.loc[model] / printed.loc[model] - 1).abs().max()
    median_gap = relative_gap["rebuild_median_years"]
    catch_gap = relative_gap["catch"]
    points = 100 * (ours.loc[model] - printed.loc[model])["rebuild_probability"].abs().max()
    chances = f", chances within {number(points, 1)} points" if points > 0 else ""
    medians = f"are within {percent(median_gap, 1)}" if median_gap else "are the same"
    return f"median times {medians}{chances} and catches within {percent(catch_gap, 1)}"


# %%
standard_error_in_points = 100 * (plan.goal * (1 - plan.goal) / published_trajectories) ** 0.5
prose(f"""
# Comparison with the published plan {{#sec-comparison .appendix}}

@tbl-published-values sets the plan's target and limits beside those computed here, and @tbl-published-scenarios does the same for the projections in the original's Table 1.

- **Medium.** The growth rate was calibrated to this case, so agreement on the minimum time and the chances is no test. Its {largest_gaps("medium")} of the printed ones.
- **Low.** This is a prediction: none of its printed results reaches the model. Its {largest_gaps("low")}.
- **High.** This is a prediction too. The copy of that table used here lacks the values of this block, so only the figures in the original's text can be compared. Its {largest_gaps("high")}.

The original's chances come from 250 trajectories, and so have a standard error of about {number(standard_error_in_points)} points near {percent(plan.goal)}. Several of its
catches are rounded to the tonne. For maximum ages of 60 to 100 it gives generation times of 35 to 40 years; its own schedules give those of @tbl-generation-time.
""")

# %%
limits = {
    "rebuild_target": "Target biomass (t)",
    "generation_time": "Mean generation time (years)",
    "rebuild_minimum_years": "Minimum time to rebuild (years), calibrated",
    "rebuild_maximum_years": "Maximum time allowed (years)",
}
theirs = printed.loc[("medium", ""), list(limits)]
here = ours.loc[("medium", ""), list(limits)]
Table(
    "published-values",
    "The original's target and limits beside those computed here.",
    {
        "Quantity": limits.values(),
        "Published": number(theirs),
        "Here": [number(value, 1 if value % 1 > 0 else 0) for value in here.round(1)],
        "Difference": percent(here / theirs - 1, 1, signed=True),
    },
)


# %%
def printed_decimals(catch):
    """How many decimals the original gives a catch."""
    for places in (0, 1):
        if round(catch, places) == catch:
            return places
    return 2


def median_time(years):
    """A median that is missing lies beyond the last year projected."""
    return number(years) if years > 0 else f">{plan.horizon}"


rows = []
for model in ("medium", "low", "high"):
    basis = "calibrated" if model == "medium" else "predicted"
    rows.append(Heading(f"{chapter.label(model)}: {basis}"))
    for fishing, outcome in chapter.result("rebuilding", model).scenarios.items():
        if (model, outcome.name) not in printed.index:
            continue
        theirs = printed.loc[model, outcome.name]
        here = ours.loc[model, outcome.name]
        relative_gap = here / theirs - 1
        decimals = printed_decimals(theirs["catch"])
        rows.append(
            [
                f"{fishing:g}",
                number(theirs["catch"], decimals),
                number(outcome.catch, max(decimals, 1)),
                percent(relative_gap["catch"], signed=True),
                percent(theirs["rebuild_probability"]),
                percent(outcome.probability),
                percent(outcome.probability - theirs["rebuild_probability"], signed=True),
                median_time(theirs["rebuild_median_years"]),
                median_time(here["rebuild_median_years"]),
                percent(relative_gap["rebuild_median_years"], signed=True),
            ]
        )
groups = ["Catch (t)", "Chance of rebuilding", "Median years"]
headers = [Markup("*F*"), *((group, title) for group in groups for title in ("Published", "Here", "Gap"))]
notes = "The gap in chances is their difference; the other gaps are relative."
Table.from_rows(
    "published-scenarios", "The original's projections beside those computed here.", headers, rows, notes=notes
)

# %%
grid_step = deviance.index[1] - deviance.index[0]
printed_chances = chapter.table("success")
prose(f"""
## What was calibrated {{#sec-calibration}}

The original computed a growth rate for each year of 1951–1998 from the assessment's biomass and catch, and fitted a lognormal distribution to those rates. It prints neither the
series nor the distribution. Both parameters were therefore **calibrated to the published results for {tonnes(calibration.biomass)}**, and to nothing else.

- **The mean, {significant(growth["growth.mean"])},** is the middle of the constant rates that first reach the target in the printed minimum time of {calibration.minimum_years} years.
- **The log-scale standard deviation, {number(growth["growth.log_sd"], 2)},** maximises the binomial likelihood of the {len(printed_chances)} printed chances, on a grid with steps of
  {grid_step:.2f}. Values from {number(plausible[0], 2)} to {number(plausible[-1], 2)} lie within the 95% likelihood interval. The printed medians and catches were not used.

The spread is the less certain of the two. No single value gives both the printed chances near {percent(plan.goal)} and the printed 0% and 100%, and the tails here are wider than the
original's. The results on autocorrelation rest on this spread as well.

## What was fixed or inferred

Unfished biomass, the three starting biomasses, the target, the maximum age, the goal of {percent(plan.goal)} and the adopted rate are the original's. Its equations are missing from the copy used, so
those of @sec-model are rebuilt from its words. These conventions were inferred:

- Catch is *F* times the biomass at the start of the year, and unfished biomass is the same in all three cases.
- Time is counted in yearly steps from {plan.first_year}, and the catch is the mean of the first three steps. The original labels that catch 1999–2000 and also applies it to 2001.
- The deadline of the medium case holds for all three.

## Inconsistencies in the original

No data were repaired. @tbl-inconsistencies lists the places where the original disagrees with itself.
""")

# %% [markdown]
# | Item | In the original | Here |
# |:--|:--|:--|
# | Success at a 1% harvest rate | 60% in the summary and 55% in Table 1, where 60% belongs to a rate of 0.009 | Table 1 is followed |
# | Minimum time | 61 years with constant growth, and 62 in Table 1; the summary calls 61 a mean | The constant-growth time sets the deadline |
# | Times without fishing | Listed in the reverse order of the biomasses; 80 years for 126 t in the text, and 81 in Table 1 | Table 1 is followed |
# | Target | 1,350 t in the text, and 1,348 t in Table 1 | Table 1 is followed |
# | The high case | Called 11% of unfished, which holds only against the upper limit of unfished biomass | The share is computed from the central estimate |
# | The random quantity | Recruitment in the text, and the growth rate in Appendix B | The growth rate |
# | Maturity | Said to come at age 12, when Table 2 has 19% mature | Table 2 is followed |
# | Weight at ages 1 to 4 | Negative | Harmless, since those ages are immature |
# | Closed areas | Area 1 is called the smaller, but its coordinates make it the larger | The coordinates are followed |
# | Northern limit | Central Oregon in the plan, and Washington in Appendix A | The plan is followed |
#
# : Inconsistencies in the original. The tables and appendices named are its own. {#tbl-inconsistencies}
#
# ## Exhibits that are not reproduced
#
# The original's Figure 1, of spawning biomass, and Figure 3, of recruitment, show the assessment's series, for which it prints no data. Its Figure 2, of net maternity, is @fig-net-maternity here.
