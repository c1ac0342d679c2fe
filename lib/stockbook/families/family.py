"""A fitted family: its equations, bound to a model's inputs, and the tables that it makes of a fit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from copy import copy
from functools import lru_cache
from pkgutil import resolve_name
from typing import Any, ClassVar, Generic, Self, TypedDict, TypeVar

import numpy as np
import pandas as pd

from stockbook.estimation.emphasis import emphasised
from stockbook.estimation.model import Outcome
from stockbook.estimation.objective import ModelObjective
from stockbook.estimation.parameter_set import ParameterSet
from stockbook.estimation.penalised import PenalisedObjective
from stockbook.estimation.problem import Uncertainty
from stockbook.families.simulation import simulate
from stockbook.results.assessment import Assessment
from stockbook.results.quantities import Floats
from stockbook.results.stock import Stock
from stockbook.results.stock_recruit import StockRecruit
from stockbook.settings.model import FittedSettings, ModelInputs, Tables

Data = TypeVar("Data")
State = TypeVar("State")

Estimates = Mapping[str, Floats]
"""`Values` as NumPy arrays."""


class Description(TypedDict, total=False):
    """The fields of `Assessment` that only the family knows."""

    known: dict[str, Floats]
    """Further quantities, which have no standard error, in the manner of `Outcome.derived`."""
    indices: pd.DataFrame
    """With a prediction in years without an observation too, for hindcasts."""
    compositions: pd.DataFrame
    selectivity: pd.DataFrame
    numbers_at_age: pd.DataFrame
    details: dict[str, pd.DataFrame]
    stock: Stock
    stock_recruit: StockRecruit
    warnings: tuple[str, ...]


class Family(ABC, Generic[Data, State]):
    """A `BoundModel`. The arrays of its `data` span `inputs.array_years`, so that a peel does not recompile."""

    OBSERVED: ClassVar[tuple[str, ...]] = ("indices", "lengths", "ages")
    """The tables that a hindcast withholds. The others, such as catches, count as known."""

    IS_LARGE: ClassVar[bool] = False
    """Its equations are some hundreds of steps on large arrays, and are compiled step by step."""

    evaluate: ClassVar[staticmethod[..., Outcome[object]]]
    """The function of that name in the family's equations.py."""

    inputs: ModelInputs
    structure: Hashable
    data: Data

    @abstractmethod
    def __init__(self, inputs: ModelInputs) -> None: ...

    def objective(self, parameters: ParameterSet) -> ModelObjective[State]:
        """Penalised, unless the family has random effects to integrate out."""
        emphasis = self.inputs.of(FittedSettings).settings.emphasis
        return PenalisedObjective(emphasised(self, parameters.shape, emphasis), parameters, is_large=self.IS_LARGE)

    def for_sampling(self) -> Self:
        """A copy for a sampler, which may change its data."""
        return copy(self)

    def completed(self, fit: Assessment, outcome: Outcome[State, Floats], *, tables: bool) -> Assessment:
        """Any fit, with its units; and if it is to have `tables`, those that `Description` lacks."""
        return fit

    def with_errors(
        self, fit: Assessment, objective: ModelObjective[State], x: Floats, uncertainty: Uncertainty
    ) -> Assessment:
        """A full fit at `x`, with whatever more the family makes of its uncertainty."""
        return fit

    @abstractmethod
    def describe(self, values: Estimates, outcome: Outcome[State, Floats]) -> Description:
        """The tables of a fit. The caller drops the rows after the last year of a peel."""

    def productivity(self, values: Estimates, outcome: Outcome[State, Floats]) -> Description:
        """At least `stock` and any `stock_recruit`: what reference points need in every draw of a posterior."""
        return self.describe(values, outcome)

    def simulated(self, fit: Assessment, rng: np.random.Generator) -> Tables:
        """The tables of `OBSERVED`, with observations drawn around the predictions of `fit`.

        A family overrides this where its tables are not those of `inputs.observations`.
        """
        return simulate(self.inputs.tables, fit, rng)

    def fishing_rates(self, outcome: Outcome[State, Floats]) -> pd.DataFrame:
        """Where F is solved from the catch: `fleet`, `year`, any `season`, the `catch`, and F as `value`.

        Given these values in this order as `SAMPLED_FISHING`, `evaluate` must take them for its F, and
        compare the catch with an error of `data.catch_log_sd`.
        """
        raise NotImplementedError

    def dispersion(self, outcome: Outcome[State, Floats]) -> float:
        """The objective over this is a negative log-likelihood. For a sum of squares it is twice the variance."""
        return 1.0


@lru_cache(maxsize=2)
def model_of(inputs: ModelInputs) -> Family[Any, Any]:
    """The latest are kept, since each point of a profile asks for the same one."""
    return resolve_name(inputs.of(FittedSettings).settings.MODEL)(inputs)
