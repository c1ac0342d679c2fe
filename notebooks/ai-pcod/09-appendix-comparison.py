# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import numpy as np

import stockbook
from stockbook import Figure, Table, canvas, compared, figures, number, percent, prose, rate, show, tables, tonnes

chapter = stockbook.load(run)
models = ["published", "base"]
fit = chapter.model("base")
replay = chapter.model("published")
advice = chapter.result("advice", "published")
year = advice.year
printed = chapter.published


def gaps(model, quantity):
    """A model's series relative to the printed one."""
    return (chapter.model(model).series(quantity)["value"] / printed(quantity)).dropna() - 1


# %%
replay_biomass_gap = gaps("published", "summary_biomass").abs().max()
replay_spawning_gap = gaps("published", "spawning_biomass").abs().max()
biomass_gaps = gaps("base", "summary_biomass")
spawning_gaps = gaps("base", "spawning_biomass")
worst_year = spawning_gaps.abs().idxmax()
recruitment_correlation = fit.series("recruitment")["value"].corr(printed("recruitment"))
prose(f"""
# Comparison with the published assessment {{#sec-comparison .appendix}}

@tbl-published-values sets the single values of @spies2019 beside those computed here, and @tbl-published-estimates and @fig-published the series.
@tbl-published-summary-biomass to @tbl-published-recruitment give each year.

**The replay** tests whether the equations agree. It is within {percent(replay_biomass_gap, 1)} of the printed biomass in every year, and within
{percent(replay_spawning_gap, 1)} of spawning biomass. Three numbers were calibrated to those very series (@sec-calibrated), so that is not an independent check.
*F*~35%~ and *F*~40%~ depend on none of the three. The replay's *F*~OFL~ and max *F*~ABC~ are adjusted for Tier {advice.tier}, and the printed ones are not. Its recruitments are the printed ones.

**The survey-only model** tests what the catch and the survey say without the compositions. Its biomass differs from the printed series by {percent(biomass_gaps.abs().mean())} in the average year, ignoring sign, and its
spawning biomass by {percent(spawning_gaps.abs().mean())}. The largest difference in spawning biomass is {percent(spawning_gaps[worst_year], signed=True)} in {worst_year}; in {chapter.year} it is
{percent(spawning_gaps.iloc[-1], signed=True)}. Its recruitments have a correlation of {number(recruitment_correlation, 2)} with the printed ones.
With nothing else to satisfy, it can bend recruitment to the survey, whose negative log-likelihood is {number(fit.likelihood["index:survey"], 2)} against the replay's {number(replay.likelihood["index:survey"], 2)}
(@tbl-published-likelihood).
""")

# %%
show(tables.published_values(chapter, models), tables.published_agreement(chapter, models))
show(figures.published_series(chapter, ["base", "published"]))
show(*(tables.published_series(chapter, models, quantity=name) for name in ["summary_biomass", "spawning_biomass"]))
show(tables.published_series(chapter, ["base"], quantity="recruitment"))

# %%
likelihood = chapter.table("published-likelihood").set_index("component")["value"]
component_names = {"Recruitment": "recruitment", "Survey biomass": "index:survey", "Catch": "catch:fishery"}
columns = {"Component": likelihood.index, "Published": number(likelihood, 2)}
for name in models:
    components = likelihood.index.map(component_names)
    columns[chapter.label(name)] = number(components.map(chapter.model(name).likelihood), 2)
Table(
    "published-likelihood",
    "Negative log-likelihood by component.",
    columns,
    notes="The recruitment penalty here rests on an assumed standard deviation. The replay matches the catch exactly. Without compositions, no total is comparable.",
)

# %%
estimates = chapter.table("published-parameters").set_index("parameter")


def comparable(model):
    values = chapter.model(model).parameters["value"].to_dict()
    values["mean_log_recruitment"] = np.log(values["mean_recruitment"] / 1000)
    values["mean_log_fishing_mortality"] = np.log(chapter.model(model).series("fishing_mortality")["value"]).mean()
    return [values[name] for name in estimates.index]


published_rho = printed("mohns_rho").item()
rho_here = ""
if chapter.has("retrospective", "base"):
    rho = chapter.result("retrospective", "base").rho.iloc[0]
    rho_here = f"The survey-only model's is {number(rho, 2)}."
prose(f"""
## Parameters and uncertainty

@tbl-published-parameters compares the parameters. Only mean fishing mortality is a test, since the others are fixed in the replay and are priors in the survey-only model.
The original's Mohn's rho for spawning biomass is {number(published_rho, 2)}, from peels of two years at a time. {rho_here}
@tbl-published-posterior sets its posterior beside the one sampled here.
""")

# %%
Table(
    "published-parameters",
    "The original's Table 6 beside the values here.",
    {
        "Parameter": estimates.index.str.replace(r"[._]", " ", regex=True).str.capitalize(),
        ("Published", "Value"): number(estimates["value"], 3),
        ("Published", "2.5%"): number(estimates["lower"], 3),
        ("Published", "97.5%"): number(estimates["upper"], 3),
    }
    | {chapter.label(name): number(comparable(name), 3) for name in models},
    notes="Recruitment is in thousands of fish.",
)

# %%
theirs = chapter.table("published-posterior").set_index("year")
columns = {"Year": theirs.index}


def interval(middles, lowers, uppers):
    cells = zip(number(middles), number(lowers), number(uppers), strict=True)
    return [f"{middle} ({lower}–{upper})" for middle, lower, upper in cells]


for quantity, label, size in [
    ("spawning_biomass", "Spawning biomass (thousand t)", 1e3),
    ("summary_biomass", "Age 1+ biomass (thousand t)", 1e3),
    ("recruitment", "Age-1 recruits (millions)", 1e6),
]:
    mean = theirs[quantity] / 1e3
    lower = theirs[f"{quantity}_lower"] / 1e3
    upper = theirs[f"{quantity}_upper"] / 1e3
    columns[label, "Published"] = interval(mean, lower, upper)
    if chapter.has("mcmc", "base"):
        ours = chapter.result("mcmc", "base").series(quantity) / size
        columns[label, chapter.label("base")] = interval(ours["value"], ours["lower"], ours["upper"])
Table(
    "published-posterior",
    "Posterior means of the original's Table 8 and medians of the survey-only model, with 95% intervals.",
    columns,
)

# %%
profile = chapter.table("published-profile").set_index("natural_mortality")
best = profile.idxmin()
best_overall = (profile["fishery_lengths"] + profile["total_without_fishery"]).idxmin()
prose(f"""
## The original's profile over natural mortality {{#sec-published-profile}}

In the original's profile, the fishery's lengths fit best at *M* = {number(best["fishery_lengths"], 2)}, and the other components together at {number(best["total_without_fishery"], 2)}.
With the lengths included, the total is lowest at {number(best_overall, 2)} (@fig-published-profile and @tbl-published-profile). It rests on the compositions, so it is drawn here from the
printed table and not recomputed.
""")

# %%
figure, (others, lengths) = canvas(2, 2, height=2.7)
for name, label, dash in [
    ("recruitment", "Recruitment", ":"),
    ("survey_ages", "Survey ages", "-."),
    ("survey_biomass", "Survey biomass", "--"),
    ("total_without_fishery", "Their total", "-"),
]:
    others.plot(profile[name] - profile[name].min(), dash, label=label)
lengths.plot(profile["fishery_lengths"] - profile["fishery_lengths"].min(), color="black")
others.set(title="Other components", xlabel="Natural mortality", ylabel="Change in negative log-likelihood")
lengths.set(title="Fishery lengths", xlabel="Natural mortality")
others.legend()
Figure("published-profile", "The original's Table 5: each component above its own minimum.", figure)

# %%
Table(
    "published-profile",
    "The original's Table 5: negative log-likelihood by natural mortality.",
    {name.replace("_", " ").capitalize(): number(values, 2) for name, values in profile.reset_index().items()},
)

# %%
settings = chapter.model_settings("base")
replay_parameters = replay.parameters["value"]
period = chapter.advice.periods["long"]
initial_million_recruits = replay_parameters["initial.recruitment"] / 1e6
catch_log_sd = settings.fisheries["fishery"].catch_log_sd.values[0]
prose(f"""
## What was fixed, inferred or calibrated {{#sec-calibrated}}

**Calibrated to the original's Table 7.** The printed growth and weight formulas give fish too light to yield the printed biomass: the original's model used other weights. Both age-structured models therefore
multiply the formula by {settings.weight.factor:g}, the factor that makes the replay's largest difference from that table smallest. The {settings.years.first} numbers at age are not printed either.
In the replay they are an equilibrium at a fishing mortality of {rate(replay_parameters["initial.fishing_mortality"])} and {number(initial_million_recruits, 1)} million recruits, both found by least squares.

**Taken from the original's results.** The replay's parameters are those of its Tables 6 and 7, apart from the two just named (@tbl-fixed-from-files). The survey-only model's priors (@sec-structure) are the estimates of the original's Table 6, each with a standard deviation
of its 95% interval over 3.92, on the log scale for catchability and mean recruitment.

**Assumed.** In the survey-only model, log recruitment has a standard deviation of {settings.recruitment.log_sd:g} and log catch one of {catch_log_sd:g}, and the stock is unfished in {settings.years.first}.
Its posterior adds a wide prior on each year's fishing mortality.

**Inferred,** because they reproduce the original's numbers:

- Its biomass and spawning biomass are on 1 January, and so is its survey, although the survey runs in summer.
- Reference points and projections spawn after one month's mortality, where the text says two.
- *B*~100%~ uses the recruits of {period.first_year}–{period.last_year}, which the text calls those years' classes.
- The {year} catch is that year's ABC, where the summary's footnote repeats the {chapter.year} catch.
- Recruitment is in thousands, the weight formula gives grams, and the slope of selectivity multiplies the distance from the age of half selection.
""")
show(tables.fixed_from_files(chapter))

# %%
spawning = printed("spawning_biomass")
b40 = printed("B40").item()
tier_3b_adjustment = (spawning[year] / b40 - 0.05) / 0.95
max_f_abc = tier_3b_adjustment * printed("F40").item()
f_ofl = tier_3b_adjustment * printed("F35").item()
following_abc = printed("ABC")[year + 1]
lengths_in_profile = profile["fishery_lengths"][settings.natural_mortality.fixed]
lengths_in_text = likelihood["Fishery lengths"]
faults = {
    "Summary text": f"It gives the table's {year + 1} column, with an ABC of {tonnes(following_abc)}, as that of {year}. The table is used here.",
    "Fishing mortality": f"The table says Tier 3b but lists unadjusted rates. By its own biomass, max *F*~ABC~ for {year} is {rate(max_f_abc)} and *F*~OFL~ is {rate(f_ofl)}, and its catches go with those.",
    "Sub-tier": f"The text chooses Tier 3b because biomass is above *B*~35%~. The test is whether it is below *B*~40%~, and it is {compared(spawning[year], b40)} it.",
    "*B*~40%~": f"The text gives {tonnes(spawning[year])}, which is the {year} spawning biomass. The table has {tonnes(b40)}.",
    "Latest biomass": f"The text calls the {year} projections the values of {chapter.year}. Table 7 has a spawning biomass of {tonnes(spawning[chapter.year])} for that year.",
    "Extremes of biomass": "The lowest biomass and the highest spawning biomass differ by a few tonnes between the text and Table 7.",
    f"Catch in {year}": f"The footnote assumes the {chapter.year} catch, but the {year + 1} column fits the ABC better. The text also calls the partial catch of {year} that of {chapter.year}.",
    "Table 8": f"The bounds for {year} and {year + 1} are scrambled, and one repeats a bound of {settings.years.first}. Those two rows are left out here.",
    "Likelihood": f"At the chosen *M*, Table 5 has {number(lengths_in_profile, 2)} for the fishery's lengths and the text {number(lengths_in_text, 2)}. The survey's ages differ too.",
    "Parameters": f"Ageing bias is said to be estimated, but the list of parameters has none for it, nor any for the {settings.years.first} numbers at age.",
    "Formulas": "The weight formula is said to give kilograms, and the selectivity formula lacks its brackets.",
}
prose("""
## Contradictions in the original

@tbl-contradictions lists them. The catch and survey data needed no repair.
""")
show(
    Table(
        "contradictions",
        "Where the original disagrees with itself.",
        {"Item": map(stockbook.Markup, faults), "Contradiction": map(stockbook.Markup, faults.values())},
    )
)

# %% [markdown]
# ## What is not reproduced
#
# The original's own fit needs its compositions and their weights. Given the compositions of a later assessment, which are not distributed with this chapter, the full model converges and follows the shape of the printed spawning biomass. With the lengths weighted as in that assessment, it still lies above the printed series, by an amount that depends on the distribution of length at age. The original does not print that, so this is no reproduction. The stock's page in the Stockbook manual has the figures.
#
# The original's Figures 1, 3, 4, 6 and 7, and the points of its Figures 5 and 8, show samples of lengths, ages and weights that it does not print. Its Figures 11 and 12 show peels whose values are not printed; the retrospective here is the survey-only model's. Its appendix on earlier models is condensed into @tbl-earlier-models.
