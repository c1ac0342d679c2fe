# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "cowcod-2000"

# %%
import stockbook
from stockbook import Table, number, prose

chapter = stockbook.load(run)
schedules = chapter.table("weight-and-maturity").merge(chapter.table("maternity"), on="age")

# %%
prose("""
# Schedules at age {#sec-schedules .appendix}

@tbl-schedules gives the schedules behind the generation time, which @pfmc2000 takes from the assessment. The youngest ages' weights are negative as printed, and have no effect because those ages are immature. The original states no unit for weight,
and the generation time does not depend on one.
""")

# %%
Table(
    "schedules",
    "Weight, maturity, fecundity and survivorship at age.",
    {
        "Age": schedules["age"],
        "Weight": number(schedules["weight"]),
        "Share mature": number(schedules["maturity"], 3),
        "Fecundity": number(schedules["fecundity"]),
        "Survivorship": number(schedules["survivorship"], 4),
        "Net maternity": number(schedules["fecundity"] * schedules["survivorship"]),
    },
)
