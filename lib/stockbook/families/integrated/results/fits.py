"""The observations beside their predictions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockbook.estimation.parameter_set import Integers
from stockbook.families.integrated.arrays.compositions import bins_of
from stockbook.families.integrated.arrays.singles import discard_settings, index_settings
from stockbook.families.integrated.equations import State
from stockbook.families.integrated.equations.data import Data, Observed, Samples
from stockbook.families.integrated.equations.design import Design, SampleGroup
from stockbook.families.integrated.equations.expected import Fit
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.reading.sources import COUNT, MASS
from stockbook.results.assessment import Z95
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

Inputs = ModelInputs[IntegratedSettings]
_KINDS = {"lengths": "length", "ages": "age", "ages_at_length": "age_at_length"}
_SEXES = {"both": "", "females-only": "female", "males-only": "male"}
_UNITS = dict.fromkeys(MASS, "t") | dict.fromkeys(COUNT, "fish") | {"relative": "", "fraction": "fraction"}


def _samples(inputs: Inputs, table: str, rows: Integers) -> pd.DataFrame:
    return inputs.tables[f"_{table}"].iloc[rows].rename(columns={"when": "year"}).reset_index(drop=True)


def _in_fish(rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
    factor = np.where(rows["unit"] == "fish", 1e3, 1)
    return rows.assign(**{name: rows[name] * factor for name in columns})


def index_fits(inputs: Inputs, design: Design, data: Data[Floats], state: State[Floats]) -> pd.DataFrame:
    """As `Assessment.indices`, less any index that is not above zero, which has no log scale."""
    fit = state.expected.indices
    if design.indices is None or data.indices is None or fit is None or "indices" not in inputs.tables:
        return pd.DataFrame()
    rows = _samples(inputs, "indices", design.indices.rows)
    observed = np.where(data.indices.is_used, data.indices.value, np.nan)
    with np.errstate(all="ignore"):
        log_sd = np.where(design.indices.errors.on_log, fit.sd, np.sqrt(np.log1p((fit.sd / observed) ** 2)))
    rows = rows.assign(
        observed=observed,
        predicted=fit.value,
        log_sd=np.where(data.indices.is_used, log_sd, np.nan),
        input_log_sd=rows["row"].map(inputs.tables["indices"].set_index("row")["log_sd"]),
        unit=rows["fleet"].map({name: _UNITS[index.unit] for name, index in index_settings(inputs.settings).items()}),
    )
    signed = inputs.tables["signed_indices"]["fleet"] if "signed_indices" in inputs.tables else []
    order = {name: at for at, name in enumerate(design.fleets)}
    rows = rows[~rows["fleet"].isin(signed)].sort_values("fleet", key=lambda fleet: fleet.map(order), kind="stable")
    return _in_fish(rows, "observed", "predicted").drop(columns=["row", "time"])


def solved_catchabilities(inputs: Inputs, state: State[Floats]) -> dict[str, Floats]:
    names = [name for name, index in index_settings(inputs.settings).items() if index.catchability is None]
    logs = state.expected.solved_log_catchability
    return {} if logs is None else {f"catchability:{name}": np.exp(log) for name, log in zip(names, logs, strict=True)}


def effective_size(group: SampleGroup, size: Floats, cells: Floats) -> Floats:
    """The multinomial size with the variance of the sample's own distribution (Thorson et al. 2017)."""
    if group.log_theta_at is None:
        return size
    concentration = np.exp(cells[group.log_theta_at]) * np.where(group.is_linear, size, 1)
    return size * (1 + concentration) / (size + concentration)


def fitted_cells(samples: Samples[Floats]) -> np.ndarray:
    """(sample, sex, bin): the cells that remain after pooling."""
    bins = np.arange(samples.observed.shape[-1])
    return (bins >= samples.first) & (bins <= samples.last)


def _group_fits(
    inputs: Inputs, group: SampleGroup, samples: Samples[Floats], predicted: Floats, cells: Floats
) -> pd.DataFrame:
    settings = inputs.settings
    about = _samples(inputs, group.table, group.rows)
    given = inputs.tables[group.table].drop_duplicates("row").set_index("row")["sampled"]
    number = 1 + list(settings.data.sizes).index(group.table[6:]) if group.table not in _KINDS else 0
    about = about.assign(
        kind=_KINDS.get(group.table, "size" if number == 1 else f"size_{number}"),
        season=1,
        sample=about["row"] + 1,
        input_size=about["row"].map(given),
        adjusted_size=samples.size,
        size=effective_size(group, samples.size, cells),
        emphasis=samples.weight,
    )
    if number:
        about["unit"] = settings.data.sizes[group.table[6:]].bins_in
    if group.table == "ages_at_length":
        edges = np.array(settings.length_bins)
        about["length_low"] = edges[np.searchsorted(edges, about["length_from"] - 1e-9)]
        about["length_high"] = edges[np.searchsorted(edges, about["length_to"] - 1e-9) - 1]
    sample, sex, at = np.nonzero(fitted_cells(samples) & about["input_size"].notna().to_numpy()[:, None, None])
    rows = about.drop(columns=["row", "time", "sexes", "ageing", "length_from", "length_to"], errors="ignore").iloc[
        sample
    ]
    is_joint = about["sexes"].iloc[0] == "joint"
    return rows.assign(
        sex=np.array(["female", "male"])[sex] if is_joint else about["sexes"].map(_SEXES).to_numpy()[sample],
        bin=bins_of(inputs, group.table)[at],
        observed=samples.observed[sample, sex, at],
        predicted=predicted[sample, sex, at],
    )


def composition_fits(inputs: Inputs, design: Design, data: Data[Floats], state: State[Floats]) -> pd.DataFrame:
    groups = zip(design.compositions, data.compositions, state.expected.compositions, strict=True)
    parts = [_group_fits(inputs, *group, state.cells) for group in groups]
    if not parts:
        return pd.DataFrame()
    return pd.concat(parts).sort_values(["kind", "sample"], kind="stable", ignore_index=True)


def _beside(
    about: pd.DataFrame, observed: Observed[Floats], fit: Fit[Floats], on_log: np.ndarray | bool = False
) -> pd.DataFrame:
    value, margin = observed.value.ravel(), Z95 * fit.sd.ravel()
    factor = np.exp(np.minimum(margin, 50))
    rows = about.assign(
        season=1,
        observed=value,
        predicted=fit.value.ravel(),
        lower=np.where(on_log, value / factor, np.maximum(value - margin, 0)),
        upper=np.where(on_log, value * factor, value + margin),
    )
    return rows[observed.is_used.ravel()].drop(columns=["row", "time", "measure", "ageing"], errors="ignore")


def _other_parts(inputs: Inputs, design: Design, data: Data[Floats], state: State[Floats]) -> Iterator[pd.DataFrame]:
    expected = state.expected
    units = {"weight": "kg", "length": "cm"}
    if design.discards and data.discards and expected.discards:
        about = _samples(inputs, "discards", design.discards.rows).assign(kind="discard")
        about["unit"] = about["fleet"].map(
            {name: _UNITS[each.unit] for name, each in discard_settings(inputs.settings).items()}
        )
        rows = _beside(about, data.discards, expected.discards, design.discards.errors.on_log)
        yield _in_fish(rows[rows["predicted"] >= 0], "observed", "predicted", "lower", "upper")
    if design.mean_sizes and data.mean_sizes and expected.mean_sizes:
        about = _samples(inputs, "mean_sizes", design.mean_sizes.rows)
        about = about.assign(kind="mean_" + about["measure"], unit=about["measure"].map(units))
        yield _beside(about, data.mean_sizes, expected.mean_sizes)
    if design.sizes_at_age and data.sizes_at_age and expected.sizes_at_age:
        sample, sex, at = np.indices(data.sizes_at_age.value.shape).reshape(3, -1)
        about = _samples(inputs, "size_at_age", design.sizes_at_age.rows).iloc[sample]
        about = about.assign(kind=about["measure"] + "_at_age", unit=about["measure"].map(units))
        about = about.assign(sex=np.array(inputs.settings.sex_names)[sex], age=bins_of(inputs, "size_at_age")[at])
        yield _beside(about, data.sizes_at_age, expected.sizes_at_age)


def other_fits(inputs: Inputs, design: Design, data: Data[Floats], state: State[Floats]) -> pd.DataFrame:
    parts = list(_other_parts(inputs, design, data, state))
    rows = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return rows.fillna({name: "" for name in ("partition", "sex") if name in rows})
