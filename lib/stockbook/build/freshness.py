"""Whether a run's last build is still current. This imports nothing heavy."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from stockbook.build.fingerprint import code_hash, digest, hashes
from stockbook.build.options import Options
from stockbook.build.reads import recalled
from stockbook.build.report_folder import is_whole, latest
from stockbook.reading.manifest import Manifest
from stockbook.reading.project import Project, shipped


def fingerprint(project: Project, watched: Iterable[str], options: Options) -> tuple[str, dict[str, str]]:
    """One hash of all that a build depends on, and the hash of each of the project's files among that."""
    inputs = hashes(project.root, [project.root / name for name in watched])
    style = hashes(shipped(), [shipped() / "reports" / "style"])
    return digest(repr([inputs, style, replace(options, jobs=None, scheduler=None)]), code_hash(whole=True)), inputs


def is_current(project: Project, run: str, options: Options, manifest: Manifest) -> bool:
    try:
        if manifest["run"] != run or manifest["fingerprint"] != fingerprint(project, manifest["watched"], options)[0]:
            return False
        if not isinstance(manifest["questions"], dict) or not is_whole(latest(project.report(run)), manifest):
            return False
        reads = recalled(project, manifest)
        return reads is not None and not reads.changed(project.root)
    except (KeyError, TypeError, AttributeError, ValueError):  # A damaged manifest only costs a build.
        return False
