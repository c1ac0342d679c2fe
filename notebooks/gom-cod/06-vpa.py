# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import pandas as pd

import stockbook
from stockbook import Figure, canvas, compared, figures, listed, number, percent, prose, show, tables, text, tonnes

chapter = stockbook.load(run)
vpa = [name for name, fit in chapter.models.items() if fit.family == "vpa"]
fit = chapter.model("vpa-rc")
year = chapter.year
biomass = {name: chapter.model(name).value("spawning_biomass", year) for name in chapter.models}
squares = {name: chapter.model(name).value("sum_of_squares") for name in vpa}
points = chapter.result("msy", "vpa-rc").points

# %%
series = fit.details["series"].query("tuned")
worst = series["squares"].idxmax()
ratio = chapter.model("vpa-alt-est").parameters.loc["plus_group.ratio"]
flat_objective = chapter.model("vpa-alt").objective
domed_objective = chapter.model("vpa-alt-est").objective
worst_share = series["squares"][worst] / fit.objective
prose(f"""
# Results of the VPA

## Biomass and the plus group

The reference VPA puts spawning biomass in {year} at {tonnes(biomass["vpa-rc"], 3)}. That is {compared(biomass["vpa-rc"], biomass["vpa-mayo-col"])} the estimate from the unscaled catches, and
{compared(biomass["vpa-rc"], biomass["vpa-alt"])} that with a consistent plus group, so long as selectivity is flat.

When the ratio *α* is estimated (the domed VPA), it comes to {number(ratio["value"], 2)} (standard error {number(ratio["se"], 2)}), and spawning biomass to {tonnes(biomass["vpa-alt-est"], 3)}. From the consistent VPA to the domed one, the sum of squares over all series goes from
{number(squares["vpa-alt"], 1)} to {number(squares["vpa-alt-est"], 1)} (@tbl-sums-of-squares), and the objective, which adds the penalty, from {number(flat_objective, 1)} to {number(domed_objective, 1)}.
One series ({text(series["label"][worst])}) makes up {percent(worst_share)} of the reference objective, because all are weighted alike; @fig-index-residuals-vpa-rc shows the residuals.
""")

# %%
tables.sums_of_squares(chapter, vpa)

# %%
curve_squares = chapter.result("msy", "vpa-rc").squares
largest_spawners = chapter.result("msy", "vpa-rc").pairs["spawners"].max()
intervals = ""
limit = chapter.settings.msy.overfished_below
if chapter.has("bootstrap", "vpa-rc"):
    bootstrap = chapter.result("bootstrap", "vpa-rc")
    lower, upper = bootstrap.series("spawning_biomass").loc[year, ["lower", "upper"]]
    overfished_share = {
        name: (chapter.result("msy_bootstrap", name).draws["beverton-holt"]["B_over_BMSY"] < limit).mean()
        for name in ["vpa-rc", "vpa-alt-est"]
    }
    intervals = f"""
The bootstrap redraws each series' residuals, and refits the VPA and then the curves. Over {len(bootstrap.parameters)} replicates, the 95% interval of spawning biomass in {year} is {tonnes(lower, 3)} to {tonnes(upper, 3)} in the
reference VPA (@tbl-vpa-intervals). With a Beverton–Holt curve the stock is overfished in {percent(overfished_share["vpa-rc"])} of its replicates, and in {percent(overfished_share["vpa-alt-est"])} of the domed VPA's. The catches fix the older recruitments in every replicate, so these intervals leave out the scatter about the curves, and understate how poorly the reference points are known."""
difference = abs(curve_squares["ricker"] - curve_squares["beverton-holt"])
told_apart = "cannot tell them apart" if difference < 0.1 * curve_squares.min() else "favour one of them"
prose(f"""
## Reference points

The two curves fit the reference VPA's recruits with sums of squares of {number(curve_squares["beverton-holt"], 2)} (Beverton–Holt) and {number(curve_squares["ricker"], 2)} (Ricker), so the data
{told_apart} (@fig-vpa-stock-recruit). Yet they put *B*~MSY~ at {tonnes(points["BMSY"]["beverton-holt"], 3)} and {tonnes(points["BMSY"]["ricker"], 3)}
(@tbl-vpa-msy). The largest spawning biomass behind them is {tonnes(largest_spawners, 3)}, and anything above that is extrapolation.
{intervals}
""")

# %%
show(
    tables.msy(chapter, [*vpa, "aspm-8", "aspm-4", "aspm-7", "aspm-1"]).changed(
        name="vpa-msy",
        caption="Reference points of the VPAs, beside the production model without the data before 1982 (cases 7 and 8) and with them (cases 1 and 4). A VPA's *F* is that at age 5.",
    ),
    figures.stock_recruit(chapter, ["vpa-rc", "vpa-alt-est"]).changed(
        name="vpa-stock-recruit",
        caption="The two curves fitted to the recruits of the reference and domed VPAs. A dotted line marks each curve's *B*~MSY~.",
    ),
)

# %%
if chapter.has("bootstrap", "vpa-rc"):
    table = tables.msy_intervals(chapter, vpa, quantities=["spawning_biomass", "BMSY", "B_over_BMSY", "FMSY"])
    show(table.changed(name="vpa-intervals"))

# %%
years = fit.series("spawning_biomass").index
spawners = {name: chapter.model(name).series("spawning_biomass")["value"] for name in vpa}
production_spawners = chapter.model().series("spawning_biomass")["value"]
mean_ratio = {name: (spawners[name] / production_spawners)[years].mean() for name in vpa}
original = [name for name in chapter.models if chapter.has("msy", name)]
status = pd.concat({name: chapter.result("msy", name).status for name in original})


def runs_with(verdict):
    """The runs that are "overfished", or "overfishing", in words and grouped by stock-recruit curve."""
    by_curve = {}
    for name, curve in status.index[status[verdict]]:
        article = "the " if name in vpa else ""
        by_curve.setdefault(curve, []).append(article + text(chapter.label(name)))
    if not by_curve:
        return "no run"
    curves = {"": "their own curves", "ricker": "a Ricker curve", "beverton-holt": "a Beverton–Holt curve"}
    return "; and ".join(f"{listed(names)}, with {curves[curve]}" for curve, names in by_curve.items())


overfishing = "the same runs" if status["overfished"].equals(status["overfishing"]) else runs_with("overfishing")
prose(f"""
# The two methods compared {{#sec-compared}}

Over {years[0]}–{years[-1]} the reference VPA's spawning biomass averages {percent(mean_ratio["vpa-rc"])} of the production model's. With *α* estimated it averages {percent(mean_ratio["vpa-alt-est"])} (@fig-methods-biomass). @fig-methods-selectivity shows
why: a model that must select old fish fully concludes from their scarcity in the catch that few exist. @fig-methods-fishing compares the fishing mortalities.

@fig-kobe and @tbl-msy-status give the status in every run. The stock is overfished in {runs_with("overfished")}. Overfishing is occurring in {overfishing}.

Neither method shows *why* old cod would escape both the fishery and the surveys. They may outswim the trawl or leave the area, or they may simply die faster than assumed. In the last case the extra biomass of the domed
models does not exist. Evidence from outside the models, such as tagging, would be needed to settle that.
""")

# %%
figure, (axes,) = canvas(height=3.2)
compared_runs = ["aspm-1", "aspm-7", "vpa-rc", "vpa-alt", "vpa-alt-est", "vpa-mayo-col"]
dashes = ["-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1))]
for name, dash in zip(compared_runs, dashes, strict=True):
    axes.plot(
        chapter.model(name).series("spawning_biomass")["value"].loc[1960:] / 1e3,
        linestyle=dash,
        label=chapter.label(name),
    )
axes.set(xlabel="Year", ylabel="Spawning biomass (thousand t)", ylim=(0, None))
figure.legend(loc="outside upper center", ncols=3)
Figure(
    "methods-biomass",
    "Spawning biomass in the VPAs, and in the production model with the data before 1982 (case 1) and without them (case 7).",
    figure,
)

# %%
figure, (axes,) = canvas(height=3)
for name, dash in zip(compared_runs[:-1], dashes, strict=False):
    stock = chapter.model(name).stock
    axes.plot(stock.ages, stock.selectivity[0, 0], linestyle=dash, label=chapter.label(name))
axes.set(xlabel="Age", ylabel="Selectivity", xticks=stock.ages, ylim=(0, None))
figure.legend(loc="outside upper center", ncols=5)
Figure(
    "methods-selectivity",
    f"Selectivity of the fishery over {chapter.model_settings('vpa-rc').recent.selectivity}.",
    figure,
)

# %%
show(
    figures.against_msy(chapter, ["aspm-1", "aspm-2", "vpa-rc"], quantities=["fishing_mortality"], since=1960).changed(
        name="methods-fishing",
        caption="Fishing mortality in the production model (cases 1 and 2) and the reference VPA. The VPA has an *F*~MSY~ for each curve.",
    ),
    figures.kobe(chapter, others=original, since=1960),
    tables.msy_status(chapter),
)
