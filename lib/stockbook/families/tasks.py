"""One `Assessment` for each model."""

from __future__ import annotations

from stockbook.settings.model import FittedSettings, ModelInputs
from stockbook.tasks import Need, Task


def fit_task(inputs: ModelInputs, **more: object) -> Task:
    settings = inputs.settings
    if isinstance(settings, FittedSettings) and settings.estimation.start_from:
        more["start"] = Need(f"fit/{settings.estimation.start_from}")
    if settings.part_names:
        more["parts"] = {name: Need(f"fit/{name}") for name in settings.part_names}
    return Task(f"fit/{inputs.name}", settings.ASSESS, {"inputs": inputs, **more})
