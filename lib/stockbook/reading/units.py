"""The units that a parameter file may declare, and the words in which a table states one."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import Literal, NamedTuple

_POUND = 0.45359237e-3
MASS = {
    "t": 1.0,
    "kt": 1e3,
    "million t": 1e6,
    "kg": 1e-3,
    "g": 1e-6,
    "lb": _POUND,
    "thousand lb": 1e3 * _POUND,
    "million lb": 1e6 * _POUND,
    "short tons": 2000 * _POUND,
    "long tons": 2240 * _POUND,
}
"""Tonnes in each unit."""
COUNT = {"fish": 1.0, "thousand fish": 1e3, "million fish": 1e6, "billion fish": 1e9}
FACTORS = MASS | COUNT

MassUnit = Literal["t", "kt", "million t", "kg", "g", "lb", "thousand lb", "million lb", "short tons", "long tons"]
CountUnit = Literal["fish", "thousand fish", "million fish", "billion fish"]

_SPELLINGS = {
    "t": "mt tonnes tons",
    "kt": "1000t 000t thousandt",
    "lb": "lbs pounds",
    "thousand lb": "1000lb 1000lbs klb thousandlbs thousandpounds",
    "million lb": "millionlbs millionpounds",
    "thousand fish": "thousands",
    "million fish": "millions",
    "billion fish": "billions",
}


@lru_cache(maxsize=256)
def unit_named(words: str) -> str | None:
    """The unit that a cell names, if it is one of ours."""
    word = re.sub(r"[\s,']", "", words.lower())
    return next((unit for unit in FACTORS if word in (unit.replace(" ", ""), *_SPELLINGS.get(unit, "").split())), None)


class Stated(NamedTuple):
    """A unit as a table states it."""

    kind: str
    """mass, count, length, time, percent, other; or multiple, for a multiplier alone."""
    size: float
    """In tonnes, fish, centimetres or years."""
    alone: bool = True
    """The words say nothing else."""
    is_rate: bool = False
    """Such as kg per tow, of which `kind` and `size` describe the kg."""

    def means(self, declared: str) -> bool:
        if self.kind == "multiple":
            plain_unit = 1.0 if declared in COUNT or not declared.endswith("lb") else _POUND
            return math.isclose(self.size * plain_unit, FACTORS[declared])
        return self.kind == ("mass" if declared in MASS else "count") and math.isclose(self.size, FACTORS[declared])

    @property
    def name(self) -> str | None:
        """What a parameter file calls it."""
        return next((unit for unit in FACTORS if self.kind != "multiple" and self.means(unit)), None)


_WORDS = {
    word: Stated(kind, size)
    for kind, size, words in [
        ("mass", 1.0, "t mt ton tons tonne tonnes tonn tonnen toneladas mton mtons"),
        ("mass", 1e3, "kt kmt tmt kton ktons ktonnes kiloton kilotons kilotonne kilotonnes"),
        ("mass", 1e6, "mmt megatonne megatonnes megatons"),
        ("mass", 1e-3, "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes"),
        ("mass", 1e-6, "g gm gr gram grams gramme grammes"),
        ("mass", 1e-9, "mg milligrams"),
        ("mass", _POUND, "lb lbs pound pounds"),
        ("mass", 1e3 * _POUND, "klb klbs"),
        ("mass", 1e6 * _POUND, "mlb mlbs mmlb mmlbs mp"),
        ("mass", 2000 * _POUND, "shorttons"),
        ("mass", 2240 * _POUND, "longtons"),
        ("mass", _POUND / 16, "oz ounce ounces"),
        ("count", 1.0, "fish number numbers num nos count counts individuals ind inds pieces pcs animals crab crabs"),
        ("length", 1.0, "cm centimetres centimeters"),
        ("length", 0.1, "mm millimetres millimeters"),
        ("length", 100.0, "metres meters"),
        ("length", 2.54, "inch inches"),
        ("time", 1.0, "yr yrs year years"),
        ("time", 1 / 12, "month months"),
        ("time", 1 / 365, "day days"),
        ("percent", 1.0, "% percent pct percentage"),
        ("other", 1.0, "cwt hundredweight quintals stone boxes baskets bushels barrels crans dozen dozens"),
        ("other", 1.0, "hl hectolitres litres liters gallons $ € £ dollars usd euros log ln"),
        ("multiple", 1e2, "hundred hundreds"),
        ("multiple", 1e3, "thousand thousands thous thou ths k tusen milliers"),
        ("multiple", 1e6, "million millions mill mil mln mio mn"),
        ("multiple", 1e9, "billion billions bn"),
    ]
    for word in words.split()
}
_ONLY_ALONE = {
    "n": Stated("count", 1.0),
    "no": Stated("count", 1.0),
    "#": Stated("count", 1.0),
    "m": Stated("length", 100.0),
    "in": Stated("length", 2.54),
    "st": _WORDS["shorttons"],
}
"""Words that mean something else among others."""
_FILLERS = {"of", "in", "x", "s", "metric", "no", "n"}
_PRECEDENCE = ("mass", "other", "percent", "count", "length", "time")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def _tokens(words: str) -> list[str]:
    """Words and numbers, with each power of ten written out, and without ranges and limits such as 0-1000 m."""
    text = re.sub(r"10([⁰¹²³⁴-⁹])", lambda match: "10^" + match[1].translate(_SUPERSCRIPTS), words)
    text = re.sub(r"(?:10 ?(?:\^|\*\*) ?[{(]?|\b1e\+?|\b10e)0?(\d)\b", lambda match: "1" + "0" * int(match[1]), text)
    text = re.sub(r"(?<=\d)[,.'\s_](?=000)", "", text)
    text = re.sub(r"(\d+ ?[-–]|[<>≥≤]) ?\d+ ?[a-z]*", " range ", text)
    text = re.sub(r"(?<![a-z])(short|us|long|imperial)[\s_.-]*(?:tons?|t)\b", lambda match: f"{match[1]}tons", text)
    text = text.replace("per cent", "percent").replace("ustons", "shorttons").replace("imperialtons", "longtons")
    text = re.sub(r"\bmm?[\s_.-]+(?=(t|mt|tonnes|tons|lbs?|pounds|kg|fish)\b)", "million ", text)
    return re.findall(r"[0-9]+|[^\W\d_]+|[%$€£#]", text)


@lru_cache(maxsize=4096)
def stated_unit(words: str) -> Stated | None:
    """The unit or multiplier in words such as "1,000 lb", "kt, round weight", "x10^6" or "kg per tow"."""
    amount, *per = re.split(r"/|\bper\b(?! cent)", words[:200].lower().replace("_", " "))
    tokens = _tokens(amount)
    if len(tokens) == 1 and tokens[0] in _ONLY_ALONE:
        return _ONLY_ALONE[tokens[0]]._replace(is_rate=bool(per))
    multiplier = 1.0
    units = []
    alone = True
    for token in tokens:
        if re.fullmatch(r"10{1,12}|(000){1,3}", token):
            multiplier *= 10.0 ** token.count("0")
        elif token not in _WORDS:
            alone = alone and token in _FILLERS
        elif _WORDS[token].kind == "multiple":
            multiplier *= _WORDS[token].size
        else:
            units.append(_WORDS[token])
    if not units:
        is_multiple = multiplier >= 1000 or (multiplier > 1 and alone and not amount.strip().isdigit())
        return Stated("multiple", multiplier, alone, bool(per)) if is_multiple else None
    unit = min(units, key=lambda each: _PRECEDENCE.index(each.kind))
    if unit.kind in ("count", "time") and not alone and multiplier == 1:
        return None  # As in "whole fish" or "calendar year".
    return Stated(unit.kind, unit.size * multiplier, alone, bool(per))


def trailing_units(heading: str) -> list[tuple[str, str]]:
    """Each way to part a heading such as catch_kt or "Catch in 1000 lb" into a name and a unit, longest unit first."""
    found = []
    for gap in re.finditer(r"[\s_.,:-]+", heading[:200]):
        name = heading[: gap.start()]
        words = heading[gap.end() :].strip(" ._")
        unit = stated_unit(words)
        if name and unit and unit.alone and words.lower() not in (*_ONLY_ALONE, "k"):
            found.append((name, words))
    return found
