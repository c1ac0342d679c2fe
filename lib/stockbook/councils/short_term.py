"""A forecast of a few years: through those whose catch or F is taken as given, and then under a council's policy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stockbook.analyses.advice.settings import AdviceSettings
from stockbook.councils.council import BeyondTheModel, Occasion, last_data_year, series_of, shortfall, within
from stockbook.councils.uncertainty import annual_of
from stockbook.projection import rules
from stockbook.projection.annual import Annual
from stockbook.projection.drawn import DrawnAnnual
from stockbook.projection.loop import Step, steps, summarise
from stockbook.projection.recruitment import Recruits, Resampled
from stockbook.reading.schema import Span
from stockbook.results.advice import Projection
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock

_TAKEN = 0.999
"""The stock supplies a catch of which it yields this share."""


def stock_of(fit: Assessment, year: int) -> Stock:
    """The model's stock, if it can be projected from the assessment year."""
    stock = fit.stock
    if stock is None:
        raise BeyondTheModel("has no numbers at age in a structure that can be projected")
    if stock.year > year + 1:
        raise BeyondTheModel(f"runs past the assessment year, {year}; change that year")
    return stock


def follows_its_own_f(fit: Assessment) -> bool:
    """A state-space model's catch has an error of its own, so its estimate of F stands. Others take the catch."""
    return fit.family == "state-space"


def past_fishing(fit: Assessment) -> pd.Series:
    """F by year, on the scale of the stock's selectivity, up to the last catch.

    Another program may report an F of any kind, so for an import it is the F that takes the last catch.
    """
    last = last_data_year(fit)
    if fit.kind != "import":
        return series_of(fit, "fishing_mortality").loc[:last]
    stock = fit.stock and (fit.stock.previous or fit.stock)
    catch = series_of(fit, "catch")
    if stock is None or stock.year not in catch.loc[:last].index:
        return catch.iloc[:0]
    return pd.Series(Annual(stock).fishing_for(stock.numbers[None], catch[stock.year]), [stock.year])


def past_recruits(fit: Assessment, years: Span | None) -> pd.Series:
    """The recruitments of some years, or of all. Those of a projection model's file have no years, and count from 0."""
    recruits = within(series_of(fit, "recruitment").loc[: fit.last_year], years, fit, "recruitment")
    if len(recruits):
        return recruits
    if "recruitment" not in fit.details:
        raise BeyondTheModel("has no recruitments to project with")
    return fit.details["recruitment"]["value"].reset_index(drop=True)


def years_of(recruits: pd.Series) -> tuple[int, int] | None:
    """The first and last year of `past_recruits`, where they are known."""
    return (int(recruits.index[0]), int(recruits.index[-1])) if recruits.index[0] else None


def median(values: Floats) -> float:
    return float(np.median(values))


class ShortTerm:
    """With `advice.uncertainty` the recruits are resampled, each draw has its own stock, and medians are reported.

    Without it there is one draw, with `mean_recruits` in every year.
    """

    def __init__(
        self,
        fit: Assessment,
        stock: Stock,
        settings: AdviceSettings,
        occasion: Occasion,
        *,
        last_year: int,
        past_recruits: Floats,
        mean_recruits: float,
    ) -> None:
        self.fit = fit
        self.annual = annual_of(stock, fit, settings, occasion.seed, "median")
        years = range(stock.year + 1, last_year + 1)
        self.recruits = Recruits(years.start, np.full((len(years), 1), mean_recruits))
        self.relative_fishing: Floats = np.ones(1)
        """Each draw's F in the model's last year, over their median."""
        if isinstance(self.annual, DrawnAnnual):
            self.recruits = Resampled(past_recruits).drawn(years, settings.draws, occasion.seed)
            self.relative_fishing = self.annual.relative_fishing / median(self.annual.relative_fishing)
        self.given: dict[int, Floats] = {}
        """F by draw, in the years that every policy shares."""
        self.catches: dict[int, float] = {}
        """The catches that set it, where any do."""
        for year in range(stock.year, last_data_year(fit) + 1):
            self._follow_the_model(year, settings)

    @property
    def is_drawn(self) -> bool:
        return self.annual.draws is not None

    @property
    def next_year(self) -> int:
        """The first whose F is not yet given."""
        return self.annual.stock.year + len(self.given)

    def _follow_the_model(self, year: int, settings: AdviceSettings) -> None:
        catch = settings.catches.get(year, series_of(self.fit, "catch").get(year))
        if follows_its_own_f(self.fit) and year not in settings.catches:
            self.fish_at(self.fit.value("fishing_mortality", year))
        elif catch is None:
            raise BeyondTheModel(f"has no catch for {year}; give it under advice.catches")
        else:
            self.take(float(catch))

    def numbers_in(self, year: int) -> Floats:
        """Those of a year up to `next_year`."""
        return self.path(rules.constant(0.0), year)[year].numbers

    def start(self) -> Stock:
        """The stock after the years that are given, with its draws' median numbers."""
        numbers = np.median(self.numbers_in(self.next_year), axis=0)
        return replace(self.annual.stock, year=self.next_year, numbers=numbers, previous=None, benchmark=None)

    def fish_at(self, fishing: float) -> None:
        """Give the next year a median F."""
        self.given[self.next_year] = fishing * self.relative_fishing

    def take(self, catch: float) -> None:
        """Give the next year a catch, which every draw takes."""
        year = self.next_year
        self.given[year] = self.annual.fishing_for(self.numbers_in(year), catch)
        self.catches[year] = catch

    def path(self, policy: rules.Policy, last_year: int | None = None) -> dict[int, Step]:
        """By year, under a policy for the years that are not given."""

        def fishing_in(year: int, numbers: Floats) -> Floats:
            return self.given[year] if year in self.given else policy(year, numbers)

        recruits = self.recruits
        if last_year is not None:
            recruits = replace(recruits, values=recruits.values[: last_year + 1 - recruits.first_year])
        return {step.year: step for step in steps(self.annual, fishing_in, recruits)}

    def shortfalls(self, path: dict[int, Step], catches: dict[int, float]) -> tuple[str, ...]:
        """A warning for each assumed catch that most draws of a path fall short of."""
        return tuple(
            shortfall(self.fit, year, catch)
            for year, catch in catches.items()
            if median(path[year].catch) < _TAKEN * catch
        )

    def summarised(self, name: str, definition: str, path: Sequence[Step]) -> Projection:
        """The years after the model's last catch."""
        return replace(summarise(name, definition, iter(path), last_data_year(self.fit) + 1), centre="median")
