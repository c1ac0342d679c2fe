"""The files of the rema package and its forerunners, as a Tier 5 chapter."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from stockbook.errors import InputError
from stockbook.formats.conversion import Files, keys_for, span_of
from stockbook.formats.importing import Imported, ImportedSettings
from stockbook.formats.rema.report import Report, is_report, stratum_names
from stockbook.formats.rema.survey_table import Header, Survey, header_of, surveys
from stockbook.reading.text import read_bytes
from stockbook.reading.yaml_edit import Plain

FORMAT = "a table of survey biomass (strata, year, biomass, cv), rema's tidy output, or rwout.rep"

_PLACEHOLDER = 0.2
_CAUTION = (
    f"Natural mortality of {_PLACEHOLDER} is a placeholder, and the catch limits are proportional to it. They are "
    "not advice until the author sets {} and removes advice.caution."
)
_IN_TONNES = "The file states no unit. Biomass was taken to be in tonnes, as rema's is by custom."
_REFIT = (
    'The advice rests on the report\'s own estimates. The model "refit" fits its surveys again, and may differ, since '
    "the report does not record its process errors, weights or priors. To add a survey, recommend that model."
)


def _inputs(path: Path) -> list[Path]:
    """In a folder, a table comes before a report, which only repeats it."""
    if not path.is_dir():
        return [path] if is_report(path) or header_of(path) else []
    files = sorted(path.glob("*"))
    tables = [each for each in files if each.suffix.lower() in (".csv", ".tsv", ".xlsx") and header_of(each)]
    return tables or [each for each in files if is_report(each)]


def recognises(path: Path) -> bool:
    return bool(_inputs(path))


def _zeros(*tables: pd.DataFrame) -> list[str]:
    zeros = sum(int((table["value"] == 0).sum()) for table in tables)
    return [f'The {zeros} zeros count as years without a survey. Set "zeros" to use them.'] if zeros else []


def _one_stock(model: dict[str, Plain], year: int) -> tuple[ImportedSettings, str]:
    caution = _CAUTION.format("advice.natural_mortality")
    advice: dict[str, Plain] = {"tier": 5, "natural_mortality": _PLACEHOLDER, "caution": caution}
    return {"year": year, "models": {"base": model}, "advice": advice}, caution


def _smoother(survey: Survey, file: str) -> dict[str, Plain]:
    return {"family": "survey-smoother", "biomass": {"file": file, "unit": survey.unit or "t", **survey.source}}


def _complex(groups: dict[str, Survey], file: str, year: int) -> tuple[ImportedSettings, str]:
    """Every part runs to the same year, so that their sum does."""
    keys = [key.replace("fleet-", "group-", 1) for key in keys_for(["base", *groups])[1:]]
    models: dict[str, dict[str, Plain]] = {"base": {"label": "Whole complex", "family": "complex", "parts": keys}}
    for key, (group, survey) in zip(keys, groups.items(), strict=True):
        models[key] = {"label": group, **_smoother(survey, file), "years": f"{survey.table['year'].min()}-{year}"}
    caution = _CAUTION.format("natural_mortality for each of advice.parts")
    parts = {key: {"natural_mortality": _PLACEHOLDER} for key in keys}
    return {"year": year, "models": models, "advice": {"tier": 5, "parts": parts, "caution": caution}}, caution


def _from_table(file: Path, header: Header) -> Imported:
    groups = surveys(header)
    name = "survey.csv" if header.grid.separator else "survey.xlsx"
    year = max(int(survey.table["year"].max()) for survey in groups.values())
    if len(groups) == 1:
        settings, caution = _one_stock(_smoother(groups[""], name), year)
        notes = [caution]
    else:
        settings, caution = _complex(groups, name, year)
        notes = [caution, f"The {len(groups)} species groups are smoothed apart, and summed as a complex."]
    notes.append(f"The assessment year is that of the last survey, {year}.")
    if "obs" in header.names:
        notes.append("The observations are read from rema's output, and fitted again under rema's default settings.")
        if any("model_name" in str(survey.source.get("select")) for survey in groups.values()):
            notes.append("Several models repeat the observations. Those under select.model_name are used.")
    if any(survey.unit is None for survey in groups.values()):
        notes.append(_IN_TONNES)
    notes += _zeros(*(survey.table for survey in groups.values()))
    return Imported("a table of survey biomass", settings, {name: read_bytes(file, str(file))}, tuple(notes))


def _named(rows: pd.DataFrame, names: list[str], amount: str) -> pd.DataFrame:
    strata = [names[at] for at in rows["stratum"]]
    return pd.DataFrame({"strata": strata, "year": rows["year"], amount: rows["value"], "cv": rows["cv"]})


def _longline(report: Report, strata: list[str], files: Files) -> tuple[dict[str, Plain], str]:
    """The settings of the second survey, and a note. The report does not say which strata each of its areas covers."""
    rows = report.survey("_LL")
    areas = int(rows["stratum"].max()) + 1 if len(rows) else 0
    if not areas or len(strata) % areas:
        return {}, "The longline survey is left out, since the report does not say which strata it covers."
    size = len(strata) // areas
    regions = {f"Region {at + 1}": strata[at * size : (at + 1) * size] for at in range(areas)}
    index: dict[str, Plain] = {
        "file": files.table("longline", _named(rows, list(regions) if size > 1 else strata, "cpue"))
    }
    if areas > 1 and "log_q_LL" in report and len(report.numbers("log_q_LL")) == 1:
        index["catchability"] = "shared"
    note = (
        "In the refit, the longline survey is a second index. The report does not give its weight, which is taken as 1."
    )
    if size == 1:
        return {"index": index}, note
    note += f" Each of its areas is taken to cover {size} strata, in order. Check that, under regions."
    return {"index": index, "regions": regions, "process_error": "region"}, note


def _from_report(file: Path) -> Imported:
    report = Report(file)
    rows = report.survey()
    if (rows[rows["value"] > 0].groupby("stratum").size() < 2).all():
        raise InputError(f"{file}: the smoother needs estimates above zero in at least two years. Add them.")
    strata = stratum_names(int(rows["stratum"].max()) + 1)
    files = Files()
    model: dict[str, Plain] = {
        "family": "survey-smoother",
        "biomass": {"file": files.table("survey", _named(rows, strata, "biomass")), "unit": "t"},
    }
    years = sorted({*rows["year"], *(report.years("yrs") if "yrs" in report else ())})
    model["years"] = span_of(years)
    notes = [_IN_TONNES, *_zeros(rows)]
    if "srv_est_LL" in report:
        second, note = _longline(report, strata, files)
        model |= second
        notes.append(note)
    settings, caution = _one_stock(model, years[-1])
    if report.has_fit:
        report.fitted()
        files["rwout.rep"] = read_bytes(file, str(file))
        own: dict[str, Plain] = {"family": "smoother-report", "report": "rwout.rep", "unit": "t", "strata": strata}
        settings["models"] = {"base": own, "refit": {"label": "Refit", **model}}
        notes.insert(0, _REFIT)
    year = f"The assessment year is the report's last, {years[-1]}."
    return Imported("the report of an ADMB survey smoother", settings, dict(files), (caution, year, *notes))


def convert(path: Path) -> Imported:
    file, *others = _inputs(path)
    if others:
        raise InputError(
            f"{path}: there are several survey tables, such as {file.name} and {others[0].name}. Name one."
        )
    header = None if is_report(file) else header_of(file)
    return _from_table(file, header) if header else _from_report(file)
