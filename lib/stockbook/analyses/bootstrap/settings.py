"""Settings of the `bootstrap` block. `--draft` skips it."""

from __future__ import annotations

from pydantic import Field

from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name
from stockbook.settings.analysis import Analysis, Models, RunSettings, check_models, check_sampled


class BootstrapSettings(Analysis):
    """Intervals from refits to resampled index residuals."""

    TASKS = "stockbook.analyses.bootstrap.tasks:tasks"

    models: list[Name] = []
    """The recommended one by default."""
    replicates: int = Field(500, ge=20, le=100_000)
    """Refits of each model."""

    def sampled(self, main: str) -> list[str]:
        return list(dict.fromkeys(self.models or [main]))

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> None:
        check_models(reader, settings, self.models, "models")
        for name in self.sampled(settings.main):
            check_sampled(reader, models.get(name))
