"""Next year's parameter file, written from the archived one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

import yaml

from stockbook.analyses.advice.settings import DEFAULT_COUNCIL, AdviceSettings
from stockbook.build.differences import changed_inputs, read_quantities
from stockbook.build.new_files import refuse_existing, sections_from, split_name, write_new
from stockbook.councils.council import last_data_year
from stockbook.councils.short_term import follows_its_own_f
from stockbook.errors import InputError
from stockbook.families.archived.settings import ArchivedSettings
from stockbook.reading.archive import RECOMMENDED, Archive, archived_runs
from stockbook.reading.project import Project
from stockbook.reading.schema import Section, Window, Years
from stockbook.reading.yaml_edit import Plain, Written, YamlEdit
from stockbook.reading.yaml_file import parse_yaml
from stockbook.run.checked import read_settings
from stockbook.settings.analysis import Analysis
from stockbook.settings.at_age import AveragedYears
from stockbook.settings.model import FittedSettings

_YEAR = re.compile(r"(?<![\d.])[12]\d{3}(?![\d]|\.\d)")
_RECENT = 3
"""A year this close to the assessment's may be meant to move with it."""
_RUN_ELSEWHERE = ("stock-synthesis", "projection-model", "smoother-report")
_JUDGEMENTS = (
    "risk",
    "apportionment",
    "abc",
    "reduction",
    "share_of_max",
    "catch_share",
    "intermediate_f",
    "rebuilding_f",
    "rho",
    "caution",
    "reproduction",
    "fix",
    "confirmed",
)
"""Keys whose values an author chooses afresh each year."""


def _resolved(value: object, steps: list[str]) -> object:
    """What the checked settings hold at a written path, whose keys may themselves hold dots."""
    if not steps:
        return value
    if isinstance(value, Section):
        value = {field.alias or name: getattr(value, name) for name, field in type(value).model_fields.items()}
    if isinstance(value, list | tuple):
        value = dict(enumerate(value))
    items = {str(key): item for key, item in value.items()} if isinstance(value, Mapping) else {}
    taken = next((count for count in range(len(steps), 0, -1) if ".".join(steps[:count]) in items), 0)
    return _resolved(items[".".join(steps[:taken])], steps[taken:]) if taken else None


def _rounded(catch: float) -> float:
    return round(catch) if catch >= 1000 or catch % 1 == 0 else float(f"{catch:.4g}")


def _years_after(year: int, count: int) -> str:
    if count == 1:
        return str(year + 1)
    return f"{year + 1} {'and' if count == 2 else 'to'} {year + count}"


class _Rollover:
    def __init__(self, kept: Archive, year: int) -> None:
        self.kept = kept
        self.year = year
        self.shift = year - kept.year
        self.edit = YamlEdit(kept.text(f"inputs/parameters/{kept.run}.yaml"))
        self.settings = read_settings(kept.inputs, kept.run, {})[0]
        self.ends = {kept.assessment(model).last_year for model in kept.models}
        self.settled: list[tuple[str, ...]] = []

    def flag(self, setting: Written | None, question: str) -> None:
        if setting:
            self.edit.comment(setting, f"Review: {question}")

    def set(self, block: str | tuple[str, ...] | None, key: str, value: Plain) -> None:
        self.edit.set(block, key, value)
        self.settled.append((*((block,) if isinstance(block, str) else block or ()), key))

    def _move(self, setting: Written, text: str) -> None:
        self.edit.replace(setting.value, text)
        self.settled.append(setting.path)

    def move_spans(self) -> None:
        """Windows slide. Other ranges grow, if they ran to a model's last year; Tier 6's period stays."""
        for setting in self.edit.settings:
            span = _resolved(self.settings, ".".join(setting.path).split("."))
            if isinstance(span, AveragedYears) and not isinstance(setting.value, yaml.MappingNode):
                span = span.years
            if isinstance(span, Window):
                self._move(setting, f"{span.first + self.shift}-{span.last + self.shift}")
            elif isinstance(span, Years) and span.last in self.ends and setting.path[-1] != "catch_years":
                self._move(setting, f"{span.first}-{span.last + self.shift}")

    def move_titles(self) -> None:
        ahead = max(2, self.settings.advice.years_advised if self.settings.advice else 0)

        def later(match: re.Match[str]) -> str:
            year = int(match[0])
            return str(year + self.shift if self.kept.year <= year <= self.kept.year + ahead else year)

        for key in ("title", "subtitle"):
            if (setting := self.edit.find("chapter", key)) and setting.path not in self.settled:
                self._move(setting, _YEAR.sub(later, self.edit.source(setting.value).rstrip("\n")))

    def _advice_blocks(self) -> Iterator[tuple[tuple[str, ...], str, AdviceSettings]]:
        """The path, model and settings of the advice, and of that for each part of a complex."""
        if self.settings.advice:
            yield ("advice",), self.settings.main, self.settings.advice
        for name, part in self.settings.parts.items():
            yield ("advice", "parts", name), name, part

    def assume_catches(self, path: tuple[str, ...], model: str, advice: AdviceSettings, years: list[int]) -> None:
        """For each year, the catch that last year assumed or recorded, or else the latest ABC."""
        rows = read_quantities(self.kept.text(RECOMMENDED)).dropna(subset="year")
        rows = rows[rows["model"] == model] if self.settings.parts else rows
        abc, caught = (rows[rows["quantity"] == each].set_index("year")["value"] for each in ("ABC", "catch"))
        if (share := getattr(advice, "catch_share", None)) is not None:
            abc = share * abc
        known = abc.to_dict() | caught.to_dict() | advice.catches
        if not years or not known:
            return
        guesses = {year: known[min(known, key=lambda other: abs(other - year))] for year in years}
        self.set(path, "catches", {year: _rounded(catch) for year, catch in guesses.items()})
        question = f"the assumed catches are {self.kept.run}'s figures or ABCs. Enter the latest."
        self.flag(self.edit.find(*path, "catches") or self.edit.find(*path), question)

    def as_assessment(self) -> None:
        self.move_spans()
        for path, name, advice in self._advice_blocks():
            self.assume_catches(path, name, advice, [year + self.shift for year in advice.catches])
        for name, model in self.settings.models.items():
            if isinstance(model, FittedSettings) and model.replay:
                self.flag(self.edit.find("models", name), "a replay has no values for the new years. Remove it.")
            elif model.family in _RUN_ELSEWHERE:
                self.flag(self.edit.find("models", name), "this model was run elsewhere. Name this year's files.")
        main = self.settings.models[self.settings.main]
        if self.settings.bridging:
            self.set("bridging", "previous", self.kept.run)
        elif isinstance(main, FittedSettings) and not main.replay:
            self.set(None, "bridging", {"previous": self.kept.run})

    def _archived(self, name: str) -> Plain:
        """A complex stays the sum of its parts, which are archived themselves."""
        model = self.settings.models[name]
        label = {"label": model.label} if model.label else {}
        if model.part_names:
            catch = self.edit.find("models", name, "catch")
            whole = {"catch": yaml.safe_load(yaml.serialize(catch.value))} if catch else {}
            return {"family": model.family, "parts": list(model.part_names), **whole, **label}
        return {"family": "archived", "run": self.kept.run, "model": name, **label}

    @property
    def is_projection(self) -> bool:
        """Whether the run that is rolled over was a harvest projection."""
        names = self.settings.parts or [self.settings.main]
        return all(isinstance(self.settings.models[name], ArchivedSettings) for name in names)

    def as_projection(self, notebooks: str) -> None:
        advice = self.settings.advice
        if advice is None:
            raise InputError(f"{self.kept.run} gives no advice, so there is none to project. Leave out --projection.")
        if not self.is_projection:
            advised = self.settings.advised if self.settings.parts else [self.settings.main]
            areas = [each.apportion_by for _, _, each in self._advice_blocks() if each.apportion_by]
            names = dict.fromkeys([*advised, *areas])
            self.set(None, "models", {name: self._archived(name) for name in names})
            self.set(None, "notebooks", notebooks)
            self.set("chapter", "contents", False)
            self.set("chapter", "subtitle", f"Harvest projection for {_years_after(self.year, advice.years_advised)}")
            undated = read_quantities(self.kept.text(RECOMMENDED)).query("year.isna()")
            for key, value in advice.for_projection(undated.set_index("quantity")["value"].to_dict()).items():
                self.set("advice", key, value)
        if self.edit.find("advice", "models") and not self.settings.parts:
            self.set("advice", "models", [])
        if getattr(advice, "abc", None) == "averaged":
            self.set("advice", "abc", "maximum")
        for path, name, each in self._advice_blocks():
            fit = self.kept.assessment(name)
            if fit.stock is not None and each.basis.on_ages:
                first = last_data_year(fit) + 1 if follows_its_own_f(fit) else fit.stock.year
                if fit.stock.previous and each.council == DEFAULT_COUNCIL:
                    first = fit.stock.previous.year
                self.assume_catches(path, name, each, list(range(first, self.year + 1)))
        for key, block in self.settings:
            if isinstance(block, Analysis) and key not in ("chapter", "advice") and (found := self.edit.find(key)):
                self.edit.switch_off(found)
                self.settled.append((key,))

    def _years_in(self, setting: Written) -> list[int]:
        steps = ".".join(setting.path).split(".")
        value = _resolved(self.settings, steps)
        parent = _resolved(self.settings, steps[:-1])
        if isinstance(value, Years):
            return [value.last]
        if isinstance(value, float) or isinstance(parent, Years) or not isinstance(setting.value, yaml.ScalarNode):
            return []
        return [int(year) for year in _YEAR.findall(f"{setting.path[-1]} {setting.value.value}")]

    def flag_the_rest(self, *, projection: bool) -> None:
        """Ask about each judgement that was carried over, and each recent year that was left as it was."""
        for setting in self.edit.settings:
            if any(setting.path[: len(path)] == path for path in self.settled):
                continue
            name = ".".join(setting.path)
            if setting.path[-1] in _JUDGEMENTS and "scenario_" not in name:
                self.flag(setting, f"{name} is as in {self.kept.run}. Does it still hold?")
                self.settled.append(setting.path)
            elif not projection and name not in ("seed", "stock", "notebooks"):
                recent = [year for year in self._years_in(setting) if abs(year - self.kept.year) <= _RECENT]
                if recent:
                    self.flag(setting, f"{name} still says {recent[-1]}. Should it move?")
        for assignment in self.kept.manifest["set"]:
            question = f"{self.kept.run} was built with --set {' '.join(assignment.split())}, which this file lacks."
            self.flag(self.edit.settings[0], question)


def _latest(kept: Archive, year: int) -> Archive:
    """The stock's last archive before a year: a harvest projection may have come since the assessment."""
    others = (Archive.open(kept.project, run) for run in archived_runs(kept.project))
    later = [each for each in others if each.stock == kept.stock and kept.year < each.year < year]
    return max(later, key=lambda each: each.year, default=kept)


def rollover(project: Project, run: str, new_run: str, *, projection: bool = False) -> list[str]:
    """Write the parameter file of `new_run`, and return what its author should do next."""
    target = project.parameter_file(new_run)
    refuse_existing(project, new_run)
    kept = Archive.open(project, run)
    year = split_name(new_run)[1] or kept.year + 1
    if year <= kept.year:
        raise InputError(f"{new_run}: its year does not come after {kept.year}, the year of {run}. Name a later one.")
    rolled = _Rollover(kept, year)
    files = {}
    projection = projection or rolled.is_projection
    previous = _latest(kept, year)
    rolled.set(None, "year", year)
    rolled.set("chapter", "previous", f"../../{previous.shown(RECOMMENDED)}")
    if status_year := getattr(rolled.settings.advice, "status_year", None):
        rolled.set("advice", "status_year", status_year + rolled.shift)
    if projection:
        notebooks = kept.notebooks if kept.notebooks.endswith("-projection") else f"{kept.stock}-projection"
        rolled.as_projection(notebooks)
        files = sections_from(project, "harvest-projection", notebooks, new_run)
    else:
        rolled.as_assessment()
    rolled.move_titles()
    rolled.flag_the_rest(projection=projection)
    heading = f"# Rolled over from {run}. Settle each comment that starts with Review, and delete it.\n"
    content = re.sub(r"(?m)^# Rolled over from .*\n", "", str(rolled.edit))
    try:
        parse_yaml(content, project.shown(target))
    except InputError:
        raise InputError(
            f"parameters/{run}.yaml: its layout could not be rolled over. Copy it to {project.shown(target)}, move its "
            f"years, and set chapter.previous to ../../{previous.shown(RECOMMENDED)}."
        ) from None
    write_new(files | {target: (heading + content).encode()})

    steps = [f"Wrote {project.shown(target)}. Last year's columns come from the archive of {previous.run}."]
    if f"parameters/{run}.yaml" in changed_inputs(project, kept.manifest):
        steps.append(f"It follows the archived parameter file, without your later edits to parameters/{run}.yaml.")
    data = project.shown(project.data(kept.stock))
    steps.append(
        "1. Enter the latest catches there." if projection else f"1. Add the new data to the tables in {data}."
    )
    if rolled.settings.chapter.history:
        steps[-1] += f" Bring chapter.history up to {year}, with the limits as adopted and the final catches."
    steps.append(f'2. Run "stockbook build {new_run}". It lists the settings and the prose that await your review.')
    return steps
