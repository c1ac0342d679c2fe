# ---
# jupyter:
#   kernelspec: {name: python3, display_name: Python 3, language: python}
# ---

# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import compared, figures, listed, number, paragraphs, percent, prose, rate, show, tables, text, tonnes

chapter = stockbook.load(run)
advice = chapter.advice
fit = chapter.model()
reference = advice.reference
stock = fit.stock
long = advice.periods["long"]
short = advice.periods["short"]
averaging = chapter.result("averaging")
published_averaging = chapter.result("averaging", "published")

# %%
fleet_shares = listed(
    f"{percent(share, 1)} {text(chapter.fleet_label(fleet).lower())}"
    for fleet, share in zip(stock.fleets, stock.fleet_shares, strict=True)
)
prose(rf"""
# Harvest recommendations

## Reference points

Reference points per recruit can be estimated for this stock, but maximum sustainable yield cannot, so it falls in Tier 3 of Amendment 56.
*F*~40%~ and *F*~35%~ are the fishing mortalities that leave those shares of unfished spawning per recruit. *B*~100%~ is unfished spawning per
recruit times mean recruitment, here that of the {long.first_year - 1}–{long.last_year - 1} year classes, and *B*~40%~ and *B*~35%~ are shares of it.
With $r = B / B_{{40\%}}$, the limits are

$$F_{{\text{{OFL}}}} = g(r)\, F_{{35\%}}, \qquad F_{{\text{{ABC}}}} \le g(r)\, F_{{40\%}}, \qquad g(r) = \min\left(1, \max\left(0, \frac{{r - 0.05}}{{0.95}}\right)\right)$$ {{#eq-rule}}

The stock is in sub-tier a where $g$ is 1, in c where it is 0, and otherwise in b. The calculations use an annual model at age, in which fishing mortality is shared as
{fleet_shares},
the split that the original chapter derived from recent catches. They give *F*~40%~ = {rate(reference["F40"])}, *F*~35%~ = {rate(reference["F35"])} and
*B*~40%~ = {tonnes(reference["B40"])} (@tbl-reference-points).
""")

# %%
tables.reference_points(chapter)

# %%
annual_spawning = long.scenarios[1].mean("spawning_biomass")[chapter.year]
seasonal_spawning = fit.value("spawning_biomass", chapter.year)
depletion = advice.spawning_biomass / reference["B100"]
prose(f"""
## OFL and maximum permissible ABC

The projection starts from the numbers at age on 1 January {stock.year} and removes {tonnes(advice.assumed_catches[chapter.year])} in that year, since the
recorded catch is incomplete. It uses the annual model, which puts spawning biomass in {chapter.year} at {tonnes(annual_spawning, 3)}, where the
seasonal model of @tbl-time-series has {tonnes(seasonal_spawning, 3)}. Spawning biomass in {advice.year} is then {tonnes(advice.spawning_biomass)}, or {percent(depletion)} of
*B*~100%~, and the stock is in Tier {advice.tier}. By @eq-rule the OFL is {tonnes(advice.ofl)}, at *F* = {rate(advice.f_ofl)}, and the maximum permissible ABC is
{tonnes(advice.max_abc)}, at *F* = {rate(advice.max_f_abc)}.
""")

# %%
posterior = averaging.weights
prior = averaging.distributions["prior"]
integration = averaging.integration
grid = averaging.profile
ridge = grid[grid["objective"] < grid["objective"].min() + 3]
ridge_m = ridge["x"]
ridge_q = ridge["y"]
mean_m, mean_q = posterior.mean
sd_m, sd_q = posterior.sd
_, prior_mean_q = prior.mean
published_m, published_q = published_averaging.weights.mean
lowest_catch, highest_catch = integration.interval("catch")
coarser, finest = integration.refinements[-2:]
gain_at_published_pair = fit.objective - chapter.model("pair-3").objective
prose(rf"""
## Recommended ABC {{#sec-abc}}

The maximum permissible ABC takes *M* and *Q* as known. To allow for their uncertainty, the model is refitted on a grid of the two. Each refit gives a
likelihood $L$ and a maximum permissible catch $C$ for {advice.year}. With $p$ the prior density, the recommended catch is the geometric mean of $C$ over the posterior:

$$\ln \text{{ABC}} = \frac{{\sum p\, L \ln C}}{{\sum p\, L}}$$ {{#eq-average}}

The original follows @walters1994 in replacing $\ln L$ and $\ln C$ by quadratic surfaces, which give the mean in closed form. That fails here, because
{averaging.quadratic_fault} (@fig-averaging-profile and @tbl-averaging-surfaces). The refits that match the data about equally well lie along a curved ridge, from
*M* = {number(ridge_m.max(), 2)} at *Q* = {number(ridge_q.min(), 1)} to *M* = {number(ridge_m.min(), 2)} at *Q* = {number(ridge_q.max(), 1)}.

The sums of @eq-average are therefore taken over the refits themselves. The grid is extended until the posterior has faded out, and its spacing is then halved until the catch stops moving.
The last grid has {number(finest.refits)} refits. It is twice as fine as the one before, and moves the catch by
{percent(abs(integration.last_change), 1)}, from {tonnes(coarser.catch)} (@tbl-averaging-grids).

The posterior has means of *M* = {number(mean_m, 3)} and *Q* = {number(mean_q, 2)}, with standard deviations of {number(sd_m, 3)} and {number(sd_q, 2)}
(@tbl-averaging and @fig-averaging-distributions). The data thus raise *Q* from its prior mean of {number(prior_mean_q, 1)}, and a survey that sees more of the stock implies a smaller stock.
Over 90% of the posterior, the maximum permissible catch runs from {tonnes(lowest_catch, 2)} to {tonnes(highest_catch, 2)} (@fig-averaging-catch). Its geometric mean is
{compared(averaging.catch, advice.max_abc)} the maximum of {text(chapter.label())}, so **the recommended ABC for {advice.year} is {tonnes(advice.abc)}**, at *F* = {rate(advice.f_abc)}.
The prior alone would give {tonnes(averaging.catches["prior"], 3)}.

This posterior is conditional on the peaks of selectivity and the level early-trawl curve of {text(chapter.label())}. The original estimated those afresh for its Models 2 and 3.
Its printed surfaces give means of *M* = {number(published_m, 3)} and *Q* = {number(published_q, 2)}, and a catch of {tonnes(published_averaging.catch, 3)}; they play no part in the
recommendation here. A refit at that pair, with the selectivity that goes with it, has an objective {number(gain_at_published_pair)} below that of {text(chapter.label())} (@sec-printed-models).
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
at_abc = long.scenarios[2].mean("spawning_biomass").loc[advice.year :]
at_max_abc = long.scenarios[1].mean("spawning_biomass")
with_recent_recruits = short.scenarios[2].mean("spawning_biomass")
short_period_years = short.last_year - short.first_year + 1
lowest_depletion_at_abc = at_abc.min() / reference["B100"]
lowest_depletion_at_max_abc = at_max_abc.min() / reference["B100"]
prose(f"""
## Projections {{#sec-projections}}

Seven standard scenarios (@tbl-scenarios) are each projected {number(chapter.settings.advice.draws)} times. The first five bracket the likely TAC, and the last two
determine status. Wherever a scenario refers to a limit, @eq-rule reduces it at low biomass. Recruitment is drawn from an inverse Gaussian distribution fitted to the whole
series or, as a sensitivity, to its last {short_period_years} years, whose mean is {compared(short.mean, long.mean)} that of the whole
(@tbl-recruitment-periods). Each period uses the biomass reference points of its own mean recruitment.

Under the recommended policy, mean spawning biomass reaches its lowest point in {at_abc.idxmin()}, at {tonnes(at_abc.min(), 3)} or
{percent(lowest_depletion_at_abc)} of *B*~100%~, and is {tonnes(at_abc.iloc[-1], 3)} by {at_abc.index[-1]} (@fig-projections-long,
@tbl-projected-spawning-biomass-long and @tbl-projected-catch-long). With the recent recruitments it is {tonnes(with_recent_recruits.iloc[-1], 3)} by then (@fig-projections-short).
At the maximum permissible ABC, the low point is {percent(lowest_depletion_at_max_abc)} of *B*~100%~, in {at_max_abc.idxmin()}.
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
year = advice.status.year
last_full_year = chapter.table("history").loc[advice.status.overfishing_year]
scenario_6 = long.scenarios[6].mean("spawning_biomass")
scenario_7 = long.scenarios[7].mean("spawning_biomass")
prose(f"""
## Status

A stock is overfished if its spawning biomass is below half of *B*~35%~, or is below *B*~35%~ and would not regain it in ten years under scenario 6. It is approaching
that condition if scenario 7 meets the same test two years later. The long recruitment period is used for both. Here *B*~35%~ is {tonnes(reference["B35"])}.
Spawning biomass is {compared(scenario_6[year], reference["B35"])} it in {year} under scenario 6. Under scenario 7 it is {compared(scenario_7[year + 2], reference["B35"])} it in
{year + 2}, and {compared(scenario_7[year + 12], reference["B35"])} it in {year + 12}.

The original does not print past OFLs, so the catch of {last_full_year.name}, {tonnes(last_full_year["catch"])}, is compared with that year's ABC of {tonnes(last_full_year["ABC"])}, which no OFL can be
below. For the same reason the fishing mortality that would have taken that year's OFL cannot be given. {paragraphs.status(chapter)}
@fig-phase-plane traces the stock's path against the rule.
""")

# %%
figures.phase_plane(chapter)

# %%
area_shares = listed(f"{text(area)} {percent(share)}" for area, share in advice.apportionment.items())
prose(f"""
## Area allocation and risk

@tbl-apportionment applies each area's share of the biomass in the latest survey: {area_shares}. The original chapter predates the risk table of today's assessments, and none is invented for it; the analysis in
@sec-abc serves that purpose.
""")

# %%
show(*paragraphs.choices(chapter))
