"""Numbers as a chapter prints them. Each function takes one number, or a column of them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from typing import Any, SupportsFloat, overload

import pandas as pd

Number = SupportsFloat | None
"""Of Python or of NumPy. None is a missing one."""

RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NEGLIGIBLE = 1e-3
"""A value below this share of a column's last digit is numerical noise, and prints as zero."""


class Printed(str):
    """A number's printed form. It keeps the value, which a table's CSV file holds in full."""

    value: float

    def __new__(cls, shown: str, value: float) -> Printed:
        printed = super().__new__(cls, shown)
        printed.value = value
        return printed

    def __getnewargs__(self) -> tuple[str, float]:  # type: ignore[override]
        return str(self), self.value


def _float(value: Number) -> float:
    return math.nan if value is None or pd.isna(value) else float(value)


def _one(value: float, show: Callable[[float], str]) -> Printed:
    if math.isfinite(value):
        return Printed(show(value).replace("-", "−"), value)
    return Printed("NaN" if math.isnan(value) else "inf", value)


def _each(values: Any, show: Callable[[float], str]) -> Any:
    """One number, or each of a column, of columns within a list, and so on."""
    is_column = isinstance(values, Iterable) and getattr(values, "ndim", 1) > 0 and not isinstance(values, str)
    if is_column:
        return [_each(value, show) for value in values]
    return _one(_float(values), show)


def _fixed(value: float, decimals: int, sign: str = "") -> str:
    rounded = round(value, decimals) + 0.0
    return f"{rounded:{sign if rounded else ''},.{max(decimals, 0)}f}"


def _decimals(value: float, digits: int) -> int:
    """The decimals that show so many significant digits; negative where those end before the units."""
    if not value:
        return 0
    rounded = float(f"{value:.{digits}g}")
    return digits - 1 - math.floor(math.log10(abs(rounded)))


@overload
def number(values: Iterable[Number], decimals: int = 0) -> list[Printed]: ...
@overload
def number(values: Number, decimals: int = 0) -> Printed: ...
def number(values: Number | Iterable[Number], decimals: int = 0) -> Printed | list[Printed]:
    """With thousands separators: 12,345.6. Negative `decimals` round to tens, hundreds and so on."""
    return _each(values, lambda value: _fixed(value, decimals))


@overload
def significant(values: Iterable[Number], digits: int = 3) -> list[Printed]: ...
@overload
def significant(values: Number, digits: int = 3) -> Printed: ...
def significant(values: Number | Iterable[Number], digits: int = 3) -> Printed | list[Printed]:
    """To so many significant digits, with a power of ten for a very small number."""

    def show(value: float) -> str:
        if value and abs(value) < 1e-4:
            mantissa, power = f"{value:.{digits - 1}e}".split("e")
            return f"{mantissa}\u00a0×\u00a010{str(int(power)).translate(RAISED)}"
        return _fixed(value, _decimals(value, digits))

    return _each(values, show)


def trimmed(value: float, digits: int = 3) -> str:
    """As `significant`, without trailing zeros: for a value that someone chose, such as 0.2."""
    return re.sub(r"(\.\d*?[1-9])0+$|\.0+$", r"\1", significant(value, digits))


@overload
def visible(values: Iterable[Number], decimals: int) -> list[Printed]: ...
@overload
def visible(values: Number, decimals: int) -> Printed: ...
def visible(values: Number | Iterable[Number], decimals: int) -> Printed | list[Printed]:
    """As `number`, but a value that would round to zero keeps its first digit."""

    def show(value: float) -> str:
        if round(value, decimals) or abs(value) < _NEGLIGIBLE * 10.0**-decimals:
            return _fixed(value, decimals)
        return _fixed(value, _decimals(value, 1))

    return _each(values, show)


def _largest(values: Iterable[Number]) -> float:
    return max((abs(value) for value in map(_float, values) if math.isfinite(value)), default=0)


def aligned(values: Iterable[Number], digits: int = 3) -> list[Printed]:
    """A column with one number of decimals: those that give its largest value so many digits."""
    column = list(values)
    return visible(column, max(_decimals(_largest(column), digits), 0))


def weight_decimals(largest: float) -> int:
    """The decimals for weights up to `largest`: none from 20 up, one from 2, two from 0.2, and so on."""
    return max(1 - math.floor(math.log10(largest / 2)), 0) if 0 < largest < math.inf else 0


def weights(values: Iterable[Number]) -> list[Printed]:
    """A column of tonnes: whole, unless the stock is so small that it needs decimals."""
    column = list(values)
    return visible(column, weight_decimals(_largest(column)))


@overload
def rate(values: Iterable[Number]) -> list[Printed]: ...
@overload
def rate(values: Number) -> Printed: ...
def rate(values: Number | Iterable[Number]) -> Printed | list[Printed]:
    """A mortality rate: 0.372."""
    return visible(values, 3)


@overload
def percent(fractions: Iterable[Number], decimals: int = 0, *, signed: bool = False) -> list[Printed]: ...
@overload
def percent(fractions: Number, decimals: int = 0, *, signed: bool = False) -> Printed: ...
def percent(
    fractions: Number | Iterable[Number], decimals: int = 0, *, signed: bool = False
) -> Printed | list[Printed]:
    """A fraction as a percentage: 0.4 gives 40%."""
    return _each(fractions, lambda value: _fixed(100 * value, decimals, "+" if signed else "") + "%")


@overload
def tonnes(values: Iterable[Number], digits: int | None = None) -> list[Printed]: ...
@overload
def tonnes(values: Number, digits: int | None = None) -> Printed: ...
def tonnes(values: Number | Iterable[Number], digits: int | None = None) -> Printed | list[Printed]:
    """To the tonne, as the summary table has it (finer below 10 t), or to so many significant digits."""

    def show(value: float) -> str:
        decimals = _decimals(value, digits) if digits else max(_decimals(value, 2), 0)
        return f"{_fixed(value, decimals)}\u00a0t"

    return _each(values, show)


@overload
def year(values: Iterable[Number]) -> list[Printed]: ...
@overload
def year(values: Number) -> Printed: ...
def year(values: Number | Iterable[Number]) -> Printed | list[Printed]:
    """A whole number with no separator."""
    return _each(values, lambda value: f"{value:.0f}")


def change(new: float, old: float) -> str:
    """ "up 5%", "down 12%" or "unchanged", to go before "from"."""
    if not old:
        return "up" if new > 0 else "unchanged"
    size = percent(abs(new / old - 1))
    direction = "up" if new > old else "down"
    return "unchanged" if size == "0%" else f"{direction} {size}"


def compared(value: float, reference: float) -> str:
    """ "12% above", "3% below", "just above", "just below" or "equal to"."""
    if value == reference:
        return "equal to"
    if not reference:
        return "above" if value > 0 else "below"
    size = percent(abs(value / reference - 1))
    side = "above" if value > reference else "below"
    return f"just {side}" if size == "0%" else f"{size} {side}"


def scale_for(values: Iterable[float], unit: str) -> tuple[float, str]:
    """A divisor that keeps an axis or column short, and the unit that results."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    steps = {
        "t": [(1e7, 1e6, "million\u00a0t"), (2e4, 1e3, "thousand\u00a0t")],
        "fish": [(5e9, 1e9, "billions"), (5e6, 1e6, "millions"), (5e3, 1e3, "thousands")],
    }
    for least, size, name in steps.get(unit, []):
        if largest >= least:
            return size, name
    return 1.0, unit
