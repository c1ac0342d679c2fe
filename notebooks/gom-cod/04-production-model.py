# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import numpy as np

import stockbook
from stockbook import (
    Figure,
    Markup,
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
main, further = runs[:8], [name for name in runs[8:] if not name.endswith("-best")]
fit, year = chapter.model(), chapter.year
points = {name: chapter.result("msy", name).points.loc[""] for name in runs}
spawners = fit.series("spawning_biomass")["value"]
sampled = chapter.has("mcmc")


def cost(name, reference="aspm-1"):
    """How much worse a run fits, in words."""
    gap = chapter.model(name).objective - chapter.model(reference).objective
    return f"{number(abs(gap), 1)} units {'worse' if gap > 0 else 'better'}"


def estimate(name, parameter):
    row = chapter.model(name).parameters.loc[parameter]
    return f"{number(row['value'], 2)} (standard error {number(row['se'], 2)})"


# %%
low = spawners.loc[:1950].idxmin()
posteriors = {name: chapter.result("mcmc", name) for name in main if chapter.has("mcmc", name)}
unmixed = [name for name, each in posteriors.items() if not each.mixed]
caution = ""
if unmixed:
    diverged = [each.transitions["divergent"].mean() for each in posteriors.values()]
    caution = f"""**The posteriors are approximate.** The same collapse is a cliff in the posterior, and from {percent(min(diverged))} to {percent(max(diverged))} of the sampler's transitions diverge, depending on the case. In
{len(unmixed)} of the {len(posteriors)} cases the chains fail the tests of mixing (@tbl-mixing). The limits of their intervals are less sure than their medians, and where R-hat is above 1.1 neither should be used."""
if left_out := [text(chapter.label(name)) for name in main if sampled and name not in posteriors]:
    caution += f" {listed(left_out)} is not sampled: its minimum is so narrow that chains started there stray, and do not return."
prose(f"""
# Results of the production model

## The reference case

Unfished spawning biomass is estimated at {tonnes(fit.value("K"), 3)}, and steepness at {
    number(fit.value("steepness"), 2)
}. Spawning biomass peaked in modern times at {tonnes(spawners.loc[1950:].max(), 3)} in
{spawners.loc[1950:].idxmax()}, fell to {tonnes(spawners.loc[1950:].min(), 3)} in {
    spawners.loc[1950:].idxmin()
}, and stood at {tonnes(spawners[year], 3)} in {year} (@fig-history). @tbl-msy gives the reference points of the first {
    len(main)
} cases{", and @tbl-msy-intervals their posterior intervals" if sampled else ""}.

The early decades are not to be believed. No index reaches them, and the stock was not in fact unfished in {
    spawners.index[0]
}. The best fit drives it down to {percent(fit.value("depletion", low))} of *K* in {low}, and a
stock so near collapse answers sharply to small changes in its parameters. That is the source of the several minima in @sec-minima.

{caution}
""")

# %%
history = (chapter.result("mcmc") if sampled else fit).series("spawning_biomass")
depletion = (chapter.result("mcmc") if sampled else fit).series("depletion")
levels = chapter.result("msy_posterior").intervals() if sampled else points["aspm-1"].to_frame("value")
figure, panels = canvas(3, sharex=True, height=1.8)
for axes, series, level, name in [
    (panels[0], history / 1e3, levels.loc["BMSY"] / 1e3, "BMSY"),
    (panels[1], depletion, levels.loc["MSYL"], "BMSY / K"),
]:
    axes.plot(series["value"])
    axes.fill_between(series.index, series["lower"], series["upper"], alpha=0.18, linewidth=0)
    for key, value in level.items():
        axes.axhline(value, color="0.33", linewidth=0.8, linestyle="--" if key == "value" else ":")
    axes.annotate(name, (1.005, level["value"]), xycoords=axes.get_yaxis_transform(), va="center", size=8, color="0.33")
    axes.set_ylim(bottom=0)
panels[2].bar(spawners.index, fit.series("catch")["value"] / 1e3)
panels[0].set_ylabel("Spawning biomass\n(thousand t)")
panels[1].set_ylabel("Spawning biomass / K")
panels[2].set(xlabel="Year", ylabel="Catch (thousand t)")
kind = "posterior medians and 95% intervals" if sampled else "estimates, with 95% intervals from the Hessian"
Figure("history", f"Spawning biomass in the reference case, with its level at MSY and the catch: {kind}.", figure)

# %%
tables.msy(chapter, main).changed(caption="Reference points of the production model: the main cases.")

# %%
if sampled:
    rows = [
        [
            chapter.label(name),
            percent(each.transitions["divergent"].mean()),
            *(
                cell
                for key in ["K", f"spawning_biomass[{year}]"]
                for cell in (number(each.mixing["r_hat"].get(key), 2), number(each.mixing["bulk"].get(key)))
            ),
            each.mixed,
        ]
        for name, each in posteriors.items()
    ]
    headers = [
        "Model",
        "Divergent",
        *(
            (group, title)
            for group in [Markup("*K*"), f"Spawning biomass in {year}"]
            for title in ["R-hat", "Effective draws"]
        ),
        "All tests passed",
    ]
    show(tables.msy_intervals(chapter, main), Table.from_rows("mixing", "How well the chains mixed.", headers, rows))

# %%
errors = fit.details["errors"].rename(chapter.fleet_label)["index_log_sd"]
prose(f"""
## Fits to the data

@fig-index-fits shows the indices. Their residuals have standard deviations from {number(errors.min(), 2)} ({text(errors.idxmin())}) to {number(errors.max(), 2)} ({text(errors.idxmax())}).
@fig-composition-fits averages the proportions at age over the years, and @fig-composition-residuals shows each year's residuals. @sec-diagnostics holds the further diagnostics.
""")

# %%
indices = figures.index_fits(chapter)
for axes in indices.figure.axes:
    axes.set_autoscaley_on(True)
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
show(
    indices.changed(
        caption="The indices on a log scale, with 95% intervals from the residual error, and the fit of the reference case. The fishery's index is LPUE."
    ),
    figures.composition_fits(chapter).changed(
        caption="Observed and predicted proportions at age, averaged over the years. Each panel's last age holds all older fish."
    ),
    figures.composition_residuals(chapter),
)

# %%
flat = chapter.model("aspm-5")
loss = (flat.likelihood - fit.likelihood).sort_values(ascending=False)


def tail(name, fleet):
    if not sampled:
        return estimate(name, f"{fleet}.selectivity.tail")
    value, lower, upper = number(chapter.result("mcmc", name).interval(f"{fleet}.selectivity.tail"), 2)
    return f"{value} (95% interval {lower} to {upper})"


prose(f"""
## Selectivity

Selectivity is estimated freely, and @fig-selectivity shows the result. Above age 6, the ratio of each age's selectivity to that of the age before is {tail("aspm-1", "fishery")} in the fishery, and
{tail("aspm-1", "nefsc-spring")} in the NEFSC surveys. A ratio of 1 would be flat. A higher natural mortality explains some of the missing old fish: at *M* = {chapter.model_settings("aspm-2").natural_mortality.fixed:g} the
ratios are {tail("aspm-2", "fishery")} and {tail("aspm-2", "nefsc-spring")}.

Case 5 holds both curves flat from age 5, and fits {cost("aspm-5")}. The proportions at age account for {number(loss.filter(like="ages:").sum(), 1)} of those units (@fig-composition-residuals-aspm-5), and the recruitment
residuals for {number(loss["recruitment"], 1)}. Case 6, in which survey selectivity rises in a straight line,
fits {cost("aspm-6")} than the reference case.
""")

# %%
show(figures.selectivity(chapter), figures.composition_residuals(chapter, "aspm-5"))

# %%
residuals = (
    fit.parameters["value"]
    .filter(like="recruitment.deviation")
    .set_axis(chapter.model_settings().recruitment.deviations.values)
)
bounded = "recruitment.steepness" in chapter.model("aspm-4").convergence.at_bounds
prose(f"""
## Recruitment

With a Beverton–Holt curve (case 4) the fit is {cost("aspm-4")}, and steepness is {number(points["aspm-4"]["steepness"], 2)}{", its upper bound" * bounded}. That curve cannot fall, so it has no way to follow
weak recruitment at high biomass (@fig-stock-recruit). It puts *B*~MSY~ at {percent(points["aspm-4"]["MSYL"])} of *K*, against {percent(points["aspm-1"]["MSYL"])} for the Ricker curve. The residuals about the Ricker curve
(@fig-recruitment-residuals) have an autocorrelation of {number(residuals.autocorr(), 2)}. Estimating its shape (case 3) gives *γ* = {estimate("aspm-3", "recruitment.shape")}, where 1 is the ordinary curve, and a fit that is
{cost("aspm-3")} (@fig-stock-recruit-variants).
""")

# %%
figure, (axes,) = canvas(height=2.3)
axes.bar(residuals.index, residuals)
axes.axhline(0, color="0.33", linewidth=0.7)
axes.set(xlabel="Year of recruitment", ylabel="Log residual")
show(
    figures.stock_recruit(chapter, ["aspm-1", "aspm-4"]),
    Figure("recruitment-residuals", "Residuals about the stock-recruit curve in the reference case.", figure),
    figures.stock_recruit(chapter, ["aspm-2", "aspm-3", "aspm-9"]).changed(name="stock-recruit-variants"),
)

# %%
prose(f"""
## Natural mortality

At *M* = {chapter.model_settings("aspm-2").natural_mortality.fixed:g} (case 2) the fit is {cost("aspm-2")}. Spawning biomass in {year} is then {compared(points["aspm-2"]["spawning_biomass"], spawners[year])} that of the reference
case, and {percent(points["aspm-2"]["B_over_BMSY"])} of *B*~MSY~ against {percent(points["aspm-1"]["B_over_BMSY"])} (@fig-biomass-variants and @fig-fishing-variants). How well *M* seems to be known depends on how stiff the selectivity is.
It is estimated at {estimate("aspm-12", "natural_mortality")} with straight-line survey selectivity (case 12). With free selectivity and the data since 1982 it is {estimate("aspm-13", "natural_mortality")} under the Ricker
curve (case 13) and {estimate("aspm-14", "natural_mortality")} under Beverton–Holt (case 14).
""")

# %%
show(
    figures.against_msy(chapter, ["aspm-1", "aspm-2", "aspm-3"], quantities=["spawning_biomass", "depletion"]).changed(
        name="biomass-variants"
    ),
    figures.against_msy(chapter, ["aspm-1", "aspm-3", "aspm-9"], quantities=["fishing_mortality"], since=1960).changed(
        name="fishing-variants"
    ),
)


# %%
def widening(quantity):
    narrow, wide = (chapter.result("msy_posterior", name).intervals().loc[quantity] for name in ["aspm-1", "aspm-7"])
    return number((wide["upper"] - wide["lower"]) / (narrow["upper"] - narrow["lower"]), 1)


def status(name):
    return percent(points[name]["B_over_BMSY"])


precision = (
    f"The posterior interval of *B*/*B*~MSY~ becomes {widening('B_over_BMSY')} times as wide, and that of spawning biomass {widening('spawning_biomass')} times."
    if sampled
    else ""
)
prose(f"""
## The years before 1982

Without the older surveys (case 7), spawning biomass in {year} is {compared(points["aspm-7"]["spawning_biomass"], spawners[year])} that of the reference case, and {status("aspm-7")} of *B*~MSY~. {precision}

No catch at age tells what the fishery selected before 1982. Two other guesses (cases 10 and 11 in @tbl-msy-further) give {status("aspm-10")} and {status("aspm-11")} of *B*~MSY~, against {status("aspm-1")}. Growth roughly offsets natural
deaths over the ages that are fished most (@fig-cohort-biomass), so a tonne of catch has much the same effect whichever of them it comes from.

A depleted start in {spawners.index[0]} (case 18) gives {status("aspm-18")} of *B*~MSY~. A start in 1982 leaves the stock less time to forget its first state: it gives {status("aspm-16")} from an unfished stock (case 16) and {status("aspm-17")} from a
depleted one (case 17). Freer recruitment (case 15) gives {status("aspm-15")}; its objective has another penalty, and cannot be compared with the rest.
""")

# %%
tables.msy(chapter, ["aspm-1", *further]).changed(
    name="msy-further", caption="Reference points of the production model: further cases."
)

# %%
figure, (axes,) = canvas(height=2.4)
for name, marks in [("aspm-1", "o-"), ("aspm-2", "s--")]:
    stock = chapter.model(name).stock
    natural, ages = stock.natural_mortality[0, 0], np.array(stock.ages)
    axes.plot(
        ages, stock.weight[0] * np.exp(-natural * (ages - 1)) / stock.weight[0, 0], marks, label=f"M = {natural:g}"
    )
axes.set(xlabel="Age", ylabel="Biomass relative to age 1", xticks=ages, ylim=(0, None))
axes.legend()
Figure("cohort-biomass", f"The biomass of an unfished cohort as it ages, with the weights of {year + 1}.", figure)

# %%
pairs = [(name.removesuffix("-best"), name) for name in runs if name.endswith("-best")]
sentences = " ".join(
    f"{text(chapter.label(near))} has a minimum that is {cost(best, near)}, with *K* {compared(points[best]['K'], points[near]['K'])} and spawning biomass in {year} "
    f"{compared(points[best]['spawning_biomass'], points[near]['spawning_biomass'])} the reported value."
    for near, best in pairs
)
edge = " ".join(
    f"The better fit of {text(chapter.label(near).lower())} rests on a bound of its shape: beyond that the objective falls a little further, but the search does not converge."
    for near, best in pairs
    if "recruitment.shape" in chapter.model(best).convergence.at_bounds
)
converged = sum(chapter.model(name).converged for name in runs)
limited = [name for name in runs if chapter.model(name).likelihood["harvest_limit"] > 0.05]
prose(f"""
## Several minima {{#sec-minima}}

Each run is the best converged fit of at least {min(chapter.model_settings(name).estimation.starts for name in runs)} starts, and {"all" if converged == len(runs) else f"**only {converged} of the**"} {len(runs)} runs converged. More starts may find other minima still.
In {len(pairs)} cases the search finds a clearly better fit than the published minimum. There the numbered case keeps its starts close together, which leads to the published minimum, and a second run looks further (@tbl-msy-minima).
{sentences} {edge} Across these pairs *B*/*B*~MSY~ moves by no more than {number(max(abs(points[best]["B_over_BMSY"] - points[near]["B_over_BMSY"]) for near, best in pairs), 2)}.

In {len(limited)} runs (cases {listed(text(chapter.label(name).removeprefix("Case ")) for name in limited)}) the early catches take so nearly all the available fish that the limit of {percent(chapter.model_settings().harvest_limit)} helps to set *K* and steepness.
Their standard errors describe only one narrow minimum.
""")

# %%
tables.msy(chapter, [name for pair in pairs for name in pair]).changed(
    name="msy-minima", caption="The minimum near the published one, and the best that was found."
)
