#!/usr/bin/env python3
"""Time optimal control problems against the textbook program on the classic matrices.

  mpc   the whole `mldc mpc` process against glpsol, with its defaults
  form  --form=tight against the classic matrices, each solved by glpsol and by cbc

Times are CPU seconds, added up over a problem's initial states. The two optima of each initial
state must agree. Needs glpsol, and for `form` cbc.
"""

from __future__ import annotations

import argparse
import json
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

import textbook
from problems import Json, Problem, ask, timed

TIME_LIMIT = 60

Result = tuple[float | None, float]  # the optimum, if one was proved, and the seconds


def glpsol(path: Path) -> Result:
    printed, _, _, seconds = timed(
        ["glpsol", "--lp", str(path), "--tmlim", str(TIME_LIMIT), "-w", "/dev/stdout"]
    )
    found = re.search(r"^s mip \d+ \d+ o (\S+)", printed, re.MULTILINE)
    return float(found[1]) if found else None, seconds


def cbc(path: Path) -> Result:
    printed, _, _, seconds = timed(["cbc", str(path), "sec", str(TIME_LIMIT), "solve"])
    found = re.search(r"Optimal solution found.*?Objective value:\s+(\S+)", printed, re.DOTALL)
    return float(found[1]) if found else None, seconds


def mpc(mldc: str, problem: Problem) -> Result:
    run = ask(mldc, "mpc", problem, TIME_LIMIT)
    return run.answer["cost"] if run.answer.get("status") == "optimal" else None, run.cpu_seconds


def compare(title: str, pairs: list[tuple[Result, Result]]) -> float:
    """Prints and returns the speed-up. A `>` marks a baseline that met the time limit."""
    for (expected, seconds), (cost, _) in pairs:
        if expected is None and seconds < TIME_LIMIT / 2:
            sys.exit(f"{title}: the solver finds no optimum on the classic matrices")
        if cost is None or (expected is not None and abs(cost - expected) > 1e-4 * (1 + cost)):
            sys.exit(f"{title}: the optimum is {cost}, and on the classic matrices {expected}")
    before, after = (sum(pair[side][1] for pair in pairs) for side in (0, 1))
    mark = ">" if any(pair[0][0] is None for pair in pairs) else " "
    print(f"{title:28} {before:7.2f} s -> {after:7.3f} s  {mark}{before / after:6.1f}x", flush=True)
    return before / after


def speedups(args: argparse.Namespace, entry: Json, folder: Path) -> list[float]:
    path = args.problems.parent / entry["model"]
    options = {
        "horizon": entry["horizon"],
        "ref": entry["reference"],
        "state-weight": entry["state_weight"],
        "input-weight": entry["input_weight"],
    }
    problems = [
        Problem(path.stem, path, options | {"x0": x0}, entry.get("params", {}))
        for x0 in entry["starts"]
    ]

    def solve(solver: Callable[[Path], Result], form: str, problem: Problem) -> Result:
        mld = textbook.compile_model(args.mldc, problem, folder, form)
        (folder / "p.lp").write_text(textbook.build(mld, problem).text())
        return solver(folder / "p.lp")

    if args.what == "mpc":
        return [
            compare(path.stem, [(solve(glpsol, "classic", p), mpc(args.mldc, p)) for p in problems])
        ]
    return [
        compare(
            f"{path.stem}, {solver.__name__}",
            [(solve(solver, "classic", p), solve(solver, "tight", p)) for p in problems],
        )
        for solver in (glpsol, cbc)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=["mpc", "form"])
    parser.add_argument("mldc", help="the program, such as build/mldc")
    parser.add_argument(
        "--problems",
        type=Path,
        default=Path(__file__).parent / "mpc.json",
        help="a file like bench/mpc.json",
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        ratios = [
            ratio
            for problem in json.loads(args.problems.read_text())
            for ratio in speedups(args, problem, Path(folder))
        ]
    print(f"speed-up: {geometric_mean(ratios):.1f}x geometric mean, {min(ratios):.1f}x at worst")


if __name__ == "__main__":
    main()
