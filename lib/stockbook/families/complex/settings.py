"""Settings of a stock complex."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from stockbook.analyses.advice.settings import DEFAULT_COUNCIL, AdviceSettings
from stockbook.families.catch_only.settings import read_any_catch
from stockbook.reading.reader import Reader
from stockbook.reading.schema import Name
from stockbook.reading.sources import MassSource
from stockbook.settings.model import ModelInputs, ModelSettings, Tables


class ComplexSettings(ModelSettings):
    """The sum of other models, each of one species or group. `advice.parts` gives each its own tier and settings."""

    ASSESS = "stockbook.families.complex.model:assess"
    METHODS = "stockbook.families.complex.methods:describe"

    family: Literal["complex"]
    parts: list[Name] = Field(min_length=2, max_length=50)
    """The models that are summed."""
    catch: MassSource | None = None
    """`year` and `catch` of the whole complex. By default the sum of the parts', where each has its own."""

    @property
    def part_names(self) -> tuple[str, ...]:
        return tuple(self.parts)

    def read(self, reader: Reader) -> Tables:
        for name in sorted({name for name in self.parts if self.parts.count(name) > 1}):
            reader.complain(f'"{name}" would be counted twice. List it once.', "parts")
        return {"catch": read_any_catch(reader, self.catch)} if self.catch else {}

    def check_advice(self, inputs: ModelInputs, advice: AdviceSettings, year: int, reader: Reader) -> None:
        if advice.council != DEFAULT_COUNCIL:
            reader.complain(f"the rule of {advice.council} does not sum a complex. Use {DEFAULT_COUNCIL}.", "council")
