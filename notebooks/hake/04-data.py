# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import Figure, canvas, change, figures, number, paragraphs, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
surveys = chapter.table("indices", "all-surveys").pivot_table("value", "year", "fleet")
acoustic = surveys["acoustic"].dropna()
trawl = surveys["trawl"].dropna()

# %%
prose(f"""
# Data

@tbl-data-sources lists the data, and @sec-data prints them.

## Catch and its ages

The model starts in {chapter.model_settings().years.first}. Observers estimate the catch at sea, discards included, and sample it for length and age; landings ashore are weighed and sampled in port
(@tbl-sampling). Before 1977 foreign fleets reported their own catches, which may be too low. The U.S. ages for {chapter.year} are preliminary, since they come from the acoustic survey's
age-length keys, and Canada has none for that year. The strong year classes of 1980 and 1984 stand out in both fisheries (@fig-fishery-ages).
""")

# %%
tables.data_sources(chapter, "all-surveys").changed(
    notes="The trawl survey's biomass and ages, and the Canadian acoustic survey, are not in the base model."
)

# %%
figures.age_compositions(chapter, ["us", "canada"]).changed(name="fishery-ages")

# %%
trawl_over_acoustic = trawl / acoustic
prose(f"""
## Surveys

**The acoustic survey** has covered the coast every third year since {acoustic.index[0]}, and is the only one designed for hake. Its estimates to 1989 were later expanded to areas that it had missed, and
so are far less certain than the last three. Its estimate was highest in {acoustic.idxmax()}, and that for {acoustic.index[-1]} is {change(acoustic.iloc[-1], acoustic.max())} from then (@fig-surveys).

**The bottom trawl survey** runs in the same years. Its estimate has gone from {tonnes(trawl.iloc[0], 2)} to {tonnes(trawl.iloc[-1], 2)}, but has never been more than
{percent(trawl_over_acoustic.max())} of the acoustic one. Most hake are off the bottom or outside its area, so a small shift of the fish could change it greatly. @fig-survey-ages shows the ages in both surveys.

**The Canadian acoustic survey** covers Canadian waters only. It mainly shows how far north the stock went that summer.

**Two indices of young fish** inform future recruitment. One is the catch of fish in their first year in the Tiburon laboratory's midwater survey, in the stratum off Monterey
(@tbl-juveniles). The other is the number of age-1 fish in the bottom trawl survey.
""")

# %%
figure, (axes,) = canvas(height=2.8)
for fleet, marker in [("acoustic", "o-"), ("trawl", "s--"), ("dfo", "^:")]:
    axes.plot(surveys[fleet].dropna() / 1e6, marker, label=chapter.fleet_label(fleet, "all-surveys"))
axes.set(xlabel="Year", ylabel="Biomass (million t)", ylim=(0, None), xticks=acoustic.index)
figure.legend(loc="outside upper center", ncols=3)
Figure("surveys", "Biomass found by the three surveys.", figure)

# %%
figures.age_compositions(chapter, ["acoustic", "trawl"], model="all-surveys").changed(name="survey-ages")

# %%
weight_at_10 = 1000 * chapter.table("weight-at-age").query("age == 10").set_index("year")["value"]
maturity = chapter.table("maturity-at-age").groupby("age")["value"].first()
natural_mortality = chapter.model().parameters["value"]["natural_mortality"]
prose(f"""
## Biology

Each fishery and survey has its own weights at age for each year, because growth has changed greatly. A ten-year-old fish weighed {number(weight_at_10.max(), 2)} kg around {weight_at_10.idxmax() + 1} and
{number(weight_at_10.min(), 2)} kg around {weight_at_10.idxmin() + 1}. The stock's weights are those of the nearest acoustic survey (@tbl-weights). Of the females, {percent(maturity[3])} are mature at age 3 and
{percent(maturity[5])} at age 5 (@tbl-maturity). Natural mortality, {natural_mortality:g} per year, was estimated from the decline of year classes between acoustic surveys [@dorn1994].
""")

# %%
show(*paragraphs.confirmations(chapter))
