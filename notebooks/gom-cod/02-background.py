# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import stockbook
from stockbook import Markup, Table, figures, listed, number, paragraphs, percent, prose, show, text, tonnes

chapter = stockbook.load(run)
earlier = chapter.table("assessments-2003").set_index("quantity")

# %%
prose(f"""
# Introduction

In 2003 the {chapter.area} stock of {chapter.species} (*Gadus morhua*) was declared overfished, and a rebuilding plan followed. The verdict came from a VPA of the years since 1982 [@nefsc2002], which put
spawning biomass in 2001 at {percent(earlier["vpa"]["B_over_BMSY"])} of *B*~MSY~. A production model that also used the older
surveys and catches put it at {percent(earlier["aspm"]["B_over_BMSY"])} [@butterworth2003]. @tbl-assessments-2003 sets the two side by side. A review panel asked for the gap to be explained, and
@butterworth did so by fitting both methods to the data of the next assessment [@mayo2006]. This chapter repeats that comparison.

The methods differ in what they take as known. A VPA [@gavaris1988] trusts the catch at age, so it needs one for every year, and it lets selectivity change freely, except at the oldest ages, where it has to
be assumed. A production model [@hilborn1990] holds selectivity steady and treats the catch at age as a sample, so it can reach back to years for which only the catch in weight is known.
""")

# %%
names = {
    "M": "Natural mortality, *M*",
    "K": "Unfished spawning biomass, *K* (thousand t)",
    "B": "Spawning biomass in 2001, *B* (thousand t)",
    "depletion": "*B*/*K*",
    "BMSY": "*B*~MSY~ (thousand t)",
    "B_over_BMSY": "*B*/*B*~MSY~",
    "MSYL": "*B*~MSY~/*K*",
    "MSY": "MSY (thousand t)",
    "FMSY": "*F*~MSY~",
    "F": "Fishing mortality in 2001, *F*",
}
rows = []
for name, estimates in earlier.iterrows():
    decimals = 0 if estimates.max() > 10 else 2
    rows.append([Markup(names[name]), *number(estimates, decimals)])
Table.from_rows(
    "assessments-2003",
    "The two assessments that were reviewed in 2003, as the original quotes them. They are not recomputed here.",
    ["Quantity", "VPA", "Production model"],
    rows,
)

# %%
catch = chapter.model().series("catch")["value"]
by_age = chapter.model("vpa-mayo-col").series("catch")["value"]
excess = (by_age / catch).dropna() - 1
worst_years = sorted(excess.abs().nlargest(2).index)
gap_in_other_years = excess.drop(worst_years).abs().max()
exceptions = listed(f"{year} ({percent(excess[year], 1, signed=True)})" for year in worst_years)
prose(f"""
# Data

All the data are those of @mayo2006, as the original tabulates them, and @sec-data prints them. @fig-data-sources shows the years that the production model draws on.

**Catch** in weight, with recreational landings and discards, is known from {catch.index[0]} (@fig-catches). It peaked at {tonnes(catch.max(), 3)} in {catch.idxmax()}, and was {tonnes(catch.iloc[-1], 3)} in {chapter.year}.
The numbers caught at age are known from {by_age.index[0]}. Multiplied by their weights they agree with the total to within {percent(gap_in_other_years, 1)}, except in
{exceptions}.

**Surveys.** The Northeast Fisheries Science Center (NEFSC) trawls offshore each spring and autumn, and Massachusetts (MA) does so inshore. All four surveys give a weight per tow and numbers per tow at age.
Both methods treat them as counts on 1 January of the year under which they are tabulated, so those of {chapter.year + 1} show what survived {chapter.year}. Commercial landings per unit of effort (LPUE) are a
mid-year index.

**Weights.** The production model follows ages up to 11+, for which only the commercial landings give weights. So that both methods remove the same tonnage, the VPAs use those weights too, with the numbers
caught rescaled to keep each year's total. Only the {text(chapter.label("vpa-mayo-col"))} keeps the original numbers and weights. Before 1982 the production model uses the mean weights of
the later years, and the maturity of 1982.
""")

# %%
show(figures.data_sources(chapter), figures.catches(chapter).changed(caption="Total catch."))

# %%
show(*paragraphs.confirmations(chapter))
