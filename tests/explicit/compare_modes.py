#!/usr/bin/env python3
"""Compare the modes that `mldc pwa` finds, on drawn plants, with the drawn equations.

Each mode that holds at a point must give its step, and one holds exactly where there is a step.
HiGHS checks that no mode is empty and that no face is redundant.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

sys.path.append(str(Path(__file__).resolve().parent.parent / "verdicts"))
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from compare import Refuted, require
from drawn_laws import draw_shop
from scipy.optimize import linprog
from specimen import BAND, ONE

POINTS = 300


def draw_steps(plant, places, random):
    """Some lie outside the bounds, some on them, and some on a threshold."""
    steps = np.tile(ONE, (POINTS, 1))
    for i in places:
        s = plant.signals[i]
        steps[:, i] = [
            random.randint(s.low, s.high)
            if s.type != "REAL"
            else random.choice([s.low, s.high])
            if random.random() < 0.1
            else 1.05 * random.uniform(s.low, s.high)
            for _ in steps
        ]
    edges = [d.first for d in plant.definitions if d.kind in ("below", "under")]
    for step in steps[::4] if edges else []:
        row = random.choice(edges)
        moved = random.choice([i for i in places if row[i]])
        step[moved] -= row @ step / row[moved]
    plant.complete(steps)
    return steps


def judge_steps(plant, modes, random):
    states, places = plant.places("state"), plant.places("state") + plant.places("input")
    low, high, unit, zero = (
        plant.column(member)[places] for member in ("low", "high", "unit", "zero")
    )
    for step in draw_steps(plant, places, random):
        margins = [
            (1 if d.kind == "below" else -1) * d.first @ step * d.unit
            for d in plant.definitions
            if d.kind in ("below", "under") and abs(d.first @ step) > 1e-9
        ]
        if any(0 < margin < BAND for margin in margins):
            continue
        point = unit * step[places] + zero
        allowed = (
            (low <= step[places]).all()
            and (step[places] <= high).all()
            and all(row @ step <= 1e-12 for row, _ in plant.musts)
        )
        sizes = abs(point) + unit
        holding = [
            m for m in modes if (m["H"] @ point - m["K"] <= 1e-13 * abs(m["H"]) @ sizes).all()
        ]
        require(bool(holding) == allowed, f"{len(holding)} modes hold at {point.tolist()}")
        wanted = [plant.updates[i] @ step for i in states]
        right = [
            np.allclose(
                ((np.hstack([m["A"], m["B"]]) @ point + m["f"]) - zero[: len(states)])
                / unit[: len(states)],
                wanted,
                rtol=0,
                atol=1e-8,
            )
            for m in holding
        ]
        # In large units a band is thinner than rounding, so a threshold is on both sides.
        blurred = any(
            d.kind in ("below", "under") and d.unit > 1e3 and abs(d.first @ step) < 1e-9
            for d in plant.definitions
        )
        require(
            all(right) or blurred and any(right), f"a mode takes another step at {point.tolist()}"
        )


def judge_faces(plant, mode):
    places = plant.places("state") + plant.places("input")
    rows = mode["H"] * plant.column("unit")[places]
    sizes = abs(rows).max(axis=1)
    rows, limits = (
        rows / sizes[:, None],
        (mode["K"] - mode["H"] @ plant.column("zero")[places]) / sizes,
    )
    for i, row in enumerate(rows):
        eased = limits + (np.arange(len(rows)) == i)
        farthest = linprog(-row, rows, eased, bounds=(None, None))
        require(farthest.status == 0, "a mode is empty")
        require(-farthest.fun > limits[i] + 1e-12, f"face {i} of a mode is redundant")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mldc", help="the program, such as build/mldc")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=60, help="how many seeds")
    args = parser.parse_args()
    false = total = 0
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(args.first, args.first + args.count):
            random = Random(seed)
            plant = draw_shop(random, 3, random.randint(1, 4)).plant
            Path(scratch, "drawn.hys").write_text(plant.text())
            ran = subprocess.run(
                [args.mldc, "pwa", f"{scratch}/drawn.hys", "--json"],
                capture_output=True,
                text=True,
                check=False,
            )
            try:
                require(ran.returncode == 0, ran.stderr)
                modes = [
                    {key: np.array(value) for key, value in m.items()}
                    for m in json.loads(ran.stdout)["modes"]
                ]
                total += len(modes)
                judge_steps(plant, modes, random)
                if modes:
                    judge_faces(plant, random.choice(modes))
            except Refuted as complaint:
                false += 1
                print(f"seed {seed} is false: {complaint}", flush=True)
    print(f"{args.count} models: {false} false, {total} modes")
    return int(false > 0)


if __name__ == "__main__":
    sys.exit(main())
