"""Changes to a chapter's model and rule, as settings. So the lines that are pasted give what was seen."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from pkgutil import resolve_name

from stockbook.analyses.advice.settings import settings_of
from stockbook.build.compute import refit
from stockbook.councils.starting import Starter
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
    """Keys of `advice`."""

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

    def advice_changes(self) -> dict[str, Plain]:
        """The keys of `advice` that change. Under another council they are the whole block."""
        if self.council is None:
            return dict(self.rule)
        advice = self.chapter.settings.advice
        start: Starter = resolve_name(settings_of(self.council).START)
        offered: dict[str, Plain] = {"catches": dict(advice.catches)} if advice and advice.catches else {}
        return {"council": self.council} | start(offered, None, self.chapter.year).advice | self.rule

    def result(self) -> Chapter:
        changes: dict[str, object] = {}
        if model := self.model_changes():
            changes |= {f"models.{self.name}": model, "recommended": self.name}
        if self.council:
            changes["advice"] = self.advice_changes()
        elif self.rule:
            changes["advice"] = dict.fromkeys(self.rule)  # Removed first, so that a block does not merge.
            changes |= {f"advice.{key}": value for key, value in self.rule.items()}
        return refit(self.base, changes) if changes else self.base

    def lines(self) -> str:
        """For the parameter file; empty if nothing has changed."""
        lines = []
        if model := self.model_changes():
            lines += [f"recommended: {self.name}  # or list it under advice.models", "models:  # below the others"]
            lines += [f"  {self.name}:", *(f"    {flow({key: value})[1:-1]}" for key, value in model.items())]
        if advice := self.advice_changes():
            lines.append("advice:  # in place of " + ("the whole block" if self.council else "these keys"))
            lines += [f"  {flow({key: value})[1:-1]}" for key, value in advice.items()]
        return "\n".join(lines)
