"""The commands that carry a stock from one year to the next."""

from __future__ import annotations

from typing import Annotated

import typer

from stockbook.cli.shared import Jobs, ProjectFolder, RunName
from stockbook.reading.project import Project

app = typer.Typer()
ArchivedRun = Annotated[str, typer.Argument(metavar="RUN", help="A folder in reports/archive/.")]


def superseded(project: Project, runs: list[str]) -> list[str]:
    """The archived runs whose stock's data have since moved on. Each is named on the terminal."""
    archived = [run for run in runs if project.archive(run).is_dir()]
    if not archived:
        return []
    from stockbook.build.differences import is_superseded

    found = [run for run in archived if is_superseded(project, run)]
    for run in found:
        remedy = f'"stockbook verify {run}" rebuilds it as it was'
        typer.echo(f"{run} is archived, and its data have changed since: {remedy}, and --all leaves it out.", err=True)
    return found


@app.command()
def archive(run: RunName, project: ProjectFolder = None) -> None:
    """Keep a built run's results and inputs in reports/archive/RUN."""
    from stockbook.build import archiving
    from stockbook.build.progress import Progress

    found = Project.find(project)
    progress = Progress()
    manifest = archiving.archive(found, run, progress)
    for path in manifest.get("outside", ()):
        progress.say(f"{run}: the archive lacks {path}, which a section read from outside the project", "yellow")
    for name in manifest["inputs"]:
        if "/." in f"/{name}":
            progress.say(f"{run}: the archive holds the hidden file {name}. See that it has no password", "yellow")
    if warnings := manifest["warnings"]:
        progress.say(f"{run}: the archived build had {len(warnings)} warning(s), listed in its manifest.json", "yellow")
    typer.echo(f"{run}: archived in {found.shown(found.archive(run))}. Commit that folder.")


@app.command()
def verify(
    run: ArchivedRun,
    tolerance: Annotated[float, typer.Option(min=0, metavar="SHARE", help="The relative difference allowed.")] = 1e-4,
    jobs: Jobs = None,
    project: ProjectFolder = None,
) -> None:
    """Rebuild an archived run, and check that its results repeat."""
    from stockbook.build import archiving
    from stockbook.build.differences import changed_inputs
    from stockbook.build.progress import Progress
    from stockbook.reading.archive import Archive

    found = Project.find(project)
    count = archiving.verify(found, run, tolerance, jobs, Progress())
    typer.echo(f"{run}: all {count:,} results match the archive.")
    if changed := changed_inputs(found, Archive.open(found, run).manifest):
        typer.echo(f"The rebuild used the archived inputs. In the project, these have changed: {', '.join(changed)}.")


@app.command()
def diff(
    first: Annotated[str, typer.Argument(metavar="RUN", help="The earlier run: its archive, or else its last build.")],
    second: Annotated[str, typer.Argument(metavar="RUN", help="The later run, or the same one for its last build.")],
    project: ProjectFolder = None,
) -> None:
    """Show how two runs differ in settings, data and results."""
    from stockbook.build.differences import differences

    typer.echo("\n".join(differences(Project.find(project), first, second)))


@app.command()
def rollover(
    run: ArchivedRun,
    new_run: Annotated[str, typer.Argument(metavar="NEW_RUN", help="Such as rex-sole-2026. The name gives its year.")],
    projection: Annotated[
        bool, typer.Option("--projection", help="Start a harvest projection, with no refit.")
    ] = False,
    project: ProjectFolder = None,
) -> None:
    """Start the next run from an archived one."""
    from stockbook.build.rollover import rollover as roll

    typer.echo("\n".join(roll(Project.find(project), run, new_run, projection=projection)))
