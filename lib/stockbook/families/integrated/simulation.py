"""Observations drawn from the distributions that an integrated model assumes."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.families.integrated.arrays.compositions import bins_of
from stockbook.families.integrated.equations import State
from stockbook.families.integrated.equations.data import Data, Samples
from stockbook.families.integrated.equations.design import Design, Errors, SampleGroup
from stockbook.families.integrated.equations.expected import Fit
from stockbook.families.integrated.results.fits import effective_size, fitted_cells
from stockbook.processes.likelihoods import multinomial
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs, Tables


def _drawn(fit: Fit[Floats], errors: Errors, rng: np.random.Generator) -> Floats:
    freedom = errors.degrees_of_freedom
    noise = fit.sd * np.where(freedom > 0, rng.standard_t(np.maximum(freedom, 1)), rng.standard_normal(len(freedom)))
    on_log = fit.value * np.exp(np.where(errors.on_log, noise - errors.is_mean * fit.sd**2 / 2, 0))
    return np.where(errors.on_log, on_log, fit.value + noise)


def _compositions(
    inputs: ModelInputs,
    group: SampleGroup,
    samples: Samples[Floats],
    predicted: Floats,
    size: Floats,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Multinomial at the effective size, about the prediction without its added constant."""
    inside = fitted_cells(samples)
    constant = group.constant[:, None, None]
    shares = np.maximum(predicted * (1 + constant * inside.sum((1, 2), keepdims=True)) - constant, 0) * inside
    drawn = multinomial.simulate(shares.reshape(len(shares), -1) + 1e-300, size, rng).reshape(shares.shape)
    sample, sex, at = np.indices(shares.shape).reshape(3, -1)
    cells = pd.DataFrame(
        {"row": group.rows[sample], "bin": bins_of(inputs, group.table)[at], "proportion": drawn.ravel()}
    )
    table = inputs.tables[group.table]
    about = table.drop(columns=["bin", "proportion", "count"]).drop_duplicates("row")
    rows = cells.assign(second=sex == 1).merge(about)
    sexes = rows["sex"].mask(rows["sexes"] == "joint", np.where(rows["second"], "male", "female"))
    return rows.assign(sex=sexes, count=rows["proportion"] * rows["sampled"])[list(table)]


def simulated(
    inputs: ModelInputs, design: Design, data: Data[Floats], state: State[Floats], rng: np.random.Generator
) -> Tables:
    expected = state.expected
    tables = inputs.tables
    drawn: Tables = {}
    singles = {
        "indices": (design.indices, expected.indices),
        "signed_indices": (design.indices, expected.indices),
        "discards": (design.discards, expected.discards),
        "mean_sizes": (design.mean_sizes, expected.mean_sizes),
    }
    for name, (rows, fit) in singles.items():
        if name in tables and rows and fit:
            table = tables[name].assign(value=_drawn(fit, rows.errors, rng)[tables[name]["row"]])
            if name == "mean_sizes":  # Their SD is a CV of the observation, and must stay as it was.
                table["value"] = table["value"].abs()
                table["cv"] *= tables[name]["value"] / table["value"]
            drawn[name] = table
    if design.sizes_at_age and (fit := expected.sizes_at_age):
        table = tables["size_at_age"]
        sample = pd.Index(design.sizes_at_age.rows).get_indexer(table["row"])
        at = np.searchsorted(bins_of(inputs, "size_at_age"), table["bin"])
        drawn["size_at_age"] = table.assign(value=rng.normal(*fit)[sample, (table["sex"] == "male").to_numpy(int), at])
    for group, samples, predicted in zip(design.compositions, data.compositions, expected.compositions, strict=True):
        part = _compositions(inputs, group, samples, predicted, effective_size(group, samples.size, state.cells), rng)
        drawn[group.table] = pd.concat([drawn.get(group.table), part], ignore_index=True)
    return drawn
