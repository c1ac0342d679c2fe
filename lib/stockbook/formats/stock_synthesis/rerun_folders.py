"""Where r4ss and nwfscDiag leave a run's peels, profiles and jitters, and what an import keeps of them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from stockbook.errors import InputError
from stockbook.formats.stock_synthesis import reruns
from stockbook.formats.stock_synthesis.report import Report
from stockbook.reading.text import read_text
from stockbook.reading.yaml_edit import Plain

_PEEL = re.compile(r"retro[_ ]?-?(\d+)", re.IGNORECASE)
_STATES_NO_CUT = re.compile(r"3\.30\.(0\d|1[01])")
_NUMBERED = re.compile(r"Report(\d+)\.sso", re.IGNORECASE)
_FACTS = (
    "StartTime Convergence_Level Start_year End_year Retro_year N_areas N_seasons N_sexes Max_age Jitter "
    "Do_all_priors(0,1) Empirical_wt_at_age(0,1)"
)
_SECTIONS = ("DEFINITIONS", "LIKELIHOOD", "PARAMETERS", "DERIVED_QUANTITIES", "SPAWN_RECRUIT", "INDEX_1")
_NOT_NEEDED = re.compile(r"\s*\d+ .* (dev|F)( |$)|(SPRratio|Bratio|ForeCatch|OFLCatch|NatAge|Dyn_Bzero|\w+_std)_")
"""Yearly parameters, and derived quantities that no diagnostic reads."""


def _shown(path: Path) -> str:
    """The end of a path, since the notes are kept in the parameter file."""
    return "/".join(path.parts[-2 if path.is_dir() else -3 :])


def _inside(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def peel_reports(folder: Path) -> list[Path]:
    """`retro-1/Report.sso` and so on. That of `retro0` repeats the run itself."""
    peels = [each for each in _inside(folder) if _PEEL.fullmatch(each.name)]
    return [file for peel in peels for file in _inside(peel) if file.name.lower() == "report.sso"]


def read_peel(report: Report, path: Path, run: reruns.Rerun) -> reruns.Rerun:
    """Before 3.30.12 a report does not say where its data were cut, so its folder's name must."""
    peel = reruns.read(report, with_fishing=True)
    named = _PEEL.fullmatch(path.parent.name)
    if named and _STATES_NO_CUT.match(report.version) and peel.last_year == run.last_year:
        return replace(peel, last_year=run.last_year - int(named[1]))
    return peel


def numbered_reports(folder: Path) -> dict[int, Path]:
    """`Report1.sso` and so on, by number. A jitter keeps the run itself as number 0."""
    found = {int(match[1]): file for file in _inside(folder) if (match := _NUMBERED.fullmatch(file.name))}
    return dict(sorted(found.items()))


def _below(folder: Path, depth: int) -> Iterator[Path]:
    yield folder
    for each in _inside(folder) if depth else ():
        if each.is_dir() and not _PEEL.fullmatch(each.name):
            yield from _below(each, depth - 1)


def _candidates(run: Path) -> Iterator[Path]:
    """r4ss works within the run's folder, and nwfscDiag in folders beside it that begin with its name."""
    yield from _below(run, 2)
    for each in _inside(run.parent):
        if re.match(rf"{re.escape(run.name)}_(retro|profile|jitter)", each.name):
            yield from _below(each, 1)


def abridged(report: Report, *, with_fishing: bool) -> bytes:
    """The few sections that the diagnostics read."""
    lines = [report.lines[0].strip(), "#_Abridged_on_import"]
    lines += [f"{key}: {report.words(key)}" for key in _FACTS.split() if report.words(key)]
    for number, name in enumerate([*_SECTIONS, *(["TIME_SERIES"] if with_fishing else [])], 1):
        body = [report.lines[at].rstrip() for at in report.sections.get(name, range(0))[1:]]
        if name in ("PARAMETERS", "DERIVED_QUANTITIES"):
            body = [line for line in body if not _NOT_NEEDED.match(line)]
        lines += ["", f"{name} report:{number}", *body] if body else []
    return "\n".join([*lines, ""]).encode()


class Found(NamedTuple):
    settings: dict[str, Plain]
    """The block `diagnostics.finished`; empty if nothing was found."""
    files: dict[str, bytes]
    notes: list[str]


def _read(
    paths: list[Path], run: reruns.Rerun, notes: list[str], *, is_peel: bool
) -> Iterator[tuple[Path, reruns.Rerun, bytes]]:
    """One report at a time, since a folder may hold a gigabyte of them."""
    for path in paths:
        try:
            report = Report(read_text(path, _shown(path)), _shown(path))
            rerun = read_peel(report, path, run) if is_peel else reruns.read(report)
            reruns.check_years(rerun, run, is_peel=is_peel)
            yield path, rerun, abridged(report, with_fishing=is_peel)
        except InputError as error:
            notes.append(f"Left out of the diagnostics: {error}")


def _peels(folder: Path, run: reruns.Rerun, found: Found) -> None:
    if not (paths := peel_reports(folder)):
        return
    if "retrospective" in found.settings:
        found.notes.append(f"{_shown(folder)} holds further peels, which are not used.")
        return
    read = list(_read(paths, run, found.notes, is_peel=True))
    if count := sum(each.last_year < run.last_year for _, each, _ in read):
        found.files.update({f"retrospectives/{path.parent.name}/Report.sso": kept for path, _, kept in read})
        found.settings["retrospective"] = "retrospectives"
        found.notes.append(f"The {count} finished peels in {_shown(folder)} are read as the retrospective analysis.")
    elif read:
        found.notes.append(
            f"No report in {_shown(folder)} says that it ends before {run.last_year}, so none is used as a peel."
        )


def _numbered(folder: Path, run: reruns.Rerun, found: Found) -> None:
    """Reports that hold a parameter at several values are a profile."""
    paths = numbered_reports(folder)
    read = list(_read(list(paths.values()), run, found.notes, is_peel=False))
    points = [each for path, each, _ in read if path != paths.get(0)]
    if not points:
        return
    if held := reruns.held(points):
        name = "profile-" + re.sub(r"\W+", "-", held[0]).strip("-")
        if reruns.is_grid(points) or any(file.startswith(f"{name}/") for file in found.files):
            found.notes.append(
                f"{_shown(folder)} is not used: it profiles two parameters at once, or one that is read already."
            )
            return
        earlier = found.settings.get("profiles")
        found.settings["profiles"] = [*(earlier if isinstance(earlier, list) else []), name]
        found.notes.append(f"The {len(points)} reports in {_shown(folder)} are read as a profile over {held[0]}.")
    elif "jitter" in found.settings or not any(each.jitter != 0 for each in points):
        found.notes.append(
            f"The numbered reports in {_shown(folder)} are not used: they are no profile, nor the first jitter."
        )
        return
    else:
        name = "jitter"
        found.settings["jitter"] = name
        found.notes.append(f"The {len(points)} reports in {_shown(folder)} are read as fits from jittered starts.")
    found.files.update({f"{name}/{path.name}": kept for path, _, kept in read})


def find(folder: Path, report: Report) -> Found:
    """The finished diagnostics of the run in `folder`."""
    found = Found({}, {}, [])
    folders = [each for each in _candidates(folder.resolve()) if peel_reports(each) or numbered_reports(each)]
    if folders:
        run = reruns.read(report)
        for each in folders:
            _peels(each, run, found)
            _numbered(each, run, found)
    return found
