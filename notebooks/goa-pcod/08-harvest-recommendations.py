# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import compared, figures, listed, number, paragraphs, percent, prose, rate, show, tables, text, tonnes

chapter = stockbook.load(run)
advice, fit = chapter.advice, chapter.model()
reference, stock = advice.reference, fit.stock
long, short = advice.periods["long"], advice.periods["short"]
averaging, printed = chapter.result("averaging"), chapter.result("averaging", "published")

# %%
prose(rf"""
# Harvest recommendations

## Reference points

Reference points per recruit can be estimated for this stock, but maximum sustainable yield cannot, so it falls in Tier 3 of Amendment 56.
*F*~40%~ and *F*~35%~ are the fishing mortalities that leave those shares of unfished spawning per recruit. *B*~100%~ is unfished spawning per
recruit times mean recruitment, here that of the {long.first_year - 1}–{long.last_year - 1} year classes, and *B*~40%~ and *B*~35%~ are shares of it.
With $r = B / B_{{40\%}}$, the limits are

$$F_{{\text{{OFL}}}} = g(r)\, F_{{35\%}}, \qquad F_{{\text{{ABC}}}} \le g(r)\, F_{{40\%}}, \qquad g(r) = \min\left(1, \max\left(0, \frac{{r - 0.05}}{{0.95}}\right)\right)$$ {{#eq-rule}}

The stock is in sub-tier a where $g$ is 1, in c where it is 0, and otherwise in b. The calculations use an annual model at age, in which fishing mortality is shared as
{listed(f"{percent(share, 1)} {text(chapter.fleet_label(fleet).lower())}" for fleet, share in zip(stock.fleets, stock.fleet_shares, strict=True))},
the split that the original chapter derived from recent catches. They give *F*~40%~ = {rate(reference["F40"])}, *F*~35%~ = {rate(reference["F35"])} and
*B*~40%~ = {tonnes(reference["B40"])} (@tbl-reference-points).
""")

# %%
tables.reference_points(chapter)

# %%
prose(f"""
## OFL and maximum permissible ABC

The projection starts from the numbers at age on 1 January {stock.year} and removes {tonnes(advice.assumed_catches[chapter.year])} in that year, since the
recorded catch is incomplete. It uses the annual model, which puts spawning biomass in {chapter.year} at {tonnes(long.scenarios[1].mean("spawning_biomass")[chapter.year], 3)}, where the
seasonal model of @tbl-time-series has {tonnes(fit.value("spawning_biomass", chapter.year), 3)}. Spawning biomass in {advice.year} is then {tonnes(advice.spawning_biomass)}, or {percent(advice.spawning_biomass / reference["B100"])} of
*B*~100%~, and the stock is in Tier {advice.tier}. By @eq-rule the OFL is {tonnes(advice.ofl)}, at *F* = {rate(advice.f_ofl)}, and the maximum permissible ABC is
{tonnes(advice.max_abc)}, at *F* = {rate(advice.max_f_abc)}.
""")

# %%
posterior, prior, summed = averaging.weights, averaging.distributions["prior"], averaging.integration
grid = averaging.profile
close = grid[grid["objective"] < grid["objective"].min() + 3]
least, most = summed.interval("catch")
coarser, finest = summed.refinements[-2:]
their_third = chapter.model("pair-3")
prose(rf"""
## Recommended ABC {{#sec-abc}}

The maximum permissible ABC takes *M* and *Q* as known. To allow for their uncertainty, the model is refitted on a grid of the two. Each refit gives a
likelihood $L$ and a maximum permissible catch $C$ for {advice.year}. With $p$ the prior density, the recommended catch is the geometric mean of $C$ over the posterior:

$$\ln \text{{ABC}} = \frac{{\sum p\, L \ln C}}{{\sum p\, L}}$$ {{#eq-average}}

The original follows @walters1994 in replacing $\ln L$ and $\ln C$ by quadratic surfaces, which give the mean in closed form. That fails here, because
{averaging.quadratic_fault} (@fig-averaging-profile and @tbl-averaging-surfaces). The refits that match the data about equally well lie along a curved ridge, from
*M* = {number(close["x"].max(), 2)} at *Q* = {number(close["y"].min(), 1)} to *M* = {number(close["x"].min(), 2)} at *Q* = {number(close["y"].max(), 1)}.

The sums of @eq-average are therefore taken over the refits themselves. The grid is extended until the posterior has faded out, and its spacing is then halved until the catch stops moving.
The last grid has {number(finest.refits)} refits. It is twice as fine as the one before, and moves the catch by
{percent(abs(summed.last_change), 1)}, from {tonnes(coarser.catch)} (@tbl-averaging-grids).

The posterior has means of *M* = {number(posterior.mean[0], 3)} and *Q* = {number(posterior.mean[1], 2)}, with standard deviations of {number(posterior.sd[0], 3)} and {number(posterior.sd[1], 2)}
(@tbl-averaging and @fig-averaging-distributions). The data thus raise *Q* from its prior mean of {number(prior.mean[1], 1)}, and a survey that sees more of the stock implies a smaller stock.
Over 90% of the posterior, the maximum permissible catch runs from {tonnes(least, 2)} to {tonnes(most, 2)} (@fig-averaging-catch). Its geometric mean is
{compared(averaging.catch, advice.max_abc)} the maximum of {text(chapter.label())}, so **the recommended ABC for {advice.year} is {tonnes(advice.abc)}**, at *F* = {rate(advice.f_abc)}.
The prior alone would give {tonnes(averaging.catches["prior"], 3)}.

This posterior is conditional on the peaks of selectivity and the level early-trawl curve of {text(chapter.label())}. The original estimated those afresh for its Models 2 and 3.
Its printed surfaces give means of *M* = {number(printed.weights.mean[0], 3)} and *Q* = {number(printed.weights.mean[1], 2)}, and a catch of {tonnes(printed.catch, 3)}; they play no part in the
recommendation here. A refit at that pair, with the selectivity that goes with it, has an objective {number(fit.objective - their_third.objective)} below that of {text(chapter.label())} (@sec-printed-models).
So the data do not rule out a much lower *M*, and the range above understates the uncertainty.
""")

# %%
figures.averaging_profile(chapter)

# %%
tables.averaging_surfaces(chapter)

# %%
tables.averaging_grids(chapter)

# %%
tables.averaging_distributions(chapter)

# %%
figures.averaging_distributions(chapter)

# %%
figures.averaging_catch(chapter)

# %%
path = long.scenarios[2].mean("spawning_biomass").loc[advice.year :]
heavier = long.scenarios[1].mean("spawning_biomass")
lean = short.scenarios[2].mean("spawning_biomass")
prose(f"""
## Projections {{#sec-projections}}

Seven standard scenarios (@tbl-scenarios) are each projected {number(chapter.settings.advice.draws)} times. The first five bracket the likely TAC, and the last two
determine status. Wherever a scenario refers to a limit, @eq-rule reduces it at low biomass. Recruitment is drawn from an inverse Gaussian distribution fitted to the whole
series or, as a sensitivity, to its last {short.last_year - short.first_year + 1} years, whose mean is {compared(short.mean, long.mean)} that of the whole
(@tbl-recruitment-periods). Each period uses the biomass reference points of its own mean recruitment.

Under the recommended policy, mean spawning biomass reaches its lowest point in {path.idxmin()}, at {tonnes(path.min(), 3)} or
{percent(path.min() / reference["B100"])} of *B*~100%~, and is {tonnes(path.iloc[-1], 3)} by {path.index[-1]} (@fig-projections-long,
@tbl-projected-spawning-biomass-long and @tbl-projected-catch-long). With the recent recruitments it is {tonnes(lean.iloc[-1], 3)} by then (@fig-projections-short).
At the maximum permissible ABC, the low point is {percent(heavier.min() / reference["B100"])} of *B*~100%~, in {heavier.idxmin()}.
@sec-scenarios has the full distributions.
""")

# %%
tables.scenario_definitions(chapter)

# %%
tables.recruitment_periods(chapter)

# %%
figures.projections(chapter, "long")

# %%
tables.scenario_means(chapter, "spawning_biomass").changed(
    notes=f"The {chapter.year} value is the annual projection model's, and differs from that of @tbl-time-series."
)

# %%
tables.scenario_means(chapter, "catch")

# %%
figures.projections(chapter, "short")

# %%
year, last = advice.status.year, chapter.table("history").loc[advice.status.overfishing_year]
sixth, seventh = (long.scenarios[each].mean("spawning_biomass") for each in (6, 7))
prose(f"""
## Status

A stock is overfished if its spawning biomass is below half of *B*~35%~, or is below *B*~35%~ and would not regain it in ten years under scenario 6. It is approaching
that condition if scenario 7 meets the same test two years later. The long recruitment period is used for both. Here *B*~35%~ is {tonnes(reference["B35"])}.
Spawning biomass is {compared(sixth[year], reference["B35"])} it in {year} under scenario 6. Under scenario 7 it is {compared(seventh[year + 2], reference["B35"])} it in
{year + 2}, and {compared(seventh[year + 12], reference["B35"])} it in {year + 12}.

The original does not print past OFLs, so the catch of {last.name}, {tonnes(last["catch"])}, is compared with that year's ABC of {tonnes(last["ABC"])}, which no OFL can be
below. For the same reason the fishing mortality that would have taken that year's OFL cannot be given. {paragraphs.status(chapter)}
@fig-phase-plane traces the stock's path against the rule.
""")

# %%
figures.phase_plane(chapter)

# %%
shares = advice.apportionment
prose(f"""
## Area allocation and risk

@tbl-apportionment applies each area's share of the biomass in the latest survey: {listed(f"{text(area)} {percent(share)}" for area, share in shares.items())}. The original chapter predates the risk table of today's assessments, and none is invented for it; the analysis in
@sec-abc serves that purpose.
""")

# %%
show(*paragraphs.choices(chapter))
