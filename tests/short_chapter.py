"""A Tier 6 stock, which needs no fit, with whatever sections a test gives it."""

from stockbook.build.builder import build
from stockbook.build.options import Options
from stockbook.build.progress import Progress
from stockbook.reading.project import Project

RUN = "skate-2025"
QUIET = Progress(quiet=True)
OPENING = f'# %% tags=["parameters"]\nrun = "{RUN}"\n\n# %%\nimport stockbook\nfrom stockbook import prose\n\n# %%\n'
_SETTINGS = """format: 1
stock: skate
year: 2025
chapter: {title: A skate, species: skate, area: Test Bay, contents: false}
models:
  base: {family: catch-only, catch: {file: catch.csv, unit: t}}
advice: {tier: 6, catch_years: 2021-2023}
"""


def write(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content.encode() if isinstance(content, str) else content)


def markdown_cells(*cells):
    commented = ("\n".join(f"# {line}".rstrip() for line in cell.split("\n")) for cell in cells)
    return "\n".join(f"# %% [markdown]\n{cell}\n" for cell in commented)


def skate(root, files=None):
    """Its OFL is 100 t."""
    standard = {
        f"parameters/{RUN}.yaml": _SETTINGS,
        "data/skate/catch.csv": "year,catch\n2021,90\n2022,100\n2023,110\n2024,70\n2025,60\n",
        "notebooks/skate/01-text.py": markdown_cells("# Summary"),
    }
    write(root, standard | (files or {}))
    return Project(root.resolve())


def built(project, run=RUN, formats=("html",), engine="bundled"):
    """The manifest."""
    return build(project, run, Options(formats=formats, engine=engine, jobs=1), QUIET)
