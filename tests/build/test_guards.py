"""A project from someone else: its names lead nowhere outside it, and its cache runs nothing. And a full disk."""

import errno
import hashlib
import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import stockbook
from short_chapter import QUIET, RUN, built, skate
from stockbook.build import archiving
from stockbook.build.cache import Cache
from stockbook.build.differences import differences
from stockbook.build.fingerprint import file_hash
from stockbook.build.report_folder import read_manifest
from stockbook.build.rollover import rollover
from stockbook.build.user_folder import HOME, compiled_folder, user_folder
from stockbook.errors import InputError, explained
from stockbook.files import stays_inside
from stockbook.reading.project import Project

ASTRAY = ["/tmp/x", "../x", "a/../../x", "a\\..\\..\\x", "\\\\host\\x", "C:/x", "C:x", "a//b", "a/.. /x", "", "a\0"]


@pytest.fixture(scope="module")
def archived(tmp_path_factory):
    project = skate(tmp_path_factory.mktemp("guards"))
    built(project)
    archiving.archive(project, RUN, QUIET)
    return project


@pytest.fixture
def project(archived, tmp_path):
    return Project(shutil.copytree(archived.root, tmp_path / "received"))


def change(path, **keys):
    record = json.loads(path.read_text())
    for key, value in keys.items():
        record[key] = record[key] | value if isinstance(value, dict) else value
    path.write_text(json.dumps(record))


def refused_by_every_command(project, message):
    for command in (
        lambda: archiving.verify(project, RUN, 1e-4, 1, QUIET),
        lambda: list(differences(project, RUN, RUN)),
        lambda: rollover(project, RUN, "skate-2026"),
    ):
        with pytest.raises(InputError, match=message):
            command()


def test_only_names_that_stay_in_a_folder_pass():
    assert [name for name in ASTRAY if stays_inside(name)] == []
    assert all(map(stays_inside, ["data/a b/prø..ject.csv", ".hidden", "..csv"]))


@pytest.mark.parametrize("name", ["inputs/{far}", "inputs/../x", "inputs/C:/x", "inputs/..\\..\\x", "{far}"])
def test_an_archives_file_cannot_lead_outside(project, tmp_path, name):
    name = name.format(far=(far := tmp_path / "far.txt"))
    planted = project.archive(RUN) / "inputs" / far.relative_to(far.anchor)
    planted.parent.mkdir(parents=True)
    planted.write_text("planted")
    change(project.archive(RUN) / "archive.json", files={name: file_hash(planted)})
    refused_by_every_command(project, "could lead outside the project")
    assert not far.exists()


@pytest.mark.parametrize("keys", [{"stock": "../../x"}, {"notebooks": "/x"}, {"models": ["../x"]}])
def test_nor_can_the_folders_that_it_names(project, keys):
    change(project.archive(RUN) / "archive.json", **keys)
    refused_by_every_command(project, "could lead outside the project")


@pytest.mark.skipif(os.name == "nt", reason="Links need a privilege on Windows")
def test_nor_can_a_link_that_it_does_not_list(project, tmp_path):
    (project.archive(RUN) / "inputs" / "link").symlink_to(tmp_path)
    refused_by_every_command(project, "inputs/link: this is a link that leads outside")


@pytest.mark.parametrize(
    "keys", [{"watched": [".."]}, {"inputs": {"reports/archive/../../../x": ""}}, {"folders": ["/x"]}]
)
def test_nor_can_a_manifest(project, keys):
    kept = project.archive(RUN) / "manifest.json"
    change(kept, **keys)
    change(project.archive(RUN) / "archive.json", files={"manifest.json": file_hash(kept)})
    refused_by_every_command(project, "names a file outside the project")
    change(project.report(RUN) / "manifest.json", **keys)
    assert read_manifest(project.report(RUN)) == {}


@pytest.mark.skipif(os.name == "nt", reason="Links need a privilege on Windows")
def test_a_manifest_cannot_draw_another_file_into_an_archive(project, tmp_path):
    shutil.rmtree(project.archive(RUN))
    (tmp_path / "private.txt").write_text("private")
    (project.root / "link").symlink_to(tmp_path)
    change(project.report(RUN) / "manifest.json", inputs={"link/private.txt": file_hash(tmp_path / "private.txt")})
    with pytest.raises(InputError, match="which the run does not read"):
        archiving.archive(project, RUN, QUIET)


class LeavesAMark:
    def __init__(self, mark):
        self.mark = mark

    def __reduce__(self):
        return Path.touch, (self.mark,)


@pytest.mark.parametrize("heading", ["checksum", "another user's signature"])
def test_a_cache_that_someone_else_wrote_is_never_unpickled(project, tmp_path, monkeypatch, heading):
    mark, results = tmp_path / "mark", project.work / "results"
    raw = pickle.dumps(LeavesAMark(mark))
    with monkeypatch.context() as elsewhere:
        elsewhere.setenv(HOME, str(tmp_path / "sender"))
        for entry in list(results.iterdir()):
            if heading == "checksum":
                entry.write_bytes(hashlib.sha256(entry.name.encode() + raw).digest() + raw)
            else:
                Cache(results)[entry.name] = LeavesAMark(mark)
    assert stockbook.load(RUN, project=project.root).advice.ofl == 100
    assert not mark.exists()
    assert not (project.work / "compiled").exists()


def test_the_users_folder_is_private_and_never_relative(tmp_path, monkeypatch):
    monkeypatch.setenv(HOME, str(tmp_path / "home"))
    Cache(tmp_path)["a"] = 1
    assert (Cache(tmp_path)["a"], compiled_folder()) == (1, tmp_path / "home" / "compiled")
    assert os.name == "nt" or (tmp_path / "home" / "key").stat().st_mode & 0o077 == 0
    monkeypatch.setenv(HOME, "relative")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert user_folder() == tmp_path / "stockbook"
    monkeypatch.setenv(HOME, str(tmp_path / "a" / "below a file"))
    assert compiled_folder() is None
    with pytest.raises(KeyError):
        Cache(tmp_path)["a"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a file's size")
@pytest.mark.parametrize(("kilobytes", "kind"), [(100, "html"), (600, "html")])
def test_a_lack_of_room_names_the_folder_and_the_remedy(project, kilobytes, kind):
    """The first limit stops the copying of a font, and the second the page itself."""
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({kilobytes * 1024},) * 2)"
    python = [sys.executable, "-B"]  # The limit would cut short the bytecode that it saves.
    line = [*python, "-c", f"{limit}; from stockbook.cli import main; main()", "build", RUN, "--draft"]
    done = subprocess.run([*line, "--to", kind, "--jobs", "1"], cwd=project.root, capture_output=True, text=True)
    assert f"{project.report(RUN)} could not be written: a file there would pass the limit" in done.stderr
    assert (project.report(RUN) / "chapter.html").is_file()


def test_a_full_disk_is_blamed_on_the_folder_that_was_written():
    error = OSError(errno.ENOSPC, "No space left on device", "fonts/a.otf", None, "reports/a.otf")
    assert explained(error).startswith("reports could not be written: its disk is full. Free some space")
