"""A fit for each step from last year's assessment to this year's."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.analyses.bridging.result import Bridging, Piece
from stockbook.results.assessment import Assessment
from stockbook.run.checked import Run
from stockbook.tasks import Need, Task


def joined(model: str, pieces: list[tuple[str, str, tuple[int, ...]]], fits: list[Assessment]) -> Bridging:
    return Bridging(model, [Piece(*each) for each in pieces], fits)


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    assert run.settings.bridging is not None
    bridge = run.read_by(run.settings.bridging)
    assert bridge is not None
    model = run.settings.main
    final = Need(f"fit/{model}")
    between = [Need(f"_bridging/{model}/{number}") for number in range(1, len(bridge.steps))]
    for need, step in zip(between, bridge.steps, strict=False):
        yield Task(need.name, "stockbook.families.fitting:refit", {"inputs": step.inputs, "earlier": final})
    pieces = [("previous", "", (bridge.previous.last_year,)), *(step[:3] for step in bridge.steps)]
    arguments = {"model": model, "pieces": pieces, "fits": [bridge.previous, *between, final]}
    yield Task(f"bridging/{model}", f"{__name__}:joined", arguments)
