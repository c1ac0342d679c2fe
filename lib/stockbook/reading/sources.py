"""How a parameter file names a table, declares its unit, and says how the file is laid out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from stockbook.reading.schema import Section, Span
from stockbook.reading.units import COUNT, FACTORS, MASS, CountUnit, MassUnit, unit_named

__all__ = [
    "COUNT",
    "FACTORS",
    "MASS",
    "CountSource",
    "CountUnit",
    "FileSettings",
    "MassSource",
    "MassUnit",
    "Source",
    "unit_named",
]

MOST_FILES = 200


def _listed(value: object) -> list[object]:
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item).lower() if isinstance(item, bool) else item for item in items]


Words = Annotated[list[str], BeforeValidator(_listed)]
"""One word or number, or a list of them."""


def counted_out(words: list[str]) -> list[str]:
    """A range such as 2-25+ as 2, 3, ..., 25+. Any other list as it is."""
    if len(words) != 1 or not re.fullmatch(r"\d+ ?[-–] ?\d+\+?", words[0]):
        return words
    try:
        *younger, last = map(str, Span.model_validate(words[0]).values)
    except ValueError:
        return words
    return [*younger, last + "+" if words[0].endswith("+") else last]


class FileSettings(Section):
    """The keys of every table. [Data](data.md#files-as-authors-keep-them) has examples."""

    file: str | None = None
    """CSV, TSV or Excel."""
    files: list[Self] = Field([], max_length=MOST_FILES)
    """In place of `file`: several that make one table, each with its own keys. A key beside `files` holds for all."""
    sheet: str | None = None
    """The sheet, in a workbook that has several."""
    encoding: str | None = None
    """Such as cp1250, where the file is not Unicode and its names come out wrong."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the file leaves it in doubt."""
    fleet: str | None = None
    """The fleet, or the stratum, of a file that has no column for it."""
    columns: dict[str, str] = {}
    """New names for the file's headings, such as `{n_s: sample_size}`."""
    skip: Words = []
    """Headings to pass over, in which `*` stands for any letters; or `others`, for all that the table does not take."""
    select: dict[str, Words] = {}
    """Keeps only the rows with these values, by column: `{area: [West, East], year: 1990-}`."""
    add: dict[str, Words] = {}
    """Columns that the file lacks. One value serves every row; a range or a list has one for each: `{age: 2-29}`."""
    bins: Words = []
    """The ages or lengths that the columns stand for, in order, whatever their headings: a range or a list."""
    names: dict[str, str] = {}
    """New names for the fleets, strata or quantities in the file's cells, such as `{BTS: survey}`."""
    missing: Words | None = None
    """Codes that mean a missing value, such as -1. In a table of your own, `[]` says that -9 is a number."""
    fishing_year: Literal["start", "end"] | None = None
    """Whether 2020/21 and 2020-21 count as 2020 or as 2021."""
    confidence: float | None = Field(None, ge=0.5, lt=1)
    """The level of a survey's `lower` and `upper` limits, such as 0.95, where they stand in place of an error."""

    @classmethod
    def expand(cls, value: object) -> object:
        if isinstance(value, str):
            return {"file": value}
        if isinstance(value, list | tuple):
            value = {"files": value}
        if isinstance(value, Mapping) and isinstance(value.get("file"), list | tuple) and "files" not in value:
            value = {"files" if key == "file" else key: item for key, item in value.items()}
        return cls._shared_out(value) if isinstance(value, Mapping) and "files" in value else value

    @classmethod
    def _shared_out(cls, block: Mapping[str, object]) -> dict[str, object]:
        """Each file with the keys that stand beside `files`; and the table with its first file's unit."""
        listed = block["files"]
        shared = {key: item for key, item in block.items() if key != "files"}
        if "file" in shared:
            raise ValueError("give file or files, not both")
        items = listed if isinstance(listed, list | tuple) else []
        files = [{"file": item} if isinstance(item, str) else item for item in items]
        if not files or not all(isinstance(each, Mapping) and isinstance(each.get("file"), str) for each in files):
            raise ValueError("each item of the list must be a file's name, or a block with one file")
        for key in set(cls.model_fields) - {*FileSettings.model_fields, "unit", "size"}:
            if any(each.get(key, shared.get(key)) != files[0].get(key, shared.get(key)) for each in files):
                raise ValueError(f'{key} applies to the whole table. Give it once, beside "files"')
        full = [_with_shared(each, shared) for each in files]
        whole = {key: item for key, item in full[0].items() if key in cls.model_fields}
        whole = {key: item for key, item in whole.items() if key not in FileSettings.model_fields}
        return whole | {"file": " and ".join(dict.fromkeys(each["file"] for each in files)), "files": full}

    @model_validator(mode="after")
    def _unambiguous(self) -> Self:
        for column, values in self.select.items():
            if len(values) == 2 and all(re.fullmatch(r"(18|19|20)\d\d", value) for value in values):
                first, last = values
                if abs(int(last) - int(first)) > 1:
                    raise ValueError(
                        f"under select, {column} could mean two years or all between. "
                        f"Write {first}-{last}, or [{first}-{first}, {last}]"
                    )
        return self

    @property
    def parts(self) -> list[Self]:
        """The table's files. Where there are several, `file` lists their names, for messages."""
        return self.files or [self]


def _with_shared(own: Mapping[str, object], shared: Mapping[str, object]) -> dict[str, object]:
    """Blocks merge, and so does `skip`. Otherwise a file's own setting wins."""
    merged = {**shared, **own}
    for key in own.keys() & shared.keys():
        for_all, for_one = shared[key], own[key]
        if isinstance(for_one, Mapping) and isinstance(for_all, Mapping):
            merged[key] = {**for_all, **for_one}
        elif key == "skip":
            merged[key] = [*_listed(for_all), *_listed(for_one)]
    return merged


class Source(FileSettings):
    """A table in the stock's data folder. The file's name alone will do, or a list of files."""

    file: str


class MassSource(Source):
    """A table of weights."""

    unit: MassUnit


class CountSource(Source):
    """A table of numbers of fish."""

    unit: CountUnit
