"""The control file's lines as the parameters of a parameter file."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias, cast

from stockbook.formats.stock_synthesis_inputs.lines import DEVIATION_FORMS, Line
from stockbook.formats.stock_synthesis_inputs.words import lacking
from stockbook.reading.yaml_edit import Inline, Plain

_BLOCK_EFFECTS = ("multiply", "add", "replace", "accumulate")
_LAST_PHASE = 20


class Stated(NamedTuple):
    """A line that the model states on another scale, or with further keys."""

    line: Line
    scale: Literal["same", "negative", "log", "log thousands"] = "same"
    more: Mapping[str, Plain] = {}
    name: str = ""
    """The last part of its name, if it stands in a list."""


Tree: TypeAlias = "Plain | Line | Stated | Sequence[Tree] | Mapping[str, Tree]"
"""Settings that may hold lines."""


def number(value: float, digits: int = 12) -> float:
    """Rounded, and written without a point if it is whole."""
    rounded = float(f"{value:.{digits}g}")
    return int(rounded) if rounded % 1 == 0 and abs(rounded) < 1e15 else rounded


def _exp(value: float) -> float:
    return math.exp(min(max(value, -200), 200))


_SCALES: dict[str, Callable[[float], float]] = {
    "same": lambda value: value,
    "negative": lambda value: -value,
    "log": _exp,
    "log thousands": lambda value: 1e3 * _exp(value),
}


def phase_of(phase: int) -> int:
    return min(max(phase, 1), _LAST_PHASE)


class Writer:
    """Gathers, by name, the stored values of estimated parameters, and the values of deviations that are fixed."""

    def __init__(self, years: range, horizon: int, *, all_priors: bool, reads_par: bool, averages: bool) -> None:
        """With `averages`, the forecast's selectivity is a mean over past years."""
        self.years = years
        self.horizon = horizon
        self.all_priors = all_priors
        self.reads_par = reads_par
        self.averages = averages
        self.starts: dict[str, float] = {}
        self.fixed: dict[str, float] = {}

    def has_prior(self, line: Line) -> bool:
        """Whether it adds to the objective. Stock Synthesis passes over a lognormal prior whose lower bound is zero."""
        if line.prior_type not in range(1, 7) or not (line.is_estimated or self.all_priors):
            return False
        is_at_mode = line.prior_type == 6 and not line.is_estimated and line.initial == line.prior_mean
        return not (
            is_at_mode or (line.prior_type in (3, 4) and line.lower <= 0) or (line.prior_type == 5 and line.lower < 0)
        )

    def prior(self, line: Line, scale: str) -> dict[str, Plain]:
        mean, sd = line.prior_mean, line.prior_sd
        if sd <= 0 or (line.prior_type in (3, 4, 5) and scale != "same"):
            raise lacking(line.place, f"a prior of type {line.prior_type} with an SD of {sd:g} on this parameter")
        if line.prior_type == 1:
            return {"form": "symmetric-beta", "strength": number(sd)}
        if line.prior_type in (3, 4):
            return {"median": number(_exp(mean - (sd**2 / 2 if line.prior_type == 4 else 0)), 10), "log_sd": number(sd)}
        if line.prior_type == 6 and scale.startswith("log"):
            return {"median": number(_SCALES[scale](mean), 10), "log_sd": number(sd)}
        mean = {"negative": -mean, "log thousands": mean + math.log(1e3)}.get(scale, mean)
        form: dict[str, Plain] = {} if line.prior_type == 6 else {"form": "beta" if line.prior_type == 2 else "gamma"}
        return form | {"mean": number(mean), "sd": number(sd)}

    def _own(self, line: Line, scale: str, name: str) -> dict[str, Plain]:
        line.is_used = True
        scaled = _SCALES[scale]
        has_prior = self.has_prior(line)
        digits = 6 if scale.startswith("log") and not has_prior else 12
        lower, upper = sorted(number(scaled(each), digits) for each in (line.lower, line.upper))
        keys: dict[str, Plain] = {"fixed": number(scaled(line.initial))}
        if line.is_estimated:
            start = min(max(number(scaled(line.initial), digits), lower), upper)
            keys = {"start": start, "bounds": [lower, upper], "phase": phase_of(line.phase)}
            if line.stored is not None:
                self.starts[name] = scaled(line.stored)
        elif has_prior and line.prior_type in (1, 2):
            keys["bounds"] = [lower, upper]
        return keys | ({"prior": self.prior(line, scale)} if has_prior else {})

    def _blocks(self, line: Line, scale: str, name: str) -> dict[str, Plain]:
        """A block that runs to the end is left open, so that it holds for next year's data too."""
        spans = [years for years, _ in line.blocks]
        for at, ((first, last), (later, end)) in enumerate(pairwise(spans)):
            if first < later <= last <= end:  # The later block wins the years that they share.
                spans[at] = (first, later - 1)
        if any(later <= last for (_, last), (later, _) in pairwise(sorted(spans))):
            raise lacking(line.place, "blocks that lie within each other")
        is_of_future = name.endswith(("natural_mortality", "regime")) or not self.averages
        end = max(last for _, last in spans)
        is_open = end >= max(self.horizon if is_of_future else 0, self.years[-1])
        blocks: list[Plain] = []
        for (first, last), (_, block) in zip(spans, line.blocks, strict=True):
            years = f"{first}-" if is_open and last == end else f"{first}-{last}" if last > first else first
            keys = self._own(block, scale if line.block_effect == 2 else "same", f"{name}.from_{first}")
            blocks.append(Inline(years=years, **keys))
        effect: dict[str, Plain] = {} if line.block_effect == 2 else {"block_effect": _BLOCK_EFFECTS[line.block_effect]}
        return effect | {"blocks": blocks}

    def _deviations(self, line: Line, name: str) -> dict[str, Plain]:
        values = {
            f"{name}.deviation[{year}]": value
            for year, value in zip(line.deviation_years, line.stored_deviations, strict=False)
            if year in self.years
        }
        is_estimated = line.deviation_phase >= 0
        is_held = self.reads_par and any(values.values())
        if not line.deviation_years or line.deviation_years[0] not in self.years or not (is_estimated or is_held):
            return {}
        (self.starts if is_estimated else self.fixed).update(values)
        first, last = line.deviation_years[0], line.deviation_years[-1]
        form = DEVIATION_FORMS[line.deviation_code % 20]
        keys: dict[str, Tree] = {"years": f"{first}-{last if last < self.years[-1] else ''}", "form": form}
        keys["sd"] = self.written(line.deviation_sd, f"{name}.deviation_sd")
        if form == "mean-reverting":
            keys["autocorrelation"] = self.written(line.autocorrelation, f"{name}.autocorrelation")
        keys["phase"] = phase_of(line.deviation_phase)
        if line.deviation_code > 20 or (form == "random-walk" and last > self.years[-1] and not line.blocks):
            keys["hold"] = True
        return {"deviations": self.written(Inline(keys), name)}

    def parameter(self, stated: Stated, name: str) -> Plain:
        line = stated.line
        keys = {**stated.more, **self._own(line, stated.scale, name)}
        if line.blocks:
            keys |= self._blocks(line, stated.scale, name)
        if line.slope:
            effect = "multiply" if line.link_code // 100 == 1 else "add"
            slope = self.written(line.slope, f"{name}.link_slope")
            keys["link"] = Inline(series=f"series-{line.link_code % 100}", effect=effect, slope=slope)
        keys |= self._deviations(line, name)
        if list(keys) == ["fixed"]:
            return keys["fixed"]
        if keys.keys() & {"blocks", "link", "deviations"}:
            return {key: Inline(value) if isinstance(value, dict) else value for key, value in keys.items()}
        return Inline(keys)

    def written(self, tree: Tree, name: str = "") -> Plain:
        """The settings with each line written out, and without the keys whose value is None or an empty block."""
        if isinstance(tree, Line):
            return self.parameter(Stated(tree), name)
        if isinstance(tree, Stated):
            return self.parameter(tree, f"{name.rpartition('.')[0]}.{tree.name}" if tree.name else name)
        if isinstance(tree, list):
            return [self.written(item, name) for item in tree]
        if isinstance(tree, Mapping):
            prefix = f"{name}." if name and name not in ("fisheries", "surveys") else ""
            block = {str(key): self.written(item, f"{prefix}{key}") for key, item in tree.items()}
            block = {key: item for key, item in block.items() if item is not None and item != {}}
            return Inline(block) if isinstance(tree, Inline) else block
        return number(tree) if isinstance(tree, float) else cast("Plain", tree)
