"""The explorer's sliders and boxes. Each changes one field of a `WhatIf`, and the results are then drawn again."""

from __future__ import annotations

import fnmatch
from collections.abc import Callable
from html import escape

import ipywidgets as widgets
import numpy as np

from stockbook.analyses.advice.settings import AdviceSettings, settings_of
from stockbook.build.exploring.constant_f import usual_f
from stockbook.build.exploring.outlook import view
from stockbook.build.exploring.what_if import WhatIf
from stockbook.councils.general.settings import RuleSettings
from stockbook.errors import StockbookError
from stockbook.exhibits.chapter import Chapter
from stockbook.exhibits.labels import component_label, parameter_label
from stockbook.reading.yaml_edit import Plain, flow
from stockbook.registry import COUNCILS
from stockbook.settings.meanings import meanings
from stockbook.settings.overrides import parse_assignments

_WIDE = {"description_width": "initial"}
_AS_IT_IS, _FIXED, _FREE = "As in the chapter", "Fixed", "Estimated"
_OF_THE_RULE = ("target", "level", "ramp", "upper", "lower", "buffer", "buffer_on")
"""The keys under `rule` that have a box of their own, so that one can change while the others stay."""


def _on_change(control: widgets.Widget, action: Callable[[], None]) -> None:
    control.observe(lambda _: action(), "value")


def _slider(symbol: str, value: float, low: float, high: float) -> widgets.FloatSlider:
    options = {"description": symbol, "readout_format": ".3g", "continuous_update": False}
    return widgets.FloatSlider(value, min=low * value, max=high * value, step=value / 50, **options)


class _Results(widgets.VBox):
    """The tabs, and the results below them."""

    @property
    def value(self) -> str:
        """The results, as HTML."""
        return str(self.children[-1].value)


class _Explorer:
    def __init__(self, chapter: Chapter) -> None:
        self.chapter = chapter
        self.what_if = WhatIf(chapter)
        self.results = widgets.HTML()
        fishing = usual_f(self.what_if.base)
        self.fishing = _slider("Harvest F", fishing, 0, 3) if fishing else None
        if self.fishing:
            _on_change(self.fishing, self.update)

    def update(self) -> None:
        self.results.value = "<p>Computing…</p>"
        try:
            self.results.value = view(self.what_if, self.fishing.value if self.fishing else None)
        except StockbookError as error:
            self.show(error)

    def show(self, error: StockbookError) -> None:
        self.results.value = f"<pre>{escape(str(error))}</pre>"

    def parameter_sliders(self) -> list[widgets.FloatSlider]:
        """For M and the first catchability. Moving one holds both."""
        if not self.what_if.fitted:
            return []
        values = self.chapter.model().parameters["value"]
        sliders = {}
        patterns = {"M": ["*natural_mortality"], "q": ["*.catchability", "*.catchability.*"]}
        if self.what_if.fitted.HAS_RANDOM_EFFECTS:
            patterns = {"M multiplier": ["natural_mortality_factor"]} | patterns
        for symbol, wanted in patterns.items():
            names = [name for pattern in wanted for name in fnmatch.filter(values.index, pattern)]
            for name in [name for name in names if values[name] > 0][:1]:
                sliders[name] = _slider(symbol, float(values[name]), 0.5, 1.5)

        def hold() -> None:
            has_moved = any(not np.isclose(each.value, values[name]) for name, each in sliders.items())
            for name, each in sliders.items():
                self.set_parameter(name, _FIXED if has_moved else _AS_IT_IS, each.value)
            self.update()

        for each in sliders.values():
            _on_change(each, hold)
        return list(sliders.values())

    def set_parameter(self, name: str, how: str, value: float) -> None:
        what_if = self.what_if
        what_if.held.pop(name, None)
        what_if.freed = [each for each in what_if.freed if each != name] + [name] * (how == _FREE)
        if how == _FIXED:
            what_if.held[name] = float(f"{value:.6g}")

    def data(self, sources: list[str]) -> widgets.VBox:
        boxes = {
            name: widgets.BoundedFloatText(
                1, min=0, max=1000, step=0.25, description=component_label(self.chapter, name), style=_WIDE
            )
            for name in sources
        }

        def reweight() -> None:
            self.what_if.weights = {name: box.value for name, box in boxes.items() if box.value != 1}
            self.update()

        for box in boxes.values():
            _on_change(box, reweight)
        return widgets.VBox([widgets.Label("Each weight is a multiple of the chapter's. 0 drops it."), *boxes.values()])

    def parameters(self) -> widgets.VBox:
        values = self.chapter.model().parameters["value"]
        single_first = sorted(values.index, key=lambda name: name.endswith("]"))
        name = widgets.Dropdown(options=[(parameter_label(self.chapter, each), each) for each in single_first])
        how = widgets.ToggleButtons(options=[_AS_IT_IS, _FIXED, _FREE])
        value = widgets.FloatText(values[name.value], description="Value")
        apply = widgets.Button(description="Refit")

        def chosen() -> None:
            held, freed = self.what_if.held, self.what_if.freed
            value.value = held.get(name.value, values[name.value])
            how.value = _FIXED if name.value in held else _FREE if name.value in freed else _AS_IT_IS

        def applied(_: object) -> None:
            self.set_parameter(name.value, how.value, value.value)
            self.update()

        _on_change(name, chosen)
        apply.on_click(applied)
        return widgets.VBox([name, how, value, apply])

    def _rule_boxes(self, council: str) -> list[widgets.Text]:
        """One for each of the council's keys, which takes what the parameter file would."""
        kind = settings_of(council)
        advice = self.chapter.settings.advice
        stated: dict[str, Plain] = self.what_if.advice_changes()
        if advice and not self.what_if.council:
            stated = advice.model_dump(mode="json", exclude_unset=True)
        keys = ["catches", *(key for key in kind.model_fields if key not in AdviceSettings.model_fields)]
        explained = meanings(kind)
        if "rule" in keys:
            keys += [f"rule.{key}" for key in _OF_THE_RULE]
            explained = explained | {f"rule.{key}": words for key, words in meanings(RuleSettings).items()}
            if isinstance(rule := stated.get("rule"), dict):
                stated = stated | {f"rule.{key}": value for key, value in rule.items()}
        boxes = [
            widgets.Text(
                description=key,
                placeholder=flow(stated[key]) if key in stated else "default",
                tooltip=explained.get(key, ""),
                continuous_update=False,
                style=_WIDE,
            )
            for key in keys
        ]

        def typed() -> None:
            try:
                changes = parse_assignments([f"{box.description}={box.value}" for box in boxes if box.value.strip()])
            except StockbookError as error:
                self.show(error)
                return
            self.what_if.rule = {key: _plain(each) for key, each in changes.items()}
            self.update()

        for box in boxes:
            _on_change(box, typed)
        return boxes

    def rule(self) -> widgets.VBox:
        advice = self.chapter.settings.advice
        own = advice.council if advice else None
        council = widgets.Dropdown(options=list(COUNCILS), value=own, description="Council")
        box = widgets.VBox([council, *(self._rule_boxes(own) if own else [])])

        def chosen() -> None:
            self.what_if.council = None if council.value == own else council.value
            self.what_if.rule = {}
            box.children = [council, *self._rule_boxes(council.value)]
            self.update()

        _on_change(council, chosen)
        return box

    def tabs(self) -> widgets.Tab:
        pages = {}
        if settings := self.what_if.fitted:
            pages = {"Data": self.data(settings.sources(self.chapter.model())), "Parameters": self.parameters()}
        pages["Rule"] = self.rule()
        return widgets.Tab(list(pages.values()), titles=list(pages))


def _plain(value: object) -> Plain:
    """What was typed, without the places that the reader of YAML keeps."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, bool | None):
        return value
    if isinstance(value, int):
        return int(value)
    return float(value) if isinstance(value, float) else str(value)


def explore(chapter: Chapter) -> widgets.VBox:
    """A widget that changes the weights of the data, the parameters and the rule, and shows the advice beside the
    chapter's, with the lines for the parameter file.

    A model that is not fitted here has only the rule, and a slider for a constant future F.
    """
    explorer = _Explorer(chapter)
    sliders = [*explorer.parameter_sliders(), *filter(None, [explorer.fishing])]
    results = _Results([explorer.tabs(), explorer.results])
    explorer.update()
    return widgets.VBox([*sliders, results])
