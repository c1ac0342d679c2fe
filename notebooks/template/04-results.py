# %% tags=["parameters"]
run = "RUN"

# %%
import stockbook
from stockbook import paragraphs, prose, show

chapter = stockbook.load(run)

# %%
results = [*paragraphs.model_fits(chapter), *paragraphs.estimates(chapter)]
if results:
    prose(
        "# Results\n\n[**Author:** Say what the results mean, where the model fits poorly, and why you recommend it.]"
    )
    show(*results)

# %%
if chapter.model().convergence or len(chapter.model().indices):
    prose("# Diagnostics")
    show(*paragraphs.diagnostics(chapter), *paragraphs.posterior(chapter))
