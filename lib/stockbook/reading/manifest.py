"""A build's manifest, and the check on it, since like any file of a project it may come from someone else."""

from __future__ import annotations

from typing import TypedDict, TypeGuard

from stockbook.files import stays_inside

_NAMING_FILES = {"inputs": dict, "outputs": dict, "watched": list, "folders": list}


class FitRecord(TypedDict, total=False):
    """How a model's fit ended. One that was not fitted has only its `kind`."""

    kind: str
    converged: bool
    objective: float
    max_gradient: float | None
    positive_definite: bool
    at_bounds: list[str]


class Limits(TypedDict):
    year: int
    tier: str
    OFL: float | None
    maxABC: float | None
    ABC: float | None


class About(TypedDict):
    """What a batch's index shows of a run."""

    title: str
    species: str
    area: str
    marks: list[str]
    specifications: list[Limits]


class Manifest(TypedDict, total=False):
    """A build writes every key. An older manifest lacks some, and an empty one stands for none."""

    format: int
    run: str
    engine: str
    draft: bool
    set: list[str]
    seed: int
    recommended: str
    about: About
    convergence: dict[str, FitRecord]
    warnings: list[str]
    questions: dict[str, str]  # The open ones, by key.
    packages: dict[str, str]
    fingerprint: str
    watched: list[str]  # The files and folders that the fingerprint covers.
    inputs: dict[str, str]  # Each file's hash.
    folders: list[str]  # Those that sections listed.
    outside: list[str]  # What sections read outside the project.
    reads: str  # Finds in the cache all that sections read.
    outputs: dict[str, str]  # Each file's hash.


def is_sound(manifest: object) -> TypeGuard[Manifest]:
    """Whether it is a manifest, and every file that it names lies in the project."""
    if not isinstance(manifest, dict):
        return False
    for key, kind in _NAMING_FILES.items():
        names = manifest.get(key, kind())
        if not isinstance(names, kind) or not all(map(stays_inside, names)):
            return False
    return True
