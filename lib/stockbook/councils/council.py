"""What the library asks of a council. To add one, write a folder with a `Council` and list it in the registry."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING, ClassVar, Protocol

import pandas as pd

from stockbook.analyses.advice.settings import AdviceSettings, CouncilTerms
from stockbook.analyses.averaging.result import Averaging
from stockbook.registry import COUNCILS
from stockbook.results.advice import Advice, Specification
from stockbook.results.assessment import Assessment

if TYPE_CHECKING:
    from stockbook.projection.annual import Annual
    from stockbook.projection.recruitment import RecruitSource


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


class Council(CouncilTerms, Protocol):
    """A council's reference points, limits and status, and where to find its words.

    Every check of a parameter file loads it, so its module imports the numerics only when they are called for.
    """

    WORDING: ClassVar[str]
    """Its summary table and status words: a function that gives a `councils.wording.Wording`, as "module:name"."""

    def limits(self, fit: Assessment, settings: AdviceSettings, year: int) -> HarvestLimits:
        """Reference points and limits alone, which are quick enough to find for every refit."""

    def advise(
        self,
        fit: Assessment,
        settings: AdviceSettings,
        year: int,
        seed: int,
        history: pd.DataFrame | None,
        averaging: Averaging | None,
        areas: Assessment | None,
    ) -> Advice:
        """The limits, the projections and the status. `history` has catch, OFL and ABC by year."""


def council_named(name: str) -> Council:
    council: Council = resolve_name(COUNCILS[name])()
    return council
