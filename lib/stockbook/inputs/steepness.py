"""Settings of the `steepness` block."""

from __future__ import annotations

from stockbook.inputs.analysis import Analysis


class SteepnessSettings(Analysis):
    """The meta-analysis of steepness."""
