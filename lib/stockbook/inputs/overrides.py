"""Changing settings by path: `--set`, and models that start `from` another."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from stockbook.errors import InputError, Problems, suggest
from stockbook.inputs.yaml_file import Placed, parse_yaml

_NOT_INHERITED = ("label", "note", "replay", "from")
_KINDS = ("family", "form")


def _steps(path: Any, target: Mapping[Any, Any]) -> tuple[Any, str]:
    """A dotted path's first key and the rest. A key that exists may itself hold dots."""
    if not isinstance(path, str) or path in target:
        return path, ""
    known = [key for key in target if isinstance(key, str) and path.startswith(f"{key}.")]
    head = max(known, key=len) if known else path.partition(".")[0]
    return int(head) if head.isascii() and head.isdigit() else head, path[len(head) + 1 :]


def _placed(value: Any, place: str) -> Any:
    """A value given from Python, with its mappings like those of a file."""
    if isinstance(value, Placed) or not isinstance(value, Mapping):
        return value
    result = Placed()
    for key, item in value.items():
        result.put(key, _placed(item, place), place)
    return result


def overridden(target: Any, path: Any, value: Any, place: str) -> Placed:
    """A copy of `target` with `value` at a dotted path.

    Mappings merge, unless the new one names another family or form. `null` removes a setting.
    """
    result = Placed()
    if isinstance(target, Mapping):
        result.update(target)
        result.places.update(getattr(target, "places", {}))
    key, rest = _steps(path, result)
    old, value = result.get(key), _placed(value, place)
    if rest:
        result.put(key, overridden(old, rest, value, place), result.places.get(key, place))
    elif value is None and old is not None:
        del result[key]
    elif isinstance(value, Mapping) and isinstance(old, Mapping):
        other_kind = any(kind in value and value[kind] != old.get(kind) for kind in _KINDS)
        result.put(key, value if other_kind else merged(old, value, place), place)
    else:
        result.put(key, value, place)
    return result


def merged(target: Any, changes: Mapping[Any, Any], place: str) -> Any:
    for path, value in changes.items():
        target = overridden(target, path, value, getattr(changes, "places", {}).get(path, place))
    return target


def parse_assignments(assignments: list[str]) -> dict[str, Any]:
    """The changes that `--set KEY=VALUE` options ask for."""
    changes = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write it as KEY=VALUE, such as --set seed=2.")
        changes[key.strip()] = parse_yaml(text, f"--set {key}", numbered=False)
    return changes


def inherit(models: Placed, problems: Problems) -> Placed:
    """Every model in full, with each `from` replaced by the settings that it names."""
    full = Placed()
    for name, own in models.items():
        place = models.places[name]
        if isinstance(own, Placed) and "from" in own:
            if not isinstance(own["from"], str) or not isinstance(full.get(own["from"]), Placed):
                remedy = suggest(own["from"], full)
                problems.add(own.places["from"], f'no model "{own["from"]}" stands above this one. {remedy}')
                continue
            parent = full[own["from"]]
            for key in _NOT_INHERITED:
                parent = overridden(parent, key, None, place) if parent.get(key) is not None else parent
            own = overridden(merged(parent, own, place), "from", None, place)
        full.put(name, own, place)
    return full
