"""Every link and name that the README and the docs cite leads somewhere, and the reference is current."""

import dataclasses
import inspect
import re
import runpy
from functools import cache
from itertools import pairwise

import pytest
import typer

import stockbook
from manual import DOCS, PAGES, anchors, blocks, name, prose, spans
from stockbook.cli import app
from stockbook.run.json_schema import json_schema
from support import ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=name)
WRITTEN = [page for page in PAGES if page != DOCS / "settings.md"]
each_written_page = pytest.mark.parametrize("page", WRITTEN, ids=name)
FILE_ENDINGS = {"csv", "dat", "doc", "docx", "html", "json", "lua", "md", "pdf", "py", "qmd", "ss", "typ", "yaml"}


def links(page):
    """The file and anchor of each link that stays in the repository."""
    text = re.sub(r"`[^`\n]+`", "", prose(page))
    found = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text)
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


@each_page
def test_every_link_leads_to_its_file_and_heading(page):
    assert [file for file, _ in links(page) if not file.exists()] == []
    assert [(file.name, anchor) for file, anchor in links(page) if anchor and anchor not in anchors(file)] == []


def test_every_page_is_linked():
    linked = {file for page in PAGES for file, _ in links(page) if file != page}
    assert [page for page in PAGES[1:] if page not in linked] == []


def test_the_settings_page_is_current():
    written = "\n".join(runpy.run_path(DOCS / "make_settings.py")["lines"]()) + "\n"
    assert (DOCS / "settings.md").read_text(encoding="utf-8") == written, "Run python docs/make_settings.py"
    headings = re.findall(r"(?m)^## .*", written)
    assert len(headings) == len(set(headings)), "Two blocks share a name, so their links lead to one place."


def code(page):
    """A page's spans, and the lines of its code blocks."""
    own = [found for place, found in blocks().items() if place.startswith(f"{name(page)}#")]
    return spans(page) + [line for found in own for _, text in found for line in text.splitlines()]


@cache
def source_paths():
    """Each file and folder of the source, with a slash before it."""
    folders = ("lib", "tests", "benchmarks", "docs", "notebooks", "parameters", ".ci", "reports/style")
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*") if "__pycache__" not in path.parts]
    return [f"/{path.relative_to(ROOT).as_posix()}" for path in paths]


def is_source(word):
    """Whether a word is the path of something shipped, and not of something in a user's project."""
    if re.search(r"[A-Z]{3}|\*|rex-sole", word):
        return False
    in_library = (ROOT / "lib" / "stockbook" / word.partition("/")[0]).is_dir()
    in_folder = word.startswith(("lib/", "tests/", "benchmarks/", "docs/"))
    is_run = bool(re.fullmatch(r"parameters/.*\.yaml", word))
    return word.endswith((".py", ".lua", ".typ", ".cpp")) or in_folder or is_run or ("/" in word and in_library)


@each_page
def test_every_file_and_test_exists(page):
    missing = []
    for word in {word for text in code(page) for word in re.findall(r"\w[\w./*:-]*", text)}:
        path, _, test = word.partition("::")
        if not is_source(path) or path.startswith("councils/lakes/"):  # A recipe makes that folder.
            continue
        found = [ROOT / each[1:] for each in source_paths() if each.endswith(f"/{path.rstrip('/')}")]
        if test:
            found = [file for file in found if f"def {test}(" in file.read_text("utf-8")]
        if not found and not (ROOT / path).is_dir():
            missing.append(word)
    assert missing == []


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return {*dir(kind), *fields, *re.findall(r"self\.(\w+)", inspect.getsource(kind))}


def public_names():
    modules = {name: set(getattr(stockbook, name).__all__) for name in ("tables", "figures", "paragraphs")}
    kinds = {"chapter": members(stockbook.Chapter), "chapter.advice": members(stockbook.Advice)}
    packages = {path.stem for path in (ROOT / "lib" / "stockbook").iterdir()}
    others = {"__all__", "schema"}  # The second is of the file stockbook.schema.json.
    return modules | kinds | {"stockbook": {*stockbook.__all__, *packages, *others}}


schema = cache(json_schema)


@cache
def schema_nodes():
    """The blocks of settings, each as its keys and their schemas."""
    found, waiting = [], [schema()]
    while waiting:
        node = waiting.pop()
        if isinstance(node, dict):
            found += [node["properties"]] if isinstance(node.get("properties"), dict) else []
            waiting += node.values()
        elif isinstance(node, list):
            waiting += node
    return found


@cache
def setting_keys():
    return {key for node in schema_nodes() for key in node}


def keys_below(key):
    """The keys that may follow one, or None where names of the user's own, or positions in a list, follow it."""
    definitions = schema()["$defs"]
    keys, seen, waiting = set(), set(), [node[key] for node in schema_nodes() if key in node]
    while waiting:
        node = waiting.pop()
        if "$ref" in node and node["$ref"] not in seen:
            seen.add(node["$ref"])
            waiting.append(definitions[node["$ref"].rpartition("/")[2]])
        if "properties" not in node and (node.get("type") == "object" or "propertyNames" in node):
            return None
        keys |= set(node.get("properties", ()))
        waiting += [each for joint in ("anyOf", "oneOf", "allOf") for each in node.get(joint, ())]
        waiting += [node[joint] for joint in ("then", "else") if joint in node]
    return keys


@each_page
def test_every_public_name_exists(page):
    names, missing = public_names(), []
    names["chapter"] |= keys_below("chapter")
    added = set(re.findall(r"def (\w+)", "\n".join(code(page))))  # By the page's own examples.
    for owner, known in names.items():
        for text in code(page):
            cited = re.findall(rf"(?<![\w./-]){re.escape(owner)}\.([a-zA-Z_]+)", text)
            missing += [f"{owner}.{each}" for each in cited if each not in known | FILE_ENDINGS | added]
    assert missing == []


def test_the_api_page_lists_each_exhibit_with_its_arguments():
    text = prose(DOCS / "api.md").partition("## Ready-made")[2]
    listed = {}
    for module, rows in re.findall(r"(?s)### `(\w+)`(.*?)(?=###|$)", text):
        for function, arguments in re.findall(r"(?m)^\| `(\w+)\((.*?)\)`", rows):
            listed[module, function] = re.findall(r"\w+", arguments)
    real = {
        (module, function): list(inspect.signature(getattr(getattr(stockbook, module), function)).parameters)[1:]
        for module in ("tables", "figures", "paragraphs")
        for function in getattr(stockbook, module).__all__
    }
    assert listed == real


@pytest.mark.parametrize("kind", ["Chapter", "Assessment", "Advice"])
def test_the_api_page_names_real_members(kind):
    rows = prose(DOCS / "api.md").partition(f"## `{kind}`")[2].partition("\n## ")[0]
    cited = {each for cell in re.findall(r"(?m)^\| (`.*?) \|", rows) for each in re.findall(r"`(\w+)", cell)}
    assert cited
    assert cited <= members(getattr(stockbook, kind))


@each_written_page
def test_every_dotted_setting_exists(page):
    """A path is followed as far as its keys are the library's, and not names that a user chooses."""
    missing = []
    for span in spans(page):
        path = re.match(r"(?:--set )?([a-z_]+(?:\.[\w-]+)+)(?:$|[:=])", span)
        steps = path[1].split(".") if path else [""]
        if steps[0] not in setting_keys() or steps[0] in public_names() or steps[-1] in FILE_ENDINGS:
            continue
        for key, following in pairwise(steps):
            known = keys_below(key)
            if known is None or following.isdigit():
                break
            if following not in known:
                missing.append(span)
                break
    assert missing == []


@cache
def known_words():
    """Every word of the library, the shipped runs and the tools around them."""
    files = [ROOT / each[1:] for each in source_paths() if not each.startswith("/docs")]
    texts = [file.read_text("utf-8") for file in files if file.suffix in (".py", ".yaml", ".R", ".lua", ".typ")]
    return {word for text in texts for word in re.findall(r"\w+", text)}


@each_written_page
def test_every_other_name_is_a_setting_or_a_word_of_the_source(page):
    """The weakest check, for names that are cited without their owner."""
    cited = [re.match(r"\.?([A-Za-z]\w*)(?:$|\(|: )", span) for span in spans(page)]
    names = {found[1] for found in cited if found and re.search("_|[a-z][A-Z]", found[1])}
    assert names - setting_keys() - known_words() == set()


@each_page
def test_every_command_and_flag_exists(page):
    program = typer.main.get_command(app)
    flags = {key: {flag for each in found.params for flag in each.opts} for key, found in program.commands.items()}
    any_flag = {"--help", "--version"}.union(*flags.values())
    scripts = "".join(file.read_text("utf-8") for file in (ROOT / "benchmarks").glob("*.py"))
    targets = re.findall(r"(?m)^([\w-]+):", (ROOT / "Makefile").read_text("utf-8"))
    missing = []
    for text in code(page):
        cited = re.findall(r"--[a-z-]+", text.partition("#")[0])
        if command := re.match(r"stockbook ([a-z]+)", text):
            known = command[1] in flags and set(cited) <= flags[command[1]]
        elif target := re.match(r"make ([a-z-]+)", text):
            known = target[1] in targets
        elif re.match(r"\s*\[?--[a-z]", text):
            known = all(flag in any_flag or f'"{flag}"' in scripts for flag in cited)
        else:
            continue
        if not known:
            missing.append(text)
    assert missing == []
