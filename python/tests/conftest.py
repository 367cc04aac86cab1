"""Each test runs in a folder of its own, with a copy of the examples."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import mldc

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("MLDC", ROOT / "build/mldc")).resolve()

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", copy_function=shutil.copyfile)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def program():
    """Runs the program with a shell's arguments."""

    def run(arguments):
        return subprocess.run(
            f"'{PROGRAM}' {arguments}", shell=True, capture_output=True, text=True
        )

    return run


@pytest.fixture
def answer(program):
    return lambda arguments: json.loads(program(f"{arguments} --json").stdout)


@pytest.fixture
def python():
    """Runs a script in another interpreter, which must end well and print no error."""

    def run(script):
        command = [sys.executable, "-X", "faulthandler", "-c", textwrap.dedent(script)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert (result.returncode, result.stderr) == (0, "")
        return result.stdout

    return run


@pytest.fixture
def cart(folder):
    return mldc.compile("examples/cart.hys")


@pytest.fixture
def hard():
    """A market split problem: branch and bound would need hours for it."""
    weights = np.random.default_rng(1).integers(0, 100, (6, 50))
    return mldc.compile_text(
        """SYSTEM split { INTERFACE { STATE { REAL x(6) [-5000, 5000]; } INPUT { BOOL b(50); }
        PARAMETER { REAL W(6, 50), half(6); } }
        IMPLEMENTATION { CONTINUOUS { x = W*(REAL b) - half; } } }""",
        params={"W": weights, "half": weights.sum(axis=1) // 2},
    )
