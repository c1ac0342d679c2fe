"""Time 10,000 rebuilding trajectories of 300 years at one F. Run as `python benchmarks/rebuilding.py`."""

import sys

from measuring import cost_of

from stockbook.analyses.rebuilding.basis import Basis
from stockbook.analyses.rebuilding.compute import Simulation
from stockbook.projection.populations import Logistic

DRAWS, YEARS, LIMIT = 10_000, 300, 1.0


def seconds(fishing: float) -> float:
    """CPU time from drawing the random numbers to a scenario's times, catches and fan."""
    basis = Basis(Logistic(2000, 70, 1000, 0.04, 0.9), 1000, 500, 0.0, "")
    return cost_of(lambda: Simulation(basis, 400, YEARS, DRAWS, seed=1).outcome("", fishing, deadline=100)).cpu


if __name__ == "__main__":
    times = {fishing: seconds(fishing) for fishing in (0, 0.01, 0.02, 0.04)}
    for fishing, taken in times.items():
        print(f"F = {fishing:<5g} {DRAWS:,} trajectories of {YEARS} years: {taken:.2f} s (limit {LIMIT:g} s)")
    sys.exit(max(times.values()) >= LIMIT)
