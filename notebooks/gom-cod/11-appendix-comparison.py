# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import pandas as pd

import stockbook
from stockbook import Heading, Markup, Table, listed, number, percent, prose, show, tables, text

chapter = stockbook.load(run)
keys, year = ["model", "scenario", "quantity", "year"], chapter.year
ours = chapter.quantities[[*keys, "value", "lower", "upper"]]
shapes = [
    ("aspm-3", "", "recruitment.shape", None, chapter.model("aspm-3").parameters["value"]["recruitment.shape"]),
    *(
        [
            (
                "aspm-3",
                "posterior",
                "recruitment.shape",
                None,
                *chapter.result("mcmc", "aspm-3").interval("recruitment.shape"),
            )
        ]
        if chapter.has("mcmc")
        else []
    ),
]
ours = pd.concat([ours, pd.DataFrame([dict(zip(ours, row, strict=False)) for row in shapes]).astype({"year": "Int64"})])
both = (
    chapter.table("published").merge(ours, "left", keys, suffixes=("_published", "")).set_index(keys[:3]).sort_index()
)
both["gap"] = both["value"] / both["value_published"] - 1
cases, vpa = [f"aspm-{case}" for case in range(1, 9)], ["vpa-mayo-col", "vpa-rc", "vpa-alt", "vpa-alt-est"]
symbols = {
    "objective": "Objective",
    "sum_of_squares_true_ages": "*SS* 1–6",
    "sum_of_squares": "*SS* 1–7+",
    "plus_group_penalty": "Penalty",
    "stock_recruit_squares": "Curve *SS*",
    "steepness": "*h*",
    "recruitment.shape": "*γ*",
    "K": "*K*",
    "spawning_biomass": "*B*",
    "depletion": "*B*/*K*",
    "BMSY": "*B*~MSY~",
    "B_over_BMSY": "*B*/*B*~MSY~",
    "MSYL": "MSYL",
    "MSY": "MSY",
    "FMSY": "*F*~MSY~",
    "fishing_mortality": "*F*",
}
scores = list(symbols)[:5]


def beside(name, caption, runs, titles=(("Published", "value_published"), ("Here", "value"), ("Difference", "gap"))):
    """For each run, rows of published and computed values. Sums of squares and objectives differ in their own units."""
    found = [both.loc[run] for run in runs.values()]
    columns = [each for each in symbols if any(each in rows.index for rows in found)]

    def cell(rows, quantity, column):
        if quantity not in rows.index:
            return None
        row = rows.loc[quantity]
        if column == "gap":
            return (
                number(row["value"] - row["value_published"], 2)
                if quantity in scores
                else percent(row["gap"], 1, signed=True)
            )
        return (
            number(row[column] / 1e3, 1)
            if row["unit"] == "t"
            else number(row[column], 1 if quantity == "objective" else 2)
        )

    lines = []
    for heading, rows in zip(runs, found, strict=True):
        lines += [
            Heading(heading),
            *([title, *(cell(rows, each, column) for each in columns)] for title, column in titles),
        ]
    notes = f"Biomass and MSY are in thousand t. *B* and *F* are those of {year}."
    return Table.from_rows(name, caption, ["Value", *(Markup(symbols[each]) for each in columns)], lines, notes=notes)


def gaps(models, quantity, scenario=""):
    return both["gap"].reindex([(model, scenario, quantity) for model in models]).dropna().droplevel([1, 2])


def largest(found):
    return f"{percent(found.abs().max(), 1)} ({text(chapter.label(found.abs().idxmax()))})"


# %%
objectives = both.xs(("", "objective"), level=[1, 2])
lower = objectives["value_published"] - objectives["value"]
flat = objectives.loc["aspm-5"][["value", "value_published"]] - objectives.loc["aspm-1"][["value", "value_published"]]
errors = chapter.model("aspm-7").parameters.loc["recruitment.K"]
prose(f"""
# Comparison with the published assessment {{#sec-comparison .appendix}}

Every run here is a fit to the printed data of @butterworth.

## The production model

@tbl-published-production compares the main cases. The largest difference in spawning biomass in {year} is {largest(gaps(cases, "spawning_biomass"))}. Over cases 1 to 6 the largest in *K* is
{largest(gaps(cases[:6], "K"))}, in *B*~MSY~ {largest(gaps(cases[:6], "BMSY"))} and in MSY {largest(gaps(cases[:6], "MSY"))}. Flat selectivity costs {number(flat["value"], 1)} units, against the published {number(flat["value_published"], 1)}.
Without the older surveys *K* is poorly determined: it differs by {listed(percent(gaps(cases[6:], "K"), 0, signed=True))} in cases 7 and 8, and in case 7 its standard error is {percent(errors["se"] / errors["value"])}.
The objective is within {number(lower.abs().max(), 1)} units of the published one in every case, and lower in {(lower > 0).sum()} of the {len(lower)}. The cause of those small gaps is not known.
""")

# %%
beside(
    "published-production",
    "The production model beside the original's Tables 2 and 3.",
    {chapter.label(name): (name, "") for name in cases},
)

# %%
if chapter.has("mcmc"):
    medians = both.loc["aspm-1", "posterior"]["gap"]
    key = ["K", "spawning_biomass", "BMSY"]
    sampled = [name for name in cases if chapter.has("mcmc", name)]
    unmixed = [name for name in sampled if not chapter.result("mcmc", name).mixed]
    prose(f"""
In the reference case the posterior medians of *K*, spawning biomass and *B*~MSY~ differ from the published ones by {listed(percent(medians[key], 1, signed=True))} (@tbl-published-posterior). Over all the cases the largest
difference in the median of spawning biomass is {largest(gaps(cases, "spawning_biomass", "posterior"))}. The original describes its priors only as uniform and wide. Here they are uniform on *K*, steepness, shape, the
tails, and each age's selectivity relative to one reference age. {f"**In {len(unmixed)} of the {len(sampled)} cases sampled the chains fail the tests of mixing (@tbl-mixing), so part of each difference is sampling error.**" if unmixed else ""}
""")
    titles = [("Published median", "value_published"), ("Here", "value"), ("Difference", "gap")]
    titles += [
        ("Published 2.5%", "lower_published"),
        ("Here", "lower"),
        ("Published 97.5%", "upper_published"),
        ("Here", "upper"),
    ]
    show(
        beside(
            "published-posterior",
            "Posterior medians and 95% intervals beside the original's Table 2.",
            {chapter.label(name): (name, "posterior") for name in sampled},
            titles,
        )
    )

# %%
young = both.xs(("", "sum_of_squares_true_ages"), level=[1, 2])
series = both[both["source"] == "Table S2"].droplevel(1)
series["apart"] = series["value"] - series["value_published"]
worst = series.loc["vpa-rc"]["apart"].abs().sort_values(ascending=False)
targets = pd.concat([gaps(vpa, "BMSY", curve) for curve in ["ricker", "beverton-holt"]])
name_of = {f"sum_of_squares:{name}": each.label for name, each in chapter.model_settings("vpa-rc").fleets.items()}
prose(f"""
## The VPA

The sums of squares for ages 1 to 6 are within {number((young["value"] - young["value_published"]).abs().max(), 2)} of the published ones (@tbl-published-vpa). Spawning biomass in {year} differs by at most
{percent(gaps(vpa[:2], "spawning_biomass").abs().max(), 1)} with the standard plus group and {percent(gaps(vpa[2:], "spawning_biomass").abs().max(), 1)} with the consistent one. The largest difference in *B*~MSY~ is {largest(targets)}
(@tbl-published-vpa-msy).

Two differences remain. One series ({text(name_of[worst.index[0]])}) has a sum of squares {number(worst.iloc[0], 2)} away from the published one in the reference VPA, where no other is more than {number(worst.iloc[1], 2)} away
(@tbl-published-series). The original may have fitted other values than it prints for that series, and the variants with a consistent plus group would feel that, since they fit it. And the published Beverton–Holt steepnesses
do not follow from the original's own definition, recruitment at a fifth of *K* over that at *K*, although its *K* and *B*~MSY~ are recovered.
""")

# %%
curves = {"beverton-holt": "Beverton–Holt", "ricker": "Ricker"}
columns = {"Index": list(name_of.values())}
for name in vpa[1:]:
    rows = series.loc[name].loc[list(name_of)]
    columns |= {
        (chapter.label(name), title): number(rows[column], 2)
        for title, column in [("Published", "value_published"), ("Here", "value")]
    }
show(
    beside(
        "published-vpa", "The VPAs beside the original's Table 3.", {chapter.label(name): (name, "") for name in vpa}
    ),
    beside(
        "published-vpa-msy",
        "The VPAs' reference points beside the original's Table 3.",
        {f"{chapter.label(name)}: {title}": (name, curve) for curve, title in curves.items() for name in vpa},
    ),
    Table("published-series", "Sums of squares beside the original's Table S2.", columns),
)

# %%
settings = chapter.model_settings()
groups = listed(f"{fleet.ages}+ for {text(fleet.label)}" for fleet in settings.surveys.values())
prose(f"""
## What was fixed, inferred or calibrated

No constant was calibrated to a published result. Natural mortality, the standard deviations of recruitment and of the plus-group ratio, the upper bound on Beverton–Holt steepness, the depleted starts and the early selectivity of case 11
(@tbl-fixed-from-files) are the original's assumptions. No published result reaches a model, but the choice among minima was guided by them: cases 3, 6 and 9 keep their starts close to the neutral
ones, because in the first two that leads to the minima that the original reports. @sec-minima gives the better ones.

The original leaves several conventions unstated. These were inferred, because they reproduce its numbers:

- The surveys of {year + 1} are fitted, and that year's recruits lie on the curve. The correction for lognormal bias applies only in years that have a residual.
- The surveys' proportions cover ages {groups}. Empty cells are left out, and do not count as observations.
- Where the data before 1982 are left out, so are the recruitment residuals of those years.
- *K* uses the biology of the years before 1982, and MSY the latest.
- Each age of each VPA index has its own catchability, and zeros are left out.
- The VPA's fishing mortality is that at age 5. In the reference VPA it is {number(chapter.model("vpa-rc").value("fishing_mortality", year), 2)} in {year}, while the largest at any age is {number(chapter.model("vpa-rc").details["fishing_at_age"].loc[year].max(), 2)}.
- The reference points of the {text(chapter.label("vpa-mayo-col"))} use its own weights to age 6, and the commercial ones above.

These are choices made here, where the original is silent or works otherwise:

- The penalty on a harvest near {percent(settings.harvest_limit)} of an age class. The original states no limit, but the early catches call for one.
- In case 11, ages 5 and up are selected before 1982 as in 1982–1991. In cases 16 and 17 the residuals start in 1983, since the starting state sets the recruits of 1982.
- The consistent plus group holds exactly, where the original enforces it with a tight penalty.
- The bubble plots show Pearson residuals, at the sample size that matches each data set's error.
""")

# %%
tables.fixed_from_files(chapter)

# %% [markdown]
# ## Repairs to the data
#
# @tbl-repairs lists them. Only the first touches a model.
#
# | Item | Fault in the copy used | Treatment |
# |:--|:--|:--|
# | Catch in 1931 | A comma for the decimal point | Read as 9.265 thousand t |
# | Table 2, cases 5 to 8 | Rows run together, and those for MSY and *F* are lost | The rest are put back in order; Table 3 supplies the lost rows for cases 7 and 8 |
# | Table 2, case 7 | *K* reads "1.66.4" | Read as 166.4 |
# | Table 3 | Biomass is said to be in tons | Read as thousand t |
# | Table S2, NEFSC autumn, age 4 | A letter for the first digit | Read as 6.14 |
#
# : Repairs. {#tbl-repairs}
#
# ## The original's exhibits
#
# The copy used holds the captions of the figures but not the figures, and the headings of Table S1 but not its values. So those are produced from the models, with nothing to compare them to. @tbl-exhibits shows where each is.
#
# | Original | Here | Original | Here |
# |:--|:--|:--|:--|
# | Table 1 | @tbl-assessments-2003 | Figure 6 | @fig-biomass-variants |
# | Table 2 | @tbl-msy | Figure 7 | @fig-stock-recruit |
# | Table 3 | @tbl-vpa-msy | Figure 8 | @fig-recruitment-residuals |
# | Table S1 | @tbl-msy-further | Figure 9 | @fig-composition-residuals-aspm-5 |
# | Table S2 | @tbl-sums-of-squares | Figure 10 | @fig-cohort-biomass |
# | Tables SD.1 to SD.14 | @sec-data | Figure 11 | @fig-methods-biomass |
# | Figure 1 | @fig-history | Figure 12 | @fig-methods-fishing |
# | Figures 2 to 4 | @fig-index-fits to @fig-composition-residuals | Figure S1 | @fig-fishing-variants |
# | Figure 5 | @fig-methods-selectivity and @fig-selectivity | Figure S2 | @fig-stock-recruit-variants |
#
# : The original's exhibits, and their counterparts here. {#tbl-exhibits}
