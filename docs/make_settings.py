"""Write docs/settings.md from the settings classes: python docs/make_settings.py"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.reading.schema import Section, Span
from stockbook.reading.sources import FileSettings
from stockbook.run.settings import Settings
from stockbook.settings.meanings import meanings
from stockbook.settings.selectivity import FORMS

_PLAIN = {int: "whole number", float: "number", str: "text", bool: "true or false"}


def _kind(annotation: Any, found: list[type[Section]]) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if annotation is Self:
        return "file's name, or a block of these keys"
    if origin is Annotated:
        return _kind(parts[0], found)
    if origin is Literal:
        return ", ".join(f"`{part}`" for part in parts)
    if origin in (Union, UnionType):
        return " or ".join(dict.fromkeys(_kind(part, found) for part in parts if part is not NoneType))
    if origin is dict:
        return f"{_kind(parts[1], found)}, by {'year' if 'whole' in _kind(parts[0], found) else 'name'}"
    if origin in (list, tuple):
        return f"{'pair' if origin is tuple and len(parts) == 2 else 'list'}: {_kind(parts[0], found)}"
    if isinstance(annotation, type) and issubclass(annotation, Section):
        if issubclass(annotation, Span):
            return "range"
        if annotation not in found:
            found.append(annotation)
        return f"[{annotation.__name__}](#{annotation.__name__.lower()})"
    return _PLAIN.get(annotation, "any")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.default
    if isinstance(value, Section):
        value = value.model_dump(exclude_defaults=True)
    return "" if value in (None, [], {}, ()) else f"`{str(value).replace(chr(39), '').lower()}`"


def _is_councils_own(section: type[Section], key: str) -> bool:
    return key not in AdviceSettings.model_fields or key in section.__annotations__


def lines() -> Iterator[str]:
    yield "# Settings\n"
    yield "Every key of a [parameter file](parameters.md). `python docs/make_settings.py` writes this page."
    found: list[type[Section]] = [Settings, FileSettings, AdviceSettings]
    for section in found:
        section.model_rebuild()
        title = "The top level" if section is Settings else section.__name__
        yield f"\n## {title}\n\n{' '.join((section.__doc__ or '').split())}\n".replace("\n\n\n", "\n")
        fields = dict(section.model_fields)
        if issubclass(section, FileSettings) and section is not FileSettings:
            fields = {name: field for name, field in fields.items() if name not in FileSettings.model_fields}
            yield "It takes `file` and the other [keys of every table](#filesettings)." + ("\n" if fields else "")
        if issubclass(section, AdviceSettings) and section is not AdviceSettings:
            fields = {name: field for name, field in fields.items() if _is_councils_own(section, name)}
            yield "It also takes the [keys of every council](#advicesettings).\n"
        if fields:
            yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
        for name, field in fields.items():
            meaning = meanings(section).get(name, "")
            yield f"| `{field.alias or name}` | {_kind(field.annotation, found)} | {_default(field)} | {meaning} |"
    yield "\n## Selectivity forms\n\n| `form` | Parameters |\n|---|---|"
    for form, parameters in FORMS.items():
        yield f"| `{form}` | {', '.join(f'`{name}`' for name in parameters(0, 1))} |"


if __name__ == "__main__":
    Path(__file__).with_name("settings.md").write_text("\n".join(lines()) + "\n", encoding="utf-8")
