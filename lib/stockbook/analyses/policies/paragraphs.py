"""The standard section on harvest policies."""

from __future__ import annotations

from stockbook.analyses.policies import figures, tables
from stockbook.analyses.policies.result import Policies
from stockbook.analyses.policies.settings import Hybrid
from stockbook.analyses.policies.wording import decision_of, rule_label, rules
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.exhibit import Exhibit
from stockbook.exhibits.labels import fleet_in_words, relabelled
from stockbook.exhibits.numbers import number, percent, scale_for, significant, tonnes
from stockbook.exhibits.passage import Parts, Passage, cite, subsections
from stockbook.exhibits.text import listed, text

_TAPER = r"""

A tapered policy takes the catch $C$ at its full $F$ while spawning biomass $B$ is above an upper level $B_1$, and
nothing below a lower level $B_0$. Between them it takes

$$C\, \frac{B_1}{B} \cdot \frac{B - B_0}{B_1 - B_0}$$ {#eq-taper}

which falls in step with the stock. The name of such a policy gives the two levels as percentages of unfished
spawning biomass.
"""


def _fish(values: list[float]) -> str:
    size, unit = scale_for([5 * max(values)], "fish")
    return f"{listed(significant([value / size for value in values]))} {unit.removesuffix('s')}"


def _rates(chapter: Chapter, found: Policies) -> Parts:
    settings = chapter.settings.policies
    table = tables.policy_rates(chapter)
    figure = figures.policy_rules(chapter)
    assert settings is not None
    now = found.depletion.index[-1]
    yield (
        f"Mean recruitment over {settings.recruitment or 'all years'} is {_fish([found.mean_recruitment])}. Unfished, "
        f"each recruit adds {significant(1000 * found.unfished / found.mean_recruitment, 4)}\u00a0kg of spawning "
        f"biomass, which makes {tonnes(found.unfished, 4)} in all. The stock in {now} is at "
        f"{percent(found.depletion[now])} of that. {cite(table)} gives each policy's fishing mortality, and "
        f"{cite(figure)} how it responds to the stock."
    )
    if shares := settings.allocation:
        total = sum(shares.values())
        parts = listed(f"{percent(each / total)} ({text(chapter.fleet_label(name))})" for name, each in shares.items())
        yield f"The fisheries' rates are solved together, so that their shares of the equilibrium yield are {parts}."
    if any(rule.taper for rule in rules(chapter).values()):
        yield _TAPER
    hybrids = {name: rule.hybrid for name, rule in rules(chapter).items() if rule.hybrid}
    ranges = {name: tables.hybrid_tunings(chapter, name) for name in found.retunings}
    for name, hybrid in hybrids.items():
        yield from _hybrid(chapter, found, name, hybrid)
        if name in ranges:
            yield _hybrid_range(found, name, ranges[name])
    yield from (table, figure, *ranges.values())


def _hybrid(chapter: Chapter, found: Policies, name: str, hybrid: Hybrid) -> Parts:
    solved = found.rates[name]
    policy = f"\n\nThe policy “{text(rule_label(chapter, name))}”"
    if hybrid.risk is None:
        yield (
            f"{policy} is given, and not tuned here. It holds $F$ at {solved.leading:.3g} above a spawning biomass of "
            f"{tonnes(solved.inflection, 4)}, and lowers it in proportion below."
        )
        return
    yield (
        f"{policy} holds $F$ constant above the stock's mean spawning biomass, and lowers it in proportion below. It "
        "is tuned by simulation, with recruitments resampled from the estimates. An unfished stock spends "
        f"{100 * hybrid.cautionary:g}% of years below {tonnes(solved.cautionary, 3)}, the cautionary level. At $F$ = "
        f"{significant(solved.leading, 2)} the fished stock spends {100 * hybrid.risk:g}% of years below that level, "
        f"and its mean is {tonnes(solved.inflection, 3)}."
    )


def _hybrid_range(found: Policies, name: str, table: Exhibit) -> str:
    tunings = found.tunings(name)
    low, high = significant(tunings["fishing"].agg(["min", "max"]), 2)
    least, most = tonnes(tunings["catch"].agg(["min", "max"]), 3)
    return (
        f"**Under other choices in that simulation, $F$ runs from {low} to {high}**, and the catch in "
        f"{found.stock.year} from {least} to {most} ({cite(table)})."
    )


def _recruitment(chapter: Chapter, found: Policies) -> Parts:
    future = found.recruitment
    years = future.by_year
    informed = years[years["log_sd"] < 0.999 * future.log_sd]
    yield f"Log recruitment has a standard deviation $\\sigma$ of {number(future.log_sd, 2)}."
    if len(informed):
        figure = figures.recruit_indices(chapter)
        errors = (f"{number(sd, 2)} from {fleet_in_words(chapter, name)}" for name, sd in future.index_log_sd.items())
        yield (
            f"Its predictions from young fish have had a root mean square error of {listed(errors)} "
            f"({cite(figure)}). Where a coming year has such a prediction, its log recruitment is the average of that "
            "and the historical mean, each weighted by its precision. Multiplied by $e^{\\sigma^2/2}$ "
            f"to make it an expected number, that gives {_fish(list(informed['value']))} for {listed(informed.index)}."
        )
    if len(rest := years.drop(informed.index)):
        which = "Other years take" if len(informed) else "Every projected year takes"
        yield f"{which} the mean of the lognormal distribution, {_fish([rest['value'].iloc[0]])}."
    if len(informed):
        yield figure


def _projections(chapter: Chapter, found: Policies) -> Parts:
    table = tables.policy_projections(chapter)
    figure = figures.policy_projections(chapter)
    exhibits: list[Exhibit] = [figure, table]
    values = found.projections["value"]
    first = found.stock.year
    last = found.recruitment.by_year.index[-1]
    catches = values.xs(("catch", first), level=("quantity", "year"))
    depletion = values.xs(("depletion", last), level=("quantity", "year"))

    def under(name: str) -> str:
        return f"{tonnes(catches[name], 3)} ({text(rule_label(chapter, name))})"

    extent = f"ranges from {under(catches.idxmin())} to" if len(catches) > 1 else "is"
    yield (
        f"{cite(figure)} and {cite(table)} project the stock to {last}. The catch in {first} {extent} "
        f"{under(catches.idxmax())}. Spawning biomass in {last} is "
        f"{' to '.join(dict.fromkeys(percent([depletion.min(), depletion.max()])))} of the unfished level."
    )
    cv = found.projections["cv"].xs("spawning_biomass", level="quantity").groupby("year").mean()
    if cv.notna().all():
        yield (
            f"Its CV goes from {number(cv[first], 2)} in {first} to about {number(cv[last], 2)} in {last}. The CVs "
            "follow by the delta method from the errors in the model's estimates and in future recruitment. They "
            "take each policy's rate and reference points as given."
        )
    if len(found.stock.fleets) > 1:
        by_fleet = tables.policy_catches(chapter)
        yield f"{cite(by_fleet)} divides the first year's catch among the fisheries."
        yield "Their shares in any one year depend on the ages in the stock, and so differ from those at equilibrium."
        exhibits.append(by_fleet)
    yield from exhibits


def _decision(chapter: Chapter, variant: str | None) -> Parts:
    found = decision_of(chapter, variant)
    table = tables.decision_table(chapter, variant)
    depletion = found.outcomes["depletion"].xs(found.year, level="year")

    def case(key: tuple[str, str, str]) -> str:
        rule, assumed, true = text(rule_label(chapter, key[0])), *(text(chapter.label(each)) for each in key[1:])
        return f"{percent(depletion[key])} of unfished, under “{rule}” if “{assumed}” is assumed and “{true}” is true"

    yield (
        f"{cite(table)} shows what follows if catches are set from one model while another is true. Spawning "
        f"biomass in {found.year} is lowest at {case(depletion.idxmin())}. It is highest at {case(depletion.idxmax())}."
    )
    yield from (f"**{relabelled(chapter, warning)}**" for warning in found.warnings)
    yield table


def policies(chapter: Chapter, *, level: int = 2, variant: str | None = None) -> Passage:
    """Subsections on the policies' rates, future recruitment, the projections and any decision table, with exhibits.

    Put them in the chapter with `show(*paragraphs.policies(chapter))`. Empty for a run without `policies`.
    `variant` names a further decision table, to show in place of the first.
    """
    if not chapter.has("policies"):
        return []
    found = chapter.result("policies")
    parts = {
        "Reference points and policies": _rates(chapter, found),
        "Future recruitment": _recruitment(chapter, found),
        "Projections": _projections(chapter, found),
        "Decision table": _decision(chapter, variant) if chapter.has("decision") else iter(()),
    }
    return subsections(parts, level)
