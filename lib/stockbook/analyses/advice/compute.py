"""One model's advice, from whichever council the parameter file names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pkgutil import resolve_name

import pandas as pd

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.councils.council import BeyondTheModel, Occasion, Rule, series_of
from stockbook.results.advice import Advice
from stockbook.results.assessment import Assessment
from stockbook.run.checked import Run
from stockbook.settings.observations import yearly_catch

_FITTED_EARLIER = ("archived", "stock-synthesis", "projection-model")
"""Their last catch may date from before that year ended."""
_OF_SPAWNERS = (
    *("spawning_biomass", "adjusted_spawning_biomass"),
    *("B0", "B100", "B40", "B35", "B20", "BMSY", "Btarget", "MSST"),
)
"""The quantities that are in the model's unit of spawning output."""


def management_history(run: Run, model: str) -> pd.DataFrame | None:
    """Catch, OFL and ABC by year. What it lacks of the last complete year comes from earlier results, and the data."""
    history = run.chapter_tables.get("history")
    if history is None and not run.past_limits:
        return None
    year = run.settings.year - 1
    inputs = run.models[model]
    advice = run.settings.advice
    known = dict(run.past_limits)
    is_stated = advice is not None and year in advice.catches
    if "catch" in inputs.tables and inputs.settings.family not in _FITTED_EARLIER and not is_stated:
        known["catch"] = yearly_catch(inputs.tables["catch"]).get(year, float("nan"))
    row = pd.DataFrame(known, index=[year], columns=["catch", "OFL", "ABC"], dtype=float)
    return row if history is None else history.combine_first(row)


def shares_of_areas(settings: AdviceSettings, areas: Assessment) -> pd.Series:
    """As stated, or else by the latest biomass of each area."""
    shares = pd.Series(settings.apportionment, dtype=float)
    if shares.empty:
        names = [name for name in areas.estimates["quantity"].unique() if name.startswith("biomass:")]
        shares = pd.Series({name.partition(":")[2]: series_of(areas, name).iloc[-1] for name in names}, dtype=float)
    return shares / shares.sum()


def _spawning_unit(fit: Assessment) -> str:
    if fit.stock:
        return fit.stock.spawning_unit
    return fit.unit("spawning_biomass") if fit.has("spawning_biomass") else "t"


def _check_stock(fit: Assessment, settings: AdviceSettings) -> None:
    """An import may bring its own reason for having no stock, or count its spawners in a way that a council cannot."""
    if not settings.basis_of(fit.name).on_ages or settings.READS_FORECASTS:
        return
    if fit.stock_withheld:
        remedy = "; the council own gives the run's own forecast" if fit.forecast else ""
        raise BeyondTheModel(fit.stock_withheld + remedy)
    if settings.NEEDS_TONNES and _spawning_unit(fit) != "t":
        raise BeyondTheModel(
            "does not measure spawning output in tonnes, as this council's reference points do; "
            "the other councils take any unit"
        )


def advise(
    fit: Assessment,
    settings: AdviceSettings,
    year: int,
    seed: int,
    history: pd.DataFrame | None = None,
    areas: Assessment | None = None,
    results: Mapping[str, object] | None = None,
) -> Advice:
    """`history` has catch, OFL and ABC by year, and `results` whatever else the council needs."""
    rule: Rule[AdviceSettings] = resolve_name(settings.ADVISE)
    try:
        _check_stock(fit, settings)
        advice = rule(fit, settings, Occasion(year, seed, history, results or {}))
    except BeyondTheModel as lack:
        reason = f'No catch advice is given, because model "{fit.name}" {lack}.'
        return Advice.none(fit.name, settings.basis_of(fit.name), year, reason)
    advice = replace(advice, units=advice.units | dict.fromkeys(_OF_SPAWNERS, _spawning_unit(fit)))
    if advice.withheld:
        return advice
    cautions: tuple[str, ...] = (settings.caution,) if settings.caution else ()
    if settings.uncertainty and advice.basis.on_ages and fit.stock_errors is None:
        cautions += (f'Model "{fit.name}" has no covariance, so its projections take the stock as known.',)
    return replace(advice, apportionment=shares_of_areas(settings, areas or fit), warnings=advice.warnings + cautions)
