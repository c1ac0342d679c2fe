"""Results stored by the hash of all that they depend on. Nothing here imports a large package."""

from __future__ import annotations

import hmac
import pickle
from pathlib import Path
from typing import Generic, TypeVar

from stockbook.build.user_folder import signing_key
from stockbook.files import write_whole

Stored = TypeVar("Stored")
_SIGNATURE_BYTES = 32


class Cache(Generic[Stored]):
    """A file for each entry, headed by the user's signature.

    Unpickling can run code, so an entry that is damaged, or that someone else wrote, counts as absent.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._secret = signing_key()

    def _signature(self, key: str, pickled: bytes) -> bytes:
        return hmac.digest(self._secret, key.encode() + b"\0" + pickled, "sha256")

    def __getitem__(self, key: str) -> Stored:
        path = self.folder / key
        try:
            raw = path.read_bytes() if path.is_file() else b""
        except OSError:
            raise KeyError(key) from None
        signature, pickled = raw[:_SIGNATURE_BYTES], raw[_SIGNATURE_BYTES:]
        if not hmac.compare_digest(signature, self._signature(key, pickled)):
            raise KeyError(key)
        return pickle.loads(pickled)

    def __setitem__(self, key: str, value: Stored) -> None:
        pickled = pickle.dumps(value)
        try:
            write_whole(self.folder / key, self._signature(key, pickled) + pickled)
        except PermissionError:
            if not (self.folder / key).is_file():  # Otherwise another build is reading it, which on Windows holds it.
                raise
