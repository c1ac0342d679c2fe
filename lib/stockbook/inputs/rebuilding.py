"""Settings of the `rebuilding` block."""

from __future__ import annotations

from stockbook.inputs.analysis import Analysis


class RebuildingSettings(Analysis):
    """Rebuilding analysis."""
