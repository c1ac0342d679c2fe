# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import stockbook
from stockbook import Table, change, figures, number, prose, tonnes

chapter = stockbook.load(run)
catch = chapter.model().series("catch")["value"]
since_peak = catch.loc[catch.idxmax() :]

# %%
prose(f"""
# Fishery and management history

Trawlers take most of their cod from the winter spawning aggregations, and longliners fish mainly in the feeding season. Pots are used all year, but least.
The catch peaked in {catch.idxmax()} at {tonnes(catch.max())}, and its lowest point since was {tonnes(since_peak.min())} in {since_peak.idxmin()}. In {chapter.year} it was
{tonnes(catch[chapter.year])}, {change(catch[chapter.year], catch[chapter.year - 1])} from the year before (@fig-catches and @tbl-catches). The original prints no past OFLs, ABCs or TACs.
""")

# %%
figures.catches(chapter).changed(caption="Catch of all gears.")

# %%
decades = {f"{start}s": catch.loc[start : start + 9] for start in range(catch.index[0], chapter.year, 10)}
columns = {}
for decade, catches in decades.items():
    blanks = [""] * (10 - len(catches))
    columns[decade, "Year"] = [*catches.index, *blanks]
    columns[decade, "Catch (t)"] = [*number(catches), *blanks]
Table("catches", "Catch of all gears.", columns, stub=0)

# %% [markdown]
# @tbl-earlier-models outlines how the stock has been assessed.
#
# | Years | Assessment |
# |:--|:--|
# | To 2003 | Results for the eastern Bering Sea were scaled up by the ratio of survey biomasses |
# | 2004–2012 | The ratio came from a Kalman filter. A separate Tier 5 model was offered in 2011, and the first age-structured models in 2012; the SSC accepted none |
# | From 2013 | A random-effects smoother of the survey set Tier 5 limits for the Aleutian Islands alone |
# | 2013–2016 | Further age-structured models tried other treatments of selectivity, catchability and the early data. None was adopted |
#
# : Earlier assessments of the stock. {#tbl-earlier-models}
