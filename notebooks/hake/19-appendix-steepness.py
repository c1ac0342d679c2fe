# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import Heading, Markup, Table, number, paragraphs, percent, prose, show

chapter = stockbook.load(run)
steepness = chapter.result("steepness")
neutral, averse = (each.best["spr"] for each in steepness.relationships["independent"].optima.values())
printed = chapter.table("published-spr-at-fmsy").set_index("relationship")
shared = printed.drop("independent")

# %%
prose("""
# Steepness and the rate of maximum yield {#sec-steepness .appendix}

A harvest rate defined by spawning per recruit stands in for *F*~MSY~, and whether it does so well depends on how fast recruitment falls with the stock. The hake series says little about
that, because it is short, its recruitments vary hugely, and the stock has never been very low. The original therefore borrowed strength from twelve other stocks of *Merluccius*, whose
series it summarises (@tbl-published-stocks) but does not print. This appendix applies the same method to the data at hand.
""")

# %%
show(*paragraphs.steepness(chapter))

# %%
published_neutral = printed.loc["independent", "risk-neutral"]
published_averse = printed.loc["independent", "risk-averse"]
shared_neutral = shared["risk-neutral"]
shared_averse = shared["risk-averse"]
prose(f"""
## Comparison with the original

For hake on its own, the original found a risk-neutral rate at {percent(published_neutral)} of unfished spawning per recruit and a risk-averse one at {percent(published_averse)}, against
{percent(neutral)} and {percent(averse)} here. @tbl-published-fmsy gives its results in full, and the first row of @tbl-published-stocks can be set beside @tbl-steepness-series.
""")
if len(steepness.series) == 1:
    prose(f"""
    The original's other three cases rest on all thirteen stocks, and **cannot be compared with those computed here**. They gave {percent(shared_neutral.min())} to {percent(shared_neutral.max())} when neutral and {percent(shared_averse.min())} to {percent(shared_averse.max())} when averse, which
    led it to propose *F*~40%~ to *F*~45%~ as the proxy.
    """)

# %%
stocks = chapter.table("published-stocks")
Table(
    "published-stocks",
    "The thirteen stocks of *Merluccius* in the original's analysis, from its Appendix Table 1.",
    {
        "Species": [Markup(f"*{name}*") for name in stocks["species"]],
        "Stock": stocks["stock"],
        "Pairs": stocks["years"],
        "Unfished kg per recruit": number(stocks["kg_per_recruit"], 3),
        ("Spawning biomass (million t)", "Mean"): number(stocks["mean_spawners"], 3),
        ("Spawning biomass (million t)", "Unfished"): number(stocks["unfished"], 3),
        "Lowest / unfished": percent(stocks["lowest_share"]),
        "SD of log recruits per spawner": number(stocks["log_sd"], 2),
    },
    stub=2,
)


# %%
def percent_range(low, high):
    low_in_percent = 100 * low
    return f"{low_in_percent:.0f}–{high:.0%}"


rows = []
for attitude, cases in chapter.table("published-fmsy").groupby("attitude", sort=False):
    rows.append(Heading(attitude.capitalize()))
    for case in cases.itertuples():
        fishing = [number(case.f, 2), f"{case.f_low:.2f}–{case.f_high:.2f}"]
        spawning = [percent(printed.loc[case.relationship, attitude]), percent_range(case.spr_low, case.spr_high)]
        harvest = [percent(case.harvest), percent_range(case.harvest_low, case.harvest_high)]
        rows.append([case.relationship.capitalize(), *fishing, *spawning, *harvest])
groups = [Markup("*F*"), "Spawning per recruit", "Harvest rate"]
Table.from_rows(
    "published-fmsy",
    "*F*~MSY~ as the original found it with all thirteen stocks, from its Appendix Table 2.",
    ["Relationship", *((group, title) for group in groups for title in ("Best", "Range"))],
    rows,
    notes="The original's *F* matches the U.S. fishery's rate at the same spawning per recruit, so it is below the sum over fleets in @tbl-steepness-fmsy.",
)
