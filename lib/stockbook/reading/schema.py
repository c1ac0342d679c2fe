"""The building blocks of parameter files, and their errors in plain words."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from stockbook.errors import Problems, nearest, suggest
from stockbook.reading.project import NAME_PATTERN
from stockbook.reading.yaml_file import Placed, place_of

KeyPath = tuple[str | int, ...]
"""The keys that lead to a setting."""


_PYDANTICS = re.compile(r"\[key\]|(literal|function-\w+)\[")
"""The steps that pydantic adds to a path."""
_TEXT = (str, str | None)


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    if isinstance(value, str) and (match := re.fullmatch(r"\s*(\d+)\s*/\s*([1-9]\d*)\s*", value)):
        return int(match[1]) / int(match[2])
    return value


def _name(value: object) -> object:
    if value is None:
        raise ValueError("is empty. Give a name")
    if not re.fullmatch(NAME_PATTERN, str(value)):
        joined = "-".join(str(value).lower().split())
        example = f', as in "{joined}"' if re.fullmatch(NAME_PATTERN, joined) else ""
        raise ValueError(f'"{value}" cannot be a name. Use letters, digits, "-", "_" and "."{example}')
    return str(value)


Number = Annotated[float, BeforeValidator(_number)]
"""A number, or a fraction such as 5/24."""
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
FemaleFraction = Annotated[Number, Field(gt=0, le=1)]
Name = Annotated[str, BeforeValidator(_name)]
Year = Annotated[int, Field(ge=1000, le=3000)]


@dataclass(frozen=True)
class _Unknown:
    """Stands for the value of an unknown key, to bring the valid keys to the error message."""

    valid: tuple[str, ...]
    reason: str = ""


def _as_text(value: object) -> object:
    """What was typed for a setting that takes text, where YAML made something else of it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Placed) and value.typed:
        return value.typed
    return value


class Section(BaseModel):
    """A block of settings. Every key is used or refused."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @classmethod
    def expand(cls, value: object) -> object:
        """Turn a short form of this block into a mapping."""
        return value

    @classmethod
    def why_unknown(cls, key: str) -> str:
        """The cause and remedy, where a key that this block lacks is more than a misspelling."""
        return ""

    @model_validator(mode="before")
    @classmethod
    def _mark_unknown(cls, value: object) -> object:
        value = cls.expand(value)
        if not isinstance(value, Mapping):
            return value
        kinds = {field.alias or name: field.annotation for name, field in cls.model_fields.items()}
        marked = {
            str(key): item if key in kinds else _Unknown(tuple(kinds), cls.why_unknown(str(key)))
            for key, item in value.items()
        }
        return {key: _as_text(item) if kinds.get(key) in _TEXT else item for key, item in marked.items()}


class Span(Section):
    """Whole numbers from first to last, written 1978-1999, 1978-99, 1-12+ or [1978, 1999]."""

    first: int = Field(ge=0, le=3000)
    last: int = Field(ge=0, le=3000)

    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, int):
            value = [value, value]
        if isinstance(value, str):
            match = re.fullmatch(r"\s*(\d+)\s*[-–]\s*(\d+)\+?\s*", value)
            if not match:
                raise ValueError(f'"{value}" is not a range. Write it as 1978-1999')
            first, last = match.groups()
            value = [first, first[:2] + last if (len(first), len(last)) == (4, 2) else last]
        if isinstance(value, list | tuple) and len(value) == 2:
            return {"first": value[0], "last": value[1]}
        return value

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.first > self.last:
            raise ValueError(f"{self.first} comes after {self.last}. Write the range as first-last")
        return self

    @property
    def values(self) -> range:
        return range(self.first, self.last + 1)

    def covers(self, other: Span) -> bool:
        return self.first <= other.first and other.last <= self.last

    def __str__(self) -> str:
        return f"{self.first}–{self.last}" if self.first != self.last else str(self.first)


class Years(Span):
    """Fixed years. A retrospective peel cuts them off at its last year."""


class Window(Span):
    """Recent years to average over. A retrospective peel moves them back with it."""


def walk(value: object, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Section]]:
    """Every block at or below `value`, with its path."""
    if isinstance(value, Section):
        yield path, value
        value = vars(value)
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from walk(item, (*path, key))


def _cause(error: ErrorDetails, key: str) -> str:
    kind = error["type"]
    given = error["input"]
    context = error.get("ctx", {})
    if kind == "extra_forbidden":
        return getattr(given, "reason", "") or f'unknown key "{key}". {suggest(key, getattr(given, "valid", ()))}'
    if kind == "missing":
        return f'"{key}" is missing here. Add it.'
    if kind == "union_tag_not_found":
        return f'{context["discriminator"]} is missing from "{key}". Add it.'.replace("'", '"')
    if kind == "union_tag_invalid":
        remedy = suggest(context["tag"], re.findall(r"'(.*?)'", context["expected_tags"]))
        return f'unknown {context["discriminator"].strip(chr(39))} "{context["tag"]}". {remedy}'
    if kind == "value_error":
        message = str(context["error"])
        return f"{key}: {message}{'' if message[-1] in '.?' else '.'}"
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return f'"{key}" should be a block of "key: value" settings.'
    if kind == "literal_error" and isinstance(given, str) and re.fullmatch(r"\d+", given) and given in error["msg"]:
        return f'"{key}" is a number, so it takes no quotation marks. Remove them.'
    found = "" if isinstance(given, Mapping | list) else f', but is "{"" if given is None else given}"'
    wanted = error["msg"].partition(", unable")[0].replace(" after validation", "")
    wanted = re.sub(r"^(Input|List|Tuple|String|Dictionary) ", "", wanted).replace("a valid ", "a ")
    return f'"{key}" {wanted.replace("a integer", "a whole number")}{found}.'


def report(failure: ValidationError, data: object, shown: str, problems: Problems) -> None:
    """Add pydantic's findings to `problems`, each at the line that caused it."""
    errors = failure.errors()
    mistyped = {
        (*error["loc"][:-1], nearest(error["loc"][-1], getattr(error["input"], "valid", ())))
        for error in errors
        if error["type"] == "extra_forbidden"
    }
    for error in errors:
        if error["type"] == "missing" and error["loc"] in mistyped:
            continue
        keys = [step for step in error["loc"] if isinstance(step, str) and not _PYDANTICS.match(step)]
        problems.add(place_of(data, error["loc"], f"{shown}, line 1"), _cause(error, (keys or ["file"])[-1]))
