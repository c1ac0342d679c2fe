# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose

chapter = stockbook.load(run)

# %%
prose(f"""
# Quality of the assessment

{paragraphs.latest_data(chapter)}

{paragraphs.largest_uncertainty(chapter)}

{paragraphs.failed_checks(chapter)}

[**Author:** Say what has changed in the data and the model, and how this assessment compares with the last.]
""")

# %% [markdown]
# # Issues relevant for the advice
#
# [**Author:** Explain the change in the advice. Note any management plan, mixed fisheries, and gap between the stock's area and the TAC's.]
