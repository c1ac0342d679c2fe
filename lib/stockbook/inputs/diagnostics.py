"""Settings of the diagnostics that refit a model. `--draft` skips them."""

from __future__ import annotations

from typing import Any

from pydantic import Field

from stockbook.inputs.analysis import Analysis, Models, check_fitted
from stockbook.inputs.reader import Reader


class DiagnosticSettings(Analysis):
    """Diagnostics of the recommended model."""

    jitter: int = Field(0, ge=0, le=1000)
    """Fits from jittered starts."""

    def read(self, reader: Reader, settings: Any, models: Models) -> None:
        if self.jitter:
            check_fitted(reader, models.get(settings.main), "jitter")
