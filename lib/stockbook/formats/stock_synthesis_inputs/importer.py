"""A Stock Synthesis model's input files as a run that refits it, beside any report of the program's own."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from stockbook.errors import InputError
from stockbook.formats.importing import Imported, ImportedSettings
from stockbook.formats.stock_synthesis import importer as reports
from stockbook.formats.stock_synthesis.forecast_file import rule_settings
from stockbook.formats.stock_synthesis_inputs.model import Converted, converted
from stockbook.formats.stock_synthesis_inputs.words import beside
from stockbook.reading.yaml_edit import Plain
from stockbook.results.forecast import ForecastRule

FORMAT = "a Stock Synthesis 3.30 model (the folder with starter.ss)"
_STORED = "stock-synthesis"
"""The name of the model that is the program's own report."""


def _folder(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def has_inputs(path: Path) -> bool:
    return reports.recognises(path) and beside(_folder(path), "starter.ss") is not None


def recognises(path: Path) -> bool:
    """A folder that has a report is refitted only on request."""
    return has_inputs(path) and path.suffix.lower() != ".sso" and beside(_folder(path), "Report.sso") is None


def _advice_year(rule: ForecastRule, model: Converted) -> int | None:
    """The first year whose catch the rule sets: one in which the fisheries with given catches took the lesser part."""
    for year in range(model.years.stop, model.years.stop + rule.years) if rule.is_limit else ():
        given = {each.fleet for each in rule.catches if each.year == year}
        if sum(share for fleet, share in model.catch_shares.items() if fleet in given) <= 0.5:
            return year
    return None


def _for_other_councils(rule: ForecastRule, has_free_year: bool) -> dict[str, dict[str, Plain]]:
    """The run's rule, less what a council takes from the model. Of catches fixed in every year, the first two."""
    rule = replace(rule, recruitment="curve", recruitment_years=None, recruitment_multipliers={})
    rule = replace(rule, unfished="msy" if rule.unfished == "msy" else "virgin-recruits")
    if rule.catches and not has_free_year:
        first = min(each.year for each in rule.catches)
        rule = replace(rule, catches=tuple(each for each in rule.catches if each.year <= first + 1))
    return {council: {"rule": rule_settings(rule)} for council in ("pacific", "general")}


def _stored_report(folder: Path, model: Converted) -> tuple[dict[str, dict[str, Plain]], dict[str, bytes], list[str]]:
    if beside(folder, "Report.sso") is None:
        return {}, {}, []
    try:
        stored = reports.convert(folder)
    except InputError as fault:
        return {}, {}, [f"Report.sso could not be read, and is left out. {fault}"]
    settings = stored.settings["models"]["base"]
    if settings["years"] != model.settings["years"]:
        return {}, {}, [f"Report.sso covers {settings['years']}, so it is of another model, and is left out."]
    about: dict[str, Plain] = {"label": "Stock Synthesis", "note": "The same model as that program fitted it."}
    return {_STORED: about | settings}, stored.files, [f'The stored report stands beside the refit, as "{_STORED}".']


def convert(path: Path) -> Imported:
    if not has_inputs(path):
        raise InputError(f"{path}: --refit needs a folder of Stock Synthesis's input files, with starter.ss. Name one.")
    model = converted(_folder(path))
    stored, stored_files, stored_notes = _stored_report(_folder(path), model)
    last = model.years[-1]
    notes = [*model.notes, *stored_notes, f"The model's last year is {last}. Check the assessment year."]
    rule = model.forecast.rule
    if rule is None or not rule.is_limit:
        notes.append(
            "The forecast does not fish at a reference point, so it gives no OFL. For one, set advice.rule.target."
        )
    rule = rule or ForecastRule(years=1, target="recent-f", recent_years=(last, last))
    year = _advice_year(rule, model)
    settings: ImportedSettings = {
        "year": last,
        "models": {"base": model.settings, **stored},
        "advice": {"rule": rule_settings(rule)},
    }
    return Imported(
        "the input files of Stock Synthesis",
        settings,
        model.files | stored_files,
        tuple(notes),
        council="own",
        other_advice=_for_other_councils(rule, year is not None),
        advice_year=year,
        model_changes={"north-pacific": {"female_fraction": model.female_share} if model.female_share else {}},
    )
