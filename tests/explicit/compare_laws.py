#!/usr/bin/env python3
"""Compare the C that `mldc explicit` writes, on drawn problems, with the oracle of tests/verdicts.

A law must exist where a plan does, state the least cost, and give an input from which that cost is
reached. Its float variant and the regions of its JSON must say the same, and no face between two
regions may have a hole. The exit status is 1 for a false law, or too many that are undecided.
"""

import argparse
import ctypes
import json
import os
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

sys.path.append(str(Path(__file__).resolve().parent.parent / "verdicts"))
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from compare import Refuted, checked_steps, require
from drawn_laws import draw_family
from oracle import GaveUp, Program
from specimen import WIDEST

MOST_UNDECIDED = 0.02
AGREEMENT = 1e-4
WRAPPER = """#include "law.h"
int wide(const double *p, double *u, double *cost) { return law_control(p, u, cost); }
int narrow(const float *p, float *u, float *cost) { return law_control_float(p, u, cost); }
"""


class Law:
    def __init__(self, folder):
        subprocess.run(
            ["cc", "-std=c99", "-shared", "-fPIC", "-xc", "-", "-o", "law.so"],
            input=WRAPPER,
            text=True,
            cwd=folder,
            check=True,
        )
        self.code = ctypes.CDLL(str(folder / "law.so"))
        self.data = json.loads((folder / "law.json").read_text())
        self.units = np.array([p["unit"] for p in self.data["parameters"]])

    def __call__(self, point, real=np.float64):
        """The input and the cost, which is infinite where there is no plan."""
        arrays = (
            np.array(point, real),
            np.zeros(len(self.data["inputs"]), real),
            np.full(1, np.inf, real),
        )
        (self.code.wide if real is np.float64 else self.code.narrow)(
            *(a.ctypes.data_as(ctypes.c_void_p) for a in arrays)
        )
        return arrays[1].astype(float), float(arrays[2][0])

    def listed_inputs(self, point):
        return [
            np.array(r["F"]) @ point + r["g"]
            for r in self.data["regions"]
            if (np.array(r["H"]) @ point <= np.array(r["K"]) + 1e-8).all()
        ]


def least_cost(task, first_inputs=()):
    program = Program(task, task.horizon, True, True)
    for i, value in zip(task.plant.places("input"), first_inputs, strict=False):
        signal = task.plant.signals[i]
        room = 2e-6 * (
            signal.type == "REAL"
        )  # the oracle keeps further from thresholds than it must
        program.low[i] = max(program.low[i], value / signal.unit - room)
        program.high[i] = min(program.high[i], value / signal.unit + room)
    point = program.solve_squares() if program.squared else program.solve_linear()
    if point is None:
        return np.inf
    steps = np.zeros((task.horizon + 1, WIDEST))
    steps[:, : program.width] = point[: (task.horizon + 1) * program.width].reshape(
        task.horizon + 1, -1
    )
    if task.flaw(steps, 1e-8) or not program.proved:
        raise GaveUp("its plan is in doubt")
    return task.cost(steps)


def agree(a, b, tolerance=AGREEMENT):
    return a == b or abs(a - b) <= tolerance * (1 + min(abs(a), abs(b)))


def witness(family, point, model):
    """The first input and the cost of a plan of mpc's, as replayed on the drawn equations. It
    stands in where the oracle's solver has missed a plan."""
    task = family.at(point)
    options = [f"--{name}={value}" for name, value in family.settings(point).items()]
    answer = json.loads(
        subprocess.run(
            [model[0], "mpc", model[1], *options, "--json"],
            capture_output=True,
            text=True,
            check=False,
        ).stdout
    )
    if answer["cost"] is None:
        return np.nan, np.inf
    return np.array(answer["u"][0]), task.cost(checked_steps(task, answer, task.horizon))


def judge_point(family, law, point, model):
    shown, task = family.shown(point), family.at(point)
    units = task.plant.column("unit")[task.plant.places("input")]
    inputs, cost = law(shown) if law else (None, np.inf)
    where = f"at {shown.tolist()} the law has cost {cost}"
    best = least_cost(task)
    if not agree(cost, best):
        best = min(best, witness(family, point, model)[1])
    require(agree(cost, best), f"{where}, and the optimum is {best}")
    if cost == np.inf:
        require(not law or not law.listed_inputs(shown), f"{where}, but a region has the point")
        return
    reached = least_cost(task, inputs)
    if not agree(cost, reached):
        first, replayed = witness(family, point, model)
        reached = replayed if (abs(first - inputs) <= 1e-5 * units).all() else reached
    require(agree(cost, reached), f"{where}, but its input leads to {reached}")
    require(
        any((abs(listed - inputs) <= 1e-6 * units).all() for listed in law.listed_inputs(shown)),
        f"{where}, but no region has its input",
    )
    rough_inputs, rough = law(shown, np.float32)
    require(agree(cost, rough, 0.02), f"{where}, and in float {rough}")
    require(
        law.data["overlaps"] or (abs(rough_inputs - inputs) <= 0.01 * units).all(),
        f"{where}, and another input in float",
    )


def judge_faces(family, law, random):
    """On a face, the law is as good as on one side, or has a plan that exists only there."""
    reals = np.array([not p["whole"] for p in law.data["parameters"]])
    for _ in range(30):
        point = family.shown(family.random_point(random))
        for region in law.data["regions"]:
            rows, limits = np.array(region["H"]), np.array(region["K"])
            if not (rows @ point <= limits).all():
                continue
            for row, limit in zip(rows, limits, strict=False):
                if not row[reals].any() or row[~reals].any():
                    continue
                across = row * law.units**2 / (row @ (row * law.units**2))
                on = point + (limit - row @ point) * across
                inner, own, outer = (law(on + step * across)[1] for step in (-1e-8, 0, 1e-8))
                require(
                    own <= max(inner, outer) or agree(own, max(inner, outer)),
                    f"at {on.tolist()} the law has cost {own}, between {inner} and {outer}",
                )
            break


def judge(family, ran, folder, points, counts):
    if ran.returncode not in (0, 2):
        return "undecided" if ran.returncode == 3 or "grows past" in ran.stderr else "false", (
            ran.stdout + ran.stderr
        ).strip()[:400]
    law, random = Law(folder) if ran.returncode == 0 else None, Random(0)
    model = ran.args[0], ran.args[2]
    try:
        for _ in range(points):
            try:
                judge_point(family, law, family.random_point(random), model)
                counts["points"] += 1
            except GaveUp:
                counts["points in doubt"] += 1
        if law:
            judge_faces(family, law, random)
    except Refuted as complaint:
        return "false", str(complaint)
    return "right" if law else "infeasible", ""


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mldc", help="the program, such as build/mldc")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=40, help="how many seeds")
    parser.add_argument(
        "--points", type=int, default=8, help="at which the oracle is asked, for each law"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="save SEED.hys and SEED.sh for each case listed"
    )
    args = parser.parse_args()
    counts = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(args.first, args.first + args.count):
            family, folder = draw_family(seed), Path(scratch, str(seed))
            folder.mkdir()
            (folder / "drawn.hys").write_text(family.task.plant.text())
            options = [f"--{name}={value}" for name, value in family.task.options.items()]
            ran = subprocess.run(
                [
                    args.mldc,
                    "explicit",
                    str(folder / "drawn.hys"),
                    *options,
                    "--time-limit=300",
                    "-o",
                    str(folder / "law.h"),
                    "-o",
                    str(folder / "law.json"),
                ],
                capture_output=True,
                text=True,
                check=False,
            )
            verdict, details = judge(family, ran, folder, args.points, counts)
            counts[verdict] += 1
            if details:
                print(f"seed {seed} is {verdict}: {details}", flush=True)
            if details and args.keep:
                args.keep.mkdir(parents=True, exist_ok=True)
                model = args.keep.absolute() / f"{seed}.hys"
                model.write_text(family.task.plant.text())
                words = shlex.join([str(model), *options])
                model.with_suffix(".sh").write_text(
                    f'"${{MLDC:-build/mldc}}" "${{COMMAND:-explicit}}" {words} "$@"\n'
                )
    names = ["false", "undecided", "right", "infeasible", "points", "points in doubt"]
    print(f"{args.count} laws: {', '.join(f'{counts[name]} {name}' for name in names)}")
    return int(
        counts["false"] > 0
        or counts["undecided"] > MOST_UNDECIDED * args.count
        or counts["points in doubt"] > counts["points"] / 10
    )


if __name__ == "__main__":
    sys.exit(main())
