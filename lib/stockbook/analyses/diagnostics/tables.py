"""Tables of how well, and how surely, the models fit."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from stockbook.analyses.diagnostics import residual_tests
from stockbook.analyses.diagnostics.result import main_biomass
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import component_label, of_model, parameter_label, scaled
from stockbook.exhibits.numbers import Printed, aligned, number, significant, visible
from stockbook.exhibits.observed import has_detailed_samples
from stockbook.exhibits.table import Columns, Heading, Row, Table
from stockbook.exhibits.text import Markup
from stockbook.results.assessment import Assessment
from stockbook.results.correlations import HIGH_CORRELATION, correlations, high_correlations
from stockbook.results.residuals import data_kind, effective_sizes, has_samples, index_rmse

_MOST_LISTED = 15


def _last_year(chapter: Chapter, fits: Sequence[Assessment]) -> list[Row]:
    """Rows of the first model's last biomass as each model has it, with its CV and Mohn's rho."""
    biomass = main_biomass(fits[0])
    year = fits[0].last_year
    if not fits[0].has(biomass):
        return []
    _, size, label = scaled(chapter, biomass, fits[0].name)
    last = pd.concat([(fit.series(biomass) if fit.has(biomass) else pd.DataFrame()).reindex([year]) for fit in fits])
    rho = [
        chapter.result("retrospective", fit.name).rho.get(biomass) if chapter.has("retrospective", fit.name) else None
        for fit in fits
    ]
    measures = {
        f"Estimate for {year}": aligned(last["value"] / size),
        "CV": number(last["se"] / last["value"], 2),
        "Mohn's rho": number(rho, 2),
    }
    rows: list[Row] = [Heading(label)]
    for name, cells in measures.items():
        if any(np.isfinite(cell.value) for cell in cells):
            rows.append([name, *cells])
    return rows


def _mean_sizes(fit: Assessment, column: str) -> pd.Series:
    """By KIND:FLEET, as the likelihood's components are named."""
    if not has_samples(fit):
        return pd.Series()
    sizes = effective_sizes(fit)
    return sizes.groupby(data_kind(sizes["kind"]) + "s:" + sizes["fleet"])[column].mean()


def fit_by_model(chapter: Chapter, models: Sequence[str] = ()) -> Table:
    """Likelihood components, effective sample sizes, index errors, biomass and convergence of several models."""
    fits = [chapter.model(model) for model in models or chapter.models]
    first = fits[0].name

    def block(measure: Callable[[Assessment], pd.Series], label: Callable[[str], str], decimals: int) -> list[Row]:
        table = pd.concat([measure(fit) for fit in fits], axis=1).astype(float)
        order = chapter.in_order((key.split(":", 1)[-1] for key in table.index), first)

        def place(key: str) -> tuple[bool, list[str], int]:
            """By kind and then by fleet, with what belongs to no fleet last."""
            return ":" not in key, key.split(":")[:-1], order.index(key.split(":", 1)[-1])

        shown = table.loc[sorted(table.index, key=place)]
        return [[label(key), *number(row, decimals)] for key, row in shown.iterrows() if row.abs().max() >= 0.0005]

    squares = any(fit.has("sum_of_squares") for fit in fits)
    rows: list[Row] = [Heading("Components of the objective" if squares else "Negative log-likelihood")]
    rows += block(lambda fit: fit.likelihood, lambda key: component_label(chapter, key, first), 1)
    rows.append(["Total", *number([fit.objective if len(fit.likelihood) else None for fit in fits], 1)])
    if len(given := _mean_sizes(fits[0], "size")):
        inputs = pd.concat([_mean_sizes(fit, "size") for fit in fits], axis=1).astype(float)
        same = np.allclose(inputs.min(axis=1), inputs.max(axis=1))
        size = "weighted size" if has_detailed_samples(fits[0]) else "input size"
        rows.append(Heading(f"Mean effective sample size ({size}{'' if same else ' of the first model'} in brackets)"))
        sizes = {key: f" ({number(size) if size >= 1 else significant(size, 1)})" for key, size in given.items()}
        rows += block(
            lambda fit: _mean_sizes(fit, "effective"),
            lambda key: component_label(chapter, key, first) + sizes.get(key, ""),
            0,
        )
    if any(len(fit.indices) for fit in fits):
        rows.append(Heading("Root mean squared log residual"))
        rows += block(
            lambda fit: index_rmse(fit) if len(fit.indices) else pd.Series(),
            lambda fleet: chapter.fleet_label(fleet, first),
            3,
        )
    rows += [*_last_year(chapter, fits), Heading("Estimation")]
    rows.append(["Parameters", *(number(fit.convergence.estimated if fit.convergence else 0) for fit in fits)])
    if any(fit.has("AIC") for fit in fits):
        rows.append(["AIC", *number([fit.value("AIC") if fit.has("AIC") else None for fit in fits], 1)])
    rows.append(["Converged", *(fit.converged if fit.convergence else "Not a fit" for fit in fits)])
    return Table.from_rows(
        "fit-by-model",
        f"How well {'each' if len(fits) > 1 else 'the'} model fits.",
        ["Measure", *(chapter.label(fit.name) for fit in fits)],
        rows,
    )


def _correlated(fit: Assessment, label: Callable[[str], str]) -> Iterator[Row]:
    """A row for each highly correlated pair, or for all those that the same vectors hold."""
    blocks: dict[tuple[str, ...], list[tuple[str, str, float]]] = {}
    for first, second, correlation in high_correlations(fit).to_numpy():
        vectors = tuple(dict.fromkeys(name.partition("[")[0] for name in (first, second)))
        blocks.setdefault(vectors, []).append((first, second, correlation))
    for vectors, pairs in blocks.items():
        first, second, strongest = pairs[0]
        if len(pairs) == 1:
            words = f"{label(first)} with {label(second)}"
        else:
            words = f"{' with '.join(map(label, vectors))}: strongest of {len(pairs)} pairs"
        yield [words, number(strongest, 3)]


def convergence(chapter: Chapter, model: str | None = None) -> Table:
    """The tests of a minimum, and the parameters that the data determine poorly."""
    fit = chapter.model(model)
    if (found := fit.convergence) is None:
        raise StockbookError(f'Model "{fit.name}" was not fitted here, so it has no convergence to report.')

    def label(name: str) -> str:
        return parameter_label(chapter, name, model)

    def group(heading: str, rows: list[Row]) -> list[Row]:
        more = f" (the first {_MOST_LISTED} of {len(rows)})" if len(rows) > _MOST_LISTED else ""
        return [Heading(heading + more), *rows[:_MOST_LISTED]] if rows else []

    rows: list[Row] = [
        ["Estimated parameters", number(found.estimated)],
        ["Objective", number(fit.objective, 3)],
        [f"Largest gradient (limit {found.tolerance:g})", significant(_finite(found.max_gradient), 2)],
        ["Hessian positive definite", found.positive_definite],
    ]
    if len(matrix := correlations(fit)):
        rows.append(["Condition number of the correlations", significant(np.linalg.cond(matrix), 2)])
    values = fit.parameters.get("value", {})
    rows += group("On a bound", [[label(name), significant(values.get(name))] for name in found.at_bounds])
    rows += group("Without effect", [[label(name), None] for name in found.without_effect])
    rows += group(f"Correlations beyond ±{HIGH_CORRELATION}", list(_correlated(fit, label)))
    suffix, which = of_model(chapter, model)
    return Table.from_rows(f"convergence{suffix}", f"Convergence{which}.", ["Measure", "Value"], rows)


def _finite(value: float) -> float:
    return value if np.isfinite(value) else np.nan


def index_tests(chapter: Chapter, model: str | None = None) -> Table:
    """The size of each index's residuals, and the runs test of their signs."""
    tests = residual_tests.index_tests(chapter.model(model))
    columns: Columns = {
        "Index": [chapter.fleet_label(fleet, model) for fleet in tests.index],
        "Observations": tests["count"],
        ("Root mean square residual", "Log"): number(tests["rmse"], 3),
        ("Root mean square residual", "Standardized"): number(tests["sdnr"], 2),
    }
    notes = ""
    if tests["p"].notna().any():
        columns["Runs test", "Runs"] = tests["runs"]
        columns["Runs test", Markup("*p*")] = [Printed("<0.001", p) if p < 0.001 else number(p, 3) for p in tests["p"]]
        if tests["p"].isna().any():
            notes = "A dash marks a series with too few residuals of one sign to test."
    suffix, which = of_model(chapter, model)
    return Table(
        f"index-tests{suffix}",
        f"Residuals of the {'indices' if len(tests) > 1 else 'index'}{which}.",
        columns,
        notes=notes,
    )


def composition_weights(chapter: Chapter, model: str | None = None) -> Table:
    """The multipliers of sample size that the fit implies, and the one-step-ahead residuals in brief."""
    tests = residual_tests.composition_tests(chapter.model(model), chapter.settings.seed)
    order = chapter.in_order((fleet for fleet, _ in tests.index), model)
    tests = tests.loc[sorted(tests.index, key=lambda series: order.index(series[0]))]
    fit = chapter.model(model)
    size = "weighted size" if has_detailed_samples(fit) else "input size"
    columns: Columns = {
        "Data": [component_label(chapter, f"{kind}s:{fleet}", model) for fleet, kind in tests.index],
        "Samples": tests["samples"],
        f"Mean {size}": visible(tests["size"], 1 if has_detailed_samples(fit) else 0),
    }
    if len(fit.compositions):
        columns[f"Multiplier of {size}", "Francis"] = visible(tests["francis"], 2)
    columns[f"Multiplier of {size}", "McAllister–Ianelli"] = visible(tests["mcallister_ianelli"], 2)
    residuals = ""
    if len(fit.compositions):
        columns["One-step residuals", "Mean"] = number(tests["mean"], 2)
        columns["One-step residuals", "SD"] = number(tests["sd"], 2)
        residuals = ", and their residuals"
    suffix, which = of_model(chapter, model)
    caption = f"Weights that the fit implies for the compositions{residuals}{which}."
    notes = (
        "The model does not apply the multipliers. McAllister–Ianelli's uses the harmonic mean of the effective "
        "sample sizes, which is below their arithmetic mean."
    )
    if "age_at_length" in set(fit.compositions.get("kind", ())):
        notes += " Where a fleet has ages at length, Francis's is from their mean in each year."
    return Table(f"composition-weights{suffix}", caption, columns, notes=notes)
