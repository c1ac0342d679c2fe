# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "cowcod-2000"

# %%
import stockbook
from stockbook import Table, number, percent, prose

chapter = stockbook.load(run)
plan = chapter.result("rebuilding")
estimates = chapter.table("assessment").set_index("quantity")
schedule = chapter.table("weight-and-maturity").set_index("age")
target_share = chapter.settings.rebuilding.target.of_unfished
depletion = plan.biomass / plan.unfished
side = "below" if depletion < 0.25 else "above"

# %%
age_half_mature = (schedule["maturity"] >= 0.5).idxmax()
prose(f"""
# The stock

## Biology and fishery

Cowcod is among the largest rockfishes of the West Coast, with a recorded length of 94 cm. One population is thought to stretch from central Baja California to central Oregon, and
it is densest off southern and central California. Females release larvae in winter, which drift for as long as three months. Adults keep to steep rocky ground at about 150 to 350 m,
move little, and feed on fish, octopus and squid [@pfmc2000].

The species grows slowly and matures late: half of the fish are mature by age {age_half_mature}, and the oldest of 264 that were aged was 55. Its size has long
made it a prize of both sport and commercial fishers. It enters the catch at about the size of maturity, so this plan makes no distinction between fishable and spawning biomass.

## Status

The 1999 assessment covered the Conception area only [@butler1999]. It put spawning biomass at {percent(depletion)} of the unfished level (@tbl-status),
{side} the 25% at which the groundfish management plan calls a stock overfished. The Council acted in November 1999 to hold the next year's landings
under 5 t, and the National Marine Fisheries Service declared the stock overfished on 1 January 2000.
""")

# %%
rows = {
    "Unfished biomass": estimates.loc["unfished"],
    f"Rebuilding target, {percent(target_share)} of unfished": target_share * estimates.loc["unfished"],
    f"Biomass in {plan.first_year}": estimates.loc["current"],
}
Table.from_rows(
    "status",
    "The assessment's estimates of spawning biomass in the Conception area, in tonnes, and the target that follows.",
    ["Quantity", "Estimate", ("95% interval", "Lower"), ("95% interval", "Upper")],
    [[name, *number(values)] for name, values in rows.items()],
)
