"""The top level of a parameter file."""

from __future__ import annotations

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Annotated, Union

from pydantic import AfterValidator, BeforeValidator, Field

from stockbook import registry
from stockbook.analyses.advice.settings import DEFAULT_COUNCIL, AdviceSettings, settings_of
from stockbook.analyses.averaging.settings import AveragingSettings
from stockbook.analyses.bootstrap.settings import BootstrapSettings
from stockbook.analyses.bridging.settings import BridgingSettings
from stockbook.analyses.diagnostics.settings import DiagnosticSettings
from stockbook.analyses.mcmc.settings import McmcSettings
from stockbook.analyses.msy.settings import MsySettings
from stockbook.analyses.policies.settings import PolicySettings
from stockbook.analyses.rebuilding.settings import RebuildingSettings
from stockbook.analyses.steepness.settings import SteepnessSettings
from stockbook.reading.schema import Name, Section, Year
from stockbook.settings.analysis import Block
from stockbook.settings.chapter import ChapterSettings
from stockbook.settings.model import ModelSettings

FORMAT = 1
"""The version of parameter files, data folders, manifests and archives."""

FAMILIES: tuple[type[ModelSettings], ...] = tuple(map(resolve_name, registry.FAMILIES.values()))
COUNCILS = tuple(map(settings_of, registry.COUNCILS))


def _with_council(advice: object) -> object:
    return {"council": DEFAULT_COUNCIL, **advice} if isinstance(advice, Mapping) else advice


if TYPE_CHECKING:
    AnyModel = ModelSettings
    AnyAdvice = AdviceSettings
else:
    AnyModel = Annotated[Union[FAMILIES], Field(discriminator="family")]  # noqa: UP007
    AnyAdvice = Annotated[Union[COUNCILS], Field(discriminator="council"), BeforeValidator(_with_council)]  # noqa: UP007


def _reason(words: str) -> str:
    if words.strip().upper() in ("", "YOUR REASON"):
        raise ValueError("say why it is right, in words that the chapter can print")
    return words.strip()


Reason = Annotated[str, AfterValidator(_reason)]


class Settings(Section):
    """A run: one stock in one assessment year."""

    format: int
    """The version of the file's layout."""
    stock: Name
    """The folder under data/."""
    notebooks: Name | None = None
    """The folder under notebooks/; the stock's by default."""
    year: Year
    """The assessment year."""
    seed: int = Field(1, ge=0, lt=2**31)
    """Every random number follows from it."""
    chapter: ChapterSettings
    models: dict[Name, AnyModel] = Field(min_length=1, max_length=500)
    recommended: Name | None = None
    """The model that the advice comes from; the first by default."""
    advice: AnyAdvice | None = None
    """Catch limits and status. Its keys are those of the `council` that it names, `north-pacific` by default."""
    averaging: AveragingSettings | None = None
    mcmc: McmcSettings | None = None
    policies: PolicySettings | None = None
    steepness: SteepnessSettings | None = None
    msy: MsySettings | None = None
    bootstrap: BootstrapSettings | None = None
    rebuilding: RebuildingSettings | None = None
    bridging: BridgingSettings | None = None
    diagnostics: DiagnosticSettings = DiagnosticSettings()
    confirmed: dict[Name, Reason] = {}
    """The questions that are settled, each by the key that `check` or `build` prints, with the reason that the
    chapter is to give."""

    @property
    def main(self) -> str:
        return self.recommended or next(iter(self.models))

    @property
    def advised(self) -> list[str]:
        """The models that get advice, the recommended one first."""
        return list(dict.fromkeys([self.main, *self.advice.models, *self.parts])) if self.advice else []

    @property
    def parts(self) -> dict[str, AdviceSettings]:
        """The advice for each part of a complex, under a council that sums them."""
        return dict(getattr(self.advice, "parts", {}))

    def of_part(self, name: str) -> Settings:
        """The file as it would be for one part of a complex alone."""
        return self.model_copy(update={"recommended": name, "advice": self.parts.get(name)})

    def is_only_compared(self, model: str) -> bool:
        return self.models[model].for_comparison and model not in (self.main, *self.advised, *self.parts)

    def has(self, key: str) -> bool:
        """Whether the file has a top-level block."""
        return getattr(self, key) is not None

    def block(self, kind: type[Block]) -> Block | None:
        """The top-level block of a kind, if the file has it."""
        return next((block for _, block in self if isinstance(block, kind)), None)
