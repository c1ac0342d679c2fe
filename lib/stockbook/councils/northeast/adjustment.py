"""The retrospective adjustment: an estimate over 1 + rho, used where that lies outside its 90% interval."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from stockbook.analyses.diagnostics.result import Retrospective
from stockbook.councils.council import last_data_year, series_of
from stockbook.councils.northeast.result import Adjustment, Terminal
from stockbook.councils.northeast.settings import NortheastSettings
from stockbook.councils.short_term import past_fishing
from stockbook.results.assessment import Assessment

_Z90 = float(ndtri(0.95))


def _terminal(fit: Assessment, quantity: str, estimate: float, rho: float) -> Terminal:
    """The interval is lognormal, with the CV of the model's own estimate."""
    year = last_data_year(fit)
    cv = np.nan
    if series_of(fit, quantity).get(year, 0) > 0:
        reported = fit.series(quantity).loc[year]
        cv = reported["se"] / reported["value"]
    factor = np.exp(_Z90 * np.sqrt(np.log1p(cv**2)))
    return Terminal(float(estimate), float(estimate / factor), float(estimate * factor), float(rho))


def adjustment_of(fit: Assessment, settings: NortheastSettings, peeled: Retrospective | None) -> Adjustment:
    rho: dict[str, float] = {}
    peels = 0
    if settings.rho:
        rho = dict(settings.rho)
    elif peeled:
        rho = peeled.rho.to_dict()
        peels = len(peeled.peels) - len(peeled.failed)
    year = last_data_year(fit)
    series = {"spawning_biomass": series_of(fit, "spawning_biomass"), "fishing_mortality": past_fishing(fit)}
    terminal = {
        name: _terminal(fit, name, values.get(year, np.nan), rho.get(name, np.nan)) for name, values in series.items()
    }
    found = Adjustment(terminal, peels, is_applied=False)
    is_called_for = settings.adjustment == "always" or (settings.adjustment == "if-major" and found.is_major)
    return replace(found, is_applied=found.has_rho and is_called_for)


def adjustment_warnings(model: str, found: Adjustment, settings: NortheastSettings) -> tuple[str, ...]:
    """Why an adjustment that may be called for could not be made."""
    if settings.adjustment == "never" or found.is_applied or found.is_testable:
        return ()
    lack = "standard errors to judge it by" if found.has_rho else "Mohn's rho"
    return (f'No retrospective adjustment is made, because model "{model}" has no {lack}.',)
