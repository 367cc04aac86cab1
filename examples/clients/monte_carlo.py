"""How close does the cart park, when its motor is not as strong as the controller thinks?

Each run draws a motor and a slope. The runs go to a Dask cluster on this machine.

Usage: monte_carlo.py [RUNS]
"""

import sys
from pathlib import Path

import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import mldc

TARGET = 8


def set_up() -> tuple[mldc.Model, mldc.Controller]:
    model = mldc.compile(Path(__file__).parents[1] / "cart.hys")
    controller = model.controller(
        horizon=6,
        x0={"position": 1},
        norm=2,
        ref={"position": TARGET},
        input_weight=0.1,
        # The plant does not keep to the plan, so the plan stays clear of the declared bound.
        max={"speed": 2.5},
        soft=100,
        threads=1,
    )
    return model, controller


def miss(seed: int, model: mldc.Model, controller: mldc.Controller) -> float:
    """The distance from the target at the end, or NaN if the loop fails."""
    random = np.random.default_rng(seed)
    strength, slope = random.uniform(0.7, 1), random.normal(0, 0.02)

    def plant(x: NDArray[np.float64], u: NDArray[np.float64]) -> NDArray[np.float64]:
        reached, _ = model.step(x, u * [strength, 1])
        reached[1] -= slope
        return reached

    run = controller.simulate(steps=24, plant=plant)
    return abs(run["position"][-1] - TARGET) if run.status == "optimal" else np.nan


def study(runs: int) -> list[float]:
    model, controller = set_up()
    with (
        LocalCluster(  # type: ignore[no-untyped-call]
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # The scheduler serves HTTP even without a dashboard, by default on a fixed port.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,  # type: ignore[no-untyped-call]
    ):
        futures = client.map(miss, range(runs), model=model, controller=controller)
        return list(client.gather(futures))


if __name__ == "__main__":
    misses = np.array(study(int(sys.argv[1]) if len(sys.argv) > 1 else 100))
    print(f"{len(misses)} runs, of which {np.isnan(misses).sum()} failed")
    print(f"median miss {np.nanmedian(misses):.6f} m, worst {np.nanmax(misses):.6f} m")
