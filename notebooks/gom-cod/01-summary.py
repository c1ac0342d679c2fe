# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "gom-cod-2004"

# %%
import stockbook
from stockbook import Figure, canvas, compared, number, paragraphs, percent, prose, tables, tonnes

chapter = stockbook.load(run)
year = chapter.year
settings = chapter.settings.msy
vpa = [name for name, fit in chapter.models.items() if fit.family == "vpa"]
reference = chapter.result("msy").points.loc[""]
vpa_points = chapter.result("msy", "vpa-rc").points.loc["beverton-holt"]
vpa_status = chapter.result("msy", "vpa-rc").status.loc["beverton-holt"]
plan = chapter.result("rebuilding", "vpa-rc")

# %%
vpa_verdict = "overfished" if vpa_status["overfished"] else "not overfished"
rebuilding_catch = plan.adopted.catches[year + 1]
catch_over_vpa_limit = reference["catch_at_target"] / vpa_points["catch_at_FMSY"]
prose(f"""
# Summary

{paragraphs.decision(chapter)}

**The largest uncertainty is whether the surveys and the fishery miss many old cod.** The advice comes from a production model, which follows the stock from its first catches, and finds that they do. The method used before, a virtual population analysis
(VPA), assumes that they do not. If the VPA is right, and if young cod do not become fewer when adults are plentiful, the stock is **{vpa_verdict}**, at {percent(vpa_points["B_over_BMSY"])} of its target (@fig-stock-status). A
rebuilding plan would then allow only **{tonnes(rebuilding_catch, 3)}** in {year + 1}, and the recommended catch would be {number(catch_over_vpa_limit, 1)} times that view's overfishing limit.
""")

# %%
figure, panels = canvas(2, 2, height=2.0, sharex=True, sharey=True)
views = [
    ("aspm-1", reference, "Production model (behind the advice)"),
    ("vpa-rc", vpa_points, "VPA (the less hopeful view)"),
]
for axes, (name, points, title) in zip(panels, views, strict=True):
    axes.plot(chapter.model(name).series("spawning_biomass")["value"].loc[1975:] / 1e3, label=title)
    for label, share, dash in [("Target", 1, "--"), ("Overfished\nbelow this", settings.overfished_below, ":")]:
        level = share * points["BMSY"] / 1e3
        axes.axhline(level, color="0.33", linewidth=0.8, linestyle=dash)
        axes.annotate(label, (1, level), (3, 0), axes.get_yaxis_transform(), "offset points", va="center", size=8.5)
    axes.set(title=title, xlabel="Year")
    axes.grid(False)
panels[0].set(ylabel="Spawning biomass\n(thousand t)", ylim=(0, None))
Figure("stock-status", "The stock against its target, *B*~MSY~, in the two views of it.", figure)

# %%
precision = ""
if chapter.has("mcmc") and chapter.result("mcmc").mixed:
    share = chapter.result("msy_posterior").intervals().loc["B_over_BMSY"]
    catch = chapter.result("msy_posterior").intervals().loc["catch_at_target"]
    precision = f"""If the production model is right, the stock is very likely (95%) between {percent(share["lower"])} and {percent(share["upper"])} of its target, and the recommended rate of fishing would take
between {tonnes(catch["lower"], 3)} and {tonnes(catch["upper"], 3)}."""
cost_of_flat_selectivity = chapter.model("aspm-5").objective - chapter.model("aspm-1").objective
evidence = "far worse" if cost_of_flat_selectivity > 10 else "little worse"
domed_vpa_biomass = chapter.model("vpa-alt-est").value("spawning_biomass", year)
flat_vpa_biomass = chapter.model("vpa-alt").value("spawning_biomass", year)
prose(f"""
{paragraphs.failed_checks(chapter)}

**Why the advice follows the production model.** When it is made to assume that old cod are caught as readily as those in their prime, it matches the data {evidence} (@sec-selectivity). When the VPA is freed of that
assumption, it too finds that old cod escape, and its spawning biomass comes out {compared(domed_vpa_biomass, flat_vpa_biomass)}
what it was. But neither method shows *why* they would escape, and if they simply die young, the extra fish do not exist (@sec-compared). {precision}

@tbl-summary gives the status under the main assumptions. The paper that this chapter reproduces only compares the methods, and makes no recommendation. So the rule of fishing at {percent(settings.target_fishing)} of *F*~MSY~ and the rebuilding plan of
@sec-rebuilding are additions. @sec-comparison sets every other result beside the published one.
""")

# %%
status = tables.msy_status(chapter, ["aspm-1", "aspm-4", "aspm-5", *vpa])
status.changed(
    name="summary",
    caption=f"Status in {year} under the main assumptions. Case 1 is the production model behind the advice, and cases 4 and 5 are variants of it.",
    notes=f"""{status.notes} Under a Ricker curve young cod become fewer when adults are plentiful, and under a Beverton–Holt curve they do not. Case 5, and every VPA but the domed one, assume that old cod are
caught as readily as those in their prime.""",
)
