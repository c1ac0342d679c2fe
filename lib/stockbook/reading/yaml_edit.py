"""Changing a parameter file's text in place, so that its author's comments and layout stay."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import yaml

Plain: TypeAlias = "str | float | bool | Sequence[Plain] | Mapping[str, Plain] | Mapping[int, Plain] | None"
"""A value that can be written in a parameter file."""


class Written(NamedTuple):
    """One setting as it stands in the text. A dotted key is one step of `path`."""

    path: tuple[str, ...]
    key: yaml.Node
    value: yaml.Node


class Inline(dict[str, Any]):
    """A block that `block` writes in braces, on one line if it fits."""


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_data(self, data: object) -> yaml.Node:
        """Quotes go round text that YAML 1.2 would take for a number, or that would span lines."""
        data = data.item() if isinstance(data, np.generic) else data
        if isinstance(data, str) and (
            re.fullmatch(r"(?i)[-+]?[\d.]+(e[-+]?\d+)?|null|true|false", data) or not data.isprintable()
        ):
            return self.represent_scalar("tag:yaml.org,2002:str", data, '"')
        if isinstance(data, Inline):
            return self.represent_mapping("tag:yaml.org,2002:map", data, flow_style=True)
        return super().represent_data(data)


def flow(value: Plain) -> str:
    """A value as YAML on one line."""
    return yaml.dump(
        [value], None, _Dumper, default_flow_style=True, allow_unicode=True, width=math.inf, sort_keys=False
    )[1:-2]


def block(key: str, value: object) -> str:
    """A top-level setting as indented YAML, with the innermost collections below it on a line each."""
    dumper = _Dumper(stream := io.StringIO(), default_flow_style=None, allow_unicode=True, width=110, sort_keys=False)
    node = dumper.represent_data({key: value})
    for each in (node, node.value[0][1]):
        if isinstance(each, yaml.MappingNode):
            each.flow_style = False
    dumper.open()
    dumper.serialize(node)
    dumper.close()
    return stream.getvalue()


def _below(node: yaml.Node, path: tuple[str, ...], seen: set[int]) -> Iterator[Written]:
    if isinstance(node, yaml.ScalarNode):
        return
    is_mapping = isinstance(node, yaml.MappingNode)
    for at, item in enumerate(node.value):
        key, value = item if is_mapping else (item, item)
        if id(value) not in seen:  # An alias is written once, at its anchor.
            seen.add(id(value))
            inner = (*path, key.value if is_mapping else str(at))
            yield Written(inner, key, value)
            yield from _below(value, inner, seen)


def _end(node: yaml.Node) -> int:
    """Where a value's own text ends. The parser ends a block only where the next one starts."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style:
        last = node.value[-1]
        return max(_end(last[1]), last[0].end_mark.index) if isinstance(last, tuple) else _end(last)
    return node.end_mark.index


class YamlEdit:
    """Edits of a valid file, which are applied together by `str`."""

    def __init__(self, text: str) -> None:
        self.text = text.rstrip("\n") + "\n"
        root = yaml.compose(self.text, Loader=yaml.BaseLoader)
        assert root is not None
        self.root = root
        self.settings = list(_below(root, (), set()))
        self._edits: list[tuple[int, int, str]] = []
        self._appended: list[tuple[int, int, str]] = []
        """New top-level keys, which follow whatever else is inserted at the end of the file."""

    def find(self, *path: str) -> Written | None:
        return next((each for each in self.settings if each.path == path), None)

    def source(self, node: yaml.Node) -> str:
        return self.text[node.start_mark.index : _end(node)]

    def replace(self, node: yaml.Node, text: str) -> None:
        """Other text for a node, which keeps its anchor. A line of it that has a comment moves above."""
        old = self.source(node)
        if isinstance(node, yaml.CollectionNode) and all(len(each.path) == 1 for each in _below(node, (), set())):
            for line in [line.strip() for line in old.split("\n") if re.search(r"(^|\s)#", line)]:
                self.comment(Written((), node, node), line[1:].strip() if line.startswith("#") else f"Was {line}")
        anchor = f"{old.split()[0]} " if old.startswith("&") and not text.startswith("&") else ""
        ending = "\n" if old.endswith("\n") else ""
        self._edits.append((node.start_mark.index, _end(node), anchor + text + ending))

    def _line_start(self, node: yaml.Node) -> int:
        return self.text.rfind("\n", 0, node.start_mark.index) + 1

    def comment(self, setting: Written, text: str) -> None:
        """A comment on a line of its own, above a setting."""
        start = self._line_start(setting.key)
        line = self.text[start:]
        edit = (start, start, f"{line[: len(line) - len(line.lstrip(' '))]}# {text}\n")
        if edit not in self._edits:
            self._edits.append(edit)

    def _over(self, setting: Written, value: Plain) -> None:
        """A block stays a block, with a line for each key."""
        node = setting.value
        text = flow(value)
        is_block = isinstance(node, yaml.MappingNode) and not node.flow_style and self.source(node)[0] != "&"
        if is_block and isinstance(value, dict) and value:
            text = f"\n{' ' * node.start_mark.column}".join(flow({key: each})[1:-1] for key, each in value.items())
        between = self.text[setting.key.end_mark.index : node.start_mark.index]
        self.replace(node, f" {text}" if between.endswith(":") else text)

    def set(self, block: str | tuple[str, ...] | None, key: str, value: Plain) -> None:
        """Give a key of the file, or of a block by its name or path, a value. The key is added if need be."""
        path = (block,) if isinstance(block, str) else block or ()
        if found := self.find(*path, key):
            self._over(found, value)
            return
        holder = self.find(*path)
        if holder and not holder.value.value:
            self._over(holder, {key: value})
            return
        parent = holder.value if holder else self.root
        line = f"{' ' * parent.value[0][0].start_mark.column}{key}: {flow(value)}\n"
        if isinstance(parent, yaml.CollectionNode) and parent.flow_style:
            at = _end(parent.value[-1][1])
            line = f", {line.strip()}"
        elif parent is self.root:  # Below the last block's own comments.
            self._appended.append((parent.end_mark.index, parent.end_mark.index, f"\n{line}"))
            return
        else:
            at = self.text.index("\n", _end(parent) - 1) + 1
        self._edits.append((at, at, line))

    def switch_off(self, setting: Written) -> None:
        """Turn a setting that has its lines to itself into a comment."""
        start = self._line_start(setting.key)
        end = self.text.index("\n", _end(setting.value) - 1)
        indent = setting.key.start_mark.column
        lines = (f"{line[:indent]}# {line[indent:]}".rstrip() for line in self.text[start:end].split("\n"))
        self._edits.append((start, end, "\n".join(lines)))

    def __str__(self) -> str:
        parts = []
        at = 0
        for start, end, text in sorted(self._edits + self._appended, key=lambda edit: edit[:2]):
            if start >= at:  # An edit inside text that was replaced as a whole is void.
                parts += [self.text[at:start], text]
                at = end
        return "".join([*parts, self.text[at:]])
