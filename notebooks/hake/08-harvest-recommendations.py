# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "hake-1998"

# %%
import stockbook
from stockbook import listed, paragraphs, percent, prose, show, tables, tonnes

chapter = stockbook.load(run)
policies = chapter.result("policies")
recruits = chapter.model().series("recruitment")["value"]

# %%
ordinary_recruits = recruits.drop(recruits.nlargest(2).index)
b40_without_strongest = ordinary_recruits.mean() / recruits.mean() * policies.reference["B40"]
prose(f"""
# Harvest recommendations {{#sec-harvest}}

Two kinds of policy are compared. The hybrid *F* rule has set the ABC since 1991. Its rate depends on the far tail of a simulation, and so is given here as a range, beside the original's own tuning.
Rates defined by spawning per recruit, such as *F*~40%~, need only the values in @tbl-per-recruit-inputs. The Pacific Fishery Management Council's 40-10 rule tapers the catch at such a rate once the stock is below
*B*~40%~, here {tonnes(policies.reference["B40"], 3)}. That level leans on two year classes: without them it would be {tonnes(b40_without_strongest, 3)}. A policy is named for its effect on
spawning, and its *F* is quoted for the U.S. fishery. @sec-steepness asks which rate is nearest to *F*~MSY~.

The reference points use long-term mean weights. The projections use those of recent years, when fish have been lighter.
""")

# %%
tables.per_recruit_inputs(chapter)

# %%
show(*paragraphs.policies(chapter, variant="alike"))

# %%
states = chapter.settings.policies.decision.variants["alike"]
biomasses = [chapter.model(name).value("summary_biomass", chapter.year) for name in states]
depletions = [chapter.result("policies", name).depletion[chapter.year] for name in states]
catch = {rule: policies.projected(rule, "catch")["value"].iloc[0] for rule in policies.rates}
hybrid_catches = policies.tunings("hybrid")["catch"]
prose(f"""
The three states of nature differ in *q* alone. They put age 3+ biomass in {chapter.year} at {listed(tonnes(biomasses, 3))}, and spawning biomass at
{listed(percent(depletions))} of its unfished level, in the order of the table's columns. The true catchability could well lie outside their range.

## Recommendation

The original advised that the 40-10 rule be considered in place of the hybrid rule, at a rate between *F*~40%~ and *F*~45%~ according to the managers' aversion to risk. Under the hybrid rule the catch falls with the square of biomass, and
under the 40-10 rule in step with it, so the second should give steadier catches. Here that choice gives {tonnes(catch["F40-10"], 3)} in {chapter.year + 1} at *F*~40%~ and
{tonnes(catch["F45-10"], 3)} at *F*~45%~. The hybrid rule gives {tonnes(catch["hybrid-printed"], 3)} as the original tuned it, and {tonnes(hybrid_catches.min(), 3)} to {tonnes(hybrid_catches.max(), 3)} as it can be tuned here.
""")

# %%
show(*paragraphs.choices(chapter))
