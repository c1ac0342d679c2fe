# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import paragraphs, prose, show, text

chapter = stockbook.load(run)

# %%
prose(f"""
# Diagnostics {{#sec-diagnostics}}

These checks are of {text(chapter.label())}. The original chapter has no counterpart to most of them.
""")

# %%
show(*paragraphs.diagnostics(chapter))

# %%
if chapter.settings.mcmc:
    show(*paragraphs.posterior(chapter))
else:
    initial = chapter.model().parameters.filter(like="initial_numbers", axis=0)["status"]
    at_bound = initial[initial == "at bound"]
    prose(f"""
    ## Posterior distribution

    The posterior of all the parameters together is not sampled. The original model sets no prior on recruitment or on the numbers at age in its first year, and
    {len(at_bound)} of the {len(initial)} initial numbers are estimated at their bound. The posterior of the early years would therefore
    reflect bounds and scales that this reproduction chose, more than the data. The intervals in this chapter come from the Hessian,
    and @sec-abc carries the posterior of *M* and *Q* into the ABC.
    """)
