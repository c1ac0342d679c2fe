"""Rendering `chapter.qmd`, with Quarto or with the Pandoc and Typst that come as wheels."""

from __future__ import annotations

import re
import shutil
import subprocess
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from stockbook.discovery import package_files
from stockbook.errors import StockbookError

FORMATS = ("html", "pdf", "docx")

QUARTO_OPTIONS = {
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
            "keep-typ": True,
        },
        "docx": "default",
    },
}
"""Front matter that asks of Quarto what `_PANDOC` asks of Pandoc."""

_PANDOC = {
    "html": [
        "--to=html5",
        "--template=style/chapter.html",
        "--embed-resources",
        "--mathml",
        "--output=chapter.html",
    ],
    "pdf": ["--to=typst", "--template=style/chapter.typ", "--output=chapter.typ"],
    "docx": ["--to=docx", "--output=chapter.docx"],
}


def find_quarto() -> str | None:
    return shutil.which("quarto") or shutil.which("quarto", path=sysconfig.get_path("scripts"))


def choose(engine: str) -> str:
    if engine == "quarto" and not find_quarto():
        raise StockbookError('Quarto is not on PATH. Install it (the "quarto" extra does), or use --engine bundled.')
    return engine if engine != "auto" else "quarto" if find_quarto() else "bundled"


def _run(command: Sequence[str], folder: Path, what: str) -> list[str]:
    """Run a renderer, and return its warnings."""
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
    )
    said = re.sub(r"\x1b\[[0-9;]*m", "", done.stderr).strip()
    if done.returncode:
        raise StockbookError(f"{what} failed:\n{said[-3000:]}")
    return re.findall(r"^\[WARNING\] (.*)", said, re.MULTILINE)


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
        hints = " ".join(getattr(error, "hints", ()))
        raise StockbookError(f"Typst could not make an accessible PDF: {error} {hints}".strip()) from None
    source.unlink()


def render(folder: Path, engine: str, kind: str, running: tuple[str, str]) -> list[str]:
    """Write `chapter.KIND`, and return the renderer's warnings. `running` is each page's head and foot."""
    if engine == "quarto":
        command = [str(find_quarto()), "render", "chapter.qmd", "--to", "typst" if kind == "pdf" else kind]
    else:
        pandoc = shutil.which("pandoc", path=package_files("pypandoc")) or "pandoc"
        shared = ["+RTS", "-A32m", "-RTS"]  # Less time in the garbage collector.
        shared += ["--from=markdown", "--standalone", "--wrap=none", "--lua-filter=style/chapter.lua"]
        command = [pandoc, "chapter.qmd", *shared, *_PANDOC[kind]]
    warnings = _run(command, folder, f"Rendering {kind} with the {engine} engine")
    if kind == "pdf":
        _compile_pdf(folder)
    elif kind == "docx":
        from stockbook.build.word import finish

        finish(folder / "chapter.docx", *running)
    return warnings
