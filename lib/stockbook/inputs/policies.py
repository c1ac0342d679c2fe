"""Settings of the `policies` block."""

from __future__ import annotations

from stockbook.inputs.analysis import Analysis


class PolicySettings(Analysis):
    """Harvest policies and decision tables."""
