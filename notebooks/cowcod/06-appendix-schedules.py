# %% tags=["parameters"]
run = "cowcod-2000"

# %%
import stockbook
from stockbook import Table, number, prose

chapter = stockbook.load(run)
schedules = chapter.table("weight-and-maturity").merge(chapter.table("maternity"), on="age")
shown = schedules[(schedules["age"] % 5 == 0) | schedules["age"].between(6, 20) | (schedules["age"] == 99)]

# %%
prose("""
# Schedules at age {#sec-schedules .appendix}

@tbl-schedules is an extract from the schedules behind the generation time, which @pfmc2000 takes from the assessment. The calculation uses every age. The original states no unit for weight,
and the generation time does not depend on one.
""")

# %%
Table(
    "schedules",
    "Weight, maturity, fecundity and survivorship at selected ages.",
    {
        "Age": shown["age"],
        "Weight": number(shown["weight"]),
        "Share mature": number(shown["maturity"], 3),
        "Fecundity": number(shown["fecundity"]),
        "Survivorship": number(shown["survivorship"], 4),
        "Net maternity": number(shown["fecundity"] * shown["survivorship"]),
    },
)
