"""Writing files safely."""

from __future__ import annotations

import re
import uuid
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that no reader ever sees part of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".part-{uuid.uuid4().hex}")
    part.write_bytes(content)
    part.replace(path)


def csv_text(cell: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{cell}" if re.match(r"\s*[=+@-]|[\t\r]", cell) else cell
