# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import stockbook
from stockbook import Table, compared, number, paragraphs, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
survey = chapter.table("indices").set_index("year")
biomass = survey["value"]
samples = chapter.table("samples").set_index("year")

# %%
prose("""
# Data

The models here use the catch and the biomass of the bottom trawl survey (@tbl-data-sources).
""")
show(tables.data_sources(chapter))

# %%
prose(f"""
## Bottom trawl survey

The summer survey of areas 541 to 543 has been run {len(survey)} times since its methods were standardized in {survey.index[0]}; the three surveys before then are left out.
Its estimate was highest in {biomass.idxmax()}, at {tonnes(biomass.max())}, and lowest in {biomass.idxmin()}, at {tonnes(biomass.min())}. The latest is
{tonnes(biomass.iloc[-1])}, {compared(biomass.iloc[-1], biomass.mean())} the mean of the series. The CVs run from {percent(survey["cv"].min())} to {percent(survey["cv"].max())} (@tbl-index).
""")
show(tables.index(chapter).changed(caption="Biomass in the bottom trawl survey."))

# %%
prose(f"""
## Compositions and biological samples

The original was also fitted to the fishery's lengths in {samples["fishery_lengths"].count()} years and the survey's ages in {samples["survey_ages"].count()}.
It prints only how many fish were sampled: {number(samples["fishery_lengths"].sum())} measured and {number(samples["survey_ages"].sum())} aged. Observers also recorded the maturity of
{number(samples["maturity_records"].sum())} fish in January to March (@tbl-samples).
""")

# %%
Table(
    "samples",
    "Numbers of fish sampled. The samples themselves are not printed in the original.",
    {"Year": samples.index} | {name.replace("_", " ").capitalize(): number(samples[name]) for name in samples},
)

# %%
show(*paragraphs.confirmations(chapter))
