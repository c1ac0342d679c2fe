# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import figures, number, paragraphs, percent, prose, show

chapter = stockbook.load(run)

# %%
prose("""
# Diagnostics and uncertainty {#sec-uncertainty}

All of this section concerns the base model unless it says otherwise.
""")

# %%
show(*paragraphs.diagnostics(chapter))

# %%
if chapter.has("retrospective"):
    differences = chapter.result("retrospective").differences["spawning_biomass"]
    worst = differences.abs().idxmax()
    prose(f"""
    ## The 1994 year class in the retrospective

    In @tbl-retrospective, the peel that ends in {worst} departs most from the full model, by {percent(differences[worst], signed=True)} in spawning biomass. Without it, Mohn's rho is {number(differences.drop(worst).mean(), 2)}.
    The peels to 1996 and 1997 are a special case, and so is any prediction made from them. They see the 1994 year class in the U.S. fishery only through its own free selectivities, and no acoustic survey has yet
    counted it at an age that the model uses, so they can hardly tell its size.
    """)

# %%
if chapter.has("profiles", "asymptotic"):
    domed, level = (
        chapter.result("profiles", name).by_parameter["natural_mortality"] for name in ["base", "asymptotic"]
    )
    figure = figures.profile(chapter, "natural_mortality", model="asymptotic")
    prose(f"""
    ## Natural mortality and the shape of selectivity

    Old fish may be scarce in the samples because they have died, or because they avoid the gear, and the data can hardly tell which. With curves that fall at old ages, the best-fitting natural mortality
    is {number(domed.best, 2)}. With curves that stay level it is {number(level.best, 2)} (@fig-{figure.name}). The original kept its value despite such profiles, judging that they reflect the poor fit to the acoustic series more than the lifespan of hake.
    """)
    show(figure)

# %%
show(*paragraphs.posterior(chapter, quantity="summary_biomass"))
