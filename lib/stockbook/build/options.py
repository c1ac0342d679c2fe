"""What a user can ask of a build."""

from __future__ import annotations

from dataclasses import dataclass

from stockbook.build.engines import FORMATS


@dataclass(frozen=True)
class Options:
    formats: tuple[str, ...] = FORMATS
    engine: str = "auto"
    draft: bool = False
    assignments: tuple[str, ...] = ()
    """KEY=VALUE, as `--set` takes them."""
    jobs: int | None = None
    scheduler: str | None = None
    """The address of a Dask scheduler."""
