"""Tables of harvest policies."""

from __future__ import annotations

import pandas as pd

from stockbook.analyses.policies.result import Policies
from stockbook.analyses.policies.wording import decision_of, rule_label
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import quantity_label, span, with_unit
from stockbook.exhibits.numbers import aligned, number, percent, rate, scale_for, weights
from stockbook.exhibits.table import Columns, Header, Heading, Row, Table
from stockbook.exhibits.text import text
from stockbook.results.quantities import unit_of


def _scaled(chapter: Chapter, quantity: str) -> tuple[pd.DataFrame, float, str]:
    """A projected quantity by rule and year, the divisor that keeps it short, and its label with that unit."""
    rows = chapter.result("policies").projections.xs(quantity, level="quantity")
    size, unit = scale_for(rows["value"], unit_of(quantity))
    return rows, size, with_unit(quantity_label(chapter, quantity), unit)


def policy_rates(chapter: Chapter) -> Table:
    """Each policy's full F by fishery, and the equilibrium at that F."""
    found: Policies = chapter.result("policies")
    rates = found.rates.values()
    columns: Columns = {"Policy": [rule_label(chapter, name) for name in found.rates]}
    for fleet in found.stock.fleets:
        header: Header = ("Full F", chapter.fleet_label(fleet)) if len(found.stock.fleets) > 1 else "Full F"
        columns[header] = rate([each.by_fleet[fleet] for each in rates])
    columns["At equilibrium", "Spawning per recruit"] = percent([each.spr for each in rates])
    columns["At equilibrium", "Catch / biomass"] = percent([each.exploitation for each in rates], 1)
    notes = "F is that of a fishery's most selected age."
    inflections = pd.Series([each.inflection for each in rates])
    if inflections.notna().any():
        notes += " A policy eases off below the spawning biomass shown."
        size, unit = scale_for(inflections, "t")
        columns[with_unit("Eases off below", unit)] = aligned(inflections / size)
    return Table("policy-rates", "The rates of fishing under each policy.", columns, notes=notes)


def hybrid_tunings(chapter: Chapter, rule: str) -> Table:
    """A hybrid policy's F, inflection and first catch under each way of tuning it."""
    found: Policies = chapter.result("policies")
    tunings = found.tunings(rule)
    size, unit = scale_for(tunings["catch"], "t")
    columns = {
        "Choice": [label or "As projected here" for label in tunings.index],
        "Full F": number(tunings["fishing"], 2),
        with_unit("Eases off below", unit): aligned(tunings["inflection"] / size),
        with_unit(f"Catch in {found.stock.year}", unit): aligned(tunings["catch"] / size),
    }
    caption = f"The policy “{text(rule_label(chapter, rule))}” under other choices of how to tune it."
    return Table(f"tunings-{rule}", caption, columns)


def policy_summary(chapter: Chapter, *, years: int = 3) -> Table:
    """Catch and biomass under each policy in the first few years."""
    names = list(chapter.result("policies").rates)
    chosen = chapter.settings.policies.recommended if chapter.settings.policies else []
    labels = [rule_label(chapter, name) + (" (recommended)" if name in chosen else "") for name in names]
    columns: Columns = {"Policy": labels}
    for quantity in ("catch", "summary_biomass"):
        rows, size, label = _scaled(chapter, quantity)
        wide = rows["value"].unstack().loc[names].iloc[:, :years] / size
        columns |= {(label, str(year)): aligned(wide[year]) for year in wide}
    return Table("policy-summary", "Projected catch and biomass under each harvest policy.", columns)


def policy_projections(chapter: Chapter) -> Table:
    """Each policy's projection year by year, with CVs where the model gives them."""
    found: Policies = chapter.result("policies")
    names = ("summary_biomass", "spawning_biomass", "recruitment", "exploitation", "catch")
    columns: dict[Header, pd.Series] = {}
    for quantity in names:
        rows, size, label = _scaled(chapter, quantity)
        shown = percent(rows["value"], 1) if quantity == "exploitation" else aligned(rows["value"] / size)
        if rows["cv"].notna().any():
            columns[label, "Value"] = pd.Series(shown, rows.index, object)
            columns[label, "CV"] = pd.Series(number(rows["cv"], 2), rows.index, object)
        else:
            columns[label] = pd.Series(shown, rows.index, object)
    body: list[Row] = []
    for rule in found.rates:
        body.append(Heading(rule_label(chapter, rule)))
        body += [[year, *(each[rule, year] for each in columns.values())] for year in found.recruitment.by_year.index]
    has_cvs = found.projections["cv"].notna().any()
    notes = "Each CV is the standard deviation of the value's logarithm." if has_cvs else ""
    caption = "Projections under each harvest policy."
    return Table.from_rows("policy-projections", caption, ["Year", *columns], body, notes=notes)


def policy_catches(chapter: Chapter) -> Table:
    """The first projected year's catch under each policy, by fishery."""
    found: Policies = chapter.result("policies")
    year = found.stock.year
    fleets = found.stock.fleets
    parts = {chapter.fleet_label(fleet): f"catch:{fleet}" for fleet in fleets if len(fleets) > 1} | {"Total": "catch"}
    columns: Columns = {"Policy": [rule_label(chapter, name) for name in found.rates]}
    for label, quantity in parts.items():
        columns[label] = weights([found.projected(name, quantity)["value"][year] for name in found.rates])
    return Table("policy-catches", f"Catch (t) in {year} under each policy, by fishery.", columns)


def decision_table(chapter: Chapter, variant: str | None = None) -> Table:
    """What follows in each true state from setting catches by each assumed one."""
    found = decision_of(chapter, variant)
    outcomes = found.outcomes.sort_index()
    rules, states, years = (found.outcomes.index.unique(level) for level in ("rule", "true", "year"))
    before = years[years < found.year]
    means = outcomes[outcomes.index.isin(before, "year")].groupby(["rule", "assumed", "true"]).mean()
    size, unit = scale_for(means["catch"], "t")
    catches = pd.Series(aligned(means["catch"] / size), means.index, object)
    body: list[Row] = []
    for assumed in states:
        body.append(Heading(f"Assumed: {chapter.label(assumed)}"))
        for rule in rules:
            depletion = percent([outcomes["depletion"][rule, assumed, true, found.year] for true in states])
            exploitation = percent([means["exploitation"][rule, assumed, true] for true in states], 1)
            body.append([rule_label(chapter, rule), catches[rule, assumed, assumed], *depletion, *exploitation])
    when = span(before[0], before[-1])
    groups = (f"Spawning biomass / unfished, {found.year}", f"Mean catch / biomass, {when}")
    headers: list[Header] = ["Policy", with_unit(f"Mean catch, {when}", unit)]
    headers += [(group, chapter.label(true)) for group in groups for true in states]
    caption = "Decision table: what follows if catches are set from one model while another is true."
    notes = (
        "The assumed model sets every year's catch. Each column takes those catches from the model that it names, "
        f"as the true state. Catch is divided by {text(quantity_label(chapter, 'summary_biomass').lower())}."
    )
    return Table.from_rows(f"decision-{variant or ''}", caption, headers, body, notes=notes)
