# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import stockbook
from stockbook import paragraphs, prose, show, tables

chapter = stockbook.load(run)

# %%
prose("""
# Diagnostics of the production model {#sec-diagnostics .appendix}

These are for the reference case, and are not in the original. @tbl-parameters gives its parameters, and @tbl-fit-by-model the parts of the objective in the cases that share its data. Selectivity is estimated relative to one fixed age, and
then scaled to a largest value of 1. The model takes no sample sizes as input, so the "input sizes" of the compositions are those that match each data set's estimated error.
""")

# %%
show(
    tables.parameters(
        chapter,
        [
            "natural_mortality",
            "recruitment.K",
            "recruitment.steepness",
            "*.selectivity*.value*",
            "*.decline",
            "fishery.*.tail",
            "nefsc*.tail",
        ],
    ).changed(notes="*K* is in tonnes."),
    tables.fit_by_model(chapter, [f"aspm-{case}" for case in range(1, 7)]),
)

# %%
show(*paragraphs.diagnostics(chapter), *paragraphs.posterior(chapter))

# %%
prose("""
# Diagnostics of the VPA {#sec-vpa-diagnostics .appendix}

These are for the reference VPA, and are not in the original. @tbl-time-series-vpa-rc and @tbl-numbers-at-age-vpa-rc give its estimates. The catches are taken as exact and fix the older cohorts, so a CV of 0% in the early years overstates what is known.
""")

# %%
show(tables.time_series(chapter, model="vpa-rc"), tables.numbers_at_age(chapter, model="vpa-rc"))

# %%
show(*paragraphs.diagnostics(chapter, "vpa-rc"))
