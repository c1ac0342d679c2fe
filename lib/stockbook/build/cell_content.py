"""What each cell of an executed section puts into the chapter, as its options direct."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import ceil
from pathlib import PurePosixPath
from urllib.parse import unquote

from stockbook.build.cell_options import WORDED, split_options
from stockbook.build.markdown_parts import listing, with_results
from stockbook.build.notebook_format import Cell, Notebook, Output, options_of, place_of, source_of, tags_of
from stockbook.build.program import is_left_out
from stockbook.errors import InputError
from stockbook.exhibits.exhibit import MEDIA_TYPE, Parts, as_paragraph, exhibit_markdown, slug
from stockbook.exhibits.text import inert

_KINDS = {"tbl": "table", "fig": "figure"}
_FOLDERS = {"tbl": "tables", "fig": "figures"}
_IMAGES = {"image/png": ".png", "image/jpeg": ".jpg", "image/svg+xml": ".svg", "image/gif": ".gif"}
_PIPE_TABLE = re.compile(r"\s*(.*\|.*\n[ |:]*-[-|: ]*(?:\n.*\|.*)*)\s*")
_PLOTTING = re.compile(r"<(matplotlib|seaborn|Axes|Figure|\w*Container)\b|\bText\(")
_PLOTTING_CALL = re.compile(r"(?m)^(plt|sns|fig\w*|ax\w*)\b.*(\n[\s)\]].*)*\s*\Z")
_PAGE_BREAK = re.compile(r"(\{\{<\s*pagebreak\s*>\}\})")


@dataclass
class _Shown:
    """A table or a figure that a cell shows."""

    parts: Parts
    files: dict[str, bytes] = field(default_factory=dict)
    """By suffix. The Markdown names the first."""


def _image(data: dict[str, str]) -> dict[str, bytes]:
    for media, suffix in _IMAGES.items():
        if media in data:
            content = "".join(data[media])
            return {suffix: content.encode() if content.lstrip().startswith("<") else base64.b64decode(content)}
    return {}


def _joined_streams(outputs: list[Output]) -> list[Output]:
    """A kernel sends what is printed in as many parts as its clock dictates."""
    joined: list[Output] = []
    for output in outputs:
        if "name" in output and joined and joined[-1].get("name") == output["name"]:
            joined[-1] = {**output, "text": "".join(joined[-1]["text"]) + "".join(output["text"])}
        else:
            joined.append(output)
    return joined


def _parts_in(cell: Cell) -> Iterator[Parts]:
    shown = (output.get("data", {}) for output in cell.get("outputs", ()))
    return (data[MEDIA_TYPE]["parts"] for data in shown if MEDIA_TYPE in data)


def _named_drawings(cells: list[Cell]) -> set[int]:
    return {parts["drawing"] for cell in cells for parts in _parts_in(cell) if parts["name"] and "drawing" in parts}


class SectionContent:
    """A section's Markdown, piece by piece, and the files that it names."""

    def __init__(self, name: str, notebook: Notebook) -> None:
        self.pieces: list[tuple[str, str]] = []
        self.files: dict[str, bytes] = {}
        self.warnings: list[str] = []
        self.unmade: dict[str, str] = {}
        self.unlabelled: set[str] = set()
        self.named_drawings = _named_drawings(notebook["cells"])
        for number, cell in enumerate(notebook["cells"], 1):
            own_name = f"cell-{slug(name)}-{number}"
            if cell["cell_type"] == "code":
                _CodeCell(self, cell, own_name).add()
            elif not is_left_out(cell):
                self._add_markdown(cell, own_name)

    def _add_markdown(self, cell: Cell, own_name: str) -> None:
        def attached(link: re.Match[str]) -> str:
            attachments = cell.get("attachments", {})
            for at, (name, data) in enumerate(attachments.items(), 1):
                for suffix, content in _image(data).items() if name == unquote(link[1]) else ():
                    self.files[file := f"attachments/{own_name}-{at}{suffix}"] = content
                    return f"]({file}"
            return link[0]

        markdown = re.sub(r"\]\(attachment:([^)\"]*[^)\"\s])", attached, source_of(cell))
        results = iter(cell["metadata"].get("inline", ()))
        self.pieces.append((place_of(cell), with_results(markdown, results, place_of(cell))))


class _CodeCell:
    def __init__(self, section: SectionContent, cell: Cell, own_name: str) -> None:
        self._section = section
        self._cell = cell
        self._own_name = own_name
        """For an exhibit that has no label."""
        self._place = place_of(cell)
        self._options = options_of(cell)
        self._label = self._options.get("label", "")
        self._code = split_options(source_of(cell))[1]
        self._words: dict[str, list[str]] = {}

    def _warn(self, words: str) -> None:
        self._section.warnings.append(f"{self._place}: {words}")

    def _asks_for(self, kind: str) -> bool:
        return self._label.startswith(f"{kind}-") or f"{kind}_cap" in self._options

    def _exhibit(self, data: dict) -> Iterator[_Shown]:
        parts: Parts = data[MEDIA_TYPE]["parts"].copy()
        # Pyplot shows each figure itself, even one that the section passes to `Figure`.
        named = _named_drawings([self._cell]) if self._asks_for("fig") else self._section.named_drawings
        if parts["name"] or parts.get("drawing") not in named:
            files = {f".{name.rpartition('.')[2]}": text.encode() for name, text in data[MEDIA_TYPE]["files"].items()}
            for remark in parts.get("remarks", ()):
                self._warn(remark)
            yield _Shown(parts, files | _image(data))

    def _markdown(self, markdown: str) -> _Shown | str:
        if self._asks_for("tbl") and (table := _PIPE_TABLE.fullmatch(markdown)):
            return _Shown(Parts(kind="tbl", name="", caption="", body=f"{table[1]}\n", stub=1))
        return markdown

    def _printed(self, words: str) -> Iterator[_Shown | str]:
        if not words.strip():
            return
        if self._options.get("asis"):
            parts = _PAGE_BREAK.split(words.strip("\n"))
            yield self._markdown("".join(part if _PAGE_BREAK.fullmatch(part) else inert(part) for part in parts))
        elif self._options.get("output"):
            yield listing(words, "cell-output")
        else:
            self._warn('what it prints is not in the chapter. Add "#| output: true" to show it, or "#| output: false".')

    def _value(self, output: Output) -> Iterator[_Shown | str]:
        data = output["data"]
        words = "".join(data.get("text/plain", ""))
        if MEDIA_TYPE in data:
            yield from self._exhibit(data)
        elif "text/markdown" in data:
            yield self._markdown("".join(data["text/markdown"]))
        elif image := _image(data):
            yield _Shown(Parts(kind="fig", name="", caption="", alt=""), image)
        elif "text/latex" in data:
            yield "".join(data["text/latex"])
        elif set(data) != {"text/plain"}:
            self._warn("its output works only in a browser, so it is not in the chapter. Show a DataFrame or a figure.")
        else:
            is_result = output["output_type"] == "execute_result"
            has_figure = any(parts["kind"] == "fig" for parts in _parts_in(self._cell))
            if not (is_result and (_PLOTTING.search(words) or (has_figure and _PLOTTING_CALL.search(self._code)))):
                yield from self._printed(words)

    def _contents(self) -> Iterator[_Shown | str]:
        """The cell's outputs in order: each a table or figure, or Markdown."""
        for output in _joined_streams(self._cell["outputs"]):
            words = "".join(output.get("text", ""))
            if output.get("name") == "stdout":
                yield from self._printed(words)
            elif output.get("name") == "stderr":
                words = re.sub(r"(?m)^.*ipykernel_\d+.*?:\d+: ", "", words).strip()
                if words and "warning" not in self._options:
                    self._warn(words.splitlines()[0])
                elif words and self._options["warning"]:
                    yield listing(words, "cell-output")
            elif output["output_type"] == "error":
                if self._options.get("error"):
                    yield listing(f"{output['ename']}: {output['evalue']}", "cell-output")
            elif output.get("data"):
                yield from self._value(output)

    def _placed(self, shown: _Shown, name: str, caption: str, at: int) -> str:
        """An exhibit's Markdown, with its files stored. `at` counts the cell's exhibits of its kind."""
        parts = shown.parts | Parts(name=name, caption=caption)
        stem = name or f"{self._own_name}-{at + 1}"
        if not re.fullmatch(r"[\w-]+", stem):
            raise InputError(f'{self._place}: an exhibit cannot be named "{stem}". Use letters and digits.')
        path = PurePosixPath(_FOLDERS[parts["kind"]], stem)
        self._section.files |= {f"{path}{suffix}": content for suffix, content in shown.files.items()}
        if list(shown.files) == [".svg"]:  # Word takes the PNG beside an SVG in figures/, and this has none.
            path = PurePosixPath("attachments", stem)
            self._section.files[f"{path}.svg"] = shown.files[".svg"]
        parts["file"] = f"{path}{next(iter(shown.files))}" if shown.files else ""
        if parts["kind"] == "fig":
            if alts := self._words["fig_alt"]:
                parts["alt"] = alts[min(at, len(alts) - 1)]
            if "out_width" in self._options:
                parts["width"] = self._options["out_width"]
        return exhibit_markdown(parts)

    def _name(self, kind: str, at: int | None) -> str:
        """From the label, or else the cell's place. Each of several exhibits has its number after that."""
        is_labelled = self._label.startswith(f"{kind}-")
        name = self._label[4:] if is_labelled else self._own_name
        name = name if at is None else f"{name}-{at + 1}"
        if not is_labelled:
            self._section.unlabelled.add(f"{kind}-{name}")
        return name

    def _apart(self, kind: str, several: list[_Shown]) -> Iterator[str]:
        """Each with its own number, if it has a label or a caption."""
        captions = self._words[f"{kind}_cap"]
        for at, shown in enumerate(several):
            caption = captions[at] if at < len(captions) else shown.parts["caption"]
            name = shown.parts["name"]
            if self._label.startswith(f"{kind}-") or (caption and not name):
                name = self._name(kind, at if len(several) > 1 else None)
                if not caption:
                    self._warn(f'{kind}-{name} has no caption. Add "#| {kind}-cap: What it shows."')
            yield self._placed(shown, name, caption, at)

    def _together(self, kind: str, several: list[_Shown]) -> Iterator[str]:
        """As the parts (a), (b) and so on of one exhibit."""
        subcaptions = self._words[f"{kind}_subcap"]
        for at, shown in enumerate(several):
            caption = subcaptions[at] if at < len(subcaptions) else shown.parts["caption"]
            yield self._placed(shown, self._name(kind, at), caption, at)

    def _exhibits(self, kind: str, several: list[_Shown]) -> list[str]:
        """The Markdown to stand in the place of each. A group stands in the place of its first."""
        captions, subcaptions = self._words[f"{kind}_cap"], self._words[f"{kind}_subcap"]
        is_group = self._asks_for(kind) and len(several) > 1 and len(captions) < 2
        given = subcaptions if is_group else captions
        if len(given) > 1 and len(given) != len(several):
            self._warn(f"it has {len(given)} captions, and shows {len(several)} {_KINDS[kind]}s. Give one for each.")
        if any(subcaptions) and not is_group:
            self._warn(f"{kind}-subcap needs several {_KINDS[kind]}s under one {kind}-cap, so it is not printed.")
        columns = self._options.get("layout_ncol", ceil(len(several) / self._options.get("layout_nrow", len(several))))
        if columns > 1 and kind == "tbl":
            self._warn("its tables are set one below another. Join them to have them side by side.")
        layout = f'layout-ncol="{columns if kind == "fig" else 1}"'
        if is_group:
            if not captions:
                self._warn(f'{self._label} has no caption. Add "#| {kind}-cap: What it shows."')
            inside = "\n\n".join([*self._together(kind, several), as_paragraph("".join(captions))])
            whole = f"::::: {{#{kind}-{self._name(kind, None)} {layout}}}\n{inside}\n:::::"
        elif kind == "fig" and columns > 1 and len(several) > 1:
            whole = "\n\n".join([f"::::: {{{layout}}}", *self._apart(kind, several), ":::::"])
        else:
            return list(self._apart(kind, several))
        return [whole] + [""] * (len(several) - 1)

    def _add_outputs(self) -> None:
        results = iter(self._cell["metadata"].get("inline", ()))
        for name in WORDED:
            given: list[str] = self._options.get(name, [])  # type: ignore[assignment]
            self._words[name] = [with_results(each, results, self._place, is_plain=name == "fig_alt") for each in given]
        contents = list(self._contents())
        markdowns = {}
        for kind, word in _KINDS.items():
            several = [each for each in contents if isinstance(each, _Shown) and each.parts["kind"] == kind]
            markdowns[kind] = iter(self._exhibits(kind, several) if several else ())
            if self._asks_for(kind) and not several:
                cause = f"it has the label or caption of a {word}, but shows none. End the cell with the {word}."
                self._warn(cause)
                self._section.unmade[self._label] = f"In {self._place}, {cause}"
        for each in contents:
            if markdown := each if isinstance(each, str) else next(markdowns[each.parts["kind"]]):
                self._section.pieces.append((self._place, markdown))

    def add(self) -> None:
        tags = tags_of(self._cell)
        self._section.unmade[self._label] = f"The options or tags of {self._place} leave its output out."
        if is_left_out(self._cell):
            return
        if self._options.get("echo") and "remove-input" not in tags and self._code.strip():
            self._section.pieces.append((self._place, listing(self._code, "cell-code")))
        if self._options.get("eval", True) and self._options.get("output", True) and "remove-output" not in tags:
            self._section.unmade.pop(self._label)
            self._add_outputs()
