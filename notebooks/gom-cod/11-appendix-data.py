# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import pandas as pd

import stockbook
from stockbook import Table, number, prose, show, text

chapter = stockbook.load(run)


def by_age(name, caption, rows, column="value", scale=1, decimals=3, plus=True, **totals):
    """A table of years by ages. Each of `totals` is a further column, as a series by year and its decimals."""
    wide = rows.pivot(index="year", columns="age", values=column) * scale
    columns = {"Year": wide.index}
    for age in wide:
        is_plus_group = plus and age == wide.columns[-1]
        heading = f"{age:g}+" if is_plus_group else f"{age:g}"
        columns["Age", heading] = number(wide[age], decimals)
    for title, (total, total_decimals) in totals.items():
        columns[title] = number(total[wide.index], total_decimals)
    return Table(name, caption, columns)


# %%
prose("""
# The data {#sec-data .appendix}

@tbl-catch gives the catch in weight, and @tbl-catch-at-age and @tbl-catch-at-age-rescaled the numbers at age. @tbl-maturity gives maturity, @tbl-weight to @tbl-plus-weight the weights, and
@tbl-nefsc-spring to @tbl-lpue the indices. All are from the supplement to @butterworth.
""")

# %%
catch = chapter.model().series("catch")["value"]
decades = catch.groupby([catch.index // 10 * 10, catch.index % 10]).sum().unstack()
Table(
    "catch",
    "Total catch (t).",
    {"Decade": [f"{each}s" for each in decades.index]}
    | {("Last digit of the year", str(digit)): number(decades[digit]) for digit in decades},
)

# %%
plus = {
    title: chapter.table(name, "vpa-rc").query("age == 7").set_index("year")["value"] * 1e3
    for title, name in [("On 1 January", "weight"), ("In the catch", "catch_weight")]
}
plus = pd.DataFrame(plus)
maturity = chapter.table("maturity", "vpa-rc")
schedules = maturity.pivot(index="year", columns="age", values="value")
schedule_changed = schedules.diff().ne(0).any(axis=1)
years = schedules.index.to_series().groupby(schedule_changed.cumsum())
spans = {each.min(): f"{each.min()}–{each.max()}" for _, each in years}
periods = maturity.assign(year=maturity["year"].map(spans)).dropna(subset="year")
show(
    by_age(
        "catch-at-age",
        "Commercial and recreational landings at age (thousands of fish).",
        chapter.table("catch_at_age", "vpa-mayo-col"),
        column="catch",
        scale=1e-3,
        decimals=0,
    ),
    by_age(
        "catch-at-age-rescaled",
        "Landings at age (thousands of fish), rescaled to the commercial weights.",
        chapter.table("catch_at_age", "vpa-rc"),
        column="catch",
        scale=1e-3,
        decimals=0,
    ),
    by_age("maturity", "The proportion of females that are mature.", periods, decimals=2),
    by_age("weight", "Weight (kg) on 1 January, from commercial landings.", chapter.table("weight"), scale=1e3),
    by_age("catch-weight", "Weight (kg) in commercial landings.", chapter.table("catch_weight"), scale=1e3),
    by_age(
        "weight-mayo-col",
        "Weight (kg) on 1 January, from commercial and recreational landings.",
        chapter.table("weight", "vpa-mayo-col"),
        scale=1e3,
    ),
    by_age(
        "catch-weight-mayo-col",
        "Weight (kg) in commercial and recreational landings.",
        chapter.table("catch_weight", "vpa-mayo-col"),
        scale=1e3,
    ),
    Table(
        "plus-weight",
        "Commercial weight (kg) of the VPAs' age 7+.",
        {"Year": plus.index} | {title: number(plus[title], 3) for title in plus},
    ),
)

# %%
numbers = (
    chapter.table("survey-numbers")
    .rename(columns={"7+": "7"})
    .melt(["fleet", "year"], var_name="age")
    .dropna()
    .astype({"age": int})
)
totals = chapter.table("indices").set_index(["fleet", "year"])["value"]
for fleet in chapter.model_settings().surveys:
    caption = f"The {text(chapter.fleet_label(fleet))} survey: mean numbers per tow at age, and mean weight per tow."
    show(by_age(fleet, caption, numbers[numbers["fleet"] == fleet], **{"Weight (kg)": (totals[fleet], 2)}))
caption = "Commercial landings per unit of effort. The VPA uses the indices at age, and the production model the one for all four ages."
show(
    by_age(
        "lpue",
        caption,
        numbers[numbers["fleet"] == "lpue"],
        decimals=4,
        plus=False,
        **{"Ages 3–6": (totals["fishery"], 3)},
    )
)
