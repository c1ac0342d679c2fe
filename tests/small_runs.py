"""Runs that are written by a test and computed in its own process."""

import json
from functools import cache
from pkgutil import resolve_name

from stockbook.analyses.advice.compute import advise
from stockbook.build.graph import _filled
from stockbook.exhibits.chapter import Chapter
from stockbook.formats.importing import import_files
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from stockbook.run.plan import plan


def written(folder, settings, files):
    """The checked run "own" of a new project."""
    chapter = {"title": "A stock", "species": "sole", "area": "Gulf", "contents": False}
    whole = {"format": 1, "stock": "own", "notebooks": "harvest-projection", "chapter": chapter} | settings
    contents = {f"data/own/{name}": content for name, content in files.items()}
    for name, content in (contents | {"parameters/own.yaml": json.dumps(whole, indent=1)}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_run(Project(folder), "own")


def computed(folder, settings, files):
    """Its models and their advice."""
    run = written(folder, settings, files)
    results = {f"fit/{name}": resolve_name(each.settings.ASSESS)(each) for name, each in run.models.items()}
    advice, history = run.settings.advice, run.data["chapter"].get("history")
    for name in run.settings.advised:
        areas = results.get(f"fit/{advice.apportion_by}")
        results[f"advice/{name}"] = advise(results[f"fit/{name}"], advice, run.settings.year, 1, history, areas=areas)
    return Chapter(run, results, draft=False)


def imported(folder, source):
    found = import_files(source)
    return computed(folder, found.settings, found.files)


def planned(run, kinds=("fit", "advice")):
    """A draft chapter with the results of some kinds, by the run's own plan of tasks."""
    tasks = {task.name: task for task in plan(run, True)}

    @cache
    def result(name):
        return resolve_name(tasks[name].function)(**_filled(tasks[name].arguments, result), **tasks[name].unhashed)

    return Chapter(run, {name: result(name) for name in tasks if name.partition("/")[0] in kinds}, draft=True)
