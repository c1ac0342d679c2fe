"""What the exhibits of harvest policies share."""

from __future__ import annotations

from stockbook.analyses.policies.result import DecisionTable
from stockbook.analyses.policies.settings import HarvestRule
from stockbook.exhibits.chapter import Chapter


def rules(chapter: Chapter) -> dict[str, HarvestRule]:
    return chapter.settings.policies.rules if chapter.settings.policies else {}


def decision_of(chapter: Chapter, variant: str | None) -> DecisionTable:
    """The decision table, or one of its variants."""
    found = chapter.result(f"decision-{variant}" if variant else "decision")
    assert isinstance(found, DecisionTable)
    return found


def rule_label(chapter: Chapter, name: str) -> str:
    """A rule's name in the chapter, as plain text: its label, or such as "F40%, 40-10"."""
    rule = rules(chapter)[name]
    if rule.label or rule.spr is None:
        return rule.label or name
    return f"F{rule.spr:g}%" + (f", {rule.taper[0]:g}-{rule.taper[1]:g}" if rule.taper else "")
