# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import Figure, Table, canvas, figures, number, percent, prose, tables, tonnes

chapter = stockbook.load(run)
sectors = chapter.table("sectors").set_index("year")
nations = {"us": "United States", "canada": "Canada"}


def sector_label(column):
    """From us_joint_venture to Joint venture."""
    _, _, sector = column.partition("_")
    return sector.replace("_", " ").capitalize()


by_nation = {label: sectors.filter(like=f"{key}_").rename(columns=sector_label) for key, label in nations.items()}
us, canada = by_nation.values()
total = 1000 * sectors.sum(axis=1)

# %%
joint_venture_years = us.index[us["Joint venture"] > 0]
foreign_years = us.index[us["Foreign"] > 0]
latest_in_canada = canada.iloc[-1]
joint_venture_share = latest_in_canada["Joint venture"] / latest_in_canada.sum()
canadian_share = 1000 * canada.sum(axis=None).sum() / total.sum()
prose(f"""
# Fishery and management history

## The fishery

Hake are caught with midwater trawls from April to November, between northern California and British Columbia. Soviet factory trawlers opened the fishery in
{sectors.index[0]}. Joint ventures, in which local boats delivered to foreign processors, began in {joint_venture_years[0]}. The last foreign catch in U.S. waters was in
{foreign_years[-1]} and the last joint venture there in {joint_venture_years[-1]}, as a way was found to make surimi from hake and domestic processors took over. Canada has followed the
same path more slowly: joint ventures still took {percent(joint_venture_share)} of its catch in {chapter.year} (@fig-sectors and @tbl-sectors).

The coastwide catch has averaged {tonnes(total.mean(), 3)}, of which Canada took {percent(canadian_share)}. It was highest in {total.idxmax()}, at {tonnes(total.max(), 3)}.
Since 1997 the U.S. quota, after the Makah Tribe's allocation, has been divided among factory trawlers, motherships and shore plants, and Canada has used individual vessel quotas.
""")

# %%
figure, panels = canvas(2, sharex=True, height=2.2)
for axes, (label, parts) in zip(panels, by_nation.items(), strict=True):
    for sector in parts:
        below = parts.cumsum(axis=1)[sector] - parts[sector]
        axes.bar(parts.index, parts[sector], bottom=below, color=f"C{us.columns.get_loc(sector)}", label=sector)
    axes.set(title=label, ylabel="Catch (thousand t)")
panels[-1].set_xlabel("Year")
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
Figure("sectors", "Catch by nation and sector.", figure)

# %%
columns = {"Year": sectors.index}
for label, parts in by_nation.items():
    columns |= {(label, sector): number(parts[sector], 1) for sector in parts}
    columns[label, "All"] = number(parts.sum(axis=1), 1)
Table("sectors", "Catch (thousand t) by nation and sector.", columns | {"Total": number(total / 1000, 1)})

# %%
history = chapter.table("history")
quotas = chapter.table("quotas").set_index("year")
recent = history.loc[1991:]
exceeded_abc = recent["catch"] > recent["ABC"]
years_over = "all" if exceeded_abc.all() else exceeded_abc.sum()
tac_over_abc = recent["TAC"] / recent["ABC"]
prose(f"""
## Management

Each nation limits its catch by a yearly quota (@tbl-quotas). They have informally agreed on a harvest policy, which since 1991 has been the hybrid *F* rule of @sec-harvest, but not on how to
divide the ABC. Their quotas have therefore added up to between {percent(tac_over_abc.min())} and {percent(tac_over_abc.max())} of it since then, and the catch
exceeded it in {years_over} of those {len(recent)} years (@fig-catches and @tbl-history).
""")

# %%
columns = {"Year": quotas.index}
for key, label in nations.items():
    columns[label, "Quota"] = number(quotas[f"{key}_quota"])
    columns[label, "Catch"] = number(quotas[f"{key}_catch"])
    columns[label, "Used"] = percent(quotas[f"{key}_catch"] / quotas[f"{key}_quota"])
advice = "Canadian scientists' advice"
columns |= {(advice, "Low risk"): number(quotas["advice_low"]), (advice, "High risk"): number(quotas["advice_high"])}
Table("quotas", "Each nation's quota and catch (t).", columns | {(advice, "For"): quotas["advice_zone"]})

# %%
figures.catches(chapter).changed(
    caption="Catch in the model, with the ABC and the sum of the two nations' quotas (TAC)."
)

# %%
tables.history(chapter).changed(
    caption="Coastwide catch and its limits. The TAC is the sum of the two nations' quotas.",
    notes="In two years the original's catch here differs from that in @tbl-sectors, which the model uses (@tbl-repairs).",
)
