# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import Table, figures, number, paragraphs, prose, tables, text

chapter = stockbook.load(run)
fit = chapter.model()
value = fit.parameters["value"]
m_prior, q_prior = chapter.settings.averaging.over.values()

# %%
prose("""
# Analytic approach

## Model structure {#sec-structure}

The stock has been assessed since 1994 with a length-based form of the Synthesis model [@methot1990]. The same structure is used here.
@tbl-symbols lists its symbols.
""")

# %%
prose(paragraphs.model_description(chapter))

# %%
symbols = {
    "*a*, *g*, *i*, *j*": "Age, fleet, season and length bin",
    "*d*": "Duration of a season, in years",
    "*L*~1~, *L*~2~, *k*": "Mean lengths at the two reference ages, and the growth rate",
    "*z*": "Share of an age in a length bin",
    "*w*, *m*, *s*": "Weight, maturity and selectivity in a length bin",
    "*M*, *F*, *Z*": "Natural, fishing and total mortality, per year",
    "*N*, *n*": "Numbers at age, and in a length bin",
    "*C*, *B*, *I*": "Catch, female spawning biomass and survey biomass",
    "*Q*": "Survey catchability",
}
Table("symbols", "Symbols of the model.", {"Symbol": map(stockbook.Markup, symbols), "Meaning": symbols.values()})

# %%
sizes = fit.compositions["size"]
prose(f"""
Taking the square root of each sample's size limits its weight, while large samples still count for more than small ones (@tbl-sample-sizes-lengths).
The largest weight is {number(sizes.max())}, against the ceiling of 400 that @fournier1982 proposed.
The change of selectivity curves marks the passage from foreign to domestic fleets. The lengths of peak selectivity are held at those that the original printed.

## Alternative models

Natural mortality *M* and survey catchability *Q* set the scale of the stock, and the data can hardly separate them. Three models treat
them differently, and a fourth run replays the original assessment (@tbl-models). The joint prior of *M* and *Q* is normal, with means of {m_prior.mean:g} and {q_prior.mean:g},
standard deviations of {m_prior.sd:g} and {q_prior.sd:g}, and a correlation of {number(chapter.settings.averaging.correlation, 1)}. It was chosen in 1996
to stand for the SSC's beliefs.
""")

# %%
tables.model_list(chapter, ["base", "model-2", "model-3", "published"])

# %%
studies = chapter.table("natural-mortality")
prose(f"""
## Parameters estimated outside the model

The value of *M* in {text(chapter.label())}, {value["natural_mortality"]:g}, comes from the 1993 Bering Sea assessment. Other studies range from
{studies["lowest"].min():g} to {studies["highest"].max():g} (@tbl-mortality). *Q* is {value["survey.catchability"]:g}, as in all earlier assessments.
The length of the youngest fish in the survey, {value["growth.length_young"]:g} cm, is the mean position of the first mode in its length compositions.
""")


# %%
def estimate_or_range(lowest, highest):
    return f"{lowest:.2f}–{highest:.2f}" if highest > lowest else f"{lowest:.2f}"


Table(
    "mortality",
    "Estimates of natural mortality for Pacific cod, as compiled by @thompson1999.",
    {
        "Area": studies["area"],
        "Study": studies["study"],
        "Year": studies["year"],
        "Per year": [estimate_or_range(study.lowest, study.highest) for study in studies.itertuples()],
    },
)

# %%
bins_used = chapter.table("weight").query("used")
prose(f"""
Three relations are fitted to the data of @tbl-otoliths and @tbl-weight-maturity before the model runs (@fig-life-history). Log weight is regressed on
log length over the {len(bins_used)} bins whose mean weights are printed precisely enough and whose midpoints are known. Maturity is a logistic curve
fitted by binomial likelihood, and half of the females are mature at {number(value["maturity.inflection"], 1)} cm. The standard deviation of length is
regressed on age. @tbl-outside sets the estimates beside those of the original, whose authors had the individual fish, and @tbl-length-schedules
gives the schedules that result.
""")

# %%
outside = fit.parameters.query("status == 'estimated outside'")
tables.parameters_by_model(chapter, ["base", "published"], patterns=outside.index).changed(
    name="outside", caption="Parameters estimated outside the model. Weight is in kg and length in cm."
)

# %%
figure = figures.life_history(chapter)
figure.changed(
    caption=f"{figure.caption} Mean length is estimated from the length compositions, not from these points."
)

# %%
estimated = fit.parameters[fit.parameters["status"].isin(["estimated", "at bound", "no effect"])].index
recruitments = estimated.str.startswith("recruitment").sum()
initial_numbers = estimated.str.startswith("initial").sum()
of_growth = estimated.str.startswith("growth").sum()
of_selectivity = estimated.str.contains("selectivity").sum()
prose(f"""
## Parameters estimated inside the model

{text(chapter.label())} estimates {len(estimated)} parameters: {recruitments} recruitments,
{initial_numbers} initial numbers at age, {of_growth} of growth and
{of_selectivity} of selectivity. The search starts from neutral values: constant recruitment, and one shape for every
selectivity curve. The falling limbs are freed last.
""")
