# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import pandas as pd

import stockbook
from stockbook import compared, listed, number, paragraphs, percent, prose, tables, text

chapter = stockbook.load(run)
production = [name for name, fit in chapter.models.items() if fit.family == "production"]
vpa = [name for name, fit in chapter.models.items() if fit.family == "vpa"]
status = pd.concat({name: chapter.result("msy", name).status for name in chapter.models})
ratios = pd.concat({name: chapter.result("msy", name).points["B_over_BMSY"] for name in chapter.models})
overfished = status.index[status["overfished"]]
flat = {(name, "beverton-holt") for name in vpa if chapter.model_settings(name).plus_group.ratio.fixed == 1}
cost = chapter.model("aspm-5").objective - chapter.model("aspm-1").objective

# %%
finding = (
    "The stock is called overfished only by a VPA that has both flat selectivity and a Beverton–Holt curve."
    if len(overfished) and set(overfished) <= flat
    else f"The stock is overfished in {listed(dict.fromkeys(text(chapter.label(name)) for name, _ in overfished))}."
)
retrospective = ""
if chapter.has("retrospective"):
    rho = chapter.quantities.query("quantity == 'mohns_rho'").set_index("model")["value"]
    peels = chapter.result("retrospective", "vpa-rc").differences["spawning_biomass"]
    retrospective = f"""When the latest years of data are dropped, the production model's last estimate of spawning biomass averages {compared(1 + rho["aspm-1"], 1)} its value with all the data, and the
VPA's {compared(1 + rho["vpa-rc"], 1)}, though its single years run from {compared(1 + peels.min(), 1)} to {compared(1 + peels.max(), 1)} (@sec-diagnostics and @sec-vpa-diagnostics)."""
prose(f"""
# Summary

Two methods are applied to the same data on {chapter.species} in the {chapter.area}: a virtual population analysis (VPA) tuned to surveys by the ADAPT method, in {len(vpa)} variants, and an
age-structured production model, in {len(production)} runs. The question is why they once gave opposite verdicts on the stock. Each is judged against the spawning biomass *B*~MSY~ and the fishing mortality *F*~MSY~ that give the
maximum sustainable yield (MSY), and the stock counts as overfished below {percent(chapter.settings.msy.overfished_below)} of *B*~MSY~.

**The reference production model (case 1).** {paragraphs.msy_status(chapter)} Over all the runs of this model, spawning biomass is between {percent(ratios[production].min())} and {percent(ratios[production].max())} of *B*~MSY~.

**The reference VPA.** {paragraphs.msy_status(chapter, "vpa-rc")}

**What decides the verdict.** {finding} That verdict comes from {len(overfished)} of the {len(status)} pairs of model and stock-recruit curve; @tbl-summary gives the main ones.
Flat selectivity means that the oldest cod are caught as readily as those in their prime. The data {"do not support it" if cost > 10 else "say little against it"}: imposing it on the production model
costs {number(cost, 1)} units of log-likelihood. When the VPA may estimate the fishing mortality of its oldest fish, it puts that at
{percent(chapter.model("vpa-alt-est").parameters["value"]["plus_group.ratio"])} of the rate at age 6, and its spawning biomass in {chapter.year} is
{compared(chapter.model("vpa-alt-est").value("spawning_biomass", chapter.year), chapter.model("vpa-alt").value("spawning_biomass", chapter.year))} that of the same model with flat selectivity.

**What remains in doubt.** {retrospective} Neither method shows why old cod would escape capture (@sec-compared).

@sec-rebuilding shows the rebuilding plan that would follow from an overfished verdict, and @sec-comparison sets every result beside the published one.
""")

# %%
tables.msy_status(chapter, ["aspm-1", "aspm-4", "aspm-5", *vpa]).changed(
    name="summary",
    caption=f"Status in {chapter.year}, by stock-recruit curve. Cases 1, 4 and 5 are runs of the production model, and case 5 has flat selectivity. So do all the VPAs but the domed one.",
)
