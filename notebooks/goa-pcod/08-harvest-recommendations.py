# %% tags=["parameters"]
run = "goa-pcod-1999"

# %%
import stockbook
from stockbook import compared, figures, listed, number, paragraphs, percent, prose, rate, tables, text, tonnes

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
grid = averaging.profile
close = grid[grid["objective"] < grid["objective"].min() + 3]
finding = (
    f"""**The profile gives no usable optimum:** {averaging.unusable}. No posterior can be formed from it, so the catch is weighted by the prior."""
    if averaging.unusable
    else f"""The smoothed surface has its maximum at *M* = {number(averaging.distributions["likelihood"].mean[0], 3)} and
    *Q* = {number(averaging.distributions["likelihood"].mean[1], 2)}, and the catch is weighted by the posterior."""
)
prose(rf"""
## Recommended ABC {{#sec-abc}}

The maximum permissible ABC takes *M* and *Q* as known. To allow for their uncertainty, the model is refitted on a grid of the two, and each refit gives a
likelihood and a maximum permissible catch $C$ for {advice.year}. This follows the approximate Bayesian method of @walters1994. Both profiles are smoothed by
a quadratic surface:

$$\ln C = \beta_0 + \beta_1 M + \beta_2 Q + \beta_3 M^2 + \beta_4 Q^2 + \beta_5 M Q$$ {{#eq-surface}}

A quadratic log-likelihood with a maximum has the form of a normal distribution, and its product with the prior is a normal posterior. The recommended catch is the
geometric mean, $\exp(\mathrm{{E}}[\ln C])$, over that distribution.

Of the {len(grid)} refits, {"all" if grid["converged"].all() else grid["converged"].sum()} converged. Those within 3 log-likelihood units of the best reach from *M* = {number(close["x"].min(), 2)} to {number(close["x"].max(), 2)}
and from *Q* = {number(close["y"].min(), 1)} to {number(close["y"].max(), 1)}{", the edge of the grid" if close["y"].max() == grid["y"].max() else ""}, with catches from {tonnes(close["catch"].min(), 3)} to {tonnes(close["catch"].max(), 3)}
(@fig-averaging-profile and @tbl-averaging-surfaces). {finding}
The geometric-mean catch is {tonnes(averaging.catch)} (@fig-averaging-catch). That is {compared(averaging.catch, advice.max_abc)} the maximum, which the ABC may not exceed, so
**the recommended ABC for {advice.year} is {tonnes(advice.abc)}**, which corresponds to *F* = {rate(advice.f_abc)}.

For comparison, the surfaces printed in the original give a posterior with means *M* = {number(printed.weights.mean[0], 3)} and *Q* = {number(printed.weights.mean[1], 2)},
and geometric-mean catches of {tonnes(printed.catch, 3)} under that posterior and {tonnes(printed.catches["prior"], 3)} under the prior
(@tbl-averaging and @fig-averaging-distributions). They play no part in the recommendation here.
""")

# %%
figures.averaging_profile(chapter)

# %%
tables.averaging_surfaces(chapter)

# %%
figures.averaging_catch(chapter)

# %%
tables.averaging_distributions(chapter)

# %%
figures.averaging_distributions(chapter)

# %%
path = long.scenarios[2].mean("spawning_biomass").loc[advice.year :]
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
