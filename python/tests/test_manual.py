"""The docstrings, the Python blocks of the manual, and the examples."""

import doctest
import importlib
import re
import sys

import numpy as np
import pytest

import mldc


def test_docstrings():
    attempted = 0
    for module in [module for name, module in sys.modules.items() if name.startswith("mldc.")]:
        results = doctest.testmod(module, extraglobs={"mldc": mldc, "np": np})
        assert results.failed == 0
        attempted += results.attempted
    assert doctest.testmod(mldc, extraglobs={"mldc": mldc}).failed == 0
    assert attempted > 30


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_pages(root, page):
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert blocks
    exec(compile("\n".join(blocks), page, "exec"), {})


@pytest.fixture
def client(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "examples/clients")
    return importlib.import_module


def test_the_pendulum_swings_up(client):
    pendulum = client("pendulum")
    run = pendulum.swing_up()
    assert (run.status, run.steps) == ("optimal", 30)
    assert run["angle"].min() < -0.2
    np.testing.assert_allclose(run.x[-1], [np.pi, 0], atol=0.01)
    np.testing.assert_array_equal(run.x[5], pendulum.plant(run.x[4], run.u[4]))


def test_a_study_on_dask_is_that_on_one_core(client):
    monte_carlo = client("monte_carlo")
    misses = monte_carlo.study(6)
    assert misses == [monte_carlo.miss(seed, *monte_carlo.set_up()) for seed in range(6)]
    assert len(set(misses)) == 6
    assert max(misses) < 0.2
