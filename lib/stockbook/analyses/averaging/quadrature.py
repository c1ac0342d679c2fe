"""A posterior of two parameters, summed over a grid of refits that is refined until the answer stops moving.

The grid is even, so every point stands for the same area. For a smooth density that fades out within the grid, the
error of such a sum falls faster than any power of the spacing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from stockbook.analyses.averaging.result import Integration, Normal, Refinement
from stockbook.results.quantities import Floats

_NEGLIGIBLE = 6.0
"""The grid ends where the log density is this far below its peak. Of a normal, 0.25% lies beyond."""
_SAME_VOLUME = 0.1
"""Two grids that both miss a narrow peak can agree on the catch, but not on the log of the posterior's volume."""
_MOST_HALVINGS = 6
_MOST_REFITS = 3000

Node = tuple[int, int]
"""A point's steps from the grid's origin, along each axis."""


class Refit(NamedTuple):
    """The model refitted with the two parameters held at `x` and `y`."""

    x: float
    y: float
    objective: float
    catch: float
    converged: bool
    estimates: Floats = np.empty(0)
    """Every parameter's value, from which a refit nearby can start."""


Refitter = Callable[[float, float, list[Refit]], Refit | None]
"""Refits at a point, given the refits around it, best first. None where the parameters cannot take those values."""


def as_table(refits: Iterable[Refit]) -> pd.DataFrame:
    return pd.DataFrame(list(refits)).drop(columns="estimates").sort_values(["x", "y"], ignore_index=True)


def _around(node: Node) -> list[Node]:
    return [(node[0] + across, node[1] + up) for across, up in product((-1, 0, 1), repeat=2) if across or up]


@dataclass
class _Grid:
    prior: Normal
    origin: Floats
    spacing: Floats
    refits: dict[Node, Refit] = field(default_factory=dict)
    log_density: dict[Node, float] = field(default_factory=dict)
    """Of the posterior, less a constant."""

    def add(self, refit: Refit) -> None:
        across, up = np.rint((np.array([refit.x, refit.y]) - self.origin) / self.spacing)
        node = int(across), int(up)
        log_prior = -float(self.prior.distance(np.array(refit.x), np.array(refit.y))) / 2
        self.refits[node] = refit
        self.log_density[node] = log_prior - refit.objective if np.isfinite(refit.objective) else -np.inf

    def spread(self, refit_at: Refitter) -> bool:
        """Refit around every point that carries weight, the densest first. False if that takes too many refits."""
        surrounded: set[Node] = set()
        while len(self.refits) < _MOST_REFITS:
            least = max(self.log_density.values()) - _NEGLIGIBLE
            waiting = [node for node, density in self.log_density.items() if density > least and node not in surrounded]
            if not waiting:
                return True
            centre = max(waiting, key=self.log_density.__getitem__)
            surrounded.add(centre)
            for node in _around(centre):
                if node not in self.refits:
                    x, y = self.origin + self.spacing * node
                    if refit := refit_at(float(x), float(y), self._neighbours(node)):
                        self.add(refit)
        return False

    def _neighbours(self, node: Node) -> list[Refit]:
        found = [self.refits[each] for each in _around(node) if np.isfinite(self.log_density.get(each, np.nan))]
        return sorted(found, key=lambda each: (not each.converged, each.objective))

    def halved(self) -> _Grid:
        finer = _Grid(self.prior, self.origin, self.spacing / 2)
        for refit in self.refits.values():
            finer.add(refit)
        return finer

    def points(self) -> pd.DataFrame:
        """Each refit, with its share of the posterior as `weight`."""
        log_density = np.array(list(self.log_density.values()))
        density = np.exp(log_density - log_density.max())
        table = pd.DataFrame(list(self.refits.values())).drop(columns="estimates")
        return table.assign(weight=density / density.sum()).sort_values(["x", "y"], ignore_index=True)

    def log_volume(self) -> float:
        return float(np.logaddexp.reduce(list(self.log_density.values())) + np.log(self.spacing.prod()))

    def summary(self) -> Refinement:
        points = self.points()
        posterior = Normal.of_points(points[["x", "y"]].to_numpy(), points["weight"].to_numpy())
        return Refinement(self.spacing, len(points), posterior, mean_catch(points["catch"], points["weight"]))


def mean_catch(catch: pd.Series, weight: pd.Series) -> float:
    """The weighted geometric mean, over the points that allow a catch."""
    fished = catch > 0
    return float(np.exp(np.average(np.log(catch[fished]), weights=weight[fished]))) if weight[fished].any() else 0.0


def integrate(prior: Normal, first: list[Refit], refit_at: Refitter, tolerance: float) -> Integration:
    """Carry the even grid of `first` as far as the posterior reaches. Then halve its spacing, keeping every refit,
    until that moves the geometric-mean catch by less than the share `tolerance`."""
    xs, ys = np.unique([each.x for each in first]), np.unique([each.y for each in first])
    grid = _Grid(prior, np.array([xs[0], ys[0]]), np.array([xs[1] - xs[0], ys[1] - ys[0]]))
    for refit in first:
        grid.add(refit)
    grid.spread(refit_at)
    refinements = [grid.summary()]
    settled = False
    while not settled and len(refinements) <= _MOST_HALVINGS:
        finer = grid.halved()
        if not finer.spread(refit_at):
            break
        refinements.append(finer.summary())
        before, after = refinements[-2].catch, refinements[-1].catch
        same_volume = abs(finer.log_volume() - grid.log_volume()) < _SAME_VOLUME
        settled = same_volume and abs(after - before) <= tolerance * before
        grid = finer
    return Integration(grid.points(), tuple(refinements), settled)
