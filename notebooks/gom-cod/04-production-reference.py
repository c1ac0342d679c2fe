# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import stockbook
from stockbook import Figure, Table, canvas, figures, listed, number, percent, prose, show, tables, text, tonnes

chapter = stockbook.load(run)
main = [f"aspm-{case}" for case in range(1, 9)]
fit = chapter.model()
year = chapter.year
spawners = fit.series("spawning_biomass")["value"]
posteriors = {name: chapter.result("mcmc", name) for name in main if chapter.has("mcmc", name)}
sampled = chapter.has("mcmc") and chapter.result("mcmc").mixed

# %%
lowest_early_year = spawners.loc[:1950].idxmin()
since_1950 = spawners.loc[1950:]
steepness = fit.value("steepness")
prose(f"""
# Results of the production model

## The reference case

The best fit puts unfished spawning biomass *K* at {tonnes(fit.value("K"), 3)}, and steepness at {number(steepness, 2)}. Since 1950, spawning biomass has been as high as {tonnes(since_1950.max(), 3)}, in {since_1950.idxmax()}, and as low as
{tonnes(since_1950.min(), 3)}, in {since_1950.idxmin()}. It stood at {tonnes(spawners[year], 3)} in {year} (@fig-history). @tbl-msy gives the reference points of cases 1 to {len(main)}.

The early decades are not to be believed. No index reaches them, and the stock was not in fact unfished in {spawners.index[0]}. The best fit drives it down to {percent(fit.value("depletion", lowest_early_year))} of *K* in {lowest_early_year}, and a
stock so near collapse answers sharply to small changes in its parameters. That is the source of the several minima in @sec-minima.
""")

# %%
if sampled:
    levels = chapter.result("msy_posterior").intervals()
    estimates = chapter.result("mcmc")
else:
    levels = chapter.result("msy").points.loc[""].to_frame("value")
    estimates = fit
figure, panels = canvas(3, sharex=True, height=1.7)
for axes, quantity, size, level, name in [
    (panels[0], "spawning_biomass", 1e3, "BMSY", "BMSY"),
    (panels[1], "depletion", 1, "MSYL", "BMSY / K"),
]:
    series = estimates.series(quantity) / size
    lines = levels.loc[level] / size
    axes.plot(series["value"], label="Posterior median" if sampled else "Best fit")
    if sampled:
        axes.plot(fit.series(quantity)["value"] / size, "--", linewidth=1.1, label="Best fit")
    axes.fill_between(series.index, series["lower"], series["upper"], alpha=0.18, linewidth=0)
    for key, value in lines.items():
        axes.axhline(value, color="0.33", linewidth=0.8, linestyle="--" if key == "value" else ":")
    axes.annotate(name, (1.005, lines["value"]), xycoords=axes.get_yaxis_transform(), va="center", size=8, color="0.33")
    axes.set_ylim(bottom=0)
panels[2].bar(spawners.index, fit.series("catch")["value"] / 1e3, label="Catch")
panels[0].set_ylabel("Spawning biomass\n(thousand t)")
panels[1].set_ylabel("Spawning biomass / K")
panels[2].set(xlabel="Year", ylabel="Catch (thousand t)")
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
kind = "All are the best fit's"
if sampled:
    kind = "The level at MSY is the posterior median, and the bands and dotted lines are 95% posterior intervals"
Figure("history", f"Spawning biomass in the reference case, with its level at MSY and the catch. {kind}.", figure)

# %%
tables.msy(chapter, main).changed(caption="Reference points of the production model: the main cases.")

# %%
if posteriors:
    sampling = chapter.settings.mcmc
    unmixed = [text(chapter.label(name)) for name, each in posteriors.items() if not each.mixed]
    mixing = "The chains pass the tests of mixing in every case (@tbl-mixing)."
    if unmixed:
        mixing = f"**The chains of {listed(unmixed)} fail the tests of mixing (@tbl-mixing), so no posterior is given there.**"
    prose(f"""
    ## Posterior distributions {{#sec-posteriors}}

    The Bayesian posterior of each main case was sampled by Hamiltonian Monte Carlo. **The sampled model differs slightly from the fitted one, and from the original's.** Where each catch is removed exactly, a small
    change in *K* compounds over a century, and chains cannot move. So each year's fishing mortality is sampled too, with a lognormal error in the catch whose standard deviation is {sampling.catch_log_sd:g}. {mixing}

    @tbl-msy-intervals gives the state of the stock, @tbl-yield-intervals its productivity, and @tbl-catch-intervals the catches that follow. A posterior's median need not lie at the best fit, which is a narrow minimum
    with little of the probability around it. Every chain starts near its best fit, and would miss a distant second mode. The text quotes best fits unless it says otherwise.
    """)

# %%
if posteriors:
    state = tables.msy_intervals(chapter, main, quantities=["spawning_biomass", "B_over_BMSY", "fishing_mortality"])
    productivity = tables.msy_intervals(chapter, main, quantities=["K", "BMSY", "MSY"])
    catches = tables.msy_intervals(chapter, main, quantities=["FMSY", "catch_at_FMSY", "catch_at_target"])
    show(
        state.changed(caption=f"The stock in {year}: posterior medians and 95% intervals."),
        productivity.changed(
            name="yield-intervals", caption="The stock's productivity: posterior medians and 95% intervals."
        ),
        catches.changed(
            name="catch-intervals", caption=f"The catch in {year + 1}: posterior medians and 95% intervals."
        ),
    )

# %%
if posteriors:
    rows = [
        [
            chapter.label(name),
            number(len(each.transitions)),
            number(each.mixing["r_hat"].max(), 3),
            number(int(each.mixing[["bulk", "tail"]].min(axis=None))),
            percent(each.transitions["divergent"].mean(), 1),
            each.mixed,
        ]
        for name, each in posteriors.items()
    ]
    headers = ["Model", "Draws", "Largest R-hat", "Fewest effective draws", "Divergent draws", "Mixed"]
    notes = "R-hat compares the chains, and is 1 where they agree. The tests cover every parameter and every year's estimates."
    show(Table.from_rows("mixing", "How well the chains mixed.", headers, rows, notes=notes))

# %%
errors = fit.details["errors"].rename(chapter.fleet_label)["index_log_sd"]
prose(f"""
## Fits to the data

@fig-index-fits shows the indices. Their log residuals have standard deviations from {number(errors.min(), 2)} ({text(errors.idxmin())}) to {number(errors.max(), 2)} ({text(errors.idxmax())}).
@fig-composition-fits averages the proportions at age over the years, and @fig-composition-residuals shows each year's residuals. @sec-diagnostics tests these fits, and the summary reports each test that fails.
""")

# %%
indices = figures.index_fits(chapter)
for axes in indices.figure.axes:
    axes.set_autoscaley_on(True)
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    if axes.dataLim.ymax < 30 * axes.dataLim.ymin:
        axes.yaxis.get_major_locator().set_params(subs=(1, 2, 5))
show(
    indices.changed(
        caption="The indices on a log scale, with 95% intervals from the residual error, and the fit of the reference case. The surveys are in kg per tow, and the fishery's index is LPUE."
    ),
    figures.composition_fits(chapter).changed(
        caption="Observed and predicted proportions at age, averaged over the years. Each panel's last age holds all older fish."
    ),
    figures.composition_residuals(chapter),
)
