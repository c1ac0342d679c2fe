"""A doubt about an input or a result: it could be right, but is more often a slip, and would move the advice."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Question:
    key: str
    """What the parameter file confirms it by, under `confirmed`."""
    place: str
    """The file and line."""
    finding: str
    """What was seen and what was assumed, in whole sentences that name no file or setting."""
    remedy: str
    """The question itself, and how to mend the input."""
    reason: str = ""
    """The author's, once it is confirmed."""

    @property
    def kind(self) -> str:
        return self.key.rpartition("-")[0]

    def __str__(self) -> str:
        settle = f'If it is right, put "{self.key}: YOUR REASON" under "confirmed:" in the parameter file.'
        return f"{self.place}: {self.finding} {self.remedy} {settle}"


def question_key(kind: str, values: Iterable[str | float]) -> str:
    """The kind and a digest of the values in doubt, so that a confirmation covers those values only.

    Parameter files store these keys. So the wording of a question may change, but never its kind or its values.
    """
    written = [value if isinstance(value, str) else f"{value:.6g}" for value in values]
    return f"{kind}-{hashlib.sha256('|'.join(written).encode()).hexdigest()[:6]}"


def settled(questions: Iterable[Question], confirmed: Mapping[str, str]) -> list[Question]:
    """Each question once, at the first place that raised it, with the author's reason where one is given."""
    first: dict[str, Question] = {}
    for question in questions:
        first.setdefault(question.key, question)
    return [replace(question, reason=confirmed.get(key, "")) for key, question in first.items()]
