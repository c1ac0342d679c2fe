"""Settings of the `msy` block."""

from __future__ import annotations

from stockbook.inputs.analysis import Analysis


class MsySettings(Analysis):
    """MSY reference points."""
