# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import stockbook
from stockbook import Figure, Markup, Table, canvas, figures, listed, number, percent, prose, show, tables, text, tonnes

chapter = stockbook.load(run)
main = [f"aspm-{case}" for case in range(1, 9)]
fit, year, sampled = chapter.model(), chapter.year, chapter.has("mcmc")
spawners = fit.series("spawning_biomass")["value"]
posteriors = {name: chapter.result("mcmc", name) for name in main if chapter.has("mcmc", name)}

# %%
low, modern, steepness = spawners.loc[:1950].idxmin(), spawners.loc[1950:], fit.value("steepness")
prose(f"""
# Results of the production model

## The reference case

The best fit puts unfished spawning biomass *K* at {tonnes(fit.value("K"), 3)}, and steepness at {number(steepness, 2)}. Since 1950, spawning biomass has been as high as {tonnes(modern.max(), 3)}, in {modern.idxmax()}, and as low as
{tonnes(modern.min(), 3)}, in {modern.idxmin()}. It stood at {tonnes(spawners[year], 3)} in {year} (@fig-history). @tbl-msy gives the reference points of cases 1 to {len(main)}.

The early decades are not to be believed. No index reaches them, and the stock was not in fact unfished in {spawners.index[0]}. The best fit drives it down to {percent(fit.value("depletion", low))} of *K* in {low}, and a
stock so near collapse answers sharply to small changes in its parameters. That is the source of the several minima in @sec-minima.
""")

# %%
if sampled:
    median = posteriors["aspm-1"].interval("spawning_biomass", year)["value"]
    unmixed = [name for name, each in posteriors.items() if not each.mixed]
    diverged = [each.transitions["divergent"].mean() for each in posteriors.values()]
    left_out = [text(chapter.label(name)) for name in main if name not in posteriors]
    mixing = "The chains pass the tests of mixing in every case (@tbl-mixing)."
    if unmixed:
        failing = "all" if len(unmixed) == len(posteriors) else f"{len(unmixed)} of the"
        mixing = f"""**The posteriors are approximate.** They fall away abruptly where the early stock would collapse, and from {percent(min(diverged))} to {percent(max(diverged))} of the sampler's transitions diverge, depending on the
case. In {failing} {len(posteriors)} cases the chains fail the tests of mixing (@tbl-mixing). The limits of their intervals are less sure than their medians, and where R-hat is above 1.1 neither should be used."""
    prose(f"""
@tbl-msy-intervals gives the Bayesian posteriors. A posterior's median need not lie at the best fit: in the reference case it is {tonnes(median, 3)} for spawning biomass in {year}. The text quotes best fits unless it says otherwise.
{f"No posterior was sampled for {listed(left_out)}." if left_out else ""}

{mixing}
""")

# %%
levels = (
    chapter.result("msy_posterior").intervals() if sampled else chapter.result("msy").points.loc[""].to_frame("value")
)
figure, panels = canvas(3, sharex=True, height=1.7)
for axes, quantity, size, level, name in [
    (panels[0], "spawning_biomass", 1e3, "BMSY", "BMSY"),
    (panels[1], "depletion", 1, "MSYL", "BMSY / K"),
]:
    series, lines = posteriors.get("aspm-1", fit).series(quantity) / size, levels.loc[level] / size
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
kind = "The bands are 95% Hessian intervals"
if sampled:
    kind = "The level at MSY is the posterior median, and the bands and dotted lines are 95% posterior intervals"
Figure("history", f"Spawning biomass in the reference case, with its level at MSY and the catch. {kind}.", figure)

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
    notes = (
        "R-hat compares the chains, and is 1 where they agree. The tests cover every parameter, and the divergences."
    )
    mixed = Table.from_rows("mixing", "How well the chains mixed.", headers, rows, notes=notes)
    show(tables.msy_intervals(chapter, main), mixed)

# %%
errors = fit.details["errors"].rename(chapter.fleet_label)["index_log_sd"]
prose(f"""
## Fits to the data

@fig-index-fits shows the indices. Their log residuals have standard deviations from {number(errors.min(), 2)} ({text(errors.idxmin())}) to {number(errors.max(), 2)} ({text(errors.idxmax())}).
@fig-composition-fits averages the proportions at age over the years, and @fig-composition-residuals shows each year's residuals. @sec-diagnostics holds the further diagnostics.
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
