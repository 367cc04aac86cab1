"""Measures what Python adds to a call of the controller, and its memory over 100,000 calls.

Usage: python_call.py, with the package installed or on PYTHONPATH.

The same three C calls are timed in a C loop, which this compiles, on the same library. The problem
is as small as can be, so that the noise of the solve does not hide the difference.
"""

import ctypes
import os
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import mldc

CALLS, ROUNDS, LONG_RUN = 500, 60, 100_000

MODEL = b"""SYSTEM s { INTERFACE { STATE { REAL x [-9, 9]; } INPUT { REAL u [-1, 1]; } }
IMPLEMENTATION { CONTINUOUS { x = x + u; } } }"""

LOOP = """
#include <string.h>
#include "mldc.h"
static mldc_controller *controller;
int set_up(const char *text)
{
    mldc_model *model = mldc_model_new();
    mldc_query *query;
    return mldc_compile_text(model, "s", text, strlen(text)) ||
           mldc_query_new(model, "mpc", &query) || mldc_query_set(query, "horizon", "1") ||
           mldc_controller_new(query, &controller);
}
int call(int count)
{
    const mldc_plan *plan;
    for (int i = 0; i < count; i++)
        if (mldc_controller_set(controller, MLDC_STATE, &(double){3}, 1) ||
            mldc_controller_plan(controller, &plan) || mldc_controller_advance(controller))
            return 1;
    return 0;
}
"""


def c_loop() -> Callable[[], None]:
    package = Path(mldc.__file__).parent
    with tempfile.TemporaryDirectory() as folder:
        command = ["cc", "-O2", "-shared", "-fPIC", f"-I{package}", "-xc", "-", "-o", "loop.so"]
        subprocess.run(command, input=LOOP.encode(), cwd=folder, check=True)
        ctypes.CDLL(str(package / "libmldc.so"), os.RTLD_GLOBAL)
        library = ctypes.CDLL(f"{folder}/loop.so")
    if library.set_up(MODEL):
        raise SystemExit("the C controller cannot be made")

    def loop() -> None:
        if library.call(CALLS):
            raise SystemExit("a plan has failed in C")

    return loop


def microseconds(loop: Callable[[], object]) -> float:
    start = time.thread_time()
    loop()
    return (time.thread_time() - start) / CALLS * 1e6


def resident_kib() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() // 1024


def main() -> None:
    controller, x = mldc.compile_text(MODEL).controller(horizon=1), np.array([3.0])
    loops: dict[str, Callable[[], object]] = {
        "C": c_loop(),
        "controller(x)": lambda: sum(controller(x) is None for _ in range(CALLS)),
        "controller.plan(x)": lambda: sum(controller.plan(x) is None for _ in range(CALLS)),
    }
    rounds = [{name: microseconds(loop) for name, loop in loops.items()} for _ in range(ROUNDS)]
    for name in loops:
        each = statistics.median(times[name] for times in rounds)
        added = statistics.median(times[name] - times["C"] for times in rounds)
        print(f"{name:20}{each:7.1f} us a call" + (f", {added:.1f} more" if name != "C" else ""))

    controller = mldc.compile(Path(__file__).parents[1] / "examples/cart.hys").controller(
        horizon=2, ref={"position": 8}
    )
    random = np.random.default_rng(0)
    for call in range(LONG_RUN + 1):
        controller(random.uniform([1, -0.5, 0], [7, 0.5, 3]))
        if call in (1000, LONG_RUN // 2, LONG_RUN):
            print(f"resident after {call:6} calls on the cart: {resident_kib()} KiB")


if __name__ == "__main__":
    main()
