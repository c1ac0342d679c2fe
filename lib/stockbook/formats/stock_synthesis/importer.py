"""A Stock Synthesis run, whose reports are copied as they are."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from stockbook.errors import InputError
from stockbook.formats.importing import Imported, ImportedSettings
from stockbook.formats.stock_synthesis import rerun_folders, series
from stockbook.formats.stock_synthesis.forecast_file import ForecastFile, rule_settings
from stockbook.formats.stock_synthesis.projection import Changes, projectable, read_rule
from stockbook.formats.stock_synthesis.report import Output, Report
from stockbook.formats.stock_synthesis.whole_run import read_tables, stock_and_forecast
from stockbook.reading.text import decode, read_bytes
from stockbook.reading.yaml_edit import Plain
from stockbook.results.forecast import AGREEMENT, MOSTLY, Forecast

FORMAT = "a Stock Synthesis 3.30 run (the folder with Report.sso)"
_ONLY_FEMALES = 0.99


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
    return "model units", ["Spawning output is not a weight. Give its unit, such as billion eggs, in spawning_unit."]


def _forecast_file(path: Path, report: Report) -> tuple[bytes | None, ForecastFile | None, list[str]]:
    """The run's forecast.ss or its echo of that file, whichever fits the report: either may have changed since."""
    estimates, _ = series.estimates(report, "")
    readable, faults = [], []
    for file in filter(None, (_beside(path, name) for name in ("forecast.ss_new", "forecast.ss"))):
        content = read_bytes(file, str(file))
        try:
            rule = read_rule(report, decode(content, str(file)), file.name)
        except InputError as fault:
            faults.append(f"The forecast's settings could not be read, and are left out. {fault}")
            continue
        own = projectable(report, rule, estimates, "", Changes()).forecast
        fit = (own is not None and own.rule is None, own is not None and own.miss > AGREEMENT)
        readable.append((fit, content, rule))
        if not any(fit):
            break
    if not readable:
        return None, None, faults[-1:] or ["There is no forecast.ss, which holds the run's control rule."]
    _, content, rule = min(readable, key=lambda each: each[0])
    return content, rule, []


def advice_year(own: Forecast | None) -> int | None:
    """The first year whose catch the run's rule sets."""
    if not (own and own.rule and own.rule.is_limit):
        return None
    return next((int(year) for year, fixed in own.table["fixed"].items() if fixed <= MOSTLY), None)


def for_other_councils(own: Forecast | None) -> dict[str, dict[str, Plain]]:
    """The run's rule, less what a council takes from the run itself. Of catches fixed in every year, the first two."""
    if not (own and own.rule):
        return {}
    rule = replace(own.rule, recruitment="curve", recruitment_years=None, recruitment_multipliers={})
    rule = replace(rule, bycatch={}, uncounted=(), unfished="msy" if rule.unfished == "msy" else "virgin-recruits")
    if (own.table["fixed"] > MOSTLY).all():
        rule = replace(rule, catches=tuple(each for each in rule.catches if each.year in own.table.index[:2]))
    return {council: {"rule": rule_settings(rule)} for council in ("pacific", "general")}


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
        notes.append("There is no CompReport.sso, so the fits to lengths and ages are shown by their means alone.")
    content, rule, faults = _forecast_file(path, report)
    notes += faults
    if content is not None:
        files["forecast.ss"] = content
        model["forecast"] = "forecast.ss"
    if report.weight_unit == "g":
        model["weight_unit"] = "g"
        notes.append("The run's weight at length is in grams, so its numbers are millions of fish. Check weight_unit.")
    model["spawning_unit"] = unit
    model["fleets"] = {name: {"label": name.replace("_", " ")} for name in report.fleets.values()}
    settings: ImportedSettings = {"year": report.years[-1], "models": {"base": model}, "advice": {}}
    tables = read_tables(report, output, unit, rule)
    stock, own = stock_and_forecast(tables)
    females: dict[str, Plain] = {}
    if stock is None:
        only = "Only its own forecast can be given" if own else "No advice can be given"
        notes.append(f"{only}, because the run {tables['run']['beyond'].iloc[0]}.")
    elif stock.female_fraction == 1:
        notes.append("The run has one sex, so its spawning output counts males too, unless female_fraction is set.")
        if 0 < (share := report.parameter("FracFemale")) < _ONLY_FEMALES:
            females = {"female_fraction": share}
    finished = rerun_folders.find(file.parent, report)
    files |= finished.files
    notes += finished.notes
    if finished.settings:
        settings["diagnostics"] = {"finished": finished.settings}
    notes.append(f"The run's last year is {report.years[-1]}. Check the assessment year.")
    return Imported(
        f"Stock Synthesis {report.version}",
        settings,
        files,
        tuple(notes),
        council="own",
        other_advice=for_other_councils(own),
        advice_year=advice_year(own),
        model_changes={"north-pacific": females},
    )
