# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import prose, show, tables

chapter = stockbook.load(run)
periods = chapter.advice.periods

# %%
cited = {
    name: f"@tbl-scenario-{name}-1 to @tbl-scenario-{name}-{len(period.scenarios)}" for name, period in periods.items()
}
prose(f"""
# Projections in full {{#sec-scenarios .appendix}}

{cited["long"]} use the long recruitment period, and {cited["short"]} the short one, which is not used for status. Each gives the 5th, 50th and 95th percentiles, the mean
and the standard deviation (SD) of the draws. @tbl-reference-points has the equilibria of both periods.
""")

# %%
for name, period in periods.items():
    for scenario in period.scenarios:
        show(tables.scenario(chapter, scenario, period=name))
