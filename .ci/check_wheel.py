"""Install Stockbook as a user would, away from the checkout, and build an example there.

First from a wheel, with its dependencies, and then from the checkout's git URL.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RUN = "cowcod-2000"
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(*command: object, cwd: Path) -> None:
    print("+", *command, flush=True)
    subprocess.run([str(part) for part in command], cwd=cwd, env=ENVIRONMENT, check=True)


def main(folder: Path) -> None:
    run(sys.executable, "-m", "build", "--quiet", "--outdir", folder, cwd=ROOT)  # By way of the sdist.
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    install = [scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile"]
    stockbook = scripts / "stockbook"

    run(*install, "--constraint", ROOT / "constraints.txt", *folder.glob("*.whl"), cwd=folder)
    run(stockbook, "init", "démo one", "--examples", cwd=folder)
    run(stockbook, "build", RUN, "--draft", cwd=folder / "démo one")
    for kind in ("html", "pdf", "docx"):
        assert (folder / "démo one" / "reports" / RUN / f"chapter.{kind}").stat().st_size > 10_000

    if (ROOT / ".git").exists():
        run(*install, "--no-deps", "--force-reinstall", f"git+{ROOT.as_uri()}", cwd=folder)
        run(stockbook, "init", "démo two", cwd=folder)
        run(stockbook, "new", "rex-sole-2025", cwd=folder / "démo two")
        run(stockbook, "build", "rex-sole-2025", "--draft", "--to", "pdf", cwd=folder / "démo two")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="stockbook wheel ") as name:
        main(Path(name))
