"""Tests of a model's residuals and, except in a draft, the refits that diagnose it."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.analyses.diagnostics.settings import DiagnosticSettings
from stockbook.run.checked import Run
from stockbook.settings.model import FittedSettings, ModelInputs
from stockbook.tasks import Need, Task


def _refits(settings: DiagnosticSettings, inputs: ModelInputs) -> list[Task]:
    fit = Need(f"fit/{inputs.name}")
    planned = []

    def part(name: str, which: int | str, function: str, **arguments: object) -> Need:
        task = Task(
            f"_{name}/{inputs.name}/{which}",
            f"stockbook.analyses.diagnostics.{function}",
            {"inputs": inputs} | arguments,
        )
        planned.append(task)
        return Need(task.name)

    def whole(name: str, function: str, **arguments: object) -> None:
        planned.append(Task(f"{name}/{inputs.name}", f"stockbook.analyses.diagnostics.{function}", arguments))

    def peel(year: int) -> Need:
        return part("peel", year, "retrospective:peel", fit=fit, last_year=year)

    if starts := [part("jitter", at, "jitter:jitter_once", number=at) for at in range(settings.jitter)]:
        spread = inputs.of(FittedSettings).settings.estimation.spread
        whole("jitter", "jitter:summarise", fit=fit, spread=spread, starts=starts)
    if settings.retrospective:
        last_year = inputs.of(FittedSettings).settings.years.last
        peels = [peel(last_year - 1 - at) for at in range(settings.retrospective)]
        whole("retrospective", "retrospective:retrospective", fit=fit, peels=peels)
    if surveys := settings.left_out(inputs):
        without = [
            part("leave_out", each, "leaving_out.compute:refit_without", fit=fit, survey=each) for each in surveys
        ]
        whole("leave_out", "leaving_out.compute:summarise", fit=fit, surveys=surveys, refits=without)
    if settings.hindcast:
        years = [
            part("hindcast", year, "retrospective:predict_year", fit=fit, before=peel(year - 1))
            for year in settings.hindcast_years(inputs)
        ]
        whole("hindcast", "retrospective:hindcast", fit=fit, years=years)
    if grids := settings.profiled(inputs):
        each = [part("profile", name, "profile:profile", fit=fit, parameter=name, values=grids[name]) for name in grids]
        whole("profiles", "profile:gather", model=inputs.name, profiles=each)
    if refits := [part("self_test", at, "self_test:replicate", fit=fit, number=at) for at in range(settings.self_test)]:
        whole("self_test", "self_test:summarise", fit=fit, refits=refits)
    if settings.reweights(inputs):
        whole("reweighting", "reweighting:reweight", inputs=inputs, fit=fit, method=settings.reweighting)
    return planned


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings.diagnostics
    for name in settings.diagnosed(run.settings.main):
        arguments = {"fit": Need(f"fit/{name}"), "seed": run.settings.seed}
        yield Task(f"residuals/{name}", "stockbook.analyses.diagnostics.residual_tests:residual_tests", arguments)
        if not draft:
            yield from _refits(settings, run.models[name])
    if finished := run.read_by(settings):
        for kind, reruns in finished.by_kind.items():
            arguments = {"fit": Need(f"fit/{finished.model}"), "run": finished.run, "reruns": reruns}
            arguments["tolerance"] = finished.tolerance
            yield Task(f"{kind}/{finished.model}", f"stockbook.analyses.diagnostics.finished:{kind}", arguments)
    for name in dict.fromkeys(settings.retrospective_only):
        if not draft and name not in settings.diagnosed(run.settings.main):
            yield from _refits(DiagnosticSettings(retrospective=settings.retrospective), run.models[name])
