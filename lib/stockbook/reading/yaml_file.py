"""YAML as plain data that remembers where each key was written.

No tag constructs an object, so a file runs no code. Scalars follow YAML 1.2: `1e-4` is a number,
and `no` and `1978-86` are text. A number keeps its spelling, so a setting that takes text gets 20.10 or 007 as typed.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Protocol, TypeAlias

import yaml

from stockbook.errors import InputError
from stockbook.reading.text import read_text

MOST_BYTES = 1_000_000
MOST_DEPTH = 40
MOST_VALUES = 100_000
"""Counted with aliases expanded."""

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null")
_BOOLEANS = {"true": True, "false": False}
"""Other capitals stay text, which a setting that takes true or false also accepts."""
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_REAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


class _Spelled:
    """A number whose `str` is what was typed."""

    typed: str

    def __str__(self) -> str:
        return self.typed


class _SpelledInteger(_Spelled, int):
    pass


class _SpelledReal(_Spelled, float):
    pass


def number_as_typed(text: str) -> int | float:
    whole = _INTEGER.fullmatch(text)
    spelled = _SpelledInteger(text) if whole else _SpelledReal(text)
    spelled.typed = text
    plain = int(text) if whole else float(text)
    return plain if str(plain) == text else spelled


Key = str | int
Yaml: TypeAlias = "str | float | bool | list[Yaml] | Placed | None"


class Placed(dict[Key, object]):
    """A mapping with the place of each key, such as "parameters/x.yaml, line 4".

    Its values are `Yaml`, or whatever a script gave as a change, until the settings' own types check them.
    """

    def __init__(self) -> None:
        super().__init__()
        self.places: dict[Key, str] = {}
        self.typed: str | None = None
        """The value of a `--set`, whose colon may be part of a text."""

    def put(self, key: Key, value: object, place: str) -> None:
        self[key] = value
        self.places[key] = place


def places_in(data: object) -> Mapping[Key, str]:
    """Where each key was written, if `data` is a mapping from a file."""
    return data.places if isinstance(data, Placed) else {}


def place_of(data: object, path: Iterable[Key], default: str) -> str:
    """The place of the deepest key of `path` that was written."""
    place = default
    for key in path:
        if isinstance(data, Mapping) and key in data:
            place = places_in(data).get(key, place)
            data = data[key]
        elif isinstance(data, list) and isinstance(key, int) and key < len(data):
            data = data[key]
            place = next(iter(places_in(data).values()), place)
    return place


def as_key(text: str) -> Key:
    """A whole number, such as a year, is a number as a key too."""
    number = number_as_typed(text) if _INTEGER.fullmatch(text) else None
    return number if isinstance(number, int) else text


class _Mark(Protocol):
    """A position in the text, from either of PyYAML's parsers."""

    line: int


def _scalar(node: yaml.ScalarNode) -> Yaml:
    text = node.value
    if node.style:
        return text
    if text.lower() in _NULLS:
        return None
    return number_as_typed(text) if _REAL.fullmatch(text) else _BOOLEANS.get(text, text)


class _Builder:
    def __init__(self, shown: str, numbered: bool) -> None:
        self.shown = shown
        self.numbered = numbered
        self.values = 0

    def place(self, mark: _Mark | None) -> str:
        return f"{self.shown}, line {mark.line + 1}" if self.numbered and mark else self.shown

    def too_deep(self, mark: _Mark | None) -> InputError:
        return InputError(f"{self.place(mark)}: settings are nested more than {MOST_DEPTH} deep.")

    def check_events(self, text: str) -> None:
        """Refuse depth and tags before the recursive composer meets them."""
        depth = 0
        for event in yaml.parse(text, Loader=_Loader):
            if isinstance(event, yaml.CollectionStartEvent):
                depth += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                depth -= 1
            if depth > MOST_DEPTH:
                raise self.too_deep(event.start_mark)
            if getattr(event, "tag", None):
                raise InputError(f"{self.place(event.start_mark)}: YAML tags are not allowed. Remove the tag.")

    def build(self, node: yaml.Node, depth: int = 0) -> Yaml:
        self.values += 1
        if depth > MOST_DEPTH:
            raise self.too_deep(node.start_mark)
        if self.values > MOST_VALUES:
            raise InputError(f"{self.shown}: more than {MOST_VALUES:,} values once aliases are expanded.")
        if isinstance(node, yaml.ScalarNode):
            return _scalar(node)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        mapping = Placed()
        for key_node, value_node in node.value:
            place = self.place(key_node.start_mark)
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{place}: a key must be a name. Put text with braces in quotes.")
            key = as_key(key_node.value)
            if key in mapping:
                first = mapping.places[key].rpartition(", ")[2]
                raise InputError(f'{place}: key "{key}" appears twice (also on {first}). Keep one.')
            mapping.put(key, self.build(value_node, depth + 1), place)
        return mapping


def parse_yaml(text: str, shown: str, *, numbered: bool = True) -> Yaml:
    builder = _Builder(shown, numbered)
    try:
        builder.check_events(text)
        node = yaml.compose(text, Loader=_Loader)
    except yaml.YAMLError as error:
        place = builder.place(getattr(error, "problem_mark", None))
        cause = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
        raise InputError(
            f"{place}: not valid YAML ({cause}). Indent with spaces, and quote text that holds a colon."
        ) from None
    return None if node is None else builder.build(node)


def _spaces(match: re.Match[str]) -> str:
    """For the no-break spaces of text copied from a web page, where YAML needs plain ones."""
    return " " * len(match[0])


def read_yaml(path: Path, shown: str) -> Placed:
    data = parse_yaml(re.sub("(?m)(?<=[:-])\u00a0|^[ \u00a0]+", _spaces, read_text(path, shown, MOST_BYTES)), shown)
    if not isinstance(data, Placed):
        raise InputError(f'{shown}, line 1: the file holds no settings. Write them as "key: value" lines.')
    return data
