# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import Table, figures, listed, percent, prose, tables, text, tonnes

chapter = stockbook.load(run)
sectors = chapter.table("sectors").set_index("year")
managed = chapter.table("history").dropna(subset="ABC")
domestic = sectors[sectors["foreign"] == 0]

# %%
last_joint_venture = sectors.index[sectors["joint_venture"] > 0][-1]
trawl_share = domestic["trawl"].sum() / domestic["total"].sum()
latest_pot_share = sectors["pot"].iloc[-1] / sectors["total"].iloc[-1]
prose(f"""
# Fishery and management history

## The fishery

Before 1976 the Gulf yielded little cod, most of it taken by foreign vessels while they fished for other species. The foreign catch
then grew to a peak of {tonnes(sectors["foreign"].max())} in {sectors["foreign"].idxmax()}, and had ended by {domestic.index[0]}
(@tbl-sectors). Joint ventures lasted until {last_joint_venture}. The fleet is now wholly domestic and uses
trawls, longlines, pots and jigs. Trawls have taken {percent(trawl_share)} of the catch since
{domestic.index[0]}, and the share of pots has reached {percent(latest_pot_share)}.
The catch was largest in {sectors["total"].idxmax()}, at {tonnes(sectors["total"].max())}. @fig-catches shows the catch as the model uses it, which is slightly less in most years (@sec-catch).
""")

# %%
figures.catches(chapter)

# %%
columns = {"Year": sectors.index}
for sector in ["foreign", "joint_venture", "domestic"]:
    columns["Sector", sector.replace("_", " ").capitalize()] = sectors[sector]
for gear in ["trawl", "longline", "pot", "other"]:
    columns["Gear", gear.capitalize()] = sectors[gear]
columns["Total"] = sectors["total"]
Table(
    "sectors",
    "Catch (t) by fleet sector and by gear.",
    columns,
    notes="Discards are included from 1980. The 1999 catch runs through August.",
)

# %%
tac_over_abc = managed["TAC"] / managed["ABC"]
catch_over_tac = managed["catch"] / managed["TAC"]
years_tac_at_abc = managed.index[managed["TAC"] == managed["ABC"]]
years_above_tac = managed.index[managed["catch"] > managed["TAC"]]
years_above_abc = managed.index[managed["catch"] > managed["ABC"]]
prose(f"""
## Management

An ABC has been set each year since {managed.index[0]} (@tbl-history). Over those {len(managed)} years the total allowable catch (TAC)
averaged {percent(tac_over_abc.mean())} of the ABC, and equalled it in {len(years_tac_at_abc)} of them.
The catch, in turn, averaged {percent(catch_over_tac.mean())} of the TAC. It exceeded the TAC in
{listed(years_above_tac)}, and the ABC in {listed(years_above_abc)}.
Since 1997 the federal TAC has been held below the ABC to leave room for a fishery in State of Alaska waters, whose catch is counted
here, so the recent excesses over the TAC are only apparent.
""")

# %%
tables.history(chapter).changed(
    caption="Catch, its limits, and the method behind each ABC.",
    notes="The limit was called optimum yield until 1986 and target quota in 1987. The 1999 catch runs through August.",
)

# %%
allocation = chapter.table("allocation").set_index("years")
prose(f"""
The limit has always been divided among three regulatory areas, in shares that mostly follow the trawl survey (@tbl-allocation).
The Central area has received between {allocation["Central"].min()}% and {allocation["Central"].max()}%.
""")

# %%
Table(
    "allocation",
    "Allocation of the catch limit by area (%).",
    {"Years": allocation.index.str.replace("-", "–")} | dict(allocation),
)

# %%
bycatch = chapter.table("discards-in-cod-fisheries")
discarded = chapter.table("discards-of-cod")
largest_bycatch = bycatch[bycatch["region"] == "Gulf of Alaska"].sort_values("percent").iloc[-1]
largest_cod_discard = discarded[discarded["region"] == "Gulf of Alaska"].sort_values("percent").iloc[-1]
prose(f"""
## Discards

In the Gulf's cod fisheries of 1998 the largest discard was of {text(largest_bycatch["species"].lower())} by the {text(largest_bycatch["gear"].lower())} fleet,
at {largest_bycatch["percent"]}% of that fleet's catch (@tbl-bycatch). The largest discard of cod came from the {text(largest_cod_discard["gear"].lower())} fishery for
{text(largest_cod_discard["target"].lower())}, at {largest_cod_discard["percent"]}% of the Gulf's cod catch (@tbl-discards).
""")

# %%
Table(
    "bycatch",
    "Discards in the 1998 cod fisheries, where they reached 1% of a fishery's catch of all species.",
    bycatch.rename(columns=str.capitalize).rename(columns={"Percent": "Share of catch (%)"}),
)

# %%
Table(
    "discards",
    "Discards of cod in 1998, where they reached 1% of a region's cod catch.",
    discarded.rename(columns=str.capitalize).rename(columns={"Percent": "Share of cod catch (%)"}),
)
