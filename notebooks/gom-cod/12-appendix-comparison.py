# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import pandas as pd

import stockbook
from stockbook import Table, listed, number, percent, prose, show, tables, text, tonnes

chapter = stockbook.load(run)
keys = ["model", "scenario", "quantity", "year"]
year = chapter.year
both = chapter.table("published").merge(chapter.quantities[[*keys, "value"]], "left", keys, suffixes=("_published", ""))
both = both.set_index(keys[:3]).sort_index()
both["gap"] = both["value"] / both["value_published"] - 1
cases = [f"aspm-{case}" for case in range(1, 9)]
cases_1_to_6 = cases[:6]
cases_7_and_8 = cases[6:]
standard_vpas = ["vpa-mayo-col", "vpa-rc"]
consistent_vpas = ["vpa-alt", "vpa-alt-est"]
vpa = [*standard_vpas, *consistent_vpas]


def gaps(models, quantity, scenario=""):
    return both["gap"].reindex([(model, scenario, quantity) for model in models]).dropna().droplevel([1, 2])


def largest(relative_gaps):
    return f"{percent(relative_gaps.abs().max(), 1)} ({text(chapter.label(relative_gaps.abs().idxmax()))})"


# %%
objectives = both.xs(("", "objective"), level=[1, 2])
objective_gaps = objectives["value_published"] - objectives["value"]
here_and_published = objectives[["value", "value_published"]]
cost_of_flat = here_and_published.loc["aspm-5"] - here_and_published.loc["aspm-1"]
lower_here = objective_gaps[objective_gaps > 0]
case_7_k = chapter.model("aspm-7").parameters.loc["recruitment.K"]
case_7_cv = case_7_k["se"] / case_7_k["value"]
prose(f"""
# Comparison with the published assessment {{#sec-comparison .appendix}}

Every run here is a fit to the printed data of @butterworth.

## The production model

@tbl-published-production compares the main cases. The largest difference in spawning biomass in {year} is {largest(gaps(cases, "spawning_biomass"))}. Over those of cases 1 to 6 that mixed, the largest in *K* is
{largest(gaps(cases_1_to_6, "K"))}, in *B*~MSY~ {largest(gaps(cases_1_to_6, "BMSY"))} and in MSY {largest(gaps(cases_1_to_6, "MSY"))}. Flat selectivity costs {number(cost_of_flat["value"], 1)} units, against the published {number(cost_of_flat["value_published"], 1)}.
Without the older surveys *K* is poorly determined: it differs by {listed(percent(gaps(cases_7_and_8, "K"), 0, signed=True))} in cases 7 and 8, and in case 7 its standard error is {percent(case_7_cv)}.
The objective is within {number(objective_gaps.abs().max(), 2)} units of the published one in every case, and lower in {len(lower_here)} of the {len(objective_gaps)}. The cause of those small gaps is not known.
""")

# %%
tables.published_msy(chapter, cases).changed(
    name="published-production", caption="The production model beside the original's Tables 2 and 3."
)

# %%
sampled = [name for name in cases if chapter.has("mcmc", name)]
mixed = [name for name in sampled if chapter.result("mcmc", name).mixed]
if {"aspm-1", "aspm-7", "aspm-8"} <= set(mixed):
    full_data = [name for name in cases_1_to_6 if name in mixed]
    key = ["K", "spawning_biomass", "BMSY"]
    median_gaps = both.loc["aspm-1", "posterior"]["gap"][key]
    biomass_gaps = gaps(cases, "spawning_biomass", "posterior")
    biomass = both.xs("spawning_biomass", level="quantity")
    published_fits = biomass.xs("", level="scenario")["value_published"][cases_7_and_8]
    lower_limits = biomass.xs("posterior", level="scenario")["lower"][cases_7_and_8]
    prose(f"""
    In the reference case the posterior medians of *K*, spawning biomass and *B*~MSY~ differ from the published ones by {listed(percent(median_gaps, 1, signed=True))} (@tbl-published-posterior). Over cases 1 to 6 the largest
    difference in the median of spawning biomass is {largest(biomass_gaps[full_data])}. The original describes its priors only as uniform and wide. Here they are uniform on *K*, steepness, shape, the tails, and each age's selectivity
    relative to one reference age. @tbl-selectivity-ratios compares the ratios of selectivity.

    In cases 7 and 8 the median spawning biomass differs by {listed(percent(biomass_gaps[cases_7_and_8], signed=True))}. The chains here have mixed, so that is not their sampling error. The original's own best fits, {listed(tonnes(published_fits, 3))}, lie
    below the lower limits of its 95% intervals, {listed(tonnes(lower_limits, 3))}, so its chains may be at fault.
    """)
elif sampled:
    prose("@tbl-published-posterior compares the posteriors of the cases whose chains mixed.")

# %%
if sampled:
    table = tables.published_msy(chapter, sampled, scenarios=["posterior"])
    show(
        table.changed(
            name="published-posterior", caption="Posterior medians and 95% intervals beside the original's Table 2."
        )
    )

# %%
without_plus_group = both.xs(("", "sum_of_squares_true_ages"), level=[1, 2])
series = both[both["source"] == "Table S2"].droplevel(1)
series["apart"] = series["value"] - series["value_published"]
series_gaps = series.loc["vpa-rc"]["apart"].abs().sort_values(ascending=False)
bmsy_gaps = pd.concat([gaps(vpa, "BMSY", curve) for curve in ["ricker", "beverton-holt"]])
name_of = {f"sum_of_squares:{name}": each.label for name, each in chapter.model_settings("vpa-rc").fleets.items()}
squares_gap = (without_plus_group["value"] - without_plus_group["value_published"]).abs().max()
standard_gap = gaps(standard_vpas, "spawning_biomass").abs().max()
consistent_gap = gaps(consistent_vpas, "spawning_biomass").abs().max()
worst_series = name_of[series_gaps.index[0]]
prose(f"""
## The VPA

The sums of squares without the plus group are within {number(squares_gap, 2)} of the published ones (@tbl-published-vpa). Spawning biomass in {year} differs by at most
{percent(standard_gap, 1)} in the two VPAs with the standard plus group, and {percent(consistent_gap, 1)} in the two with a consistent one. In @tbl-published-vpa-msy the largest difference in *B*~MSY~ is
{largest(bmsy_gaps)}.

Two differences remain. One series ({text(worst_series)}) has a sum of squares {number(series_gaps.iloc[0], 2)} away from the published one in the reference VPA, where no other is more than {number(series_gaps.iloc[1], 2)} away
(@tbl-published-series). The original may have fitted other values than it prints for that series, and the variants with a consistent plus group would feel that, since they fit it. And the VPAs' published Beverton–Holt steepnesses
do not follow from the original's own definition, recruitment at a fifth of *K* over that at *K*, although its *K* and *B*~MSY~ are recovered.
""")

# %%
columns = {"Index": list(name_of.values())}
for name in vpa[1:]:
    rows = series.loc[name].loc[list(name_of)]
    columns |= {
        (chapter.label(name), title): number(rows[column], 2)
        for title, column in [("Published", "value_published"), ("Here", "value")]
    }
show(
    tables.published_msy(chapter, vpa).changed(name="published-vpa", caption="The VPAs beside the original's Table 3."),
    tables.published_msy(chapter, vpa, scenarios=["beverton-holt", "ricker"]).changed(
        name="published-vpa-msy", caption="The VPAs' reference points beside the original's Table 3."
    ),
    Table("published-series", "Sums of squares beside the original's Table S2.", columns),
)
