"""A run's results, as notebooks and exhibits see them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, overload

import pandas as pd

from stockbook.analyses.averaging.result import Averaging
from stockbook.analyses.bootstrap.result import Bootstrap
from stockbook.analyses.bridging.result import Bridging
from stockbook.analyses.diagnostics.leaving_out.result import LeaveOut
from stockbook.analyses.diagnostics.residual_tests import ResidualTests
from stockbook.analyses.diagnostics.result import Hindcast, Jitter, Profiles, Retrospective, Reweighting, SelfTest
from stockbook.analyses.mcmc.result import Posterior
from stockbook.analyses.msy.result import Msy, MsyDraws
from stockbook.analyses.policies.result import DecisionTable, Policies
from stockbook.analyses.rebuilding.result import Rebuilding
from stockbook.analyses.steepness.result import Steepness
from stockbook.errors import StockbookError, suggest
from stockbook.exhibits.text import Markup, text
from stockbook.questions import estimates
from stockbook.results.advice import Advice
from stockbook.results.assessment import Assessment
from stockbook.results.display import card
from stockbook.results.quantities import quantity_table
from stockbook.results.questions import Question, settled
from stockbook.run.checked import Run
from stockbook.run.settings import Settings
from stockbook.settings.chapter import main_model
from stockbook.settings.model import Kind, ModelInputs, ModelSettings


class Origin(NamedTuple):
    """How a chapter was loaded, so that it can be loaded again with further changes."""

    project: Path | None
    changes: Mapping[str, object]


def example_warnings(run: Run) -> tuple[str, ...]:
    """A run that reads a table of `stockbook new` must say so."""
    names = [name for file in run.files[1:] if (name := file.rpartition("/")[2]).startswith("example-")]
    warning = f"These results rest on simulated example data ({', '.join(names)}) and describe no real stock."
    return (warning,) if names else ()


class Chapter:
    """What `stockbook.load` returns. Where a method takes `model`, the default is the recommended one."""

    def __init__(self, run: Run, results: Mapping[str, object], draft: bool, origin: Origin | None = None) -> None:
        self._run = run
        self._results = dict(results)
        self._origin = origin or Origin(None, {})
        self._whole: Chapter | None = None
        self.run = run.name
        self.draft = draft

    @property
    def settings(self) -> Settings:
        """The parameter file, under its own keys."""
        return self._run.settings

    @property
    def year(self) -> int:
        return self.settings.year

    @property
    def species(self) -> Markup:
        return text(self.settings.chapter.species)

    @property
    def area(self) -> Markup:
        return text(self.settings.chapter.area)

    def _key(self, kind: str, model: str | None) -> str:
        return f"{kind}/{model or self.settings.main}"

    def has(self, kind: str, model: str | None = None) -> bool:
        """Whether an analysis, such as "jitter", was run. A draft lacks the slow ones."""
        return self._key(kind, model) in self._results

    @overload
    def result(self, kind: Literal["fit"], model: str | None = None) -> Assessment: ...
    @overload
    def result(self, kind: Literal["advice"], model: str | None = None) -> Advice: ...
    @overload
    def result(self, kind: Literal["averaging"], model: str | None = None) -> Averaging: ...
    @overload
    def result(self, kind: Literal["bootstrap"], model: str | None = None) -> Bootstrap: ...
    @overload
    def result(self, kind: Literal["bridging"], model: str | None = None) -> Bridging: ...
    @overload
    def result(self, kind: Literal["decision"], model: str | None = None) -> DecisionTable: ...
    @overload
    def result(self, kind: Literal["hindcast"], model: str | None = None) -> Hindcast: ...
    @overload
    def result(self, kind: Literal["jitter"], model: str | None = None) -> Jitter: ...
    @overload
    def result(self, kind: Literal["leave_out"], model: str | None = None) -> LeaveOut: ...
    @overload
    def result(self, kind: Literal["mcmc"], model: str | None = None) -> Posterior: ...
    @overload
    def result(self, kind: Literal["msy"], model: str | None = None) -> Msy: ...
    @overload
    def result(self, kind: Literal["msy_posterior", "msy_bootstrap"], model: str | None = None) -> MsyDraws: ...
    @overload
    def result(self, kind: Literal["policies"], model: str | None = None) -> Policies: ...
    @overload
    def result(self, kind: Literal["profiles"], model: str | None = None) -> Profiles: ...
    @overload
    def result(self, kind: Literal["rebuilding"], model: str | None = None) -> Rebuilding: ...
    @overload
    def result(self, kind: Literal["residuals"], model: str | None = None) -> ResidualTests: ...
    @overload
    def result(self, kind: Literal["retrospective"], model: str | None = None) -> Retrospective: ...
    @overload
    def result(self, kind: Literal["reweighting"], model: str | None = None) -> Reweighting: ...
    @overload
    def result(self, kind: Literal["self_test"], model: str | None = None) -> SelfTest: ...
    @overload
    def result(self, kind: Literal["steepness"], model: str | None = None) -> Steepness: ...
    @overload
    def result(self, kind: str, model: str | None = None) -> object: ...

    def result(self, kind: str, model: str | None = None) -> object:
        key = self._key(kind, model)
        if key not in self._results:
            remedy = "A draft skips the slow analyses; test with chapter.has(). " if self.draft else ""
            raise StockbookError(f'{self.run} has no result "{key}". {remedy}{suggest(key, self._results)}')
        return self._results[key]

    def model(self, model: str | None = None) -> Assessment:
        return self.result("fit", model)

    @property
    def models(self) -> dict[str, Assessment]:
        return {name: self.model(name) for name in self.settings.models if self.has("fit", name)}

    @property
    def advice(self) -> Advice:
        return self.result("advice")

    @property
    def advised(self) -> bool:
        """Whether there are catch limits: the run asks for them, and the model can support its tier."""
        return self.has("advice") and not self.advice.withheld

    def part(self, name: str) -> Chapter:
        """One part of a complex, as a chapter of its own. It has no history, since that is the whole's."""
        names = [part for model in self.settings.models.values() for part in model.part_names]
        if name not in names:
            raise StockbookError(f'{self.run} has no complex with a part "{name}". {suggest(name, names)}')
        settings = self.settings.of_part(name)
        tables = {key: table for key, table in self._run.chapter_tables.items() if key not in ("history", "previous")}
        if self.has_table("previous") and (own := self.table("previous")["model"] == name).any():
            tables["previous"] = self.table("previous")[own]
        run = replace(self._run, settings=settings, data=self._run.data | {"chapter": tables}, questions=())
        results = {key: result for key, result in self._results.items() if key.partition("/")[2] == name}
        part = Chapter(run, results, self.draft, self._origin)
        part._whole = self
        return part

    @property
    def parts(self) -> dict[str, Chapter]:
        """Each part of the recommended model, by name. Empty unless it is a complex."""
        return {name: self.part(name) for name in self.model_settings().part_names}

    def _about(self, model: str | None) -> Chapter:
        """The chapter whose settings and past values apply to a model: a part's own, or else this one."""
        return self.part(model) if model in self.settings.parts else self

    def model_settings(self, model: str | None = None) -> ModelSettings:
        return self.settings.models[self.model(model).name]

    def _inputs(self, model: str | None = None) -> ModelInputs:
        return self._run.models[self.model(model).name]

    def _settings_of(self, kind: type[Kind], model: str | None = None) -> Kind:
        """A model's settings, for an exhibit that serves only its family."""
        return self._inputs(model).of(kind).settings

    def label(self, model: str | None = None) -> str:
        """A model's name in the chapter, as plain text."""
        return self.model_settings(model).label or self.model(model).name

    def in_order(self, fleets: Iterable[str], model: str | None = None) -> list[str]:
        """These fleets, each once, in the order of the parameter file. Any that it does not name come last."""
        given = dict.fromkeys(fleets)
        named = self.model_settings(model).fleet_labels()
        return [fleet for fleet in dict.fromkeys([*named, *given]) if fleet in given]

    def fleet_label(self, fleet: str, model: str | None = None) -> str:
        """A fleet's name in the chapter, as plain text."""
        return self.model_settings(model).fleet_labels().get(fleet, fleet)

    def _tables(self, model: str | None) -> dict[str, pd.DataFrame]:
        """Where the data are only the landings, or count fish, the catch in tonnes is the model's estimate."""
        tables = self._inputs(model).tables | self._run.chapter_tables
        if "landings" in tables and "catch" not in tables:
            rows = self.model(model).details["fishing"]
            tables["catch"] = rows[["fleet", "year", "season"]].assign(catch=rows["dead"])
        return tables

    def has_table(self, name: str, model: str | None = None) -> bool:
        return name in self._tables(model)

    def table(self, name: str, model: str | None = None) -> pd.DataFrame:
        """One of `chapter.tables`, or "history", "previous", "published", or a model's data such as "catch"."""
        tables = self._tables(model)
        if name not in tables:
            raise StockbookError(f'{self.run} has no table "{name}". {suggest(name, tables)}')
        return tables[name].copy()

    def _lookup(self, table: str, quantity: str, model: str | None, scenario: str) -> pd.Series:
        if not self.has_table(table):
            return pd.Series(dtype=float)
        rows = self.table(table)
        wanted = model or main_model(rows, self.settings.main)
        rows = rows[(rows["model"] == wanted) & (rows["scenario"] == scenario) & (rows["quantity"] == quantity)]
        return rows.set_index("year")["value"].sort_index()

    def previous(self, quantity: str) -> pd.Series:
        """The last assessment's values by year; empty where it has none."""
        return self._lookup("previous", quantity, None, "")

    def _last_specified(self, quantity: str, year: int) -> float:
        """What was specified for a year; NaN if it is not on record. The history's OFL and ABC are those in force."""
        if quantity in ("OFL", "ABC") and self.has_table("history"):
            adopted = self.table("history")[quantity].get(year)
            if pd.notna(adopted):
                return float(adopted)
        values = self.previous(quantity)
        undated = values[values.index.isna()]
        return values.get(year, undated.iloc[0] if len(undated) else math.nan)

    def published(self, quantity: str, model: str | None = None, scenario: str = "") -> pd.Series:
        """A reproduced chapter's printed values by year. `model` is as the table of values names it."""
        return self._lookup("published", quantity, model, scenario)

    @property
    def quantities(self) -> pd.DataFrame:
        """Every result, as in `quantities.csv`. Where two give the same row, the later one stands."""
        return self._quantities.copy()

    @cached_property
    def _quantities(self) -> pd.DataFrame:
        rows = [row for result in self._results.values() for row in getattr(result, "quantities", tuple)()]
        keys = ["model", "scenario", "quantity", "year"]
        return quantity_table(rows).drop_duplicates(keys, keep="last", ignore_index=True)

    @property
    def questions(self) -> list[Question]:
        """The doubts about the inputs and the result. One that the parameter file confirms has a `reason`."""
        if self._whole is not None:
            return []  # The whole complex asks them.
        asked = [question for each in (self, *self.parts.values()) for question in each._about_result()]
        return settled([*self._run.questions, *asked], self.settings.confirmed)

    def _about_result(self) -> Iterator[Question]:
        advice = self.advice if self.has("advice") else None
        result = estimates.Result(self.model(), advice, self._last_specified("ABC", self.year), self._run.place)
        return estimates.questions(result)

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before trusting the results, as plain text. The open questions come last."""
        return [*self._cautions, *(str(question) for question in self.questions if not question.reason)]

    @property
    def _cautions(self) -> list[str]:
        aside = [fit for name, fit in self.models.items() if self.settings.is_only_compared(name)]
        found = [
            f'Model "{name}" did not converge: {" and ".join(fit.convergence.faults)}.'
            for name, fit in self.models.items()
            if fit.convergence and not fit.converged and fit not in aside
        ]
        counted = [result for result in self._results.values() if not any(result is fit for fit in aside)]
        found += [each for result in counted for each in getattr(result, "warnings", ())]
        return [*example_warnings(self._run), *found]

    def _repr_html_(self) -> str:
        notes = self.warnings
        if self.draft:
            notes.append("A draft: the slower diagnostics were not run.")
        title = f"{self.settings.chapter.species}, {self.settings.chapter.area}, {self.year} ({self.run})"
        return card(title, notes) + self.model()._repr_html_() + (self.advice._repr_html_() if self.advised else "")

    def __repr__(self) -> str:
        return f"<Chapter {self.run}: {', '.join(self._results)}>"
