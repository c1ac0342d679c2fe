"""Settings of the state-space model, and the reading of its tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from stockbook.errors import StockbookError
from stockbook.estimation.parameter_set import Block
from stockbook.families.state_space import observations
from stockbook.families.state_space.faults import faults
from stockbook.families.state_space.keys import FISHERY, StateSpaceKeys
from stockbook.families.state_space.parameters import blocks_of
from stockbook.reading.reader import Reader
from stockbook.reading.schema import KeyPath
from stockbook.reading.yaml_edit import Plain
from stockbook.results.assessment import Assessment
from stockbook.settings.at_age import folded
from stockbook.settings.model import FittedSettings, ModelInputs, Tables

_OF_THE_CATCH = ("catch_weight", "landed_fraction", "landed_weight")
"""These need no row for years after the last catch."""
_QUESTIONED = ("natural_mortality", "weight", "spawning_weight", "catch_weight", "maturity")


class StateSpaceSettings(StateSpaceKeys):
    """Numbers at age are random effects, integrated out by Laplace's approximation. As in SAM, F at age is a random
    walk, and catches and surveys are fitted age by age. With `fisheries`, as in WHAM, totals and compositions are."""

    MODEL = "stockbook.families.state_space.model:Model"
    METHODS = "stockbook.families.state_space.methods:describe"
    CHOICES = "stockbook.families.state_space.methods:choices"
    QUESTIONS = "stockbook.families.state_space.questions:questions"
    NOT_OF_DATA = (*FittedSettings.NOT_OF_DATA, "recruitment", "process", "bias_correction", "recent")
    HAS_RANDOM_EFFECTS = True

    def schedule_paths(self) -> dict[str, KeyPath]:
        """The stock's weights come before the others."""
        return {name: path for name, (_, path) in self.schedules.items() if name.partition(":")[0] in _QUESTIONED}

    def fitted_bins(self, table: str, fleet: str) -> Sequence[float] | None:
        return self.ages_of(fleet) if table == "ages" and fleet in self.fleets else None

    def read(self, reader: Reader) -> Tables:
        found = list(faults(self))
        for path, fault in found:
            reader.complain(fault, *path)
        return {} if found else super().read(reader)

    def _observations(self, reader: Reader) -> Tables:
        tables: Tables = {}
        with reader.problems.gathering():
            if self.fisheries:
                tables |= observations.total_catch(self, reader)
            else:
                tables["catch_at_age"] = observations.catch_at_age(self, reader)
        with reader.problems.gathering():
            if self.fisheries:
                tables["indices"] = observations.total_indices(self, reader)
            else:
                tables |= observations.indices(self, reader)
        with reader.problems.gathering():
            if self.data.ages:
                tables["ages"] = observations.compositions(self, reader)
            if self.data.weights:
                tables["weights"] = observations.weights(self, reader)
        return tables

    def _catch_in_weight(self, tables: Tables) -> pd.DataFrame:
        """For the years that have a catch at age."""
        name = "catch_weight" if self.catch_weight else "weight"
        catch = tables["catch_at_age"].pivot(index="year", columns="age", values="catch")
        catch = catch[catch.sum(axis=1) > 0]
        total = (catch * self.schedules[name][0].array(tables[name], catch.index, catch.columns)).sum(axis=1)
        return pd.DataFrame({"fleet": FISHERY, "year": total.index, "season": 1, "catch": total.to_numpy()})

    def read_data(self, reader: Reader) -> Tables:
        tables = self._observations(reader)
        years = self.years.values
        catch = tables.get("catch_at_age")
        oldest = self.ages.last
        caught = years
        if catch is not None and len(catch):
            oldest = max(oldest, catch["age"].max())
            caught = range(years[0], catch["year"].max() + 1)
        for name, (schedule, path) in self.schedules.items():
            with reader.problems.gathering():
                through = range(years[0], years[-1] + (2 if schedule.file else 1))
                needed = caught if name in _OF_THE_CATCH else years
                tables[name] = schedule.read(reader.within(*path), through, self.ages.values, needed, oldest)
        if reader.problems or catch is None:
            return tables
        tables |= {name: folded(each, tables[name], catch, self.ages) for name, (each, _) in self.schedules.items()}
        by_model_age = [catch["year"], catch["age"].clip(upper=self.ages.last)]
        tables["catch_at_age"] = catch.groupby(by_model_age)["catch"].sum().reset_index()
        return tables | {"catch": self._catch_in_weight(tables)}

    def check(self, inputs: ModelInputs, reader: Reader) -> None:
        if not (inputs.tables["natural_mortality"]["value"] > 0).all():
            reader.complain("natural mortality must be above zero at every age.", "natural_mortality")
            return
        last = max(inputs.tables[name]["year"].max() for name in ("catch", "indices"))
        if last < self.years.last:
            reader.complain(f"there is no catch and no survey after {last}. Add them, or end the years there.", "years")
        super().check(inputs, reader)
        sampled = set(inputs.tables["ages"]["fleet"]) if "ages" in inputs.tables else set()
        for name, fleet in self.fleets.items():
            if fleet.composition != "multinomial" and name not in sampled:
                reader.complain(f'"{name}" has no age compositions. Remove this.', *self.path_of(name), "composition")

    def sources(self, fit: Assessment) -> list[str]:
        return [f"index:{name}" for name in self.used_surveys] if len(self.used_surveys) > 1 else []

    def reweighted(self, factors: Mapping[str, float]) -> dict[str, Plain]:
        if any(factor not in (0, 1) for factor in factors.values()):
            raise StockbookError("A survey of a state-space model is used or left out. Give it a weight of 1 or 0.")
        return {f"surveys.{name.removeprefix('index:')}.use": False for name, factor in factors.items() if not factor}

    def cut_back(self, tables: Tables, years: int) -> Tables:
        """Where F is a random walk, the catch and each survey lose their own last years, as in SAM."""
        if self.fisheries:
            return {}
        last_survey = tables["surveyed"].groupby("survey")["year"].max()
        last = {name: tables[name]["survey"].map(last_survey) for name in ("indices", "surveyed")}
        last |= dict.fromkeys(("catch_at_age", "catch"), tables["catch_at_age"]["year"].max())
        return {name: tables[name][tables[name]["year"] <= year - years] for name, year in last.items()}

    def blocks(self, inputs: ModelInputs) -> list[Block]:
        return blocks_of(inputs.of(StateSpaceKeys))
