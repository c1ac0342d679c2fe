"""Changes to a chapter's model and rule, as settings. So the lines that are pasted give what was seen."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from stockbook.build.compute import refit
from stockbook.build.exploring.other_council import start_of
from stockbook.councils.starting import Start
from stockbook.exhibits.chapter import Chapter
from stockbook.reading.yaml_edit import Plain, flow
from stockbook.settings.model import FittedSettings


@dataclass
class WhatIf:
    """What is left out of each field stays as in the chapter."""

    chapter: Chapter
    weights: dict[str, float] = field(default_factory=dict)
    """By source of data, as a multiple of its weight in the chapter."""
    held: dict[str, float] = field(default_factory=dict)
    freed: list[str] = field(default_factory=list)
    council: str | None = None
    rule: dict[str, Plain] = field(default_factory=dict)
    """Keys of `advice`, or of a block within it, such as `rule.buffer`."""

    @property
    def fitted(self) -> FittedSettings | None:
        """The recommended model's settings, if it can be refitted."""
        settings = self.chapter.model_settings()
        return settings if isinstance(settings, FittedSettings) and not settings.replay else None

    @property
    def name(self) -> str:
        """Of the model with the changes."""
        names = (f"what-if-{at}" if at > 1 else "what-if" for at in count(1))
        return next(name for name in names if name not in self.chapter.settings.models)

    @cached_property
    def base(self) -> Chapter:
        """The chapter, without any average over a grid of refits, which would take minutes at each change."""
        if not self.chapter.settings.averaging:
            return self.chapter
        return refit(self.chapter, {"averaging": None, "advice.abc": "maximum"})

    def model_changes(self) -> dict[str, Plain]:
        """The new entry under `models`; empty if the model is as in the chapter."""
        settings = self.fitted
        if settings is None or not (self.weights or self.held or self.freed):
            return {}
        main = self.chapter.settings.main
        changes: dict[str, Plain] = {"from": main, "estimation": {"start_from": main, "starts": 1}}
        changes |= settings.reweighted(self.weights) if self.weights else {}
        if self.held:
            changes["hold"] = dict(self.held)
        changes |= {f"hold.{name}": None for name in self.freed if name in settings.hold}
        free = [name for name in dict.fromkeys([*settings.free, *self.freed]) if name not in self.held]
        if free != settings.free:
            changes["free"] = free
        return changes

    def _start(self) -> Start | None:
        return start_of(self.chapter, self.council) if self.council else None

    def prompts(self) -> list[str]:
        """What the other council's block leaves for the author to decide, until any of its keys is typed."""
        start = self._start()
        return list(start.prompts) if start and not self.rule else []

    def advice_changes(self) -> dict[str, Plain]:
        """The keys of `advice` that change. Under another council they are the whole block."""
        start = self._start()
        changes = dict(start.advice) if start else {}
        for path, value in self.rule.items():
            key, _, inner = path.partition(".")
            if inner:
                block = changes.get(key) if start or key in self.rule else changes.get(key, self._stated(key))
                within = (block if isinstance(block, dict) else {}) | {inner: value}
                value = {name: each for name, each in within.items() if each is not None}
            changes[key] = value
        return changes

    def _stated(self, key: str) -> Plain:
        """A block of the chapter's `advice`, as its file has it."""
        advice = self.chapter.settings.advice
        return advice.model_dump(exclude_unset=True).get(key) if advice else None

    def _year(self) -> int | None:
        """The assessment year, where the other council counts it otherwise."""
        start = self._start()
        return start.year if start and start.year != self.chapter.year else None

    def result(self) -> Chapter:
        changes: dict[str, object] = {}
        if model := self.model_changes():
            changes |= {f"models.{self.name}": model, "recommended": self.name}
        if year := self._year():
            changes["year"] = year
        advice = self.advice_changes()
        if self.council:
            changes["advice"] = advice
        elif advice:
            changes["advice"] = dict.fromkeys(advice)  # Removed first, so that a block does not merge.
            changes |= {f"advice.{key}": value for key, value in advice.items() if value is not None}
        return refit(self.base, changes) if changes else self.base

    def lines(self) -> str:
        """For the parameter file; empty if nothing has changed."""
        lines = [f"year: {year}"] if (year := self._year()) else []
        if model := self.model_changes():
            lines += [f"recommended: {self.name}  # or list it under advice.models", "models:  # below the others"]
            lines += [f"  {self.name}:", *(f"    {flow({key: value})[1:-1]}" for key, value in model.items())]
        if advice := self.advice_changes():
            lines.append("advice:  # in place of " + ("the whole block" if self.council else "these keys"))
            lines += [f"  {flow({key: value})[1:-1]}" for key, value in advice.items()]
        return "\n".join(lines)
