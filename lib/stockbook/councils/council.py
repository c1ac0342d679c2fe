"""What the library asks of a council's rule. Its settings, which extend `AdviceSettings`, name each part."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Protocol, TypeVar

import pandas as pd

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.errors import StockbookError
from stockbook.reading.schema import Span
from stockbook.results.advice import Advice, Specification
from stockbook.results.assessment import Assessment

if TYPE_CHECKING:
    from stockbook.projection.annual import Annual
    from stockbook.projection.recruitment import RecruitSource

Result = TypeVar("Result")
CouncilSettings = TypeVar("CouncilSettings", bound=AdviceSettings)


class BeyondTheModel(StockbookError):
    """The model lacks what the rule needs, so the advice is withheld.

    The message follows the model's name, and the chapter prints it. A remedy comes after a semicolon.
    """


@dataclass(frozen=True, eq=False)
class Occasion:
    """What a rule is given, besides the model and its own settings."""

    year: int
    """Of the assessment."""
    seed: int = 1
    history: pd.DataFrame | None = None
    """Catch, OFL and ABC by year."""
    results: Mapping[str, object] = field(default_factory=dict)
    """Those that the settings' `needs` asked for, by the names of their tasks."""

    def result(self, name: str, kind: type[Result]) -> Result | None:
        found = self.results.get(name)
        return found if isinstance(found, kind) else None


Rule = Callable[[Assessment, CouncilSettings, Occasion], Advice]
"""The limits, the projections and the status. The caution and the shares of the areas are added afterwards."""


class HarvestLimits(Protocol):
    """A council's rule, applied to one assessment's numbers at age."""

    year: int
    """Of the assessment."""
    annual: Annual
    catches: dict[int, float]
    """Tonnes taken as given, by year."""
    unfished: float
    """Spawning biomass with mean recruitment and no fishing."""
    reference: dict[str, float]
    """Reference points, by their names in `quantities.csv`."""
    f_abc: float
    """The highest F allowed, before any adjustment for low biomass."""

    @property
    def recruitment(self) -> RecruitSource:
        """Where the recruits of its projections come from."""

    def specification(self, year: int) -> Specification:
        """A year's limits."""


def limits_of(fit: Assessment, settings: AdviceSettings, year: int) -> HarvestLimits:
    """Reference points and limits alone, which are quick enough to find for every refit."""
    if settings.LIMITS is None:
        raise StockbookError(
            f"The limits of the council {settings.council} cannot be found again for each refit. "
            'Change the settings with "stockbook build RUN --set" instead.'
        )
    limits: HarvestLimits = resolve_name(settings.LIMITS)(fit, settings, year)
    return limits


def series_of(fit: Assessment, quantity: str) -> pd.Series:
    """A quantity by year; empty if the model lacks it."""
    return fit.series(quantity)["value"].dropna() if fit.has(quantity) else pd.Series(index=pd.Index([], int))


def last_data_year(fit: Assessment) -> int:
    """The last year with a catch. A model may run one year further, on a survey alone."""
    years = series_of(fit, "catch").loc[: fit.last_year].index
    return int(years[-1]) if len(years) else fit.last_year


def shortfall(fit: Assessment, year: int, catch: float) -> str:
    """The warning for an assumed catch that is not there to take."""
    return f'Model "{fit.name}" cannot supply the {catch:,.0f} t assumed for {year}.'


def within(series: pd.Series, years: Span | None, fit: Assessment, what: str) -> pd.Series:
    """The values of some years, all of which must be there."""
    if years and not set(years.values) <= set(series.index):
        raise StockbookError(f'Model "{fit.name}" lacks {what} for some of {years}. Change those years under "advice".')
    return series.loc[years.first : years.last] if years else series
