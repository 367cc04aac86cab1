#!/usr/bin/env python3
"""Time closed loops beside an older mldc, and check each of their plans against a cold start.

Times are those of the whole process. A loop shows only the first step of each plan. That step
belongs to a cheapest plan exactly if its own cost, plus the optimum of one step less from where it
leads, is the optimum from where it began. New processes find both optima. The exit status is 1 if
that fails.
"""

from __future__ import annotations

import argparse
import csv
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, median

from problems import Json, Problem, add_selection, ask, differ, selected
from textbook import signals

TOLERANCE = 1e-5  # three costs meet, each within the gap of 1e-6


def step_cost(options: Json, loop: Json, step: int) -> float:
    inputs, before = loop["u"][step], loop["u"][step - 1] if step else [0] * len(loop["u"][0])
    outputs, states = loop["y"][step], loop["x"][step + 1]
    errors = {
        "state": (states, options.get("ref")),
        "input": (inputs, None),
        "change": (inputs, before),
        "output": (outputs, options.get("output-ref")),
    }
    power = int(options.get("norm", 1))
    return float(
        sum(
            weight * abs(value - reference) ** power
            for name, (values, references) in errors.items()
            for weight, value, reference in zip(
                options.get(f"{name}-weight", []),
                values,
                references or [0] * len(values),
                strict=False,
            )
            if weight
        )
    )


def cold_cost(
    args: argparse.Namespace, problem: Problem, loop: Json, step: int, horizon: int
) -> float | None:
    """The optimum from that step of the loop, if it is proved."""
    options = {**problem.options, "horizon": horizon, "x0": loop["x"][step]}
    del options["steps"]
    if step:
        options["u0"] = loop["u"][step - 1]
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        if "disturbance" in options:
            rows = signals(problem.changed({"horizon": step + horizon}), "disturbance")[step:]
            csv.writer(file).writerows([list(rows[0]), *(row.values() for row in rows)])
            file.flush()
            options["disturbance"] = Path(file.name)
        answer = ask(args.mldc, "mpc", replace(problem, options=options), args.limit).answer
    return float(answer["cost"]) if answer.get("status") == "optimal" else None


def check(args: argparse.Namespace, problem: Problem, loop: Json) -> list[str]:
    faults, horizon = [], problem.options["horizon"]
    for step in range(loop["steps"]):
        whole = cold_cost(args, problem, loop, step, horizon)
        rest = cold_cost(args, problem, loop, step + 1, horizon - 1) if horizon > 1 else 0
        warm = None if rest is None else step_cost(problem.options, loop, step) + rest
        if whole is None or warm is None or differ(warm, whole, TOLERANCE):
            faults.append(
                f"{problem.name}, step {step}: the loop's input leads to {warm}, "
                f"a cold start to {whole}"
            )
    return faults


def compare(args: argparse.Namespace, problem: Problem) -> tuple[float | None, list[str]]:
    """The speed-up, and the faults."""
    pairs = [
        [ask(program, "mpc", problem, args.limit) for program in (args.older, args.mldc)]
        for _ in range(args.runs)
    ]
    for pair in pairs:
        for program, run in zip((args.older, args.mldc), pair, strict=True):
            if run.answer.get("status") != "optimal":
                return None, [
                    f"{problem.name}: {program} ends with {run.answer.get('reason', run.complaint)}"
                ]
    before, after = (
        median(run.cpu_seconds if args.cpu else run.seconds for run in side)
        for side in zip(*pairs, strict=True)
    )
    older, loop = (run.answer for run in pairs[0])
    print(
        f"{problem.name:16} horizon {problem.options['horizon']:3}, {loop['steps']:3} steps "
        f"{before:8.3f} s ->{after:7.3f} s {before / after:6.1f}x   "
        f"costs {older['cost']:.7g} and {loop['cost']:.7g}",
        flush=True,
    )
    return before / after, [] if args.no_check else check(args, problem, loop)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mldc", help="the program, such as build/mldc")
    parser.add_argument("older", help="the one to compare it with")
    add_selection(parser, "field/problems.json", "examples.json")
    parser.add_argument(
        "--limit", type=float, default=120, help="seconds for each loop (default: 120)"
    )
    parser.add_argument("--runs", type=int, default=1, help="to take the median of (default: 1)")
    parser.add_argument("--cpu", action="store_true", help="report CPU time, for a busy machine")
    parser.add_argument("--no-check", action="store_true", help="leave out the cold starts")
    args = parser.parse_intermixed_args()
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    results = [
        compare(args, problem.changed(problem.loop or {}))
        for problem in selected(args, lambda problem: problem.loop)
    ]
    if ratios := [ratio for ratio, _ in results if ratio]:
        print(
            f"{geometric_mean(ratios):.2f}x in the geometric mean of {len(ratios)}, "
            f"{min(ratios):.2f}x at worst"
        )
    faults = [fault for _, found in results for fault in found]
    print(f"{len(faults)} faults{'; no cold starts were made' * args.no_check}", *faults, sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
