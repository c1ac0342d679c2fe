# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "ai-pcod-2019"

# %%
import numpy as np

import stockbook
from stockbook import Figure, Table, canvas, number, paragraphs, percent, prose, show, tables

chapter = stockbook.load(run)
settings = chapter.model_settings()
formula = settings.weight
growth = chapter.table("growth").set_index("fit")


def at_age(name):
    return chapter.table(name).groupby("age")["value"].first()


def length(curve, age):
    return curve["asymptote"] * (1 - np.exp(-curve["k"] * (age - curve["t0"])))


# %%
prose("""
# Analytic approach

@tbl-models lists the three models. The advice comes from the replay. It shares one structure with the survey-only model, which is the one described here;
the replay differs in holding every parameter at a given value, and in solving each year's fishing mortality from the catch.
""")
show(tables.model_list(chapter, ["published", "base", "tier5"]))
prose(f"""
## The age-structured model {{#sec-structure}}

{paragraphs.model_description(chapter, "base")}

The original also predicted survey ages through an ageing-error matrix, and fishery lengths through an age-length matrix. This model does the same when it is given compositions.

## The Tier 5 model

{paragraphs.model_description(chapter, "tier5")}
""")

# %%
weight = 1000 * at_age("weight-at-age")
maturity = at_age("maturity-at-age")
bering_maturity = at_age("maturity-stark")
ages = weight.index.to_numpy()
uncorrected = growth.iloc[0]
corrected = growth.iloc[1]
curves = chapter.table("maturity-curves").set_index("samples")
aleutian_curve = curves.loc["Observers"]
bering_curve = curves.loc["Stark"]
scale_in_millionths = formula.scale * 1e6
added_weight = formula.factor - 1
age_half_mature = np.interp(0.5, maturity, ages)
prose(rf"""
## Parameters estimated outside the model

These are the original's estimates, since it does not print the fish behind them (@tbl-growth, @tbl-schedules and @fig-schedules).

**Growth** follows the von Bertalanffy curve $L_a = L_\infty (1 - e^{{-k (a - t_0)}})$ in both sexes. The survey's otoliths were collected by length class, which
over-represents very large and very small fish. Weighting them by the survey's length frequencies, through Bayes's rule, lowers $L_\infty$ from {number(uncorrected["asymptote"])} to
{number(corrected["asymptote"])} cm. The fishery catches larger cod than the survey ever has, so the original kept the uncorrected curve.

**Weight** in grams is {number(scale_in_millionths, 3)} × 10^−6^ times length in millimetres to the power {formula.exponent}. Here it is read at whole ages and raised by
{percent(added_weight, 1)}, for the reason given in @sec-calibrated.

**Maturity** is logistic in length or age $x$, as $1 / (1 + e^{{-(A + Bx)}})$ (@tbl-maturity). The curve used comes from {number(aleutian_curve["fish"])} observers' records in the Aleutian Islands, by which
half of the females are mature at {number(aleutian_curve["half_mature"], 1)} cm. The original converted it to age through its distribution of length at age, which puts that point at age {number(age_half_mature, 1)}.
A smaller Bering Sea sample (Stark 2007, as the original cites it) puts it at age {number(bering_curve["half_mature"], 1)}, and is not used.

**Natural mortality** is fixed at {settings.natural_mortality.fixed:g}. The original chose it as a compromise between the parts of its likelihood, which favoured very different values
(@sec-published-profile), and the rates used for neighbouring stocks.
""")

# %%
Table(
    "growth",
    "The original's two growth curves.",
    {
        "Lengths at age": growth.index,
        "Asymptote (cm)": number(growth["asymptote"], 1),
        "k (per year)": number(growth["k"], 3),
        "Age at zero length": number(growth["t0"], 3),
    },
)

# %%
Table(
    "maturity",
    "The original's two maturity curves.",
    {
        "Samples": curves.index,
        "Fish": number(curves["fish"]),
        "Curve over": curves["over"].map({"length": "Length (cm)", "age": "Age"}),
        "A": number(curves["intercept"], 3),
        "B": number(curves["slope"], 4),
        "Half mature at": number(curves["half_mature"], 1),
    },
)

# %%
model_length = length(uncorrected, ages)
formula_weight = weight / formula.factor
Table(
    "schedules",
    "Length, weight and maturity at age.",
    {
        "Age": ages,
        "Length (cm)": number(model_length, 1),
        ("Weight (kg)", "By the formula"): number(formula_weight, 2),
        ("Weight (kg)", "In the model"): number(weight, 2),
        ("Proportion mature", "Observers"): number(maturity, 3),
        ("Proportion mature", "Stark"): number(bering_maturity, 3),
    },
)

# %%
figure, (left, middle, right) = canvas(3, 3, height=2.5)
for axes, x, in_model, other, labels, xlabel, ylabel in [
    (left, ages, model_length, length(corrected, ages), ("Uncorrected", "Corrected"), "Age", "Length (cm)"),
    (middle, model_length, weight, formula_weight, ("Model", "Formula"), "Length (cm)", "Weight (kg)"),
    (right, ages, maturity, bering_maturity, ("Observers", "Stark"), "Age", "Proportion mature"),
]:
    axes.plot(x, in_model, label=labels[0])
    axes.plot(x, other, "--", label=labels[1])
    axes.set(xlabel=xlabel, ylabel=ylabel, ylim=(0, None))
    axes.legend(loc="upper left" if axes is middle else "lower right", handlelength=1.5, borderaxespad=0.2)
for axes in (left, right):
    axes.set_xticks(ages[1::2])
Figure("schedules", "Growth, weight and maturity. The solid curves are those in the model.", figure)

# %%
fit = chapter.model("base")
recruitments = fit.parameters.index.str.startswith("recruitment[").sum()
prose(f"""
## Parameters estimated inside the model

The replay estimates nothing. The survey-only model estimates {fit.convergence.estimated} parameters: {recruitments} recruitments and their mean, each year's fishing mortality, the survey's catchability, and an inflection and a slope
for each selectivity curve. The original had one more, a mean for fishing mortality.
""")
