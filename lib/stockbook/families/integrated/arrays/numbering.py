"""Numbering the distinct things that a model needs, so that each is computed once."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)


class Numbering(dict[Key, int]):
    """Looking up a new key gives it the next number."""

    def __missing__(self, key: Key) -> int:
        self[key] = len(self)
        return self[key]
