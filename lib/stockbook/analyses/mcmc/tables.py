"""The table of a posterior."""

from __future__ import annotations

from itertools import compress

import numpy as np

from stockbook.analyses.diagnostics.result import main_biomass
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import of_model, parameter_label, quantity_label, with_unit
from stockbook.exhibits.numbers import aligned, number, scale_for
from stockbook.exhibits.table import Header, Heading, Row, Table
from stockbook.results.assessment import Z95, interval_factor

_MOST_PARAMETERS = 6


def posterior(chapter: Chapter, model: str | None = None) -> Table:
    """The posterior beside the Hessian's interval: the last year's quantities, and the main parameters.

    Where there are many parameters, it shows those that mixed worst. Of chains that have not mixed, it gives
    only the tests.
    """
    found = chapter.result("mcmc", model)
    fit = chapter.model(model)
    has_errors = bool(fit._printable_parameters["se"].notna().any())
    columns: list[Header] = [("Fit and Hessian", each) for each in ("Estimate", "2.5%", "97.5%")]
    columns += [("Posterior", each) for each in ("Median", "2.5%", "97.5%")]
    if not has_errors:
        columns[0] = "Best fit"
    is_shown = [True, has_errors, has_errors, found.mixed, found.mixed, found.mixed]

    def row(label: str, key: str, values: list[float]) -> Row:
        r_hat, bulk, tail = found.mixing.reindex([key]).iloc[0]
        return [label, *aligned(compress(values, is_shown)), number(r_hat, 3), *number([bulk, tail])]

    rows: list[Row] = [Heading("Derived quantities")]
    for name in sorted(found.derived, key=lambda name: name != main_biomass(fit)):
        draws = found.derived[name]
        year = min(fit.last_year, draws.columns[-1]) if draws.ndim == 2 else None
        estimates = fit.estimates[fit.estimates["quantity"] == name]
        hessian = (fit.series(name).loc[year] if year else estimates.iloc[0])[["value", "lower", "upper"]]
        size, unit = scale_for([hessian["value"]], fit.unit(name))
        label = with_unit(quantity_label(chapter, name, model) + (f" in {year}" if year else ""), unit)
        values = [each / size for each in (*hessian, *found.interval(name, year))]
        rows.append(row(label, f"{name}[{year}]" if year else name, values))
    single = [draws for draws in found.derived.values() if draws.ndim == 1]
    repeats = [
        name for name, draws in found.parameters.items() if any(np.allclose(draws, each, atol=0) for each in single)
    ]
    names = found.parameters.columns.drop([*found.derived, *repeats], errors="ignore")
    many = len(names) > _MOST_PARAMETERS
    if len(names):
        rows.append(Heading("The parameters with the fewest effective draws" if many else "Parameters"))
    for name in found.mixing["bulk"][names].fillna(0).nsmallest(_MOST_PARAMETERS).index if many else names:
        value, error = fit._printable_parameters.loc[name, ["value", "se"]]
        sides = np.array([-1, 1])
        on_log = found.priors.loc[name, "scale"] == "log"
        limits = value * interval_factor(value, error) ** sides if on_log else value + sides * Z95 * error
        limits = np.clip(limits, *fit.parameters.loc[name, ["lower", "upper"]])
        limits = np.where(np.isfinite(limits), limits, np.nan)
        size, unit = scale_for([abs(value)], "fish")  # Thousands, millions or billions of whatever it counts.
        label = with_unit(parameter_label(chapter, name, model), unit if size > 1 else "")
        rows.append(row(label, name, [each / size for each in (value, *limits, *found.interval(name))]))
    headers = [
        "Quantity",
        *compress(columns, is_shown),
        "R-hat",
        ("Effective draws", "Bulk"),
        ("Effective draws", "Tail"),
    ]
    suffix, which = of_model(chapter, model)
    fitted = "the fit and its Hessian interval" if has_errors else "the best fit"
    caption = (
        f"The posterior beside {fitted}{which}." if found.mixed else f"The tests of mixing, beside {fitted}{which}."
    )
    notes = ["A parameter's Hessian interval is cut off at its bounds."] if has_errors else []
    if not found.mixed:
        notes.append("**The chains have not mixed, so no posterior is given.**")
    return Table.from_rows(f"posterior{suffix}", caption, headers, rows, notes=" ".join(notes))
