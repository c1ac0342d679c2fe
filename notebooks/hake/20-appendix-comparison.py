# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import Heading, Table, compared, figures, number, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
fit = chapter.model()
policies = chapter.result("policies")
year = chapter.year
series = ["summary_biomass", "spawning_biomass", "recruitment"]


def largest_gap(quantity, model="base"):
    """The largest relative difference of a model's series from the printed one."""
    return (chapter.model(model).series(quantity)["value"] / chapter.published(quantity, "base") - 1).abs().max()


# %%
numbers = chapter.table("published-numbers").set_index("year").rename(columns=int) * 1e9
numbers_gaps = (fit.numbers_at_age / numbers - 1).abs()[numbers >= 5e7]
biomass_gap = largest_gap("summary_biomass")
spawning_gap = largest_gap("spawning_biomass")
recruitment_gap = largest_gap("recruitment")
prose(f"""
# Comparison with the published assessment {{#sec-comparison .appendix}}

Every model here is fitted to the data of @dorn1999, and the base model starts from neutral values. No published estimate enters any of them.

## Estimates

In every year the base model is within {percent(biomass_gap, 1)} of the printed age 3+ biomass, {percent(spawning_gap, 1)} of spawning biomass and
{percent(recruitment_gap, 1)} of recruitment (@fig-published and @tbl-published-estimates; year by year in @tbl-published-summary-biomass to @tbl-published-recruitment). Numbers at age of
50 million or more differ by at most {percent(numbers_gaps.max(axis=None), 1)}. The printed exploitation rates have few digits, and Canada's are small, so rounding accounts for their larger differences.
@tbl-published-values compares the single values, @tbl-published-selectivity the selectivity curves, and @tbl-published-states the two other states of nature.
""")

# %%
figures.published_series(chapter, ["base"])

# %%
tables.published_agreement(chapter, ["base"])

# %%
tables.published_values(chapter, ["base"])

# %%
printed = chapter.table("published-selectivity").set_index("age")
yearly = chapter.model("all-surveys").selectivity
rows = []
for column in printed:
    fleet, _, recent = column.partition("_")
    since = year - 9 if recent else 0
    own = yearly[(yearly["fleet"] == fleet) & (yearly["first_year"] >= since)]
    mean = own.groupby("bin")["value"].mean()
    gap = mean / mean.max() - printed[column]
    worst_age = gap.abs().idxmax()
    label = chapter.fleet_label(fleet, "all-surveys") + (", last ten years" if recent else "")
    rows.append([label, number(gap[worst_age], 3), worst_age])
Table.from_rows(
    "published-selectivity",
    "The largest difference of each mean selectivity curve from the original's Table 10.",
    ["Curve", "Difference", "At age"],
    rows,
)

# %%
rows = []
for model in ["q-1.2", "q-0.8"]:
    biomass = chapter.model(model).value("summary_biomass", year)
    depletion = chapter.result("policies", model).depletion[year]
    published_biomass = chapter.published("summary_biomass", model)[year]
    published_depletion = chapter.published("depletion", model)[year]
    biomasses = number([published_biomass, biomass], -3)
    difference = percent(biomass / published_biomass - 1, 1, signed=True)
    depletions = percent([published_depletion, depletion])
    rows.append([chapter.label(model), *biomasses, difference, *depletions])
headers = [("Age 3+ biomass (t)", each) for each in ["Published", "Here", "Difference"]]
headers += [("Spawning biomass / unfished", each) for each in ["Published", "Here"]]
Table.from_rows("published-states", f"The stock in {year} at other catchabilities.", ["Model", *headers], rows)

# %%
show(*(tables.published_series(chapter, ["base"], quantity=name) for name in series))

# %%
edge = chapter.model("knife-edge")
prior = chapter.model_settings().surveys["acoustic"].selectivity.parameters["fall_slope"].prior
base_biomass = fit.value("summary_biomass", year)
edge_biomass = edge.value("summary_biomass", year)
edge_gap = largest_gap("summary_biomass", "knife-edge")
with_prior = chapter.model("q-1.2-smooth").value("summary_biomass", year)
without_prior = chapter.model("q-1.2").value("summary_biomass", year)
prose(f"""
## One added prior

The data say almost nothing about how steeply the acoustic survey loses the oldest fish. Along that slope the original's objective has several minima that fit almost equally well, and the optimiser decides which is
found. The model *Knife edge* is the one in which the curve drops at the last age alone. It scores {number(edge.objective, 2)}, against {number(fit.objective, 2)} for the base model. Its biomass in {year} is
{compared(edge_biomass, base_biomass)} the base model's, but in earlier years it differs from the printed series by up to {percent(edge_gap, 1)}.
So the original's estimates are a local minimum of its objective, and not the lowest.

To make the answer well defined, the base model has a weak prior on that slope, with a median of {prior.median:g} and a log standard deviation of {prior.log_sd:g}. It favours a smooth curve, as the original's has. The agreement above
is conditional on it.

The prior matters at *q* = 1.2, where the original's biomass is matched by the knife edge and not by a smooth curve. With the prior, age 3+ biomass in {year} is
{compared(with_prior, without_prior)} that of the model without it. The decision table of this chapter, @tbl-decision-alike, has the prior in all three states, so that they differ in *q* alone. @tbl-decision takes the model
without the prior for *q* = 1.2, and so is the counterpart of the original's Table 15.
""")

# %%
tables.decision_table(chapter).changed(caption="The decision table with the original's states of nature.")

# %%
rows = []
gaps = {}
for rule, setting in chapter.settings.policies.rules.items():
    printed_as = rule.removesuffix("-printed")
    ours = policies.projected(rule, "catch")
    theirs = chapter.published("catch", "base", printed_as)
    cv = chapter.published("catch_cv", "base", printed_as)
    gaps[rule] = ours["value"] / theirs - 1
    if setting.label:
        rows.append(Heading(setting.label))
    elif setting.taper:
        rows.append(Heading(f"F{setting.spr:g}%, 40-10"))
    else:
        rows.append(Heading(f"F{setting.spr:g}%"))
    for each in ours.index:
        catches = number([theirs[each], ours["value"][each]], -3)
        cvs = number([cv[each], ours["cv"][each]], 2)
        rows.append([each, *catches, percent(gaps[rule][each], 1, signed=True), *cvs])
hybrid = policies.rates["hybrid"]
tunings = policies.tunings("hybrid")["fishing"]
hybrid_gaps = gaps.pop("hybrid")
published_hybrid_gaps = gaps.pop("hybrid-printed")
cv_gap = max(
    (policies.projected(rule, name)["cv"] - chapter.published(f"{name}_cv", "base", rule)).abs().max()
    for rule in [*gaps, "hybrid"]
    for name in [*series, "exploitation", "catch"]
)
recruitment_gaps = policies.recruitment.by_year["value"] / chapter.published("recruitment", "base", "F40") - 1
catch_gap = max(each.abs().max() for each in gaps.values())
later_recruitment_gap = recruitment_gaps.iloc[1:].abs().max()
published_fishing = chapter.published("target_F", "base", "hybrid").iloc[0]
published_inflection = chapter.published("inflection_biomass", "base", "hybrid").iloc[0]
prose(f"""
## Projections

The catches under the {len(gaps)} policies based on spawning per recruit are within {percent(catch_gap, 1)} of the original's Table 14 (@tbl-published-catches). Future recruitment is
estimated here, not copied. It differs by {percent(recruitment_gaps.iloc[0], 1, signed=True)} in {recruitment_gaps.index[0]} and by at most {percent(later_recruitment_gap, 1)} in later years; the original's own formula and printed estimates do not give its
first value either. No CV in that table differs by more than {number(cv_gap, 2)}.

With the original's own *F* and inflection, the hybrid rule gives its catches to within {percent(published_hybrid_gaps.abs().max(), 1)}. **The tuning of that rule is not matched as closely.** Its *F* is {number(hybrid.leading, 2)} here and {number(published_fishing, 2)} in the original, and its inflection is
{tonnes(hybrid.inflection, 4)} against {tonnes(published_inflection, 4)}. The two differences partly cancel, and the catches differ by
{percent(hybrid_gaps.min(), 1, signed=True)} to {percent(hybrid_gaps.max(), 1, signed=True)}. The original leaves the details of its simulation to an earlier report [@dorn1996], which was not available. It does not say which
weights it used, how it shared the catch, or whose mean biomass sets the inflection; here that is the mean under the rule itself. The rate rests on a one-in-a-thousand quantile, so it is sensitive to such choices: those in @tbl-tunings-hybrid give {number(tunings.min(), 2)} to {number(tunings.max(), 2)}.
""")

# %%
headers = [("Catch (t)", each) for each in ["Published", "Here", "Difference"]] + [("CV", "Published"), ("CV", "Here")]
Table.from_rows("published-catches", "Projected catches beside the original's Table 14.", ["Year", *headers], rows)

# %%
stated = chapter.table("published-statements").set_index("statement")["value"]
model_2_biomass = chapter.model("model-2").value("summary_biomass", year)
model_3_biomass = chapter.model("model-3").value("summary_biomass", year)
rows = [
    [
        f"Model 2: biomass in {year} over the base model's",
        *number([stated["model-2-ratio"], model_2_biomass / base_biomass], 2),
    ],
    [
        f"Model 3: biomass in {year} (million t); published as a lower bound",
        *number([stated["model-3-biomass"], model_3_biomass / 1e6], 2),
    ],
]
if not chapter.draft:
    interval = chapter.result("mcmc").interval("summary_biomass", year) / 1e6
    for side in ["lower", "upper"]:
        label = f"Biomass in {year} (million t), {side} end of the 95% interval"
        rows.append([label, *number([stated[f"interval-{side}"], interval[side]], 2)])
    for key, label, model, parameter in [
        ("best-q", "Best-fitting catchability", "base", "acoustic.catchability"),
        ("best-m", "Best-fitting natural mortality", "base", "natural_mortality"),
        ("best-m-asymptotic", "The same, with asymptotic selectivity", "asymptotic", "natural_mortality"),
    ]:
        best = chapter.result("profiles", model).by_parameter[parameter].best
        rows.append([label, *number([stated[key], best], 2)])
trawl_model_biomass = chapter.model("trawl-biomass").value("summary_biomass", year)
prose(f"""
## Sensitivity and uncertainty

The original shows its other models, profiles and posterior only as figures. @tbl-published-statements compares the values that its text reads from them. The profiles here are on grids of their own, so they can
agree only to the nearest point, and a best value at the end of a grid is only a bound (@sec-uncertainty). The base model's profiles and posterior also carry priors on the falling limbs that the original lacked. Whether that explains the remaining gaps has not been established.

The original says of Model 3 only that the trawl survey has a CV of 0.1. With no other change, the model *Trawl biomass* explains that survey's rise by confining it to the oldest fish, against the evidence of its ages, and
biomass in {year} is {tonnes(trawl_model_biomass, 3)}. The late increase that the original describes appears only when the trawl survey's ages are given weight too, so Model 3 here does that. It also leaves out the added prior.
""")

# %%
Table.from_rows(
    "published-statements", "Values quoted in the original's text.", ["Quantity", "Published", "Here"], rows
)

# %%
settings = chapter.model_settings()
weights = chapter.settings.policies.weights
effect_of_other_surveys = abs(chapter.model("all-surveys").value("summary_biomass", year) - base_biomass)
months_to_survey = 12 * settings.surveys["acoustic"].time
prose(f"""
## What was fixed, inferred or calibrated

Three choices were made after seeing the published results: the added prior, its removal in one model at *q* = 1.2, and the weight of the trawl survey's ages in Model 3. Apart from the conventions listed here, nothing else was tuned to them, and no model's parameter is fixed at a published estimate. The policy “Hybrid F, as published” takes its *F* and inflection from the original. Natural mortality, *q*, the errors of the data, the prior on the acoustic survey's rising slope and the nations' shares are the original's
assumptions. The base model leaves out the trawl and Canadian acoustic surveys, whose parameters the data barely determine. Carrying them, as the original does, changes biomass in {year} by
{tonnes(effect_of_other_surveys, 1)}. The sampling of the posterior adds weak priors on the falling limbs and against extreme fishing mortality, and the model with independent change varies
every parameter that the random walk does, where the original's had three periods for the falling limb.

These conventions are not stated in the original. They were inferred because they reproduce its numbers:

- The surveys fall {months_to_survey:g} months into the year, the middle of the {year} acoustic survey. Spawning biomass is counted on 1 January.
- Each stated CV is the standard deviation of a logarithm. Age 1 is left out of the compositions, and the trawl survey's zero at that age in 1986 is left out of its index.
- Canada's ages for 1997 are pooled up to age 7, which continues the rule for the two years before. Its weights for {year} are those of 1997.
- The projections take the stock's weights from the acoustic surveys of {weights.weight} and the fisheries' from {weights.years}, not from the original's Table 13.
- The standard deviations of recruitment and of its indices divide by the number of years, and every future year has the same correction for bias.
""")

# %% [markdown]
# ## Repairs to the data {#sec-repairs}
#
# No printed value was changed. @tbl-repairs lists the faults that were found.
#
# | Item | Fault in the original | Treatment |
# |:--|:--|:--|
# | U.S. catch at age, 1994 | The ages add up to more than the printed total | The ages are used as printed |
# | Canadian catch at age, 1998 | A row of zeros | No data |
# | Canadian catch at age, 1997 | In the table, though the text ends the series in 1996 | Used, with young ages pooled |
# | Canadian acoustic survey | Numbers are called proportions, and run a year beyond the text | Used as numbers, in all years |
# | Acoustic survey, 1977 | Numbers times weights fall well short of the biomass | The biomass is used as printed |
# | U.S. catch, 1984 and 1995 | Tables 1 and 2 disagree | The model uses Table 1 |
# | Depletion in 1998 | The abstract and the text differ by a point | The text's value is compared |
#
# : Faults in the original, and their treatment. {#tbl-repairs}
#
# ## Exhibits that are not reproduced
#
# These exhibits of the original have no printed data: the maps (Figures 2 to 5 and 12 to 17), the samples by port (Figures 6 and 7), the exchange of otoliths (Figure 10), the comparison with Stock Synthesis (Figure 19), the earlier assessments (upper panel of Figure 32), and the series of the twelve other stocks (Appendix Figures 1 and 3). The outcomes in its decision table, Table 15, are absent from the copy used; they are computed here, but cannot be compared.
