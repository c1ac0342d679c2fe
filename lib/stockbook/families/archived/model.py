"""An archive's accepted results, under this run's name for them."""

from __future__ import annotations

from dataclasses import replace

from stockbook.families.archived.settings import stored_assessment
from stockbook.results.assessment import Assessment
from stockbook.settings.model import ModelInputs


def assess(inputs: ModelInputs) -> Assessment:
    return replace(stored_assessment(inputs), name=inputs.name)
