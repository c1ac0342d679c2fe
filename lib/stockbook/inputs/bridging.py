"""Settings of the `bridging` block."""

from __future__ import annotations

from stockbook.inputs.analysis import Analysis


class BridgingSettings(Analysis):
    """Last year's model brought up to date one piece at a time."""
