# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show

chapter = stockbook.load(run)

# %%
prose(f"""
# Advice on fishing opportunities

This is the {chapter.year} assessment of {chapter.species} in the {chapter.area}.

{paragraphs.decision(chapter)}
""")
show(*paragraphs.stock_development(chapter))

# %%
show(*paragraphs.summary_of_results(chapter))
