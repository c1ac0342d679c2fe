"""What the fitted families have in common: curves by era, the tables of their fits, and their `Stock`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockbook.estimation.parameter_set import Integers
from stockbook.families.reshaping import Labels, long
from stockbook.processes.selectivity import Curve
from stockbook.reading.schema import Span
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.settings.selectivity import Selectivity

_TAKEN = 0.999
"""The stock supplies a catch of which it yields this share."""


class _Fleet(Protocol):
    @property
    def selectivity(self) -> Selectivity: ...


class _Fishery(Protocol):
    @property
    def projected_share(self) -> float | None: ...


class _Settings(Protocol):
    @property
    def years(self) -> Span: ...

    @property
    def ages(self) -> Span: ...

    @property
    def summary_age(self) -> int | None: ...


def curves_by_era(
    fleets: Mapping[str, _Fleet], bins: Sequence[float], years: range, last_start: int
) -> tuple[tuple[Curve, ...], Integers]:
    """The curves of all fleets and eras, and the position of the one in force (year, fleet).

    An era that starts after `last_start` never comes into force.
    """
    curves: list[Curve] = []
    in_force = []
    for name, fleet in fleets.items():
        stated = fleet.selectivity
        starts = [year for year in stated.eras if year <= last_start]
        in_force.append(len(curves) + np.searchsorted(starts, years, side="right"))
        curves += [Curve(name, era, stated.form, stated.extent(bins)) for era in stated.curves(name)]
    return tuple(curves), np.array(in_force).T


def selectivity_by_era(
    fleets: Mapping[str, _Fleet], selected: Floats, kind: str, bins: Sequence[float], years: Span
) -> pd.DataFrame:
    """`Assessment.selectivity`, from selectivity (year, fleet, bin)."""
    eras = [
        pd.DataFrame({"bin": bins, "value": selected[first - years.first, at]}).assign(
            fleet=name, kind=kind, first_year=first, last_year=last
        )
        for at, (name, fleet) in enumerate(fleets.items())
        for first, last in fleet.selectivity.spans(years)
    ]
    return pd.concat(eras, ignore_index=True)


def index_fits(observed: Floats, predicted: Floats, log_sd: Floats | float, **axes: Labels) -> pd.DataFrame:
    """`Assessment.indices` but for its units, from arrays over `axes`. An observation of zero stands for none."""
    fits = {"observed": np.where(observed > 0, observed, np.nan), "predicted": predicted, "log_sd": log_sd}
    return long(fits, **axes)


def by_year_and_age(values: Floats, settings: _Settings) -> pd.DataFrame:
    """An array (year, age) as a table, without its rows after the model's last year."""
    years = settings.years.values
    return pd.DataFrame(values[: len(years)], years, settings.ages.values)


def falls_short(catch: Floats, taken: Floats) -> NDArray[np.bool_]:
    """True where the stock cannot supply the catch."""
    return taken < _TAKEN * catch


def shortfall_warning(model: str, years: Iterable[int]) -> str:
    return f'In model "{model}" the stock cannot supply the catch of {", ".join(map(str, years))}.'


def shortfall_warnings(model: str, fishing: pd.DataFrame) -> tuple[str, ...]:
    """One for each `year` in which less was `taken` than the `catch`."""
    years = fishing.loc[falls_short(fishing["catch"], fishing["taken"]), "year"].unique()
    return tuple(shortfall_warning(model, [year]) for year in years)


def fleet_shares(recent_fishing: Floats, fisheries: Iterable[_Fishery] = ()) -> Floats:
    """Each fishery's share of future F: as its settings state, or else as in its recent F."""
    stated = [fishery.projected_share for fishery in fisheries if fishery.projected_share is not None]
    shares = np.array(stated) if stated else recent_fishing + 1e-300
    return shares / shares.sum()


def one_sex_stock(
    settings: _Settings,
    *,
    numbers: Floats,
    natural_mortality: Floats,
    weight: Floats,
    fecundity: Floats,
    maturity: Floats | None = None,
    female_fraction: float,
    spawning_time: float,
    fleets: Iterable[str],
    selectivity: Floats,
    catch_weight: Floats,
    shares: Floats,
    plus_group: bool = True,
    catch_equation: Literal["baranov", "pope"] = "baranov",
) -> Stock:
    """The stock of a model's last year. Arrays run over age from the first, and the fleets' over (fleet, age)."""
    youngest = settings.ages.first
    return Stock(
        year=settings.years.last,
        ages=tuple(range(youngest, youngest + len(numbers))),
        numbers=numbers[None],
        natural_mortality=np.full((1, len(numbers)), natural_mortality),
        weight=weight[None],
        fecundity=fecundity,
        maturity=maturity,
        female_fraction=female_fraction,
        spawning_time=spawning_time,
        summary_age=settings.summary_age or youngest,
        fleets=tuple(fleets),
        selectivity=selectivity[:, None],
        catch_weight=catch_weight[:, None],
        fleet_shares=shares,
        plus_group=plus_group,
        catch_equation=catch_equation,
    )
