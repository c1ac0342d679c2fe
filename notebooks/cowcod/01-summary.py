# %% tags=["parameters"]
run = "cowcod-2000"

# %%
import stockbook
from stockbook import paragraphs, percent, prose, tables, tonnes

chapter = stockbook.load(run)
plan, low, high = (chapter.result("rebuilding", model) for model in ("medium", "low", "high"))
adopted = plan.adopted
printed = chapter.published("rebuild_probability", scenario=adopted.name).item()
one_tonne = plan.sensitivities[0]

# %%
prose(f"""
# Summary

Cowcod (*Sebastes levis*) in the Conception area off southern California is overfished. The first assessment put its {plan.first_year} biomass between {tonnes(low.biomass)} and
{tonnes(high.biomass)} [@butler1999]. This plan sets a target, a deadline and a harvest rate *F*, the share of biomass caught each year, for bringing it back (@tbl-rebuilding). It rests on the central estimate, called the
medium case, and tests the result against the two ends of that range.

{paragraphs.rebuilding_times(chapter)}

{paragraphs.rebuilding_rate(chapter)}

**The original plan claims more for its harvest rate than its analysis found.** Its summary gives a rate of about {percent(adopted.fishing)} a {percent(plan.goal)} chance of success, but
its own Table 1 gives that rate {percent(printed)} [@pfmc2000]. The growth rate here is calibrated to that table, so the chance found here is no independent check (@sec-calibration).

The outcome is sensitive to small errors. If the stock is at the low end of its range, the chance at the adopted rate is {percent(low.adopted.probability)}; at the high end it is
{percent(high.adopted.probability)}. In the medium case, {one_tonne.unrecorded:g} t of unrecorded catch a year takes it to {percent(one_tonne.probability)}. A catch of
{tonnes(adopted.catch)} leaves no room for a directed fishery, so the plan relies on a ban on retention and on closed areas (@sec-measures).
""")

# %%
tables.rebuilding_summary(chapter)
