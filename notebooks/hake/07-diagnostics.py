# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import figures, number, paragraphs, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)

# %%
prose("""
# Diagnostics and uncertainty {#sec-uncertainty}

All of this section concerns the base model unless it says otherwise.
""")

# %%
show(*paragraphs.diagnostics(chapter))

# %%
if chapter.has("retrospective", "constrained"):
    differences = chapter.result("retrospective").differences["spawning_biomass"]
    worst = differences.abs().idxmax()
    errors = chapter.result("retrospective", "constrained").biomass_errors
    constrained_biomass = chapter.model("constrained").value("summary_biomass", chapter.year)
    base_biomass = chapter.model("base").value("summary_biomass", chapter.year)
    log_sd = chapter.model_settings("constrained").recruitment.log_sd
    effect_of_constraint = constrained_biomass / base_biomass - 1
    prose(f"""
    ## The real retrospective pattern {{#sec-real-pattern}}

    In @tbl-retrospective, the peel that ends in {worst} departs most from the full model, by {percent(differences[worst], signed=True)} in spawning biomass. That is no pattern, but one year class that cannot be estimated.
    The peels to 1996 and 1997 see the 1994 year class in the U.S. fishery only through its own free selectivities, and no acoustic survey has yet counted it at an age that the model uses. Since the base model
    puts no constraint on recruitment, the year class can then take almost any size. It inflates the prediction for {chapter.year} in @fig-hindcast too.

    The model with constrained recruits draws each recruitment towards the mean, with the log standard deviation of past recruitments, {log_sd:g}. With all the data this changes little: its age 3+ biomass in {chapter.year} differs from the
    base model's by {percent(effect_of_constraint, 1, signed=True)}. But its peels differ from its full fit by {percent(errors.max(), signed=True)} to {percent(errors.min(), signed=True)} in spawning biomass, and **Mohn's rho is
    {number(errors.mean(), 2)}** (@fig-retrospective-constrained and @tbl-retrospective-constrained). New data have kept raising the estimates of earlier years, by more than is commonly accepted. The original, which shows its peels only as a figure, likewise saw the series
    shift upwards when the survey of 1995 was added, though not with that of {chapter.year}. The advice is not adjusted for this.
    """)
    show(figures.retrospective(chapter, "constrained"), tables.retrospective(chapter, "constrained"))

# %%
if chapter.has("profiles"):
    catchability = chapter.result("profiles").by_parameter["acoustic.catchability"]
    biomass_at_best = catchability.points["biomass"][catchability.best]
    prose(f"""
    ## The data cannot set the scale of the stock

    The profile over the acoustic survey's catchability *q* is lowest at {catchability.best:g}, where spawning biomass in {chapter.year} would be {tonnes(biomass_at_best, 2)}. **That is not an estimate.**
    The original found much the same, as had earlier assessments, and concluded that the data hold too little information to fix the absolute size of the stock once *q* is freed [@dorn1999]. The advice therefore keeps
    *q* = {catchability.value:g}, and every interval in this chapter is conditional on it.
    """)

# %%
if chapter.has("profiles", "asymptotic"):
    domed = chapter.result("profiles", "base").by_parameter["natural_mortality"]
    asymptotic = chapter.result("profiles", "asymptotic").by_parameter["natural_mortality"]
    figure = figures.profile(chapter, "natural_mortality", model="asymptotic")
    prose(f"""
    ## Natural mortality and the shape of selectivity

    Old fish may be scarce in the samples because they have died, or because they avoid the gear, and the data can hardly tell which. With curves that fall at old ages, the best-fitting natural mortality
    is {number(domed.best, 2)}. With curves that stay level it is {number(asymptotic.best, 2)} (@fig-{figure.name}). The original kept its value despite such profiles, judging that they reflect the poor fit to the acoustic series more than the lifespan of hake.
    """)
    show(figure)

# %%
show(*paragraphs.posterior(chapter, quantity="summary_biomass"))
