"""An ASAP3 input file, as data and settings for the catch-at-age model."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from stockbook.errors import InputError
from stockbook.formats.asap import state_space
from stockbook.formats.asap.reading import CHECK_VALUE, WHOLE_YEAR, Asap, Fishery, Index, read_asap
from stockbook.formats.asap.selectivity import selectivity
from stockbook.formats.conversion import ADVICE_NOTE, Files, keys_for, run_settings, span_of
from stockbook.formats.importing import Imported
from stockbook.reading.positional import MOST_BYTES
from stockbook.reading.text import read_text
from stockbook.reading.yaml_edit import Plain
from stockbook.results.quantities import Floats

FORMAT = "an ASAP3 input file (.dat)"

_SIGNS = re.compile(rf"\A\s*#.*\bASAP|^\s*{CHECK_VALUE}\b", re.IGNORECASE | re.MULTILINE)


def _is_asap(file: Path) -> bool:
    try:
        return bool(_SIGNS.search(read_text(file, file.name, MOST_BYTES)))
    except InputError:
        return False


def _inputs(path: Path) -> list[Path]:
    files = [file for file in sorted(path.iterdir()) if file.suffix.lower() == ".dat"] if path.is_dir() else [path]
    return [file for file in files if _is_asap(file)]


def recognises(path: Path) -> bool:
    return bool(_inputs(path))


def _log_sd(cv: Floats, emphasis: float) -> Floats:
    """A lambda on a lognormal likelihood is the same as dividing its variance."""
    return np.sqrt(np.log1p(np.maximum(cv, 1e-4) ** 2) / emphasis)


def _raised(at_age: Floats, weight: Floats, total: Floats) -> Floats:
    """The numbers at age that weigh each year's total. ASAP takes a row of ages on any scale."""
    at_age = np.where((at_age >= 0).all(1, keepdims=True), at_age, 0)
    weighed = (at_age * np.maximum(weight, 0)).sum(1)
    return at_age * np.divide(total, weighed, out=np.zeros_like(weighed), where=weighed > 0)[:, None]


def _not_carried(asap: Asap) -> list[str]:
    """The settings in use in the file that have no counterpart."""
    phases = asap.phases
    found = []
    if penalised := [name for name, each in asap.penalties.items() if name != "recruitment" and each.any()]:
        found.append(f"the penalties on {', '.join(penalised)}")
    if held := [
        name for name, phase in phases.items() if phase <= 0 and name not in ("steepness", "changes in catchability")
    ]:
        found.append(f"the fixing of {', '.join(held)}, which are estimated here")
    checks = {
        "the Beverton-Holt curve (recruitment varies about a mean)": asap.steepness < 1 or phases["steepness"] > 0,
        "yearly CVs of recruitment (the largest is used)": np.ptp(asap.recruitment_cv) > 0,
        "changes in catchability": phases["changes in catchability"] > 0,
        "the weighting of mean F (it is unweighted)": asap.reported_weighting != 1,
        "spawning output in numbers (maturity is multiplied by weight)": asap.spawning_in_numbers,
        "the projections": asap.projects,
        "the MCMC settings": asap.samples,
        "phases, starting guesses, the maximum F and likelihood constants": True,
    }
    return [f"Not carried over: {each}." for each in found + [name for name, used in checks.items() if used]]


class _Conversion:
    """Gathers the tables' rows and the notes, fleet by fleet."""

    def __init__(self, asap: Asap) -> None:
        self.asap = asap
        self.files = Files()
        self.notes = list[str]()
        self.rows: dict[str, list[pd.DataFrame]] = {"catch": [], "indices": [], "ages": []}
        names = [each.name for each in asap.fisheries] + [each.name for each in asap.indices]
        self.keys = keys_for(names)

    def schedule(self, name: str, values: Floats, unit: str | None = None) -> Plain:
        if (values < 0).any():
            self.notes.append(f"Negative values of {name} are set to zero.")
        return self.files.schedule(name, pd.DataFrame(np.maximum(values, 0), self.asap.years, self.asap.ages), unit)

    def _add(self, table: str, key: str, kept: NDArray[np.bool_] | slice, **columns: ArrayLike) -> None:
        self.rows[table].append(pd.DataFrame({"fleet": key, "year": self.asap.years, **columns})[kept])

    def _add_ages(self, key: str, at_age: Floats, ages: range, size: Floats) -> bool:
        """Add the samples that count, as proportions, and say whether there are any."""
        counts = np.where(np.isin(self.asap.ages, ages), at_age, 0)
        kept = (size > 0) & (counts >= 0).all(1) & (counts.sum(1) > 0) & (len(ages) > 1)
        shares = counts / np.where(kept, counts.sum(1), 1)[:, None]
        self._add("ages", key, kept, sample_size=size, **{str(age): shares[:, age - 1] for age in self.asap.ages})
        return bool(kept.any())

    def _fleet(self, fleet: Fishery | Index) -> tuple[dict[str, Plain], range]:
        ages = range(fleet.ages[0], fleet.ages[1] + 1)
        setting: dict[str, Plain] = {"label": fleet.name.replace("_", " ")}
        if ages != self.asap.ages:
            setting["ages"] = span_of(ages)
        return setting, ages

    def _note(self, fleet: Fishery | Index, *notes: str, of: str = "") -> None:
        self.notes += [f'{of}"{fleet.name}" {note}.' for note in notes]

    def _with_discards(self, fishery: Fishery) -> Floats:
        """Numbers at age landed and discarded dead."""
        landings = np.maximum(fishery.catch, 0)
        discards = np.maximum(fishery.discards[:, -1], 0)
        landed = _raised(fishery.at_age, fishery.weight, landings)
        discarded = _raised(fishery.discards[:, :-1], fishery.discard_weight, discards)
        lacks_landed = (landings > 0) & ~landed.any(1)
        if count := int(((discards > 0) & ~discarded.any(1) & landed.any(1)).sum()):
            self._note(fishery, f"has discards without ages in {count} of its years, where the landings' ages are used")
        return np.where(lacks_landed[:, None], 0, landed + discarded)

    def _time(self, index: Index) -> float:
        """The share of the year that has passed at the survey."""
        if index.month == WHOLE_YEAR:
            self._note(index, "is taken at mid-year, for the mean over the year")
            return 0.5
        if index.month < 1:
            self._note(index, f"is taken on 1 January; ASAP puts its month of {index.month:g} before the year starts")
        return round(max(index.month - 1, 0) / 12, 10)

    def fishery(self, key: str, fishery: Fishery) -> dict[str, Plain]:
        setting, ages = self._fleet(fishery)
        years = self.asap.years
        catch = np.maximum(fishery.catch, 0)
        at_age = fishery.at_age
        if fishery.released.any() and fishery.release_mortality:
            at_age = self._with_discards(fishery)
            catch = catch + np.maximum(fishery.discards[:, -1], 0)
        if fishery.released.any():
            self._note(fishery, "has its dead discards added to its catch, and one selectivity for both")
        if ages != self.asap.ages:
            self._note(fishery, f"takes no fish outside ages {span_of(ages)}; ASAP only leaves those out of the fit")
        if not fishery.emphasis:
            self._note(fishery, "has its catch fitted, although its lambda is zero")
        self._add("catch", key, slice(None), catch=catch)
        sampled = self._add_ages(key, at_age, ages, fishery.sample_size * (catch > 0))
        starts = np.flatnonzero(np.diff(fishery.blocks, prepend=-1))
        curve, notes = selectivity({years[at]: self.asap.curves[fishery.blocks[at]] for at in starts}, ages, sampled)
        others = {block for each in self.asap.fisheries if each is not fishery for block in each.blocks}
        if len(set(fishery.blocks)) < len(starts) or others & set(fishery.blocks):
            notes.append("is estimated apart each time that a block is used")
        self._note(fishery, *notes, of="Selectivity of ")
        errors = pd.DataFrame({"year": years, "value": _log_sd(fishery.cv, fishery.emphasis or 1).round(10)})
        steady = errors["value"].nunique() == 1
        return setting | {
            "selectivity": curve,
            "weight": self.schedule(f"weight-{key}", fishery.weight, "kg"),
            "catch_log_sd": float(errors["value"][0]) if steady else self.files.table(f"catch-error-{key}", errors),
        }

    def survey(self, key: str, index: Index) -> dict[str, Plain] | None:
        seen = index.value > 0
        if not (index.used and index.emphasis and seen.any()):
            self._note(index, "is left out, since it is switched off, has a lambda of zero or has no values")
            return None
        setting, ages = self._fleet(index)
        self._add("indices", key, seen, value=index.value, log_sd=_log_sd(index.cv, index.emphasis))
        at_age = index.at_age
        if index.ages_by_weight and index.has_ages:
            at_age = np.divide(at_age, index.weight, out=np.zeros_like(at_age), where=index.weight > 1e-12)
            self._note(index, "has its ages turned from shares of weight to shares of numbers")
        sampled = self._add_ages(key, at_age, ages, index.sample_size * seen * index.has_ages)
        setting["time"] = self._time(index)
        setting["measure"] = "biomass" if index.by_weight else "numbers"
        if index.by_weight:
            setting["weight"] = self.schedule(f"weight-{key}", index.weight, "kg")
        if index.like_fishery is not None:
            return setting | {"selectivity_of": self.keys[index.like_fishery]}
        curve, notes = selectivity({self.asap.years[0]: index.curve}, ages, sampled)
        self._note(index, *notes, of="Selectivity of ")
        return setting | {"selectivity": curve}

    def data(self) -> dict[str, Plain]:
        filled = {name: parts for name, rows in self.rows.items() if (parts := [each for each in rows if len(each)])}
        units: dict[str, dict[str, str]] = {"catch": {"unit": "t"}, "indices": {"unit": "relative"}, "ages": {}}
        return {name: {"file": self.files.table(name, pd.concat(rows)), **units[name]} for name, rows in filled.items()}


def _recruitment(asap: Asap) -> Plain:
    emphasis = float(asap.penalties["recruitment"][0])
    if emphasis <= 0:
        return "free"
    # One value must stand for all years. The loosest holds no year class tighter than the author did.
    log_sd = round(float(_log_sd(asap.recruitment_cv, emphasis).max()), 6)
    deviations: dict[str, Plain] = {"form": "deviations", "log_sd": log_sd}
    return deviations


def convert(path: Path) -> Imported:
    file, *others = _inputs(path)
    if others:
        raise InputError(f"{path}: there are {1 + len(others)} ASAP files here. Name one, such as {file}.")
    asap = read_asap(file)
    if asap.maturity.max() > 1:
        raise InputError(
            f"{file}: the maturity table holds fecundities. Give the share mature, with fecundity option 0."
        )
    made = _Conversion(asap)
    model: dict[str, Plain] = {
        "family": "catch-at-age",
        "years": span_of(asap.years),
        "ages": f"{span_of(asap.ages)}+",
        "fishing_ages": span_of(asap.reported_ages),
        "spawning_time": asap.spawning_time,
        "female_fraction": 1,
        "natural_mortality": made.schedule("natural-mortality", asap.natural_mortality),
        "weight": made.schedule("weight", asap.january_weight, "kg"),
        "spawning_weight": made.schedule("spawning-weight", asap.spawning_weight, "kg"),
        "maturity": made.schedule("maturity", asap.maturity),
        "recruitment": _recruitment(asap),
        "initial": "free",
        "fisheries": {key: made.fishery(key, each) for key, each in zip(made.keys, asap.fisheries, strict=False)},
    }
    indices = zip(made.keys[len(asap.fisheries) :], asap.indices, strict=True)
    model["surveys"] = {key: setting for key, index in indices if (setting := made.survey(key, index))}
    model["data"] = made.data()
    second = state_space.alternative(model, asap.ages, asap.years)
    notes = (
        "Catch is taken to be in tonnes and weights in kg. Spawning biomass counts both sexes, as in ASAP.",
        "Ages are numbered from 1, as in ASAP, even if the first is age 0.",
        *made.notes,
        *_not_carried(asap),
        *([state_space.NOTE] if second else []),
        ADVICE_NOTE,
    )
    settings = run_settings(model, asap.years[-1])
    settings["models"] |= second
    return Imported("an ASAP3 input file", settings, dict(made.files), notes, likely_council="northeast")
