"""The check on a build's manifest, which like any file of a project may come from someone else."""

from __future__ import annotations

from stockbook.files import stays_inside

_NAMING_FILES = {"inputs": dict, "outputs": dict, "watched": list, "folders": list}


def is_sound(manifest: object) -> bool:
    """Whether it is a manifest, and every file that it names lies in the project."""
    if not isinstance(manifest, dict):
        return False
    for key, kind in _NAMING_FILES.items():
        names = manifest.get(key, kind())
        if not isinstance(names, kind) or not all(map(stays_inside, names)):
            return False
    return True
