"""From a model's inputs to its `Assessment`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stockbook.errors import StockbookError
from stockbook.estimation.objective import ModelObjective
from stockbook.estimation.packing import by_block
from stockbook.estimation.problem import Options, Problem, Uncertainty
from stockbook.families.family import Description, model_of
from stockbook.families.life_history import outside_estimates
from stockbook.results.assessment import Assessment, estimate_rows
from stockbook.results.quantities import Floats
from stockbook.settings.model import FittedSettings, ModelInputs

_CLEARLY_WORSE = 2.0
"""In units of log-likelihood."""


class ModelProblem(Problem):
    """A model of the parameter file ready to minimise, with any parameters in `fixed` held at those values."""

    objective: ModelObjective[Any]
    """Its state is that of whichever family the inputs name."""

    def __init__(self, inputs: ModelInputs, fixed: Mapping[str, float] | None = None) -> None:
        self.inputs = inputs.of(FittedSettings)
        self.model = model_of(inputs)
        declared = inputs.parameters()
        outside = outside_estimates(self.inputs)
        is_awaited = [np.isnan(declared.entries[declared.position(name)].value) for name in outside.index]
        self.outside = outside.loc[is_awaited]
        parameters = declared.fixed_at(self.outside["value"].to_dict(), "estimated outside").fixed_at(fixed or {})
        stated = self.inputs.settings.estimation
        options = Options(stated.tolerance, stated.max_iterations, stated.starts, stated.spread, inputs.seed)
        super().__init__(self.model.objective(parameters), parameters, options)

    def dispersion(self, x: Floats) -> float:
        return self.objective.dispersion(x)

    def _parameter_table(self, x: Floats, uncertainty: Uncertainty) -> pd.DataFrame:
        columns = self.parameters.columns
        position = self.parameters.position
        errors = uncertainty.parameter_errors.copy()
        errors[[position(name) for name in self.outside.index]] = self.outside["se"]
        status = np.where(self.phases > 0, "estimated", columns["origin"]).astype(object)
        if convergence := uncertainty.convergence:
            status[[position(name) for name in convergence.at_bounds]] = "at bound"
            status[[position(name) for name in convergence.without_effect]] = "no effect"
        values = np.where(self.phases > 0, self.parameters.natural(x), columns["value"])
        used = status != "unused"
        table = {
            "value": values[used],
            "se": errors[used],
            "lower": columns["lower"][used],
            "upper": columns["upper"][used],
            "source": columns["source"][used],
            "status": status[used],
        }
        return pd.DataFrame(table, columns["name"][used])

    def _estimates(self, quantities: list[tuple[str, Floats]], errors: Floats) -> pd.DataFrame:
        """`errors` are those of the first quantities, end to end. A peel's series stop with its data.

        A quantity by year and age is left to the family's own tables.
        """
        years = self.inputs.settings.years
        beyond = self.inputs.array_years[-1] - years.last
        rows = []
        at = 0
        for name, values in quantities:
            labels = range(years.first, years.first + len(values) - beyond) if np.ndim(values) else [None]
            if np.ndim(values) < 2:
                rows += [(name, year, at + offset) for offset, year in enumerate(labels)]
            at += np.size(values)
        names, labels, kept = map(list, zip(*rows, strict=True))
        values = np.concatenate([values for _, values in quantities], axis=None)
        errors = np.append(errors, np.full(at - len(errors), np.nan))
        return estimate_rows(names, pd.Series(values[kept], pd.Index(labels, object)), pd.Series(errors[kept]))

    def assessment(self, x: Floats, *, errors: bool = True, tables: bool = True) -> Assessment:
        """The result at `x`.

        Without `errors` no Hessian is taken, and only the gradient is tested. Without `tables` it has
        the parameters, likelihood and derived quantities alone, which is all that most diagnostics read.
        """
        outcome = self.objective.outcome(x)
        uncertainty = self.uncertainty(x) if errors else self.without_errors(x)
        values = by_block(self.parameters.shape, self.parameters.natural(x))
        described: Description = self.model.describe(values, outcome) if tables else {}
        quantities = [*sorted(outcome.derived.items()), *described.get("known", {}).items()]
        last_year = self.inputs.settings.years.last
        fit = Assessment(
            name=self.inputs.name,
            family=self.inputs.settings.family,
            kind="fit" if len(self.free) else "replay",
            last_year=last_year,
            estimates=self._estimates(quantities, uncertainty.derived_errors),
            parameters=self._parameter_table(x, uncertainty),
            likelihood=pd.Series(outcome.likelihood, dtype=float),
            indices=_through(described.get("indices"), last_year),
            compositions=_through(described.get("compositions"), last_year),
            selectivity=_or_empty(described.get("selectivity")),
            numbers_at_age=_or_empty(described.get("numbers_at_age")),
            details=described.get("details", {}),
            stock=described.get("stock"),
            stock_recruit=described.get("stock_recruit"),
            convergence=uncertainty.convergence,
            hessian=uncertainty.hessian,
            warnings=described.get("warnings", ()),
        )
        fit = self.model.completed(fit, outcome, tables=tables)
        return self.model.with_errors(fit, self.objective, x, uncertainty) if errors and tables else fit


def _or_empty(table: pd.DataFrame | None) -> pd.DataFrame:
    return pd.DataFrame() if table is None else table


def _through(fits: pd.DataFrame | None, last_year: int) -> pd.DataFrame:
    """The fits up to the model's last year, and any later one that has an observation."""
    if fits is None:
        return pd.DataFrame()
    return fits[(fits["year"] <= last_year) | fits["observed"].notna()].reset_index(drop=True)


def assess(
    inputs: ModelInputs, start: Assessment | None = None, fixed: Mapping[str, float] | None = None
) -> Assessment:
    """Fit a model, from its own starts or those of `start`, and keep the best converged minimum."""
    problem = ModelProblem(inputs, fixed)
    stated, *jittered = problem.starts()
    found = problem.ranked([problem.resume(start) if start else problem.solve(stated), *map(problem.solve, jittered)])
    result = problem.assessment(found[0])
    if not result.converged:
        others = (problem.assessment(x) for x in found[1:] if problem.max_gradient(x) <= problem.options.tolerance)
        result = next((each for each in others if each.converged), result)
    if not np.isfinite(result.likelihood).all():
        parts = ", ".join(result.likelihood.index[~np.isfinite(result.likelihood)])
        raise StockbookError(
            f'Model "{inputs.name}" cannot be evaluated: its likelihood is not finite ({parts}). '
            "Check the units of its data, and its starting and fixed values."
        )
    return result


def refit(
    inputs: ModelInputs, earlier: Assessment, fixed: Mapping[str, float] | None = None, *, tables: bool = True
) -> Assessment:
    """A quick fit from an earlier one's estimates, without standard errors.

    It carries the earlier Hessian, so that the next refit can start from it in turn.
    """
    problem = ModelProblem(inputs, fixed)
    result = problem.assessment(problem.resume(earlier), errors=False, tables=tables)
    return replace(result, hessian=earlier.hessian)


def persistent_refit(
    inputs: ModelInputs, earlier: Assessment, fixed: Mapping[str, float] | None = None, *, tables: bool = False
) -> Assessment:
    """`refit`, and where that does not converge, the best converged fit from the model's own starts.

    One that fits clearly worse than the stalled search is a false minimum, and is not taken.
    """
    result = refit(inputs, earlier, fixed, tables=tables)
    if result.converged:
        return result
    problem = ModelProblem(inputs, fixed)
    found = problem.ranked([problem.solve(start) for start in problem.starts()])[0]
    again = problem.assessment(found, errors=False, tables=tables)
    is_false = again.objective > result.objective + _CLEARLY_WORSE * problem.dispersion(found)
    return replace(again, hessian=earlier.hessian) if again.converged and not is_false else result
