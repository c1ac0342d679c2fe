"""Which settings, files and results changed between two runs."""

from __future__ import annotations

import io
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stockbook.build.fingerprint import hashes
from stockbook.build.reads import state_of
from stockbook.build.report_folder import latest, read_manifest
from stockbook.errors import InputError
from stockbook.files import has_hash
from stockbook.reading.archive import Archive, archived_runs
from stockbook.reading.grid import read_grid
from stockbook.reading.manifest import Manifest
from stockbook.reading.project import Project
from stockbook.reading.reader import Row
from stockbook.reading.text import read_text
from stockbook.reading.yaml_file import read_yaml
from stockbook.settings.overrides import overridden, parse_assignments

_MOST_LINES = 6
_LIMITS = ("OFL", "maxABC", "ABC")


def changed_inputs(project: Project, manifest: Manifest) -> list[str]:
    """The files that were edited, added or removed since a build. Line ends do not count."""
    then = manifest["inputs"]
    now = hashes(project.root, [project.root / name for name in manifest["watched"]])
    now |= {name: state_of(project.root / name) for name in then if name not in now}
    differing = [name for name in {*then, *now} if then.get(name) != now.get(name)]
    return sorted(name for name in differing if not has_hash(project.root / name, then.get(name)))


def is_superseded(project: Project, run: str) -> bool:
    """Whether a run is archived, a later one follows it, and the stock's data have since moved on."""
    if run not in archived_runs(project):
        return False
    kept = Archive.open(project, run)
    later = (Archive.open(project, other) for other in archived_runs(project))
    rolled = any(f"archive/{run}/" in read_text(project.existing(other), other) for other in project.runs())
    followed = rolled or any(each.stock == kept.stock and each.year > kept.year for each in later)
    return followed and any(name.startswith("data/") for name in changed_inputs(project, kept.manifest))


def read_quantities(content: str) -> pd.DataFrame:
    """A `quantities.csv` that a build wrote."""
    kinds = dict.fromkeys(("model", "scenario", "quantity", "unit"), "str") | {"year": "Int64"}
    numbers = ("value", "lower", "upper")
    blank = {name: [""] for name in ("year", *numbers)}
    kinds |= dict.fromkeys(numbers, "float")
    return pd.read_csv(io.StringIO(content), dtype=kinds, keep_default_na=False, na_values=blank)


def joined(before: pd.DataFrame, after: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Two tables of quantities side by side, with the suffixes _old and _new."""
    return before.merge(after, "outer", keys, suffixes=("_old", "_new"), indicator=True)


def row_name(row: Row) -> str:
    scenario = f" under scenario {row.scenario}" if row.scenario else ""
    return f"{row.quantity}{'' if pd.isna(row.year) else f' in {row.year}'}{scenario}"


def _flat(value: object, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, Mapping) and value:
        for key, item in value.items():
            yield from _flat(item, f"{path}.{key}" if path else str(key))
    else:
        yield path, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


@dataclass(frozen=True)
class Side:
    """One run as it was archived, or else as it was last built, or else as its files stand."""

    title: str
    settings: dict[str, str]
    files: dict[str, tuple[str, Path]]
    """The hash and the place of each data file and notebook, by a name that does not hold the stock's.

    A file that is shared between stocks has its name in the project.
    """
    results: pd.DataFrame | None
    recommended: str | None

    @classmethod
    def of(cls, project: Project, run: str, *, archived: bool) -> Side:
        if archived and run in archived_runs(project):
            kept = Archive.open(project, run)
            home = kept.inputs
            manifest = kept.manifest
            results = kept.text("quantities.csv")
            state = "archived"
        else:
            home = project
            report = latest(project.report(run))
            manifest = read_manifest(report)
            results = None
            state = "not built"
            if {"inputs", "watched"} <= set(manifest) and (path := report / "quantities.csv").is_file():
                results = read_text(path, project.shown(path))
                state = "a draft" if manifest.get("draft") else "built"
                if changed_inputs(project, manifest):
                    state += ", but its inputs have changed since"
        path = home.existing(run)
        written = read_yaml(path, project.shown(path))
        for key, value in parse_assignments(manifest.get("set", [])).items():
            written = overridden(written, key, value, "--set")
        stock = str(written.get("stock"))
        folders = {"data": home.data(stock), "notebooks": home.notebooks(str(written.get("notebooks") or stock))}
        inside = [folder for folder in folders.values() if folder.resolve().is_relative_to(home.root)]
        inputs = manifest["inputs"] if results else hashes(home.root, inside)
        files = {
            f"{kind}: {(home.root / name).relative_to(folder).as_posix()}": (hashed, home.root / name)
            for name, hashed in inputs.items()
            for kind, folder in folders.items()
            if (home.root / name).is_relative_to(folder)
        }
        files |= {
            name: (hashed, home.root / name)
            for name, hashed in inputs.items()
            if not name.startswith(("parameters/", "reports/"))
            and not any(map((home.root / name).is_relative_to, folders.values()))
        }
        table = read_quantities(results) if results else None
        return cls(f"{run} ({state})", dict(_flat(written)), files, table, manifest.get("recommended"))


def _settings(old: Side, new: Side) -> Iterator[str]:
    for key in dict.fromkeys([*new.settings, *old.settings]):
        before, after = (side.settings.get(key, "(not set)") for side in (old, new))
        if before != after:
            yield f"{key}: {before} -> {after}"


def _lines(name: str, hashed: str, path: Path) -> Counter[str] | None:
    """A table's rows or a text's lines, if the file is still as it was hashed."""
    try:
        if not has_hash(path, hashed):
            return None
        if path.suffix.lower() in (".csv", ".tsv", ".xlsx"):
            return Counter(", ".join(cells) for _, cells in read_grid(path, name).rows)
        return Counter(line for line in read_text(path, name).splitlines() if line.strip())
    except InputError:
        return None


def _are_alike(old: tuple[str, Path], new: tuple[str, Path]) -> bool:
    """Whether two hashes are of one text, perhaps as checked out on different systems."""
    return old[0] == new[0] or (has_hash(new[1], new[0]) and has_hash(new[1], old[0]))


def _files(old: Side, new: Side) -> Iterator[str]:
    are_built = old.results is not None and new.results is not None
    for name in sorted({*old.files, *new.files}):
        if not are_built and not name.startswith(("data: ", "notebooks: ")):
            continue  # Only a build shows which shared files a run reads.
        if name not in old.files or name not in new.files:
            yield f"{name} was {'added' if name in new.files else 'removed'}"
        elif not _are_alike(old.files[name], new.files[name]):
            before, after = _lines(name, *old.files[name]), _lines(name, *new.files[name])
            if before is None or after is None:
                yield f"{name} changed"
                continue
            gone, come = list((before - after).elements()), list((after - before).elements())
            yield f"{name} changed: {len(come)} line{'' if len(come) == 1 else 's'} added, {len(gone)} removed"
            for sign, lines in (("-", gone), ("+", come)):
                yield from (f"  {sign} {line[:100]}" for line in lines[:_MOST_LINES])
                if len(lines) > _MOST_LINES:
                    yield f"  {sign} ..."


def _number(value: float, unit: str) -> str:
    digits = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{digits} {unit}" if unit in ("t", "fish") else digits


def _moved(name: str, before: float, after: float, unit: str) -> str:
    relative = f" ({(after - before) / abs(before):+.1%})" if before else ""
    return f"{name}: {_number(before, unit)} -> {_number(after, unit)}{relative}"


def _model(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[str]:
    """For each quantity that changed, its last shared year and its largest change."""
    both = joined(before, after, ["scenario", "quantity", "year"])
    both["changed"] = ~np.isclose(both["value_old"], both["value_new"], rtol=1e-8, atol=0, equal_nan=True)
    estimates = both[both["scenario"] == ""]
    for quantity in dict.fromkeys([*_LIMITS, *estimates["quantity"]]):
        rows = estimates[estimates["quantity"] == quantity]
        shared = rows[(rows["_merge"] == "both") & rows["changed"]]
        size = (shared["value_new"] / shared["value_old"] - 1).abs().fillna(0)
        wanted = shared.index if quantity in _LIMITS or shared.empty else sorted({size.idxmax(), shared.index[-1]})
        for row in shared.loc[wanted].itertuples():
            largest = len(shared) > 2 and row.Index == size.idxmax()
            note = f", the largest change of {len(shared)} years" if largest else ""
            yield _moved(row_name(row), row.value_old, row.value_new, row.unit_new) + note
        for row in rows[rows["_merge"] == "right_only"].tail(1).itertuples():
            yield f"{row_name(row)}: new, {_number(row.value_new, row.unit_new)}"
        if len(rows) and (rows["_merge"] == "left_only").all():
            yield f"{quantity}: no longer given"
    if projected := int((both["changed"] & (both["scenario"] != "")).sum()):
        yield f"{projected:,} values of scenarios differ"


def _results(old: Side, new: Side) -> Iterator[str]:
    if old.results is None or new.results is None:
        yield "not compared, since a run is not built"
        return
    before, after = (dict(list(each.groupby("model", sort=False))) for each in (old.results, new.results))
    pairs = dict.fromkeys([(old.recommended, new.recommended), *((name, name) for name in after if name in before)])
    for was, now in pairs:
        if was in before and now in after and (lines := list(_model(before[was], after[now]))):
            yield f"model {now}" if was == now else f"the recommended model, {was} -> {now}"
            yield from (f"  {line}" for line in lines)
    yield from (f"model {name} was added" for name in after if name not in before)
    yield from (f"model {name} was removed" for name in before if name not in after)


def differences(project: Project, first: str, second: str) -> Iterator[str]:
    """The lines of a report. A run that is named twice is its archive against its last build."""
    old = Side.of(project, first, archived=True)
    new = Side.of(project, second, archived=first != second)
    yield f"From {old.title} to {new.title}"
    for title, compare in (("Settings", _settings), ("Data and notebooks", _files), ("Results", _results)):
        yield f"\n{title}"
        yield from (f"  {line}" for line in list(compare(old, new)) or ["no changes"])
