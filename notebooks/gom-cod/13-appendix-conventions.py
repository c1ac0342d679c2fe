# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import stockbook
from stockbook import listed, number, percent, prose, text

chapter = stockbook.load(run)
year = chapter.year

# %%
settings = chapter.model_settings()
groups = listed(f"{fleet.ages}+ for {text(fleet.label)}" for fleet in settings.surveys.values())
vpa = chapter.model("vpa-rc")
fishing_at_5 = vpa.value("fishing_mortality", year)
largest_fishing = vpa.details["fishing_at_age"].loc[year].max()
prose(f"""
## What was fixed, inferred or calibrated

No constant was calibrated to a published result. Natural mortality, the standard deviations of recruitment and of the plus-group ratio, the upper bound on Beverton–Holt steepness, the depleted starts and the early selectivity of case 11
(@tbl-production-models) are the original's assumptions. No published result reaches a model, but the choice among minima was guided by them: cases 3, 6 and 9 keep their starts close to the default
values, because in the first two that leads to the minima that the original reports. @sec-minima gives the better ones.

The original leaves several conventions unstated. These were inferred, because they reproduce its numbers:

- The surveys of {year + 1} are fitted, and that year's recruits lie on the curve. The correction for lognormal bias applies only in years that have a residual.
- The surveys' proportions cover ages {groups}. Empty cells are left out, and do not count as observations.
- Where the data before 1982 are left out, so are the recruitment residuals of those years.
- *K* uses the biology of the years before 1982, and MSY the latest.
- Each age of each VPA index has its own catchability, and zeros are left out.
- The VPA's fishing mortality is that at age 5. In the reference VPA it is {number(fishing_at_5, 2)} in {year}, while the largest at any age is {number(largest_fishing, 2)}.
- The reference points of the {text(chapter.label("vpa-mayo-col"))} use its own weights to age 6, and the commercial ones above.

These are choices made here, where the original is silent or works otherwise:

- The penalty on a harvest near {percent(settings.harvest_limit)} of an age class. The original states no limit, but the early catches call for one.
- In case 11, ages 5 and up are selected before 1982 as in 1982–1991. In cases 16 and 17 the residuals start in 1983, since the starting state sets the recruits of 1982.
- The posteriors give each catch a lognormal error with a standard deviation of {chapter.settings.mcmc.catch_log_sd:g}, where the original removes it exactly. The best fits do not.
- The target of {percent(chapter.settings.msy.target_fishing)} of *F*~MSY~, and the catches that follow from it.
- The consistent plus group holds exactly, where the original enforces it with a tight penalty.
- The bubble plots show Pearson residuals, at the sample size that matches each data set's error.
""")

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
# : Repairs. The tables named are the original's. {#tbl-repairs}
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
# | Figure 5 | @fig-selectivity and @fig-methods-selectivity | Figure S2 | @fig-stock-recruit-variants |
#
# : The original's exhibits, and their counterparts here. {#tbl-exhibits}
