"""`stockbook preview`, as a reader in Chromium and an author saving files meet it."""

import http.client
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

from browser import chromium
from short_chapter import RUN, markdown_cells, skate, write
from stockbook.build.assembly import compose, copy_style, write_files
from stockbook.build.notebook_format import new_notebook
from stockbook.build.preview.page import Page
from stockbook.build.preview.server import Server
from stockbook.build.section_files import read_sections
from stockbook.errors import InputError
from support import edit

FILLER = "\n\n".join(f"Paragraph {number} of the history." for number in range(80))
OWN = """# %%
import matplotlib.pyplot as plt
import stockbook
from stockbook import prose

chapter = stockbook.load()
with open("../../ran.log", "a") as log:
    log.write("ran ")
ports = open("../../common/ports.txt").read()
prose(f"The OFL is {chapter.advice.ofl:.0f} t at {ports} ports (@fig-line).")

# %%
#| label: fig-line
#| fig-cap: A line.
#| fig-alt: It rises.
plt.plot([1, 2])
"""


def project_in(folder):
    files = {
        "notebooks/skate/01-text.py": markdown_cells("# Summary", "The opening words.", FILLER),
        "notebooks/skate/02-own.py": OWN,
        "common/ports.txt": "three",
    }
    return skate(folder, files)


@contextmanager
def previewing(project):
    line = [sys.executable, "-m", "stockbook", "preview", RUN, "--port", "0", "--jobs", "1"]
    with subprocess.Popen(line, cwd=project.root, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http\S+", server.stdout.readline())[0]
        finally:
            server.terminate()
    assert sys.platform == "win32" or (server.returncode, list(project.work.glob("preview-*"))) == (0, [])


def get(address, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode(errors="replace")


def test_it_starts_on_a_fault_recovers_and_serves_only_the_chapter(tmp_path):
    project = project_in(tmp_path)
    (project.root / "common/ports.txt").unlink()
    with previewing(project) as address:
        assert address.startswith("http://127.0.0.1:")
        assert "notebooks/skate/02-own.py, cell 1 (line 9): FileNotFoundError" in get(address, "/")[1]
        write(project.root, {"common/ports.txt": "four"})
        for _ in range(1200):
            if "100 t at four ports" in get(address, "/")[1]:
                break
            time.sleep(0.1)
        assert "<svg" in get(address, "/figures/line.svg")[1]
        others = ["chapter.qmd", "style/chapter.lua", "figures/", f"parameters/{RUN}.yaml", "../../common/ports.txt"]
        assert {get(address, f"/{path}")[0] for path in [*others, "figures/..%2f..%2f..%2fran.log"]} == {404}
        assert get(address, "/", Host="elsewhere.example")[0] == 403
    assert not project.report(RUN).exists()


def test_it_listens_on_loopback_alone_and_names_a_port_that_is_taken():
    with Server.on(0) as server:
        host, port = server.socket.getsockname()
        assert host == "127.0.0.1"
        with pytest.raises(InputError, match=f"--port {port}: .*Choose another"):
            Server.on(port)


@pytest.mark.slow
def test_the_page_follows_each_saved_file_and_keeps_the_readers_place(tmp_path):
    from playwright.sync_api import expect

    expect.set_options(timeout=120_000)
    project = project_in(tmp_path)
    text, own = (project.notebooks("skate") / name for name in ("01-text.py", "02-own.py"))
    with previewing(project) as address, chromium() as page:
        page.goto(address)
        main, alert, place = page.locator("main"), page.get_by_role("alert"), page.get_by_text("Paragraph 40 of")
        place.evaluate("each => { each.scrollIntoView(); window.unreloaded = true }")
        top = place.bounding_box()["y"]

        edit(text, "The opening words.", "New words.\n#\n# " + "More of them. " * 90)
        expect(main).to_contain_text("New words.")
        edit(text, "New words.", "## A heading")
        expect(page.locator("nav")).to_contain_text("1.1 A heading")
        edit(own, "The OFL is", "We set the OFL at")
        expect(main).to_contain_text("We set the OFL at 100 t at three ports (Figure 1).")
        assert (project.root / "ran.log").read_text() == "ran "

        edit(own, "plt.plot([1, 2])", "plt.plot([1, 2] / '<i>')")
        expect(alert).to_contain_text("notebooks/skate/02-own.py, cell 2 (line 16): TypeError")
        expect(alert.locator("mark")).to_have_text("plt.plot([1, 2] / '<i>')")
        drawn = page.locator("#fig-line img").get_attribute("src")
        edit(own, " / '<i>'", " * 2")
        expect(alert).to_have_count(0)
        expect(page.locator("#fig-line img")).not_to_have_attribute("src", drawn)

        write(project.root, {"common/ports.txt": "nine", "notebooks/skate/03-new.md": "# Added\n"})
        expect(main).to_contain_text("nine ports")
        expect(main).to_contain_text("2 Added")
        edit(project.data("skate") / "catch.csv", "2022,100", "2022,130")
        expect(main).to_contain_text("OFL at 110 t")
        assert place.bounding_box()["y"] == pytest.approx(top, abs=2)
        assert page.evaluate("window.unreloaded && document.images[0].naturalWidth > 0")


SOURCE = """# One {#sec-one}

First, see @sec-two [@ray1].

- a
- b

Between.

::: {.callout-note}
Boxed.

Also boxed.
:::

# Two {#sec-two}

Last [@ray2].

| a |
|---|
| 1 |
"""
BIBLIOGRAPHY = "\n".join(f"@book{{ray{at}, author={{Ray, A.}}, year=2020, title={{Part {at}}}}}" for at in (1, 2, 3))


@pytest.mark.parametrize(
    ("old", "new", "is_patched"),
    [
        ("Last [@ray2].", "Last of $x^2$ [@ray2], as in @sec-one.\n\nAnd more.", True),
        ("| 1 |\n", "| 1 |\n\nAdded.\n", True),
        ("- b", "- b\n- c", True),
        ("Between.", "- c", False),
        ("Last [@ray2].", "Last [@ray3].", False),
        ("Last", "A note^[Here.] last", False),
        ("Last [@ray2].", "## Three\n\nLast [@ray2].", False),
    ],
)
def test_a_patched_page_is_the_page_that_a_whole_rendering_gives(tmp_path, old, new, is_patched):
    import stockbook

    project = skate(tmp_path, {"notebooks/skate/02-a.md": SOURCE, "notebooks/skate/a.bib": BIBLIOGRAPHY})
    chapter, source, folder = stockbook.load(RUN, project=tmp_path), project.notebooks("skate"), tmp_path / "page"

    def document():
        notebooks = {each.name: new_notebook(each.cells) for each in read_sections(project, source)}
        return compose(project, chapter, source, notebooks)

    write_files(folder, document().files)
    copy_style(project, source, folder)
    page = Page(folder)
    page.render(document())
    edit(source / "02-a.md", old, new)
    assert page.patch(document()) == is_patched
    patched = page.html
    page.render(document())
    assert (patched == page.html) == is_patched
