"""Rendering `chapter.qmd`, with Quarto or with the Pandoc and Typst that come as wheels."""

from __future__ import annotations

import base64
import errno
import mimetypes
import os
import re
import shutil
import signal
import subprocess
import sysconfig
from collections.abc import Callable, Sequence
from html import unescape
from pathlib import Path
from urllib.parse import unquote

from stockbook.errors import NO_ROOM, StockbookError
from stockbook.files import package_files, tells_of

FORMATS = ("html", "pdf", "docx")
LEAST_QUARTO = (1, 7)

QUARTO_OPTIONS = {
    "engine": "markdown",  # The sections have run already.
    "lang": "en-US",
    "csl": "style/references.csl",
    "link-citations": True,
    "filters": [{"at": "pre-ast", "path": "style/chapter.lua"}],
    "format": {
        "html": {
            "template": "style/chapter.html",
            "theme": "none",
            "minimal": True,
            "section-divs": False,
            "embed-resources": True,
            "html-math-method": "mathml",
        },
        "typst": {
            "template": "style/chapter.typ",
            "font-paths": ["style/fonts"],
            "shift-heading-level-by": 0,
        },
        "docx": "default",
    },
}
"""Front matter that asks of Quarto what `_PANDOC` asks of Pandoc."""

_PANDOC = {
    "html": ["--to=html5", "--template=style/chapter.html", "--mathml"],
    "pdf": ["--to=typst", "--template=style/chapter.typ"],
    "docx": ["--to=docx"],
}
_MEDIA_TYPES = {".svg": "image/svg+xml", ".css": "text/css", ".js": "text/javascript", ".otf": "font/otf"}
"""On Windows, Python takes these from the registry, where they are often wrong."""
_LINKED = re.compile(r'(<(?:img|link|script)\b[^<>]*?\s(?:src|href)="|\burl\("(?=style/))([^":]+)(?=")')


def find_quarto() -> str | None:
    return shutil.which("quarto") or shutil.which("quarto", path=sysconfig.get_path("scripts"))


def _quarto_fault() -> str | None:
    """Why Quarto cannot render a chapter, if it cannot."""
    if not (quarto := find_quarto()):
        return "Quarto is not on PATH"
    try:
        said = subprocess.run([quarto, "--version"], stdin=subprocess.DEVNULL, capture_output=True).stdout
    except OSError:
        said = b""
    if not (version := re.search(rb"^(\d+)\.(\d+)", said, re.MULTILINE)):
        return f"{quarto} does not run"
    if (int(version[1]), int(version[2])) < LEAST_QUARTO:
        return f"{quarto} is version {version[0].decode()}, which is too old"
    return None


def choose(engine: str) -> str:
    """The engine to use. "auto" passes over a Quarto that is old or broken."""
    if engine == "bundled":
        return engine
    fault = _quarto_fault()
    if fault and engine == "quarto":
        least = ".".join(map(str, LEAST_QUARTO))
        raise StockbookError(f'{fault}. Install {least} or later (the "quarto" extra does), or use --engine bundled.')
    return "bundled" if fault else "quarto"


def _raise_if_no_room(said: str, status: int = 1) -> None:
    """A renderer's lack of room, as the error that Python's own writing would raise."""
    if os.name == "posix" and status in (-signal.SIGXFSZ, 128 + signal.SIGXFSZ):
        said = os.strerror(errno.EFBIG)
    for code in NO_ROOM:
        if tells_of(code, said):
            raise OSError(code, os.strerror(code))


def _run(command: Sequence[str], folder: Path, what: str) -> list[str]:
    """Run a renderer, and return its warnings."""
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
    )
    said = re.sub(r"\x1b\[[0-9;]*m", "", done.stderr).strip()
    if done.returncode:
        _raise_if_no_room(said, done.returncode)
        if fault := re.search(r"^\[FAULT\] (.*)", said, re.MULTILINE):  # The filter's own words, on the text.
            raise StockbookError(fault[1])
        raise StockbookError(f"{what} failed:\n{said[-3000:]}")
    return re.findall(r"^\[WARNING\] (.*)", said, re.MULTILINE)


def _typst_fault(diagnostic: str) -> str:
    """The cause among Typst's errors. Any fault stops the layout, and then every label is reported missing too."""
    reports = re.split(r"(?m)^error: ", diagnostic)[1:] or [diagnostic]
    report = min(reports, key=lambda each: each.startswith("label `<"))
    cause = re.sub(r"^label `<(.*)>` does not exist.*", r'the link to "#\1" leads nowhere', report.partition("\n")[0])
    image = re.search(r'image\(("[^"]+")', report) if "image" in cause else None
    hints = re.findall(r"= hint: (.*)", report)
    return "; ".join([f"{image[1]}: {cause}" if image else cause, *hints]) + "."


def _compile_pdf(folder: Path) -> None:
    """Both engines end here, since Quarto's own Typst may be too old to tag a PDF."""
    import typst

    source = folder / "chapter.typ"
    try:
        typst.compile(
            str(source),
            output=str(folder / "chapter.pdf"),
            root=str(folder),
            font_paths=[str(folder / "style" / "fonts")],
            pdf_standards=["ua-1"],
        )
    except RuntimeError as error:
        _raise_if_no_room(str(error))
        cause = _typst_fault(getattr(error, "diagnostic", "") or f"error: {error}")
        raise StockbookError(f"Typst could not make an accessible PDF: {cause}") from None
    source.unlink()


def media_type(file: Path) -> str:
    return _MEDIA_TYPES.get(file.suffix.lower()) or mimetypes.guess_type(file.name)[0] or ""


def relinked(page: str, folder: Path, address: Callable[[Path], str]) -> str:
    """A web page with a new address for each image, font or other file that it needs."""

    def replaced(link: re.Match[str]) -> str:
        file = folder / unquote(unescape(link[2]))
        if not file.is_file():
            raise StockbookError(f'The web page needs "{link[2]}", which is missing.')
        return link[1] + address(file)

    return _LINKED.sub(replaced, page)


def _embed(page: Path) -> None:
    """Put the page's images and fonts inside it. Pandoc can too, but takes a second over a chapter's figures."""

    def inside(file: Path) -> str:
        return f"data:{media_type(file)};base64,{base64.b64encode(file.read_bytes()).decode()}"

    page.write_bytes(relinked(page.read_text(encoding="utf-8"), page.parent, inside).encode())


def run_pandoc(folder: Path, kind: str, stem: str = "chapter") -> list[str]:
    """The first step of the bundled engine. Returns its warnings."""
    pandoc = shutil.which("pandoc", path=package_files("pypandoc")) or "pandoc"
    shared = ["+RTS", "-A32m", "-RTS"]  # Less time in the garbage collector.
    shared += ["--from=style/reader.lua", "--standalone", "--wrap=none", "--lua-filter=style/chapter.lua"]
    output = f"--output={stem}.{'typ' if kind == 'pdf' else kind}"
    return _run(
        [pandoc, f"{stem}.qmd", *shared, *_PANDOC[kind], output], folder, f"Rendering {kind} with the bundled engine"
    )


def render(folder: Path, engine: str, kind: str, running: tuple[str, str]) -> list[str]:
    """Write `chapter.KIND`, and return the renderer's warnings. `running` is each page's head and foot."""
    if engine == "quarto":
        command = [str(find_quarto()), "render", "chapter.qmd", "--to", "typst" if kind == "pdf" else kind]
        if kind == "pdf":
            command += ["--metadata", "output-ext:typ"]  # Stop short of Quarto's own Typst.
        warnings = _run(command, folder, f"Rendering {kind} with the quarto engine")
    else:
        warnings = run_pandoc(folder, kind)
    if kind == "pdf":
        _compile_pdf(folder)
    elif kind == "html" and engine == "bundled":
        _embed(folder / "chapter.html")
    elif kind == "docx":
        from stockbook.build.word import finish

        finish(folder / "chapter.docx", *running)
    return warnings
