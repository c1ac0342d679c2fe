"""Inside a section's kernel: noting each file that the section reads, looks for or lists.

Python's audit hooks report what is opened and listed. They do not report a test for a file, so those functions are
wrapped. Each path is hashed when it is first met, so that a file saved while the section runs counts as changed.
"""

from __future__ import annotations

import functools
import json
import os
import re
import site
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import CodeType, FrameType

from stockbook.build.fingerprint import is_kept
from stockbook.build.reads import FOLDER, Reads, listing_of, state_of
from stockbook.build.user_folder import user_folder

ORDERS = "STOCKBOOK_WATCH"
"""Holds the arguments of `Watcher`, as JSON."""

_SYSTEM = (
    *("/proc", "/sys", "/dev", "/etc", "/bin", "/sbin", "/lib", "/lib64", "/var/cache", "/System", "/Library"),
    *(f"{prefix}/{name}" for prefix in ("/usr", "/usr/local") for name in ("bin", "sbin", "lib", "share", "etc")),
    *("~/.cache", "~/.config", "~/.local/share/fonts", "~/.fonts", "~/.ipython", "~/.matplotlib"),
    *("~/Library/Caches", "~/Library/Fonts", "~/AppData/Local/Microsoft", "~/AppData/Local/matplotlib"),
)
_SYSTEM_VARIABLES = (
    *("WINDIR", "MPLCONFIGDIR", "IPYTHONDIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"),
    "JAX_COMPILATION_CACHE_DIR",
)
_INSTALLED = re.compile(r"[\\/](?:site|dist)-packages(?:[\\/]|$)|[\\/]ipykernel_\d+[\\/]")
_CELL = re.compile(r"[\\/]ipykernel_\d+[\\/]")
_EVENTS = {
    *("open", "os.listdir", "os.scandir", "sqlite3.connect", "tempfile.mkdtemp", "os.system", "subprocess.Popen"),
    *("exec", "tested"),
}
"""Python's audit events, and "tested", which is this module's own."""


class _ReadTheSource(OSError):
    """Makes Python pass over a module's bytecode, which it would trust by the source's time and size alone."""


def _prefixes(folders: Iterable[str | Path | None]) -> tuple[str, ...]:
    """Each folder, as written and as resolved, in the form that `_is_under` takes."""
    paths = [Path(os.path.expanduser(folder)) for folder in folders if folder]  # noqa: PTH111 (Path's can raise)
    return tuple({os.path.normcase(f"{form}{os.sep}") for path in paths for form in (path, path.resolve())})


def _is_under(path: str, prefixes: tuple[str, ...]) -> bool:
    return os.path.normcase(path + os.sep).startswith(prefixes)


def _callers() -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe(1)
    while frame:
        yield frame
        frame = frame.f_back


def _is_called_by(function: str) -> bool:
    """Whether this function of Python's import machinery is at work."""
    return any(frame.f_code.co_name == function and "importlib" in frame.f_code.co_filename for frame in _callers())


class Watcher:
    """`known` has the project's name for each of the run's folders, by its real path, since one may be a link."""

    def __init__(self, root: str, known: dict[str, str], scratch: str) -> None:
        self._root = Path(root)
        self._known = known
        self._log = os.open(Path(scratch, "reads"), os.O_WRONLY | os.O_CREAT | os.O_APPEND)
        python = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib", "scripts")]
        self._libraries = _prefixes([*python, *site.getsitepackages(), Path(__file__).parents[1]])
        self._ignored = self._libraries + _prefixes([scratch, self._root / ".stockbook", user_folder()])
        environment = [Path(prefix, name) for prefix in (sys.prefix, sys.base_prefix) for name in ("lib", "share")]
        self._system = _prefixes([*_SYSTEM, *map(os.environ.get, _SYSTEM_VARIABLES), *environment])
        self._import_path = {str(Path(each).absolute()) for each in [*sys.path, ""]}
        self._noted: set[tuple[str, str]] = set()
        self._only_named: set[str] = set()
        self._busy = threading.local()

    def _name(self, path: Path) -> str:
        for real, name in self._known.items():
            if path.is_relative_to(real):
                return (name / path.relative_to(real)).as_posix()
        return path.relative_to(self._root).as_posix() if path.is_relative_to(self._root) else str(path)

    def _is_library(self, frame: FrameType) -> bool:
        file = frame.f_code.co_filename
        if _CELL.search(file):
            return False
        return file.startswith("<") or _is_under(file, self._libraries) or bool(_INSTALLED.search(file))

    def _is_for_the_author(self) -> bool:
        """Whether the author's code asked, and not the kernel, or a library that is loading or looking for packages."""
        for frame in _callers():
            if not self._is_library(frame):
                return True
            module = frame.f_globals.get("__name__", "")
            is_loading = frame.f_code.co_name == "<module>" and module != "__main__"
            if is_loading or module.startswith(("importlib.metadata", "importlib_metadata", "linecache", "inspect")):
                return False
        return threading.current_thread() is not threading.main_thread()

    def _wanted(self, given: object, *, by_author: bool = False) -> Path | None:
        """The absolute path, unless it belongs to Python, the machine or the build, or the section made it."""
        if not isinstance(given, str | bytes | os.PathLike):
            return None
        path = os.path.abspath(os.fsdecode(given))  # noqa: PTH100 (links keep their own names)
        if _is_under(path, self._ignored) or _INSTALLED.search(path):
            return None
        if _is_under(path, self._system) and Path(self._name(Path(path))).is_absolute():
            return None
        return Path(path) if by_author or self._is_for_the_author() else None

    def _write(self, kind: str, name: str, found: str) -> None:
        os.write(self._log, json.dumps([kind, name, found]).encode() + b"\n")

    def _note(self, kind: str, path: Path, look: Callable[[Path], str]) -> None:
        name = self._name(path)
        self._only_named.discard(name)
        if (kind, name) not in self._noted:
            self._noted.add((kind, name))
            found = look(path)
            if found != FOLDER or not (Path(name).is_absolute() or name == "."):
                self._write(kind, name, found)

    def _read(self, given: object) -> None:
        if path := self._wanted(given):
            self._note("states", path, state_of)

    def _made(self, given: object) -> None:
        if path := self._wanted(given):
            self._ignored += (os.path.normcase(f"{path}{os.sep}"),)
            if self._name(path) in self._only_named:
                self._write("made", self._name(path), "")

    def _opened(self, given: object, _mode: object, flags: int) -> None:
        if flags & (os.O_TRUNC | os.O_EXCL):
            self._made(given)
        elif not flags & os.O_WRONLY and (path := self._wanted(given)):
            if path.parent.name == "__pycache__" and _is_called_by("get_code"):
                raise _ReadTheSource
            if not path.is_dir():
                self._note("states", path, state_of)

    def _listed(self, given: object) -> None:
        """The files of a folder in the project count as read, so that an archive can give the same list."""
        folder = self._wanted("." if given is None else given)
        if folder is None:
            return
        is_import = _is_called_by("_fill_cache")
        if is_import and str(folder) in self._import_path:
            return
        self._note("listings", folder, listing_of)
        if not is_import and not Path(self._name(folder)).is_absolute():
            for child in folder.iterdir():
                if is_kept(child.name):
                    self._read(child)

    def _named(self, words: Iterable[object], *, by_author: bool = False) -> None:
        """Compiled libraries and other programs open files unseen. So any file that is named counts as read."""
        for word in words:
            is_file = isinstance(word, str | os.PathLike) and os.path.isfile(word)  # noqa: PTH113 (Path's can raise)
            if is_file and (path := self._wanted(word, by_author=by_author)):
                name = self._name(path)
                if ("states", name) not in self._noted:
                    self._note("states", path, state_of)
                    self._only_named.add(name)

    def _running(self, code: object) -> None:
        """The strings of a statement that a cell is about to run, and the words of a shell command among them."""
        if isinstance(code, CodeType) and _CELL.search(code.co_filename):
            strings = [each for each in code.co_consts if isinstance(each, str)]
            if "get_ipython" in code.co_names:
                strings += [word for each in strings for word in each.split()]
            self._named(strings, by_author=True)
            for inner in code.co_consts:
                self._running(inner)

    def _heard(self, event: str, arguments: tuple) -> None:
        if event == "open":
            self._opened(*arguments)
        elif event in ("os.listdir", "os.scandir"):
            self._listed(arguments[0])
        elif event == "tempfile.mkdtemp":
            self._made(arguments[0])
        elif event == "os.system":
            self._named(os.fsdecode(arguments[0]).split())
        elif event == "subprocess.Popen":
            command = [arguments[1]] if isinstance(arguments[1], str | os.PathLike) else arguments[1][1:]
            self._named([*command, *(word for each in command for word in str(each).split())])
        elif event == "exec":
            self._running(arguments[0])
        else:
            self._read(arguments[0])

    def hear(self, event: str, arguments: tuple) -> None:
        if event not in _EVENTS or getattr(self._busy, "now", False):
            return
        self._busy.now = True
        try:
            self._heard(event, arguments)
        except _ReadTheSource:
            raise
        except (OSError, ValueError):
            pass  # The section's own call meets the same fault, and reports it.
        finally:
            self._busy.now = False


def _reporting(test: Callable[..., object], watcher: Watcher) -> Callable[..., object]:
    @functools.wraps(test)
    def reported(*arguments: object, **options: object) -> object:
        if arguments and options.get("dir_fd") is None:
            watcher.hear("tested", arguments)
        return test(*arguments, **options)

    for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks, os.supports_effective_ids):
        if test in able:
            able.add(reported)
    return reported


def watch() -> None:
    """Start noting, for the rest of this process's life."""
    watcher = Watcher(**json.loads(os.environ.pop(ORDERS)))
    for name in ("stat", "lstat", "access"):
        setattr(os, name, _reporting(getattr(os, name), watcher))
    if os.name == "nt":  # There these do not call os.stat.
        for name in ("exists", "isfile", "isdir"):
            setattr(os.path, name, _reporting(getattr(os.path, name), watcher))
    sys.addaudithook(watcher.hear)


def noted(scratch: Path) -> Reads:
    """What a kernel's watcher wrote down. A file that the section named, and then wrote, is no input."""
    reads = Reads()
    for line in (scratch / "reads").read_text(encoding="utf-8").splitlines():
        kind, name, found = json.loads(line)
        if kind == "made":
            reads.states.pop(name, None)
        else:
            getattr(reads, kind)[name] = found
    return reads
