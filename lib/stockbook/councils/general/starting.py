"""The general rule's `advice` block in a new parameter file."""

from __future__ import annotations

from collections.abc import Mapping

from stockbook.councils.starting import Start
from stockbook.formats.importing import Imported
from stockbook.reading.yaml_edit import Plain

_USUAL: dict[str, Plain] = {"target": "spr", "level": 0.4, "ramp": "none", "buffer": 0.75, "buffer_on": "fishing"}
_POLICY = (*_USUAL, "upper", "lower", "ramp_on", "closure", "unfished", "recent_years")


def offered_rule(offered: Mapping[str, Plain]) -> dict[str, Plain]:
    """The run's own rule, as an import offers it, without the length of its forecast."""
    rule = offered.get("rule")
    return {str(key): value for key, value in rule.items() if key != "years"} if isinstance(rule, Mapping) else {}


def has_reference_point(rule: Mapping[str, Plain]) -> bool:
    return rule.get("target") not in (None, "recent-f", "f")


def start(offered: dict[str, Plain], imported: Imported | None, year: int) -> Start:
    rule = offered_rule(offered)
    hints = (f"catches: {{{year + 1}: 1000}}  # tonnes; the advice then starts a year later",)
    if has_reference_point(rule):
        prompt = "The rule is the imported run's. Check its target, ramp and buffer against your managers'."
        return Start(offered | {"rule": rule}, (prompt,), hints)
    kept = {key: value for key, value in rule.items() if key not in _POLICY}
    prompt = "Set your managers' target, ramp and buffer. These are placeholders: 75% of F40%, with no ramp."
    return Start(offered | {"rule": _USUAL | kept}, (prompt,), hints)
