"""Settings of the `mcmc` block."""

from __future__ import annotations

from stockbook.inputs.analysis import Analysis


class McmcSettings(Analysis):
    """Posterior sampling."""
