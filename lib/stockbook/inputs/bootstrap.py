"""Settings of the `bootstrap` block."""

from __future__ import annotations

from stockbook.inputs.analysis import Analysis


class BootstrapSettings(Analysis):
    """Bootstrap intervals."""
