"""A Stock Synthesis run, whose reports are copied as they are."""

from __future__ import annotations

from pathlib import Path

from stockbook.errors import InputError
from stockbook.formats.importing import Imported, ImportedSettings
from stockbook.formats.stock_synthesis import series
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.formats.stock_synthesis.whole_run import read_tables
from stockbook.reading.text import decode, read_bytes
from stockbook.reading.yaml_edit import Plain

FORMAT = "a Stock Synthesis 3.30 run (the folder with Report.sso)"


def _beside(path: Path, name: str) -> Path | None:
    folder = path if path.is_dir() else path.parent
    return next((file for file in sorted(folder.iterdir()) if file.name.lower() == name.lower()), None)


def recognises(path: Path) -> bool:
    if path.is_dir():
        return any(_beside(path, name) for name in ("Report.sso", "starter.ss"))
    return path.suffix.lower() in (".sso", ".ss", ".ss_new")


def _spawning_unit(report: Report) -> tuple[str, list[str]]:
    known = series.is_biomass(report)
    if known:
        return "t", []
    if known is None and series.looks_like_biomass(report):
        return "t", [
            "The run reads fecundity from a table. It is taken to be weight times maturity; check spawning_unit."
        ]
    return "relative output", [
        "Spawning output is not a weight. Give its unit, such as billion eggs, in spawning_unit."
    ]


def convert(path: Path) -> Imported:
    renamed = path.is_file() and path.name.lower().startswith("report")
    file = path if renamed else _beside(path, "Report.sso")
    if file is None:
        raise InputError(f"{path}: there is no Report.sso here. Run the model in Stock Synthesis first.")
    files = {"Report.sso": read_bytes(file, str(file))}
    report = Report(decode(files["Report.sso"], str(file)), str(file))
    unit, notes = _spawning_unit(report)
    model: dict[str, Plain] = {
        "family": "stock-synthesis",
        "years": f"{report.years[0]}-{report.years[-1]}",
        "report": "Report.sso",
    }
    output = None
    if other := _beside(path, f"Comp{file.name}"):
        files["CompReport.sso"] = read_bytes(other, str(other))
        model["compositions"] = "CompReport.sso"
        output = Output(decode(files["CompReport.sso"], str(other)), str(other))
    else:
        notes.append("There is no CompReport.sso, so the chapter shows no fits to lengths or ages.")
    model["spawning_unit"] = unit
    model["fleets"] = {name: {"label": name.replace("_", " ")} for name in report.fleets.values()}
    settings: ImportedSettings = {"year": report.years[-1], "models": {"base": model}, "advice": {"tier": 3}}
    tables = read_tables(report, output, unit)
    if beyond := tables["run"]["beyond"].iloc[0]:
        notes.append(f"The chapter gives no advice, because the run {beyond}.")
    else:
        settings["advice"]["caution"] = (
            "These limits follow default Tier 3 settings, and may differ widely from the imported run's own forecast."
        )
        notes.append(
            "Advice is under Tier 3, with mean recruitment over all years. The control rule, benchmark years and "
            "fixed catches of forecast.ss are not carried over, so the limits will differ from the run's own forecast. "
            "The description of the model sets the two side by side. Remove advice.caution once you have reviewed them."
        )
        if tables["stock"]["female_fraction"].iloc[0] == 1:
            notes.append("The run has one sex, so its spawning biomass counts males too. It keeps that scale.")
    notes.append(f"The assessment year is taken to be the run's last year, {report.years[-1]}.")
    return Imported(f"Stock Synthesis {report.version}", settings, files, tuple(notes))
