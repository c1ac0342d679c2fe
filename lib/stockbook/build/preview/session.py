"""Watching a run's files, and rebuilding what each change touches. Nothing in reports/ is written."""

from __future__ import annotations

import os
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from html import escape
from pathlib import Path
from urllib.parse import quote

from stockbook.build import engines, kernels
from stockbook.build.assembly import Document, compose, copy_style, write_files
from stockbook.build.audit import audit_source, image_reads, located, placed
from stockbook.build.compute import cache_of, compute
from stockbook.build.fingerprint import digest, files_in
from stockbook.build.options import Options
from stockbook.build.preview import panel
from stockbook.build.preview.page import Page
from stockbook.build.preview.server import Server
from stockbook.build.progress import Progress
from stockbook.build.reads import Reads
from stockbook.build.review import flag_carried_over
from stockbook.build.section_files import Section, read_sections
from stockbook.build.sections import SectionError, load_papermill, run_sections
from stockbook.build.user_folder import compiled_folder
from stockbook.build.workers import Workers
from stockbook.errors import StockbookError, explained
from stockbook.exhibits.chapter import Chapter
from stockbook.files import remove_tree, writing
from stockbook.reading.project import Project
from stockbook.run.checked import read_run
from stockbook.settings.overrides import parse_assignments

_POLL, _SETTLE, _SLOW, _IDLE = 0.08, 0.02, 0.7, 3.0
"""Seconds: between looks; for an editor to finish saving; before a rebuild is announced; before a patch is redone."""

Stamps = dict[Path, tuple[int, int]]


def _stamps(paths: Iterable[Path]) -> Stamps:
    """The time and size of each file. These only prompt a look: what is rebuilt depends on the contents."""
    found = {}
    for path in paths:
        with suppress(OSError):  # A file may go while it is looked at.
            for file in files_in(path):
                status = file.stat()
                found[file] = status.st_mtime_ns, status.st_size
    return found


def _changed(before: Stamps, after: Stamps, since: int) -> set[Path]:
    """A file that was not watched before has changed if its time is `since` or later."""
    known = {path for path, stamp in before.items() if after.get(path, stamp) != stamp}
    deleted = {path for path in before if path not in after and not path.exists()}
    return known | deleted | {path for path, (saved, _) in after.items() if path not in before and saved >= since}


class Session:
    def __init__(
        self, project: Project, run: str, options: Options, progress: Progress, server: Server, folder: Path
    ) -> None:
        self._project = project
        self._run = run
        self._options = options
        self._progress = progress
        self._server = server
        self._folder = folder
        self._page = Page(folder)
        self._inputs = {project.existing(run)}
        """What the results rest on."""
        self._others = {project.style}
        """The sections, and all that they were ever seen to read or look for."""
        self._listed: set[Path] = set()
        self._results: tuple[Stamps, Chapter, str] | None = None
        self._sections: list[Section] = []
        self._document = Document()
        self._written: dict[str, bytes] = {}
        self._styled: Stamps | None = None
        self._linked: Stamps = {}
        self._served: dict[Path, tuple[str, bytes]] = {}
        self._warnings: list[str] = []
        self._has_failed = False

    def _look(self) -> Stamps:
        """After a failure the cure may be a file that no build has read yet."""
        root = self._project.root
        wider = [root / "data", root / "notebooks", root / "parameters"] if self._has_failed else []
        stamps = _stamps([*self._inputs, *self._others, *wider])
        for folder in self._listed:
            with suppress(OSError):
                stamps[folder] = folder.stat().st_mtime_ns, 0
        return stamps

    def _note(self, reads: Reads) -> None:
        paths = (self._project.root / name for name in reads.states)
        self._others.update(path for path in paths if not path.is_dir())
        self._listed.update(self._project.root / name for name in reads.listings)

    def _chapter(self, workers: Workers) -> tuple[Chapter, str]:
        if self._results is None or self._results[0] != _stamps(self._inputs):
            self._results = None
            before = _stamps(self._inputs)
            run = read_run(self._project, self._run, parse_assignments(list(self._options.assignments)))
            self._inputs |= {self._project.data(run.settings.stock), *(self._project.root / each for each in run.files)}
            stamps = _stamps(self._inputs) | before
            self._results = stamps, *compute(run, cache_of(self._project), workers, self._progress, self._options.draft)
        return self._results[1:]

    def _write(self, document: Document, source: Path) -> bool:
        """Bring the folder up to date, and say whether anything there changed."""
        if not self._folder.is_dir():  # The cache is safe to delete at any time.
            self._written, self._styled = {}, None
        changed = {name: content for name, content in document.files.items() if self._written.get(name) != content}
        write_files(self._folder, changed)
        self._written |= changed
        styled = _stamps([self._project.style, source / "images"])
        if styled == self._styled:
            return bool(changed)
        for name in ("style", "images"):
            remove_tree(self._folder / name)
        copy_style(self._project, source, self._folder)
        self._styled = styled
        return True

    def _publish(self) -> None:
        """Each image's address holds its hash, so the browser fetches only those that changed."""
        files = {}

        def address(file: Path) -> str:
            file = Path(os.path.normpath(file))
            if (stamp := _stamps([file])[file]) != self._linked.get(file):
                content = file.read_bytes()
                self._served[file] = digest(content)[:16], content
                self._linked[file] = stamp
            hashed, content = self._served[file]
            name = (
                file.relative_to(self._folder).as_posix() if file.is_relative_to(self._folder) else hashed + file.suffix
            )
            files[name] = content
            return escape(f"{quote(name)}?{hashed}")

        page = engines.relinked(self._page.html, self._folder, address)
        self._server.show(panel.warnings([*self._warnings, *placed(self._page.warnings, self._document)]), page, files)

    def _build(self) -> None:
        project = self._project
        with Workers(compiled_folder(), self._options.jobs) as workers:
            chapter, key = self._chapter(workers)
            source = project.notebooks(chapter.settings.notebooks or chapter.settings.stock)
            self._others.add(source)
            self._sections = []
            self._sections = read_sections(project, source)
            executed = run_sections(project, self._sections, chapter, key, workers, self._progress)
        notebooks = flag_carried_over(project, chapter._run, {name: each.notebook for name, each in executed.items()})
        document = self._document = compose(project, chapter, source, notebooks)
        for reads in [
            image_reads(project, document, source, self._folder),
            *(each.reads for each in executed.values()),
        ]:
            self._note(reads)
        has_new_files = self._write(document, source)
        _, warnings = audit_source(document, self._folder)
        self._warnings = [
            *document.warnings,
            *warnings,
            *(each for section in self._sections for each in section.warnings),
        ]
        if has_new_files or self._has_failed or not self._page.patch(document):
            self._page.render(document)

    def _attempt(self, work: Callable[[], None]) -> None:
        try:
            with writing(self._folder):
                work()
            self._publish()
            self._has_failed = False
        except Exception as error:
            if isinstance(error, SectionError):
                self._note(error.reads)
            elif type(error) is StockbookError:
                error = located(error, self._document)
            self._has_failed = True
            self._server.show(panel.failure(explained(error), self._sections))
            self._progress.say(explained(error), "red")

    def _rebuild(self) -> None:
        slow = threading.Timer(_SLOW, self._server.show, [panel.WORKING])
        slow.start()

        def build() -> None:
            try:
                self._build()
            finally:
                slow.cancel()
                slow.join()

        self._attempt(build)
        kernels.start_ahead()

    def _adopt(self, whole: Future[tuple[str, list[str]]]) -> None:
        self._page.is_patched = False
        self._page.html, self._page.warnings = whole.result()

    def _next_change(self, seen: Stamps, aside: ThreadPoolExecutor) -> Stamps:
        """Wait for one. While all is quiet, a page that was patched is rendered whole, in case that differs."""
        waiting_since = time.monotonic()
        whole = None
        while (now := self._look()) == seen:
            if self._page.is_patched and not self._has_failed and time.monotonic() - waiting_since > _IDLE:
                whole = whole or aside.submit(self._page.rendered_aside, self._document)
                if whole.done():
                    self._attempt(partial(self._adopt, whole))
            time.sleep(_POLL)
        if whole:
            whole.cancel()
        while now != seen:
            seen = now
            time.sleep(_SETTLE)
            now = self._look()
        return now

    def follow(self, announce: Callable[[], None], aside: ThreadPoolExecutor) -> None:
        """Until the process is interrupted."""
        started = time.time_ns()
        self._rebuild()
        load_papermill()
        announce()
        before: Stamps = {}
        earlier: set[Path] = set()
        while True:
            seen = self._look()
            # A file saved during a rebuild needs another. But one that changes during each is a section's own output.
            changed = _changed(before, seen, started)
            edited_by_hand = {self._project.root / section.shown for section in self._sections}
            if changed - (earlier - edited_by_hand - self._inputs):
                before, earlier = seen, changed
            else:
                before, earlier = self._next_change(seen, aside), set()
            started = time.time_ns()
            self._rebuild()


@contextmanager
def _serving(port: int | None) -> Iterator[Server]:
    with Server.on(port) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def preview(project: Project, run: str, options: Options, port: int | None, announce: Callable[[str], None]) -> None:
    """`announce` is given the page's address, once the first build has been tried."""
    project.existing(run)
    with writing(project.work):
        project.work.mkdir(exist_ok=True)
    # The folder is as deep in the project as a report's, so a path that leads out of it means the same.
    with (
        _serving(port) as server,
        tempfile.TemporaryDirectory(prefix="preview-", dir=project.work, ignore_cleanup_errors=True) as folder,
        ThreadPoolExecutor(1) as aside,
    ):
        session = Session(project, run, options, Progress(), server, Path(folder))
        session.follow(lambda: announce(server.address), aside)
