# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import Table, listed, paragraphs, prose, tables

chapter = stockbook.load(run)
fit = chapter.model()
settings = chapter.model_settings()

# %%
prose("""
# Analytic approach

## Model structure {#sec-structure}

Hake have been assessed with age-structured models since the early 1980s, at first by cohort analysis and from 1989 with Stock Synthesis. The model here is a statistical catch-at-age model
in the manner of @fournier1982.
""")

# %%
prose(paragraphs.model_description(chapter))

# %%
prose("""
The two exceptions to the U.S. curve belong to the 1994 year class, which lay unusually far north, in the path of the fishery. Ages are pooled where readers evidently put part of a strong year
class into its neighbour (@tbl-pooling). @tbl-weighting gives the weight of each kind of data. The indices of young fish have so little that they do not move the fit; they are included so that it
calibrates them.
""")

# %%
errors = chapter.table("indices", "all-surveys").groupby("fleet")["log_sd"].unique()
sizes = chapter.table("ages", "all-surveys").groupby("fleet")["size"].first()
rows = []
for name, fleet in chapter.model_settings("all-surveys").fleets.items():
    is_fishery = name in settings.fisheries
    log_sds = fleet.catch_log_sd.values if is_fishery else errors[name]
    log_sd = listed((f"{each:g}" for each in log_sds), "and then")
    size = f"{sizes[name]:g}" if name in sizes else None
    rows.append([fleet.label, "Catch" if is_fishery else "Index", log_sd, size, name in settings.fleets])
Table.from_rows(
    "weighting",
    "The errors assumed for each source of data.",
    ["Source", "Quantity", "SD of its logarithm", "Sample size of ages", "In the base model"],
    rows,
    notes="The acoustic survey's error changes between 1989 and 1992.",
)

# %%
estimated = fit.parameters.index[fit.parameters["status"].isin(["estimated", "at bound", "no effect"])]
catchability = fit.parameters["value"]["acoustic.catchability"]
prose(f"""
## Parameters

Natural mortality, maturity and weights are set outside the model, and so is the acoustic survey's catchability *q*, at {catchability:g}. The model estimates
{len(estimated)} parameters (@tbl-parameter-counts). The search starts from neutral values: constant recruitment, fishing in step with the catch, and one shape for every selectivity curve.
The falling limbs are freed in a second phase, and the yearly changes in a third.
""")

# %%
kinds = {
    "Recruitment": r"^recruitment\[",
    f"Numbers at age in {settings.years.first}": "^initial",
    "Fishing mortality, by fishery and year": "fishing",
    "Mean selectivity": "(?:inflection|slope)$",
    "Yearly changes in selectivity": "deviation",
    "Selectivity of the 1994 year class": r"\.age_",
    "Catchability of young fish": "catchability",
}
counts = [int(estimated.str.contains(pattern).sum()) for pattern in kinds.values()]
Table("parameter-counts", "The estimated parameters.", {"Kind": [*kinds, "Total"], "Number": [*counts, len(estimated)]})

# %%
prose("""
## Alternative models {#sec-alternatives}

The advice comes from the base model, which is the original's Model 1. The others in @tbl-models each test an assumption. Models 2 and 3 weight the surveys differently, the two other values of *q* are
the states of nature in the decision table, and the model with constrained recruits serves the retrospective analysis.
""")

# %%
tables.model_list(chapter)
