"""Swings up a nonlinear pendulum, with plans made on a piecewise-affine model of it.

Usage: pendulum.py [PLOT.svg]
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

import mldc

Vector = NDArray[np.float64]

SAMPLE_TIME, GRAVITY, FRICTION = 0.2, 9.81, 0.1


def plant(x: Vector, u: Vector) -> Vector:
    def slope(_time: float, state: Vector) -> Vector:
        angle, rate = state
        return np.array([rate, u[0] - GRAVITY * np.sin(angle) - FRICTION * rate])

    return np.asarray(solve_ivp(slope, (0, SAMPLE_TIME), x, rtol=1e-8).y[:, -1], dtype=float)


def swing_up() -> mldc.Plan:
    model = mldc.compile(
        Path(__file__).with_suffix(".hys"),
        params={"Ts": SAMPLE_TIME, "gravity": GRAVITY, "friction": FRICTION},
    )
    controller = model.controller(
        horizon=12,
        norm=2,
        ref={"angle": np.pi},
        state_weight=[1, 0.05],
        input_weight=0.01,
        terminal_weight=[50, 5],
    )
    return controller.simulate([0, 0], steps=30, plant=plant)


if __name__ == "__main__":
    run = swing_up()
    print(run)
    if len(sys.argv) > 1:
        run.plot()[0].figure.savefig(sys.argv[1])
