# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import paragraphs, percent, prose, show

chapter = stockbook.load(run)
found = chapter.result("steepness")
neutral, averse = (each.best["spr"] for each in found.relationships["independent"].optima.values())
printed = chapter.table("published-spr-at-fmsy").set_index("relationship")
shared = printed.drop("independent")

# %%
prose("""
# Steepness and the rate of maximum yield {#sec-steepness .appendix}

A harvest rate defined by spawning per recruit stands in for *F*~MSY~, and whether it does so well depends on how fast recruitment falls with the stock. The hake series says little about
that, because it is short, its recruitments vary hugely, and the stock has never been very low. The original therefore borrowed strength from twelve other stocks of *Merluccius*, whose
series it does not print. This appendix applies the same method to the data at hand.
""")

# %%
show(*paragraphs.steepness(chapter))

# %%
ranges = [f"{percent(values.min())} to {percent(values.max())}" for _, values in shared.items()]
alone = f"""The original's other three cases rest on all thirteen stocks, and **cannot be compared with the rows here**. They gave {ranges[0]} when neutral and {ranges[1]} when averse, which
led it to propose *F*~40%~ to *F*~45%~ as the proxy. To run the analysis in full, put the other series in a folder and name it in the setting `steepness.folder`."""
prose(f"""
## Comparison with the original

For hake on its own, the original found a risk-neutral rate at {percent(printed.loc["independent", "risk-neutral"])} of unfished spawning per recruit and a risk-averse one at {percent(printed.loc["independent", "risk-averse"])}, against
{percent(neutral)} and {percent(averse)} here. It took its series from the Myers database, and so from an earlier assessment.

{alone if len(found.series) == 1 else ""}
""")
