"""Changing settings by path: `--set`, and models that start `from` another."""

from __future__ import annotations

import re
from collections.abc import Mapping

from stockbook.errors import InputError, Problems, suggest
from stockbook.reading.yaml_file import Key, Placed, Yaml, as_key, parse_yaml, places_in

_NOT_INHERITED = ("label", "note", "for_comparison", "replay", "from")
_KINDS = ("family", "form", "council")


def _steps(path: Key, target: Placed) -> tuple[Key, str]:
    """A dotted path's first key and the rest. A key that exists may itself hold dots."""
    if not isinstance(path, str) or path in target:
        return path, ""
    known = [key for key in target if isinstance(key, str) and path.startswith(f"{key}.")]
    head = max(known, key=len) if known else path.partition(".")[0]
    return as_key(head) if head.isdecimal() else head, path[len(head) + 1 :]


def _placed(value: object, place: str) -> object:
    """A value given from Python, with its mappings like those of a file."""
    if isinstance(value, Placed) or not isinstance(value, Mapping):
        return value
    result = Placed()
    for key, item in value.items():
        result.put(key, _placed(item, place), place)
    return result


def overridden(target: object, path: Key, value: object, place: str) -> Placed:
    """A copy of `target` with `value` at a dotted path.

    Mappings merge, unless the new one names another family, form or council. `null` removes a setting.
    """
    result = Placed()
    if isinstance(target, Mapping):
        result.update(target)
        result.places.update(places_in(target))
    key, rest = _steps(path, result)
    old = result.get(key)
    value = _placed(value, place)
    if isinstance(old, list) and (item := re.fullmatch(r"([0-9]{1,9})\.(.+)", rest)):
        at = int(item[1])
        items = list(old)
        if at >= len(items):
            raise InputError(f'{place}: "{key}" has {len(items)} items, counted from 0. Name one of them.')
        items[at] = overridden(items[at], item[2], value, place)
        result.put(key, items, result.places.get(key, place))
    elif rest:
        result.put(key, overridden(old, rest, value, place), result.places.get(key, place))
    elif value is None and old is not None:
        del result[key]
    elif isinstance(value, Mapping) and isinstance(old, Mapping):
        other_kind = any(kind in value and value[kind] != old.get(kind) for kind in _KINDS)
        result.put(key, value if other_kind else merged(old, value, place), place)
    else:
        result.put(key, value, place)
    return result


def merged(target: Mapping[Key, object], changes: Mapping[Key, object], place: str) -> Mapping[Key, object]:
    for path, value in changes.items():
        target = overridden(target, path, value, places_in(changes).get(path, place))
    return target


def _assigned(text: str, shown: str) -> Yaml:
    """A command line has no comments, so a # is part of the text."""
    text = text.strip()
    if re.match(r"""["'\[{]""", text):
        return parse_yaml(text, shown, numbered=False)
    if "\n" not in text and ("#" in text or text.count(": ") > 1):
        return text
    value = parse_yaml(text, shown, numbered=False)
    if isinstance(value, Placed):
        value.typed = text
    return value


def parse_assignments(assignments: list[str]) -> dict[str, Yaml]:
    """The changes that `--set KEY=VALUE` options ask for."""
    changes = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write it as KEY=VALUE, such as --set seed=2.")
        changes[key.strip()] = _assigned(text, f"--set {key}")
    return changes


def inherit(models: Placed, problems: Problems) -> Placed:
    """Every model in full, with each `from` replaced by the settings that it names."""
    full = Placed()
    for name, own in models.items():
        place = models.places[name]
        if isinstance(own, Placed) and "from" in own:
            parent = next((model for above, model in full.items() if str(above) == str(own["from"])), None)
            if not isinstance(parent, Placed):
                remedy = suggest(own["from"], full)
                problems.add(own.places["from"], f'no model "{own["from"]}" stands above this one. {remedy}')
                continue
            for key in _NOT_INHERITED:
                if parent.get(key) is not None:
                    parent = overridden(parent, key, None, place)
            own = overridden(merged(parent, own, place), "from", None, place)
        full.put(name, own, place)
    return full
