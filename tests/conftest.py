import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from stockbook.build.user_folder import compiled_folder

settings.register_profile("seeded", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]

# Tests share the user's compiled models, and run side by side with one thread each.
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(compiled_folder() or ROOT / ".stockbook" / "compiled"))
os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.2")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def peers():
    """The folder of other tools' files."""
    folder = os.environ.get("STOCKBOOK_PEER_DATA")
    if not folder:
        pytest.skip("STOCKBOOK_PEER_DATA does not name the folder of other tools' files")
    return Path(folder)


@pytest.fixture
def toy(tmp_path):
    """A small project of its own, with the run toy-2010."""
    return Path(shutil.copytree(ROOT / "tests" / "toy", tmp_path / "a prøject"))
