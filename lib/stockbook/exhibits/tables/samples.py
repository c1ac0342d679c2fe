"""Tables of the composition samples' sizes."""

from __future__ import annotations

import numpy as np
import pandas as pd

from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import component_label, of_model, runs_of_years
from stockbook.exhibits.numbers import visible
from stockbook.exhibits.panels import kind_in_words, series_of
from stockbook.exhibits.table import Columns, Table
from stockbook.exhibits.text import text
from stockbook.results.residuals import data_kind, effective_sizes


def pooled_years(chapter: Chapter, samples: pd.DataFrame) -> list[str]:
    """A sentence for each sample that pools several years."""
    pooled = samples[samples["years"] != ""].drop_duplicates(["fleet", "kind", "years"])
    return [
        f"The {kind_in_words(row.kind)} under {row.year} for {text(chapter.fleet_label(row.fleet))} are one sample "
        f"that pools {runs_of_years([int(year) for year in row.years.split()])}."
        for row in pooled.itertuples()
    ]


def input_sizes(chapter: Chapter, kind: str) -> Table:
    """The sample sizes that came with one kind of composition, summed within each year."""
    samples = effective_sizes(chapter.model())
    samples = samples[data_kind(samples["kind"]).str.partition("_")[0] == kind]
    is_given = samples["input_size"].notna().all()
    size = "input_size" if is_given else "adjusted_size"
    years = sorted(samples["year"].unique())
    decimals = 0 if (samples[size] % 1 == 0).all() or samples[size].median() >= 100 else 1
    columns: Columns = {"Year": years}
    for series in series_of(chapter, samples, None):
        columns[series.label] = visible(series.rows.groupby("year")[size].sum().reindex(years), decimals)
    notes = pooled_years(chapter, samples)
    if samples.duplicated(["fleet", "kind", "partition", "year"]).any():
        notes.insert(0, "A year with several samples, as by season, sex or length, shows their sum.")
    basis = "as given, before any weighting" if is_given else "after the author's multipliers"
    caption = f"Sample sizes of the {kind} compositions, {basis}."
    return Table(f"sample-sizes-{kind}s", caption, columns, notes=" ".join(notes))


def weighting(chapter: Chapter, model: str | None = None) -> Table:
    """Each fleet's mean sample size at each step of its weighting, beside the effective size."""
    samples = effective_sizes(chapter.model(model))
    groups = samples.assign(error=1 / samples["effective"]).groupby(["fleet", data_kind(samples["kind"])])
    means = groups[["input_size", "adjusted_size", "size", "emphasis", "effective", "error"]].mean()
    order = chapter.in_order(samples["fleet"], model)
    means = means.loc[sorted(means.index, key=lambda series: order.index(series[0]))]
    columns: Columns = {"Data": [component_label(chapter, f"{kind}s:{fleet}", model) for fleet, kind in means.index]}
    notes = ["The effective size is that of a multinomial sample which would miss the prediction by as much."]
    if means["input_size"].notna().any():
        columns["Mean sample size", "As given"] = visible(means["input_size"], 1)
        columns["Mean sample size", "Multiplier"] = visible(means["adjusted_size"] / means["input_size"], 3)
    columns["Mean sample size", "Adjusted"] = visible(means["adjusted_size"], 1)
    if not np.allclose(means["size"], means["adjusted_size"]):
        columns["Mean sample size", "Estimated"] = visible(means["size"], 1)
        notes.append("The estimated size is the Dirichlet-multinomial's.")
    if (means["emphasis"] != 1).any():
        columns["Emphasis"] = visible(means["emphasis"], 2)
        notes.append("The emphasis multiplies the likelihood, and is not in the sizes.")
    columns["Effective size", "Mean"] = visible(means["effective"], 1)
    columns["Effective size", "Harmonic mean"] = visible(1 / means["error"], 1)
    suffix, which = of_model(chapter, model)
    caption = f"The weighting of the compositions, and their effective sample sizes{which}."
    return Table(f"weighting-of-samples{suffix}", caption, columns, notes=" ".join(notes))
