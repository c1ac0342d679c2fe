"""The block that names an imported run's finished peels, profiles and jitters."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from stockbook.families.stock_synthesis.settings import StockSynthesisSettings
from stockbook.formats.stock_synthesis import rerun_folders, reruns
from stockbook.formats.stock_synthesis.report import Report
from stockbook.formats.stock_synthesis.reruns import Rerun
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name, Positive, Section
from stockbook.reading.text import read_text
from stockbook.settings.analysis import Models, RunSettings, check_models

_OTHER_OBJECTIVE = 0.1
"""A folder's own copy of the run that differs by more than this is of another model."""
_REMEDY = "Run the diagnostics again on this model, or remove them."


class Finished(NamedTuple):
    model: str
    run: Rerun
    """The model itself, read as its reruns are."""
    by_kind: dict[str, list[Rerun] | list[list[Rerun]]]
    """By the name of the result. Profiles have a list for each parameter."""
    tolerance: float


class FinishedSettings(Section):
    """Folders within the data folder, as r4ss or nwfscDiag writes them."""

    model: Name | None = None
    """The `stock-synthesis` model that they belong to; the recommended one by default."""
    retrospective: str | None = None
    """The folder that holds retro-1, retro-2 and so on, each with its Report.sso."""
    jitter: str | None = None
    """The folder that holds Report1.sso, Report2.sso and so on, from jittered starts."""
    profiles: list[str] = []
    """A folder of such numbered reports for each profile. Its parameter is the one that they fix at several values."""
    tolerance: Positive = 0.01
    """The largest gradient of a refit that counts as converged."""

    def read(self, reader: Reader, settings: RunSettings, models: Models) -> Finished | None:
        check_models(reader, settings, [self.model], "model")
        name = self.model or settings.main
        if name not in models:
            return None
        model = models[name].settings
        if not isinstance(model, StockSynthesisSettings):
            reader.complain(f'these are read for a stock-synthesis model, and "{name}" is not one. Remove them.')
            return None
        run = reruns.read(_report(reader, reader.locate(model.report)))
        found: dict[str, list[Rerun] | list[list[Rerun]]] = {}
        if self.retrospective:
            found["retrospective"] = _peels(reader.within("retrospective"), self.retrospective, run)
        if self.jitter:
            found["jitter"] = _numbered(reader.within("jitter"), self.jitter, run, is_profile=False)
        if self.profiles:
            folders = enumerate(self.profiles)
            profiles = [_numbered(reader.within("profiles", at), each, run, is_profile=True) for at, each in folders]
            found["profiles"] = profiles
        return Finished(name, run, found, self.tolerance)


def _report(reader: Reader, path: Path) -> Report:
    shown = reader.project.shown(path)
    return Report(read_text(path, shown), shown)


def _ask_of_model(reader: Reader, found: Sequence[Rerun], copies: Sequence[Rerun], run: Rerun) -> None:
    """`copies` are those that should repeat the run itself."""
    for each in copies:
        if abs(each.above(run)) > _OTHER_OBJECTIVE and each.counts_all_priors == run.counts_all_priors:
            finding = f"{each.shown} should repeat the run, but its objective is {each.total:g} and not {run.total:g}."
            reader.ask("diagnostics-of-another-model", [each.total, run.total], finding, _REMEDY)
            return
    for each in found:
        if other := reruns.otherwise_fixed(each, run, reruns.held(found)):
            name = other[0]
            finding = f"{each.shown} fixes {name} at {each.fixed[name]:g}, and the run at {run.fixed[name]:g}."
            reader.ask("diagnostics-of-another-model", [name, each.fixed[name], run.fixed[name]], finding, _REMEDY)
            return


def _peels(reader: Reader, folder: str, run: Rerun) -> list[Rerun]:
    paths = rerun_folders.peel_reports(reader.locate(folder))
    found = [rerun_folders.read_peel(_report(reader, path), path, run) for path in paths]
    for each in found:
        reruns.check_years(each, run, is_peel=True)
    peels = sorted((each for each in found if each.last_year < run.last_year), key=lambda each: -each.last_year)
    if not peels:
        reader.complain(f"{folder} has no peel, such as retro-1/Report.sso. Name the folder that holds retro-1.")
    elif len({each.last_year for each in peels}) < len(peels):
        reader.complain(f"two peels in {folder} end in the same year. Remove one.")
    else:
        _ask_of_model(reader, peels, [each for each in found if each.last_year == run.last_year], run)
    return peels


def _numbered(reader: Reader, folder: str, run: Rerun, *, is_profile: bool) -> list[Rerun]:
    paths = rerun_folders.numbered_reports(reader.locate(folder))
    found = {number: reruns.read(_report(reader, path)) for number, path in paths.items()}
    for each in found.values():
        reruns.check_years(each, run, is_peel=False)
    copies = [found.pop(0)] if 0 in found else []
    points = list(found.values())
    held = reruns.held(points) if points else []
    if not points:
        reader.complain(f"{folder} has no Report1.sso, Report2.sso or the like. Name the folder that holds them.")
    elif held and not is_profile:
        reader.complain(f"the reports in {folder} fix {held[0]} at several values. List the folder under profiles.")
    elif is_profile and not held:
        reader.complain(f"the reports in {folder} fix no parameter at several values. Name a profile's folder.")
    elif is_profile and reruns.is_grid(points):
        reader.complain(f"{folder} profiles {held[0]} and {held[1]} at once, which cannot be shown. Remove it.")
    elif is_profile and held[0] not in run.parameters.index:
        reader.complain(f"{folder} profiles {held[0]}, which the run does not have. Remove it.")
    else:
        _ask_of_model(reader, points, copies, run)
    return points
