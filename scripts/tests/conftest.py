import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
HOPPE = Path(os.environ.get("HOPPE", ROOT / "target/release/hoppe"))


@pytest.fixture(scope="session")
def paper(tmp_path_factory):
    """The results folder of the paper's experiment."""
    out = tmp_path_factory.mktemp("paper") / "hepar"
    subprocess.run([HOPPE, "run", ROOT / "experiments/hepar.toml", "--out", out], check=True)
    return out


@pytest.fixture
def hoppe(tmp_path):
    """Runs the command in an empty folder, and gives its output."""

    def run(*arguments):
        return subprocess.run([HOPPE, *arguments], cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    return run
