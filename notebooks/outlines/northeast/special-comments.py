# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose

chapter = stockbook.load(run)

# %%
prose(f"""
# Special comments

## Sources of uncertainty

[**Author:** Name the most important ones, and say how each affects biomass, fishing mortality and the projections.]

## Projections and rebuilding

[**Author:** Say how well the projections are determined, and how they compare with any rebuilding schedule.]

## Changes since the last assessment

{paragraphs.latest_data(chapter)}

[**Author:** Describe any change beyond the added years of data, and explain any large change in status.]

## Condition of the stock

[**Author:** Describe other signs of its condition, such as its age structure and range.]
""")
