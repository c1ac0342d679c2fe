"""Groups of ages that share a parameter or a state, and the names that follow from them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from stockbook.reading.schema import Name, Section

_AGES = re.compile(r"\s*(\d{1,4})\s*(?:[-–]\s*(\d{1,4}))?\s*(\+)?\s*")
SHARED = "shared"
"""Opens the name of a parameter that a named group takes."""


class Group(Section):
    """Ages that go together: `3`, `4-5`, `6+`, `all`, or a list of those. The ages alone will do."""

    ages: list[str] = ["all"]
    name: Name | None = None
    """Groups of the same name share one parameter, even between fleets."""

    @classmethod
    def expand(cls, value: object) -> object:
        block = dict(value) if isinstance(value, Mapping) else {"ages": value}
        if "ages" in block and not isinstance(block["ages"], list):
            block["ages"] = [block["ages"]]
        return block

    @model_validator(mode="after")
    def _readable(self) -> Self:
        for part in self.ages or [""]:
            match = _AGES.fullmatch(part)
            if part != "all" and (not match or int(match[1]) > int(match[2] or match[1])):
                raise ValueError(f'"{part}" is not a group of ages. Write it like 3, 4-5 or 6+')
        return self

    def among(self, ages: Sequence[int]) -> list[int]:
        held = set[int]()
        for part in self.ages:
            match = _AGES.fullmatch(part)
            if match is None:
                return list(ages)
            held |= {age for age in ages if int(match[1]) <= age and (match[3] or age <= int(match[2] or match[1]))}
        return sorted(held)


Groups = Annotated[list[Group], BeforeValidator(lambda one: one if isinstance(one, list) else [one])]
ALL = [Group()]


def runs(ages: Sequence[int], oldest: int | None = None) -> list[str]:
    """[1, 3, 4] as "1" and "3-4". A run that ends at `oldest`, a plus group, is written like "3+"."""
    firsts = [age for age in ages if age - 1 not in ages]
    lasts = [age for age in ages if age + 1 not in ages]
    written = []
    for first, last in zip(firsts, lasts, strict=True):
        if last == oldest:
            written.append(f"{first}+")
        else:
            written.append(f"{first}-{last}" if first < last else str(first))
    return written


def each_but_the_last_two(ages: Sequence[int]) -> list[Group]:
    """The last two go together, as the data can seldom tell them apart."""
    return [*(Group(ages=[str(age)]) for age in ages[:-2]), Group(ages=[str(age) for age in ages[-2:]])]


def parameter_names(owner: str, kind: str, groups: Sequence[Group], ages: Sequence[int]) -> list[str | None]:
    """For each age, the parameter that it takes, like `trawl.sd.ages_2-4`; None if it is in no group."""
    names: dict[int, str] = {}
    for group in groups:
        held = group.among(ages)
        if group.name:
            name = f"{SHARED}.{kind}.{group.name}"
        elif len(held) == len(ages):
            name = f"{owner}.{kind}"
        else:
            name = f"{owner}.{kind}.{'age' if len(held) == 1 else 'ages'}_{'_and_'.join(runs(held))}"
        names |= dict.fromkeys(held, name)
    return [names.get(age) for age in ages]


def faults(groups: Sequence[Group], ages: Sequence[int], *, complete: bool) -> Iterator[str]:
    """Each with its remedy. With `complete`, every age needs a group."""
    held = [age for group in groups for age in group.among(ages)]
    for group in groups:
        if not group.among(ages):
            yield f"{', '.join(group.ages)} is not among its ages, {', '.join(runs(ages))}. Remove it."
    if twice := sorted({age for age in held if held.count(age) > 1}):
        yield f"more than one group holds age {', '.join(runs(twice))}. Put each age in one."
    if complete and (left := [age for age in ages if age not in held]):
        yield f"no group holds age {', '.join(runs(left))}. Add it to one, as in [{ages[0]}, {ages[0] + 1}+]."
