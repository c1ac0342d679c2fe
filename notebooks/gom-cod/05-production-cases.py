# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import numpy as np

import stockbook
from stockbook import (
    Figure,
    Table,
    canvas,
    compared,
    figures,
    listed,
    number,
    percent,
    prose,
    show,
    tables,
    text,
    tonnes,
)

chapter = stockbook.load(run)
runs = [name for name, fit in chapter.models.items() if fit.family == "production"]
further = [name for name in runs[8:] if not name.endswith("-best")]
fit = chapter.model()
year = chapter.year
posteriors = {name: chapter.result("mcmc", name) for name in runs if chapter.has("mcmc", name)}
mixed = {name: each for name, each in posteriors.items() if each.mixed}
points = {name: chapter.result("msy", name).points.loc[""] for name in runs}
spawners = fit.series("spawning_biomass")["value"]


def cost(name, reference="aspm-1"):
    """How much worse a run fits, in words."""
    gap = chapter.model(name).objective - chapter.model(reference).objective
    direction = "worse" if gap > 0 else "better"
    return f"{number(abs(gap), 1)} units {direction}"


def estimate(name, parameter):
    """With its standard error, where the fit gives one."""
    fit = chapter.model(name)
    value, error = fit.parameters.loc[parameter, ["value", "se"]]
    if error > 0 and not fit.convergence.is_needle:
        return f"{number(value, 2)} (standard error {number(error, 2)})"
    return number(value, 2)


def posterior(name, parameter):
    median, lower, upper = number(mixed[name].interval(parameter), 2)
    return f"{median} ({lower} to {upper})"


# %%
flat = chapter.model("aspm-5")
loss = (flat.likelihood - fit.likelihood).sort_values(ascending=False)
fishery = "fishery.selectivity.tail"
survey = "nefsc-spring.selectivity.tail"
tails = {"Fishery": fishery, "NEFSC surveys": survey}
domed = [name for name in ["aspm-1", "aspm-2"] if name in mixed]
evidence = ""
if len(domed) == 2:
    highest = max(mixed[name].interval(tail)["upper"] for name in domed for tail in tails.values())
    verdict = "None of these intervals reaches 1" if highest < 1 else "Not all of these intervals exclude 1"
    evidence = f"""In the reference case the posterior medians and 95% intervals are {posterior("aspm-1", fishery)} and {posterior("aspm-1", survey)}, and with the higher mortality they are
{posterior("aspm-2", fishery)} and {posterior("aspm-2", survey)} (@tbl-selectivity-ratios). {verdict}, and they are the original's main evidence for a dome."""
higher_mortality = chapter.model_settings("aspm-2").natural_mortality.fixed
loss_in_ages = loss.filter(like="ages:").sum()
prose(f"""
## Selectivity {{#sec-selectivity}}

Selectivity is how readily each age is caught. It is flat if old cod are caught as readily as those in their prime, and domed if they are not. Here it is estimated freely (@fig-selectivity). In the best fit, selectivity
at age 7 over that at age 6 is {estimate("aspm-1", fishery)} in the fishery and {estimate("aspm-1", survey)} in the NEFSC surveys, and each older age falls in the same ratio. A ratio of 1 would be flat. A higher natural
mortality explains some of the missing old fish: at *M* = {higher_mortality:g} (case 2) the ratios are {estimate("aspm-2", fishery)} and {estimate("aspm-2", survey)}. {evidence}

Fits are compared in units of log-likelihood, where a gap of a few units could be chance and one of ten or more is strong evidence. Case 5 holds both curves flat from age 5, and its log-likelihood is {cost("aspm-5")}. The proportions at age account for {number(loss_in_ages, 1)} of those units (@fig-composition-residuals-aspm-5), and the recruitment
residuals for {number(loss["recruitment"], 1)}. Case 6, in which survey selectivity rises in a straight line,
fits {cost("aspm-6")} than the reference case.
""")

# %%
if len(domed) == 2:
    published = chapter.table("published").query("scenario == 'posterior'").set_index(["model", "quantity"])
    rows = [
        [
            chapter.label(name),
            fleet,
            *number(mixed[name].interval(tail), 2),
            *number(published.loc[(name, tail), ["value", "lower", "upper"]], 2),
        ]
        for name in domed
        for fleet, tail in tails.items()
    ]
    groups = [(group, title) for group in ["Here", "Published"] for title in ["Median", "2.5%", "97.5%"]]
    caption = "The posterior of selectivity at age 7 over that at age 6, beside the original's. Flat selectivity would give 1."
    show(Table.from_rows("selectivity-ratios", caption, ["Model", "Fleet", *groups], rows, stub=2))

# %%
show(figures.selectivity(chapter), figures.composition_residuals(chapter, "aspm-5"))

# %%
residuals = (
    fit.parameters["value"]
    .filter(like="recruitment.deviation")
    .set_axis(chapter.model_settings().recruitment.deviations.values)
)
at_bound = ", its upper bound" if "recruitment.steepness" in chapter.model("aspm-4").convergence.at_bounds else ""
local_minimum = ""
if chapter.model("aspm-3").objective > fit.objective:
    local_minimum = "A further parameter cannot truly worsen the fit, so this is only a local minimum (@sec-minima)."
shape_posterior = f"The posterior of *γ* is {posterior('aspm-3', 'recruitment.shape')}." if "aspm-3" in mixed else ""
shape = chapter.model("aspm-3").parameters["value"]["recruitment.shape"]
prose(f"""
## Recruitment

With a Beverton–Holt curve (case 4) the fit is {cost("aspm-4")}, and steepness is {number(points["aspm-4"]["steepness"], 2)}{at_bound}. That curve cannot fall, so it has no way to follow
weak recruitment at high biomass (@fig-stock-recruit). It puts *B*~MSY~ at {percent(points["aspm-4"]["MSYL"])} of *K*, against {percent(points["aspm-1"]["MSYL"])} for the Ricker curve. The residuals about the Ricker curve
(@fig-recruitment-residuals) have an autocorrelation of {number(residuals.autocorr(), 2)}. Estimating its shape (case 3) gives *γ* = {number(shape, 2)}, where 1 is the ordinary curve, and a fit that is
{cost("aspm-3")} (@fig-stock-recruit-variants). {local_minimum} {shape_posterior}
""")

# %%
figure, (axes,) = canvas(height=2.3)
axes.bar(residuals.index, residuals, label="The residual")
axes.axhline(0, color="0.33", linewidth=0.7)
axes.set(xlabel="Year of recruitment", ylabel="Log residual")
show(
    figures.stock_recruit(chapter, ["aspm-1", "aspm-4"]),
    Figure("recruitment-residuals", "Residuals about the stock-recruit curve in the reference case.", figure),
    figures.stock_recruit(chapter, ["aspm-2", "aspm-3", "aspm-9"]).changed(
        name="stock-recruit-variants",
        caption="The Ricker curve with a higher natural mortality (case 2), an estimated shape (case 3), and both (case 9). A dotted line marks *B*~MSY~.",
    ),
)

# %%
prose(f"""
## Natural mortality

At *M* = {higher_mortality:g} (case 2) the fit is {cost("aspm-2")}. Spawning biomass in {year} is then {compared(points["aspm-2"]["spawning_biomass"], spawners[year])} that of the reference
case, and {percent(points["aspm-2"]["B_over_BMSY"])} of *B*~MSY~ against {percent(points["aspm-1"]["B_over_BMSY"])} (@fig-biomass-variants). @fig-fishing-variants shows the effect on fishing mortality when the shape of the curve is estimated too. How well *M* seems to be known depends on how tightly selectivity is constrained.
It is estimated at {estimate("aspm-12", "natural_mortality")} with straight-line survey selectivity (case 12). With free selectivity and the data since 1982 it is {estimate("aspm-13", "natural_mortality")} under the Ricker
curve (case 13) and {estimate("aspm-14", "natural_mortality")} under Beverton–Holt (case 14).
""")

# %%
show(
    figures.against_msy(chapter, ["aspm-1", "aspm-2", "aspm-3"], quantities=["spawning_biomass", "depletion"]).changed(
        name="biomass-variants",
        caption="Spawning biomass in the reference case, with a higher natural mortality (case 2), and with an estimated shape (case 3).",
    ),
    figures.against_msy(chapter, ["aspm-1", "aspm-3", "aspm-9"], quantities=["fishing_mortality"], since=1960).changed(
        name="fishing-variants",
        caption="Fishing mortality in the reference case, with an estimated shape (case 3), and with a higher natural mortality as well (case 9).",
    ),
)


# %%
def widening(quantity):
    narrow = chapter.result("msy_posterior", "aspm-1").intervals().loc[quantity]
    wide = chapter.result("msy_posterior", "aspm-7").intervals().loc[quantity]
    return number((wide["upper"] - wide["lower"]) / (narrow["upper"] - narrow["lower"]), 1)


def status(name):
    return percent(points[name]["B_over_BMSY"])


precision = ""
if "aspm-1" in mixed and "aspm-7" in mixed:
    precision = f"The posterior interval of *B*/*B*~MSY~ becomes {widening('B_over_BMSY')} times as wide, and that of spawning biomass {widening('spawning_biomass')} times."
under_other_guesses = [status("aspm-10")]
if status("aspm-11") != status("aspm-10"):
    under_other_guesses.append(status("aspm-11"))
late_start_biomass = points["aspm-16"]["spawning_biomass"]
late_start_ratio = late_start_biomass / spawners[year]
prose(f"""
## The years before 1982

Without the older surveys (case 7), spawning biomass in {year} is {compared(points["aspm-7"]["spawning_biomass"], spawners[year])} that of the reference case, and {status("aspm-7")} of *B*~MSY~. {precision}

No catch at age tells what the fishery selected before 1982. Two other guesses (cases 10 and 11 in @tbl-msy-further) give {listed(under_other_guesses)} of *B*~MSY~, against {status("aspm-1")}. Growth roughly offsets natural
deaths over the ages that are fished most (@fig-cohort-biomass), so a tonne of catch has much the same effect whichever of them it comes from.

A depleted start in {spawners.index[0]} (case 18) gives {status("aspm-18")} of *B*~MSY~. A start in 1982 leaves the stock less time to forget its first state: it gives {status("aspm-16")} from an unfished stock (case 16) and {status("aspm-17")} from a
depleted one (case 17). The first of these puts spawning biomass in {year} at {tonnes(late_start_biomass, 3)}, {number(late_start_ratio, 1)} times the reference value. Freer recruitment (case 15) gives {status("aspm-15")} of *B*~MSY~.
""")

# %%
table = tables.msy(chapter, ["aspm-1", *further])
table.changed(
    name="msy-further",
    caption="Reference points of the production model: further cases.",
    notes=f"{table.notes} Case 15 has another penalty on recruitment, so its objective cannot be compared either.",
)

# %%
figure, (axes,) = canvas(height=2.4)
for name, marks in [("aspm-1", "o-"), ("aspm-2", "s--")]:
    stock = chapter.model(name).stock
    natural_mortality = stock.natural_mortality[0, 0]
    ages = np.array(stock.ages)
    relative_biomass = stock.weight[0] * np.exp(-natural_mortality * (ages - 1)) / stock.weight[0, 0]
    axes.plot(ages, relative_biomass, marks, label=f"M = {natural_mortality:g}")
axes.set(xlabel="Age", ylabel="Biomass relative to age 1", xticks=ages, ylim=(0, None))
figure.legend(loc="outside upper center", ncols=2)
Figure("cohort-biomass", f"The biomass of an unfished cohort as it ages, with the weights of {year + 1}.", figure)


# %%
def case_number(name):
    return text(chapter.label(name).removeprefix("Case "))


pairs = [(name.removesuffix("-best"), name) for name in runs if name.endswith("-best")]
better_minima = " ".join(
    f"{text(chapter.label(near))} has a minimum that is {cost(best, near)}, where *K* is {compared(points[best]['K'], points[near]['K'])} the reported value and spawning biomass in {year} is "
    f"{compared(points[best]['spawning_biomass'], points[near]['spawning_biomass'])} it."
    for near, best in pairs
)
on_a_bound = " ".join(
    f"The better fit of {text(chapter.label(near).lower())} rests on a bound of its shape: beyond that the objective falls a little further, but the search does not converge."
    for near, best in pairs
    if "recruitment.shape" in chapter.model(best).convergence.at_bounds
)
failed = [text(chapter.label(name)) for name in runs if not chapter.model(name).converged]
converged = f"**{listed(failed)} did not converge**" if failed else "every run converged"
needles = [case_number(name) for name in runs if chapter.model(name).convergence.is_needle]
limited = [case_number(name) for name in runs if chapter.model(name).likelihood["harvest_limit"] > 0.05]
fewest_starts = min(chapter.model_settings(name).estimation.starts for name in runs)
largest_shift = max(abs(points[best]["B_over_BMSY"] - points[near]["B_over_BMSY"]) for near, best in pairs)
prose(f"""
## Several minima {{#sec-minima}}

Each run is the best converged fit of at least {fewest_starts} starts, and {converged}. More starts may find other minima still.
In {len(pairs)} cases the search finds a better fit than the published minimum. There the numbered case keeps its starts close together, which leads to the published minimum, and a second run looks further (@tbl-msy-minima).

{better_minima} {on_a_bound} Across these pairs *B*/*B*~MSY~ moves by no more than {number(largest_shift, 2)}.

In {len(limited)} runs (cases {listed(limited)}) the early catches take so nearly all the available fish that the limit of {percent(chapter.model_settings().harvest_limit)} helps to set *K* and steepness.
In cases {listed(needles)} the minimum is a needle, too narrow and lopsided for standard errors to mean anything, so none is given.
""")

# %%
tables.msy(chapter, [name for pair in pairs for name in pair]).changed(
    name="msy-minima", caption="The minimum near the published one, and the best that was found."
)
