"""Compositions as arrays, grouped by shape and distribution; and the ways of reading ages."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import gammaln

from stockbook.estimation.parameter_set import Integers
from stockbook.families.integrated.arrays import rebinning
from stockbook.families.integrated.arrays.cells import Cells
from stockbook.families.integrated.arrays.curves import bin_middles
from stockbook.families.integrated.arrays.numbering import Numbering
from stockbook.families.integrated.arrays.views import Views, looks_of
from stockbook.families.integrated.equations.data import Samples
from stockbook.families.integrated.equations.design import (
    ONE,
    Ageing,
    AgeingCurves,
    OfAge,
    OfSize,
    SampleGroup,
)
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.fleets import SampleWeights
from stockbook.families.integrated.settings.samples import EXACT, weights_of
from stockbook.processes import pooling
from stockbook.processes.normal_curve import normal_bins
from stockbook.results.quantities import Floats
from stockbook.settings.model import ModelInputs

_SEXES = {"both": (1.0, 1.0), "females-only": (1.0, 0.0), "males-only": (0.0, 1.0)}
_AGEING_KEYS = ("bias_young", "bias_old", "bias_curvature", "sd_young", "sd_old", "sd_curvature")
_IN_CM_OR_KG = {"cm": 1.0, "inch": 2.54, "kg": 1.0, "lb": 0.45359237}


class Readings:
    """The matrices of ageing error: the known ones, and then each distinct state of a curve."""

    def __init__(self, inputs: ModelInputs[IntegratedSettings], cells: Cells) -> None:
        self._inputs = inputs
        self._cells = cells
        twins = [table for name, table in inputs.tables.items() if name.startswith("_") and "ageing" in table]
        used = {name for table in twins for name in table["ageing"]}
        self._known = {name: at for at, name in enumerate(sorted(used - set(inputs.settings.ageing)))}
        self._curves = Numbering[tuple[str, tuple[int, ...]]]()

    def _matrix(self, name: str, year: int) -> int:
        if name in self._known:
            return self._known[name]
        at = tuple(self._cells.at(f"ageing.{name}.{key}", year, otherwise=ONE) for key in _AGEING_KEYS)
        return len(self._known) + self._curves[name, at]

    def in_order(self, samples: pd.DataFrame) -> pd.DataFrame:
        """The samples, sorted by a new column `matrix`."""
        matrix = [self._matrix(name, year) for name, year in zip(samples["ageing"], samples["when"], strict=True)]
        return samples.assign(matrix=matrix).sort_values("matrix", kind="stable")

    def design(self) -> Ageing | None:
        settings = self._inputs.settings
        tables = self._inputs.tables
        if "_bins.ages" not in tables:
            return None
        bins = tables["_bins.ages"]["bin"].to_numpy()
        ages = np.array(settings.ages.values)
        known = np.zeros((len(self._known), len(ages), len(bins)))
        for name, at in self._known.items():
            mean, sd = ages + 0.5, np.full(len(ages), 1e-3)
            if name != EXACT:
                mean, sd = tables["ageing_error"].set_index("ageing").loc[name, ["mean", "sd"]].to_numpy(float).T
            known[at] = normal_bins(mean, sd, bins, rough=settings.follows_synthesis)
        if not self._curves:
            return Ageing(bins, known, None)
        stated = [settings.ageing[name] for name, _ in self._curves]
        curves = AgeingCurves(
            parameters_at=np.array([at for _, at in self._curves]).T[..., None],
            first_age=np.array([[each.first_age] for each in stated]),
            is_curved=np.array([[bool(each.bias_curvature), bool(each.sd_curvature)] for each in stated]).T[..., None],
        )
        return Ageing(bins, known, curves)


def bins_of(inputs: ModelInputs, table: str) -> Floats:
    return inputs.tables[f"_bins.{'ages' if 'age' in table.partition('.')[0] else table}"]["bin"].to_numpy()


def _into_bins(inputs: ModelInputs[IntegratedSettings], table: str) -> Floats:
    """(sex, length, bin)."""
    settings = inputs.settings
    bins = bins_of(inputs, table)
    middles = bin_middles(settings.length_bins)
    edges = np.append(settings.length_bins, 2 * middles[-1] - settings.length_bins[-1])
    shares_of = rebinning.shares_by_steps if settings.follows_synthesis else rebinning.shares_by_overlap
    if table == "lengths":
        shares = shares_of(edges, bins, pools_smaller=True)
        if settings.follows_synthesis:  # It loses the lower part of a length that straddles the first two bins.
            shares[:, 0] *= shares[:, 0] == 1
        return np.array([shares] * settings.sexes)
    source = settings.data.sizes[table.removeprefix("sizes.")]
    bins = bins * (
        round(_IN_CM_OR_KG[source.bins_in], 4) if settings.follows_synthesis else _IN_CM_OR_KG[source.bins_in]
    )
    pools = source.smaller_fish == "pool"
    if source.bins_in in ("cm", "inch"):
        return np.array([shares_of(edges, bins, pools_smaller=pools)] * settings.sexes)
    by_sex = []
    for weight in [settings.weight, settings.males.weight or settings.weight][: settings.sexes]:
        assert weight is not None
        at_edges, at_middles = ((weight.scale.fixed or 0) * x ** (weight.exponent.fixed or 0) for x in (edges, middles))
        shares = shares_of(at_edges, bins, pools_smaller=pools)
        by_sex.append(
            shares if source.counts == "numbers" else rebinning.weight_of_shares(shares, at_edges, at_middles)
        )
    return np.array(by_sex)


def _group(
    inputs: ModelInputs[IntegratedSettings], table: str, samples: pd.DataFrame, cells: Cells, views: Views
) -> SampleGroup:
    settings = inputs.settings
    looks = looks_of(samples, settings.years.first)
    weights = _weights(settings, table, samples["fleet"])
    source: OfAge | OfSize
    if "matrix" in samples:
        source = OfAge(views.seen(looks), samples["matrix"].to_numpy())
    else:
        source = OfSize(
            occasion=np.array([views.occasion(look) for look in looks]),
            length_curve=np.array([views.length_curve(look) for look in looks]),
            time=np.array([views.key_time(look.time) for look in looks]),
            into_bins=_into_bins(inputs, table),
        )
    is_joint = samples["sexes"].iloc[0] == "joint"
    unsexed = np.arange(len(bins_of(inputs, table))) < np.array([[[each.unsexed_first_bins]] for each in weights])
    spreads = [each.overdispersion for each in weights if each.overdispersion]
    return SampleGroup(
        table=table,
        rows=samples["row"].to_numpy(),
        fleet=views.fleets(looks),
        source=source,
        sexes=None
        if is_joint or settings.sexes == 1
        else np.array([_SEXES[each] for each in samples["sexes"]])[..., None],
        unsexed=unsexed if is_joint and unsexed.any() else None,
        pools_tails=any(each.tails is not None or each.pooled_last_bins for each in weights),
        constant=np.array([each.constant for each in weights]),
        log_theta_at=np.array([cells.at(f"overdispersion.{name}.log_theta") for name in spreads]) if spreads else None,
        is_linear=np.array([settings.overdispersion[name].form == "linear" for name in spreads], bool),
    )


def _weights(settings: IntegratedSettings, table: str, fleets: pd.Series) -> list[SampleWeights]:
    by_fleet = {fleet: weights_of(settings, table, fleet) for fleet in settings.fleets}
    return [by_fleet[fleet] for fleet in fleets]


def composition_tables(settings: IntegratedSettings) -> list[str]:
    stated = [name for name in ("lengths", "ages", "ages_at_length") if getattr(settings.data, name)]
    return [*stated, *(f"sizes.{name}" for name in settings.data.sizes)]


def sample_groups(
    inputs: ModelInputs[IntegratedSettings], cells: Cells, views: Views, readings: Readings
) -> Iterator[SampleGroup]:
    for table in composition_tables(inputs.settings):
        samples = inputs.tables[f"_{table}"]
        samples = readings.in_order(samples) if "ageing" in samples else samples
        is_overdispersed = [bool(each.overdispersion) for each in _weights(inputs.settings, table, samples["fleet"])]
        for _, alike in samples.groupby([samples["sexes"] == "joint", np.array(is_overdispersed)]):
            yield _group(inputs, table, alike, cells, views)


def _tails(shares: Floats, weights: list[SampleWeights], lowest: Integers) -> tuple[Floats, Floats]:
    """The first and last bins after pooling, each (sample, sex, 1). A sex seen in one bin or none is not pooled."""
    last = shares.shape[-1] - 1
    threshold = np.array([[[-1.0 if each.tails is None else each.tails]] for each in weights])
    pooled_last = np.array([[[each.pooled_last_bins]] for each in weights])
    pools = (shares > 0).sum(-1, keepdims=True) > 1
    first = np.maximum((shares.cumsum(-1) <= threshold).sum(-1, keepdims=True).clip(max=last), lowest)
    beyond = np.maximum((shares[..., ::-1].cumsum(-1) <= threshold).sum(-1, keepdims=True), pooled_last)
    return np.where(pools, first, lowest), np.where(pools, np.maximum(last - beyond, first), last)


def samples_of(inputs: ModelInputs[IntegratedSettings], group: SampleGroup) -> Samples[Floats]:
    """A sample that the table now lacks is spread evenly, and has no weight."""
    table = inputs.tables[group.table]
    twin = inputs.tables[f"_{group.table}"].iloc[group.rows]
    bins = bins_of(inputs, group.table)
    weights = _weights(inputs.settings, group.table, twin["fleet"])
    is_joint = twin["sexes"].iloc[0] == "joint"
    sample = pd.Index(group.rows).get_indexer(table["row"])
    table = table[sample >= 0]
    sample = sample[sample >= 0]
    shares: Floats = np.zeros((len(twin), 1 + is_joint, len(bins)))
    sex = (table["sex"] == "male").to_numpy() * is_joint
    shares[sample, sex.astype(int), np.searchsorted(bins, table["bin"])] = table["proportion"]
    size = np.zeros(len(twin))
    size[sample] = table["size"]
    is_used = size > 0
    shares[~is_used] = 1 / shares[0].size
    lowest = np.zeros((*shares.shape[:2], 1), int)
    if group.unsexed is not None:
        shares = pooling.with_males_as_females(shares, group.unsexed)
        lowest[:, 1] = group.unsexed.sum(-1)
    first, last = _tails(shares, weights, lowest)
    observed: Floats = pooling.with_constant(
        pooling.with_tails_pooled(shares, first, last), group.constant, first, last
    )
    if inputs.settings.follows_synthesis and group.table.startswith("sizes.") and group.sexes is not None:
        added = len(bins) * group.constant[:, None, None]  # It adds the constant to the bins of the absent sex too.
        observed = observed * (1 + added) / (1 + 2 * added)
    size = np.maximum(size, [each.smallest_size for each in weights])
    coefficient = gammaln(size + 1) - gammaln(1 + size[:, None, None] * observed).sum((1, 2))
    return Samples(observed, first, last, size, is_used * np.array([each.weight for each in weights]), coefficient)
