"""Questions about age and length compositions: bins that are never given, and samples out of scale."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockbook.questions.scale import runs
from stockbook.questions.subject import Subject, amount, ask, in_words
from stockbook.results.quantities import Floats
from stockbook.results.questions import Question

_COMMON = 0.03
"""A bin with this share of the fish, on average, has neighbours that are not always empty."""
_FEW_FISH = 10
"""So few may be missing from a bin, or heaped in it, by chance."""
_LARGEST_SAMPLE = 5000
"""Fish caught together are alike, so no real sample tells as much as this many independent ones would."""


@dataclass(frozen=True)
class _Samples:
    """One fleet's compositions of one kind. Arrays are (sample, bin) or (sample,)."""

    subject: Subject
    table: str
    fleet: str
    bins: Floats
    years: Floats
    counts: Floats
    """NaN where the table gives nothing."""
    sampled: Floats
    size: Floats

    @property
    def shares(self) -> Floats:
        return np.nan_to_num(self.counts) / np.nansum(self.counts, axis=1, keepdims=True)

    @property
    def name(self) -> str:
        return f"{self.table[:-1]} samples of {self.subject.label(self.fleet)}"

    def place(self, sample: int | None = None, **keys: float) -> str:
        when = {} if sample is None else {"year": self.years[sample]}
        return self.subject.row(self.table, fleet=self.fleet, **when, **keys)

    def called(self, bins: Floats) -> str:
        if self.table == "ages":
            return f"age{'s' if len(bins) > 1 else ''} {in_words(bins)}"
        return f"{in_words(bins)} cm"


def _fitted_bins(subject: Subject, table: str, fleet: str, given: Floats) -> Floats:
    """The bins in which the model expects this fleet's fish."""
    if (listed := subject.table(f"_bins.{table}")) is not None:
        return listed["bin"].to_numpy()
    expected = subject.settings.fitted_bins(table, fleet)
    if expected is None:
        return np.arange(given.min(), given.max() + 1.0)
    bins, key = np.array(expected, float), subject.table("ageing-error")
    return bins if key is None or table != "ages" else bins[np.isin(bins, key.loc[key["share"] > 0, "bin"])]


def _samples(subject: Subject, table: str, fleet: str, rows: pd.DataFrame) -> _Samples:
    given = rows["bin"].to_numpy(float)
    bins = _fitted_bins(subject, table, fleet, given)
    _, first, sample = np.unique(rows["row"] if "row" in rows else 100 * rows["year"] + rows["season"], True, True)
    counts, fitted = np.full((len(first), len(bins)), np.nan), np.isin(given, bins)
    cells = (sample[fitted], np.searchsorted(bins, given[fitted]))
    counts[cells] = 0
    np.add.at(counts, cells, rows["count"].to_numpy()[fitted])  # A sample may have a row for each sex.
    years, sampled, size = (
        rows[name].to_numpy()[first] if name in rows else np.full(len(first), np.nan)
        for name in ("year", "sampled", "size")
    )
    return _Samples(subject, table, fleet, bins, years, counts, sampled, size)


def _unpooled(samples: _Samples) -> Floats:
    """For each bin, whether most samples fit it by itself."""
    alone = np.ones(samples.counts.shape, bool)
    pooling = samples.subject.table("pooling")
    if pooling is not None and samples.table == "ages":
        for row in pooling[pooling["fleet"] == samples.fleet].itertuples():
            alone[samples.years == row.year] = (samples.bins >= row.youngest) & (samples.bins <= row.oldest)
    return alone.mean(0) > 0.5


def _never_seen(samples: _Samples) -> Iterator[Question]:
    """Runs of bins that are empty in every sample, though the bins beside them are well filled."""
    mean, blank = samples.shares.mean(0), np.isnan(samples.counts)
    empty = np.flatnonzero((mean == 0) & _unpooled(samples))
    for run in runs(empty):
        beside = [at for at in (run[0] - 1, run[-1] + 1) if 0 <= at < len(mean)]
        if len(beside) == 2:
            likely = np.sqrt(mean[beside].prod())
            by_chance = likely * samples.sampled.sum() < _FEW_FISH
            is_doubtful = likely > _COMMON / 3 if blank[:, run].all() else likely > _COMMON and not by_chance
        elif blank[:, run].all():
            is_doubtful = mean[beside].max() > _COMMON / (3 if run[0] else 1)
        else:  # Typed zeros are believed, unless the last bin with fish is heaped as a plus group is.
            is_doubtful = run[0] > 1 and mean[run[0] - 1] > max(_COMMON, 0.8 * mean[run[0] - 2])
        if is_doubtful and (len(mean) > 2 and (blank[:, run].all() or len(samples.years) > 2)):
            finding = (
                f"None of the {samples.name} has fish of {samples.called(samples.bins[run])}, though "
                f"{mean[beside].max():.0%} of them are in the next bin. The model is told that there were none."
            )
            remedy = "Is a column lost, or does the last one given hold all longer fish?"
            if samples.table == "ages":
                remedy = (
                    "Is a column lost? If the last age given holds all older fish, head it like 8+, or name it in a "
                    '"pooling" table. If the fleet cannot catch these ages, set its "ages".'
                )
            values = [samples.fleet, samples.table, *samples.bins[run]]
            yield ask("bins-empty", values, samples.place(), finding, remedy)


def _totals(samples: _Samples) -> Iterator[Question]:
    """Where nearly all rows add up to their sample size, or all to one total, the row that does not.

    Three years in a row that do not are taken to be on another scale.
    """
    total = np.nansum(samples.counts, axis=1)
    for expected in (samples.sampled, np.full(len(total), np.median(total))):
        off = np.abs(np.log(total / expected))
        if len(total) < 5 or not 0.8 <= (off < 0.02).mean() < 1:
            continue
        rescaled = {year for run in runs(np.unique(samples.years[off > 0.1])) if len(run) > 2 for year in run}
        for at in np.flatnonzero((off > 0.1) & ~np.isin(samples.years, list(rescaled))).tolist():
            finding = (
                f"Among the {samples.name}, that of {samples.years[at]} adds up to {amount(total[at])}, where the "
                f"other rows lead one to expect {amount(expected[at])}. Its shares are used as they stand."
            )
            values = [samples.fleet, samples.table, samples.years[at], total[at]]
            yield ask("sample-total", values, samples.place(at), finding, "Is a cell lost or mistyped?")
        return


def _sizes(samples: _Samples) -> Iterator[Question]:
    size, at = samples.size, int(np.argmax(samples.size))
    if (usual := float(np.median(size))) > _LARGEST_SAMPLE:
        finding = (
            f"The {samples.name} count as {amount(usual)} independent fish each, typically, and so outweigh "
            "all other data."
        )
        remedy = 'Are these numbers of fish measured? Give the effective "sample_size", such as the number of hauls.'
        values: list[str | float] = [samples.fleet, samples.table, f"{usual:.0e}"]
        yield ask("sample-sizes", values, samples.place(), finding, remedy)
    elif len(size) > 3 and size[at] > 5 * (next_largest := np.delete(size, at).max()):
        finding = (
            f"Among the {samples.name}, that of {samples.years[at]} counts as {amount(size[at])} fish, and no other "
            f"as more than {amount(next_largest)}."
        )
        values = [samples.fleet, samples.table, samples.years[at], size[at]]
        yield ask("sample-size", values, samples.place(at), finding, "Are its digits right?")


def _spikes(samples: _Samples) -> Iterator[Question]:
    """One bin that holds most of a sample, where neither its neighbours nor its year class lead one to expect it."""
    shares = samples.shares
    if len(shares) < 4 or shares.shape[1] < 4:
        return
    odds = (shares + 0.005) / (1.005 - shares)
    excess = odds / np.median(odds, axis=0)
    for at, column in np.argwhere((shares > 0.4) & (shares > 2 * np.median(shares, axis=0)) & (excess > 5)):
        if samples.table == "ages":
            years_on = samples.years - samples.years[at]
            near = np.flatnonzero(np.isin(years_on, (-2, -1, 1, 2)))
            kin = [(each, column + years_on[each]) for each in near if 0 <= column + years_on[each] < len(samples.bins)]
            is_explained = any(excess[cell] > 2 for cell in kin) or (not kin and shares[at, column] < 0.9)
        else:
            is_explained = np.delete(shares[at], column).max() > shares[at, column] / 3
        is_explained |= bool(samples.sampled[at] * shares[at, column] < _FEW_FISH)
        if not is_explained and odds[at, column] > 2.5 * np.delete(odds[:, column], at).max():
            bins = samples.bins[[column]]
            finding = (
                f"Among the {samples.name}, that of {samples.years[at]} has {shares[at, column]:.0%} of its fish at "
                f"{samples.called(bins)}, against {np.median(shares[:, column]):.0%} in a typical year."
            )
            values = [samples.fleet, samples.table, samples.years[at], bins[0], samples.counts[at, column]]
            yield ask("sample-cell", values, samples.place(at, age=bins[0]), finding, "Are that cell's digits right?")


def questions(subject: Subject) -> Iterator[Question]:
    for table in ("ages", "lengths"):
        for fleet, rows in subject.by_fleet(table):
            samples = _samples(subject, table, fleet, rows)
            yield from _never_seen(samples)
            totals = list(_totals(samples))
            yield from totals or _spikes(samples)
            if "size" in rows:
                yield from _sizes(samples)
