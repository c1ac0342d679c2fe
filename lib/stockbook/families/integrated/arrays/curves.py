"""The distinct curves of selectivity and retention that the fleets have over the years."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from stockbook.families.integrated.arrays.cells import Cells
from stockbook.families.integrated.arrays.numbering import Numbering
from stockbook.families.integrated.equations.design import (
    ONE,
    SORTING,
    ZERO,
    CurveRows,
    Curves,
    LogLinear,
    SexRatios,
    Sorting,
)
from stockbook.families.integrated.settings import IntegratedSettings
from stockbook.families.integrated.settings.selectivity import PARAMETERS, SelectivityCurve
from stockbook.processes.gear_curves import Ends, Mask
from stockbook.results.quantities import Floats

_ALL_BUT_UNSELECTED = 1e-6
_OUTSIDE_LIMITS = 1e-10
"""Stock Synthesis leaves this much selectivity outside a range of lengths."""
_RATIO = ("bend", "at_first", "at_bend", "at_last")


class _Row(NamedTuple):
    fleet: str
    parameters_at: tuple[int, ...]
    offsets_at: tuple[int, ...]
    height_at: int


class _Curve(NamedTuple):
    fleet: str
    rows: tuple[_Row | None, ...]
    ratio_at: tuple[int, ...]
    sorting_at: tuple[int, ...]


class _Shape(NamedTuple):
    """What all the curves of one fleet share, by bin."""

    x: Floats
    factor: Floats
    floor: Floats
    options: Ends | LogLinear | None = None


def bin_middles(edges: list[float]) -> Floats:
    """The last bin is as wide as the one before it."""
    widths = np.diff(edges)
    return np.array(edges) + np.append(widths, widths[-1]) / 2


def _parameter_keys(curve: SelectivityCurve) -> list[str]:
    if curve.form == "random-walk":
        return [f"change_at_{change.ages.first}" for change in curve.changes]
    if curve.form == "spline":
        return [*(f"knot_{at + 1}" for at in range(len(curve.knots))), "first_slope", "last_slope"]
    return list(PARAMETERS[curve.form])


class _Axis:
    """Lengths or ages. Settings name a bin by its `edge`, and curves are read at its `x`."""

    def __init__(self, settings: IntegratedSettings, by: Literal["length", "age"], cells: Cells) -> None:
        self.settings = settings
        self.by = by
        self.cells = cells
        self.key = f"{by}_selectivity"
        self.edges = self.x = np.array(settings.ages.values, float)
        if by == "length":
            self.edges = np.array(settings.length_bins) if settings.growth else np.ones(1)
            self.x = bin_middles(settings.length_bins) if settings.growth else np.ones(1)

    def stated(self, fleet: str) -> SelectivityCurve:
        return getattr(self.settings.fleets[fleet], self.key)

    def lineage(self, fleet: str) -> list[str]:
        """The fleet, and each that it mirrors in turn."""
        mirrored = self.stated(fleet).fleet
        return [fleet, *self.lineage(mirrored)] if mirrored else [fleet]

    def between(self, limits: tuple[float, float]) -> Mask:
        return (self.edges >= limits[0] - 1e-9) & (self.edges <= limits[1] + 1e-9)

    def bin_of(self, edge: float) -> int:
        return min(int(np.searchsorted(self.edges, edge - 1e-9)), len(self.edges) - 1)

    def row(self, fleet: str, year: int, sex: str) -> _Row | None:
        curve = self.stated(fleet)
        if curve.form == "flat":
            return None
        prefix = f"{fleet}.{self.key}"
        keys = _parameter_keys(curve)
        offset = f"{prefix}.offsets" if curve.offsets and curve.offsets.sex == sex else ""
        return _Row(
            fleet,
            tuple(self.cells.at(f"{prefix}.{key}", year) for key in keys),
            tuple(self.cells.at(f"{offset}.{key}", year) for key in keys),
            self.cells.at(f"{offset}.height", year, otherwise=ONE),
        )

    def sorts(self, fleet: str) -> bool:
        fishery = self.settings.fisheries.get(fleet)
        return bool(fishery and fishery.retention and fishery.retention.by == self.by)

    def curve(self, fleet: str, year: int) -> _Curve:
        source = self.lineage(fleet)[-1]
        owner = fleet if self.sorts(fleet) else ""
        return _Curve(
            fleet,
            tuple(self.row(source, year, sex) for sex in self.settings.sex_names),
            tuple(self.cells.at(f"{source}.{self.key}.sex_ratio.{key}", year) for key in _RATIO),
            tuple(
                self.cells.at(f"{owner}.{key}", year, ONE if key.endswith(("width", "level")) else ZERO)
                for key in SORTING
            ),
        )

    def _double_normal(self, curve: SelectivityCurve) -> _Shape:
        bins = np.arange(len(self.x))
        first = 0 if curve.tapers_below is None else self.bin_of(curve.tapers_below)
        last = bins[-1] if curve.level_from is None else self.bin_of(curve.level_from)
        is_selected = bins >= (0 if curve.starts_at is None else self.bin_of(curve.starts_at))
        ends = Ends(
            first=self.x[[first]],
            last=self.x[[last]],
            top_limit=0.99 * self.x[[last]],
            step=np.diff(self.edges)[[max(len(bins) // 2 - 1, 0)]],
            has_first=np.array([curve.logit_first is not None]),
            has_last=np.array([curve.logit_last is not None]),
            last_scales=np.array([self.by == "length" or not self.settings.follows_synthesis]),
        )
        taper = np.where(bins < first, (self.x / (self.x[first] or 1)) ** 2, 1)
        return _Shape(self.x[bins.clip(first, last)], taper * is_selected, _ALL_BUT_UNSELECTED * ~is_selected, ends)

    def _log_linear(self, curve: SelectivityCurve) -> _Shape:
        bins = np.arange(len(self.x))
        factor: Floats = np.ones(len(bins))
        among = bins >= 0
        if curve.form == "random-walk":
            basis = np.array([np.isin(bins, change.ages.values).cumsum() for change in curve.changes], float).T
        else:
            count = len(curve.knots)
            unit = np.eye(count + 2)
            slopes = (curve.first_slope, curve.last_slope)
            ends = [(1, unit[count + at]) if slope else (2, 0 * unit[0]) for at, slope in enumerate(slopes)]
            beyond = np.searchsorted(self.x, curve.knots[-1], side="right")
            basis = CubicSpline(curve.knots, unit[:count], bc_type=tuple(ends))(self.x[np.minimum(bins, beyond)])
            if curve.zero_below_knots:
                factor = 1.0 * (self.x >= curve.knots[0])
                among = bins >= factor.argmax() - 1
        among = self.between(curve.scaled_over) if curve.scaled_over else among
        return _Shape(self.x, factor, 0 * factor, LogLinear(basis, among, np.array([bool(curve.scaled_over)])))

    def shape(self, fleet: str) -> _Shape:
        curve = self.stated(fleet)
        if curve.form == "logistic":
            return _Shape(self.x, np.ones(len(self.x)), np.zeros(len(self.x)))
        return self._double_normal(curve) if curve.form == "double-normal" else self._log_linear(curve)

    def batch(self, form: str, rows: list[_Row]) -> CurveRows:
        by_fleet = {fleet: self.shape(fleet) for fleet in {row.fleet for row in rows}}
        shapes = [by_fleet[row.fleet] for row in rows]
        most = max(len(row.parameters_at) for row in rows)

        def padded(values: np.ndarray) -> np.ndarray:
            return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, most - values.shape[-1])])

        options = [shape.options for shape in shapes]
        ends = [each for each in options if isinstance(each, Ends)]
        linear = [each._replace(basis=padded(each.basis)) for each in options if isinstance(each, LogLinear)]
        return CurveRows(
            form=form,
            parameters_at=np.array([padded(np.array(row.parameters_at)) for row in rows]),
            offsets_at=np.array([padded(np.array(row.offsets_at)) for row in rows]),
            height_at=np.array([[row.height_at] for row in rows]),
            x=np.array([shape.x for shape in shapes]),
            factor=np.array([shape.factor for shape in shapes]),
            floor=np.array([shape.floor for shape in shapes]),
            ends=Ends(*map(np.array, zip(*ends, strict=True))) if ends else None,
            log_linear=LogLinear(*map(np.array, zip(*linear, strict=True))) if linear else None,
        )

    def within_limits(self, fleet: str) -> Floats:
        outside = _OUTSIDE_LIMITS if self.by == "length" and self.settings.follows_synthesis else 0.0
        limits = [self.stated(each).limits for each in self.lineage(fleet)]
        return np.prod(
            [np.ones(len(self.x)), *(np.where(self.between(each), 1, outside) for each in limits if each)], 0
        )

    def sex_ratios(self, curves: list[_Curve]) -> SexRatios | None:
        ratios = [self.stated(self.lineage(curve.fleet)[-1]).sex_ratio for curve in curves]
        if not any(ratios):
            return None
        applies = [[bool(ratio and ratio.sex == sex) for sex in self.settings.sex_names] for ratio in ratios]
        return SexRatios(np.array([curve.ratio_at for curve in curves]).T[..., None], np.array(applies)[..., None])

    def sorting(self, curves: list[_Curve]) -> Sorting | None:
        sorts = np.array([self.sorts(curve.fleet) for curve in curves])
        if not sorts.any():
            return None
        keys = ("retention.logit_asymptote", "retention.fall_inflection", "discard_mortality.inflection")
        masks = [sorts, *(sorts & np.array([f"{curve.fleet}.{key}" in self.cells for curve in curves]) for key in keys)]
        parameters_at = np.array([curve.sorting_at for curve in curves]).T[..., None, None]
        return Sorting(parameters_at, *(mask[:, None, None] for mask in masks))


def curves_of(settings: IntegratedSettings, by: Literal["length", "age"], cells: Cells, years: range) -> Curves:
    axis = _Axis(settings, by, cells)
    numbers = Numbering[_Curve]()
    curve_of = np.array([[numbers[axis.curve(fleet, year)] for fleet in settings.fleets] for year in years])
    curves = list(numbers)
    by_form: dict[str, list[_Row]] = {}
    for row in dict.fromkeys(row for curve in curves for row in curve.rows if row):
        form = axis.stated(row.fleet).form
        by_form.setdefault(form if form in PARAMETERS else "log-linear", []).append(row)
    position = {row: at for at, row in enumerate([None, *(row for rows in by_form.values() for row in rows)])}
    return Curves(
        x=axis.x,
        rows=tuple(axis.batch(form, rows) for form, rows in by_form.items()),
        row_of=np.array([[position[row] for row in curve.rows] for curve in curves]),
        within_limits=np.array([axis.within_limits(curve.fleet) for curve in curves])[:, None],
        sex_ratios=axis.sex_ratios(curves),
        sorting=axis.sorting(curves),
        curve_of=curve_of,
    )
