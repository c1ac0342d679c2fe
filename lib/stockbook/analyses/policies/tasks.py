"""Harvest policies for the recommended model and each state of nature, and their decision table."""

from __future__ import annotations

from collections.abc import Iterator

from stockbook.run.checked import Run
from stockbook.tasks import Need, Task

_MODULE = "stockbook.analyses.policies.compute"


def tasks(run: Run, draft: bool) -> Iterator[Task]:
    settings = run.settings.policies
    main = run.settings.main
    assert settings is not None
    for model, rules in settings.rules_for(main).items():
        arguments = {"inputs": run.models[model], "fit": Need(f"fit/{model}"), "settings": settings, "rules": rules}
        scenario = "policies" if model in run.settings.advised else ""
        yield Task(f"policies/{model}", f"{_MODULE}:evaluate", arguments | {"scenario": scenario})
    if decision := settings.decision:
        shared = {"decision": decision, "rules": list(decision.rules or settings.rules)}
        for variant, models in {"": decision.models, **decision.variants}.items():
            states = [Need(f"policies/{model}") for model in models]
            name = f"decision-{variant}" if variant else "decision"
            yield Task(f"{name}/{main}", f"{_MODULE}:decide", shared | {"states": states, "variant": variant})
