"""Another council's `advice` block for a chapter, as a new parameter file would have it."""

from __future__ import annotations

from dataclasses import replace
from pkgutil import resolve_name

from stockbook.analyses.advice.settings import settings_of
from stockbook.build.starting.stock import start_under
from stockbook.councils.general.settings import ForecastAdvice
from stockbook.councils.starting import Start, Starter
from stockbook.exhibits.chapter import Chapter
from stockbook.families.stock_synthesis.settings import StockSynthesisSettings
from stockbook.formats.importing import Imported
from stockbook.formats.stock_synthesis.importer import advice_year, for_other_councils
from stockbook.reading.yaml_edit import Plain
from stockbook.settings.model import FittedSettings


def _of_a_finished_run(chapter: Chapter, council: str, settings: StockSynthesisSettings) -> Start:
    fit = chapter.model()
    model: dict[str, Plain] = {"family": settings.family, "years": f"{settings.years.first}-{settings.years.last}"}
    imported = Imported(
        settings.family,
        {"year": fit.last_year, "models": {"base": model}},
        {},
        council="own",
        other_advice=for_other_councils(fit.forecast),
        advice_year=advice_year(fit.forecast),
    )
    start = start_under(council, imported, fit.last_year)
    return replace(start, year=start.year or fit.last_year)


def _of_any_model(chapter: Chapter, council: str) -> Start:
    """A rule passes between the councils that take one. Otherwise the catches assumed up to the assessment do."""
    fit = chapter.model()
    settings = chapter.settings.advice
    kind = settings_of(council)
    offered: dict[str, Plain] = {}
    if isinstance(settings, ForecastAdvice) and issubclass(kind, ForecastAdvice):
        offered["rule"] = settings.rule.model_dump(exclude_unset=True)
    starter: Starter = resolve_name(kind.START)
    start = starter(offered, None, chapter.year)
    advice: dict[str, Plain] = {"council": council, **start.advice}
    assumed = chapter.advice.assumed_catches if chapter.advised and not offered else {}
    if bridged := [year for year in assumed if fit.last_year < year <= chapter.year]:
        advice["catches"] = {year: float(assumed[year]) for year in bridged}
    if not isinstance(chapter.model_settings(), FittedSettings):
        advice.pop("uncertainty", None)
    year = start.year or chapter.year
    if start.projects_own_year and fit.stock:
        year = max(year, fit.stock.year)
    return replace(start, advice=advice, year=year)


def start_of(chapter: Chapter, council: str) -> Start:
    """The catches that the chapter states are kept."""
    model = chapter.model_settings()
    if isinstance(model, StockSynthesisSettings):
        start = _of_a_finished_run(chapter, council, model)
    else:
        start = _of_any_model(chapter, council)
    if not (chapter.settings.advice and (stated := chapter.settings.advice.catches)):
        return start
    others = start.advice.get("catches")
    catches = {**(others if isinstance(others, dict) else {}), **stated}
    return replace(start, advice=start.advice | {"catches": catches})
