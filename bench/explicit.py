#!/usr/bin/env python3
"""Time explicit laws: computing one beside PPOPT, and calling it beside a plan of mpc.

  law     CPU seconds of the whole `mldc explicit` process, with its check against mpc
  PPOPT   CPU seconds of bench/explicit_ppopt.py, which neither compares costs, merges regions nor
          builds a tree. It runs once, for at most ten minutes
  call    law_control with its cost, and mldc_controller_plan, at random states with a plan

mldc's figures are the median of three runs. Needs a C compiler, and the build's static library.
"""

from __future__ import annotations

import argparse
import json
import os
import resource
import subprocess
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

HERE = Path(__file__).resolve().parent
RUNS = 3
PPOPT_SECONDS = 600

Json = dict[str, Any]


def timed(command: list[str]) -> tuple[str, float]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return printed, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def model_of(problem: Json, folder: Path) -> list[str]:
    return [
        str(folder / problem["model"]),
        *(f"-D{name}={value}" for name, value in problem.get("params", {}).items()),
    ]


def options_of(problem: Json) -> list[str]:
    return [
        f"--{name}={','.join(map(str, value)) if isinstance(value, list) else value}"
        for name, value in problem["options"].items()
    ]


def run_ppopt(args: argparse.Namespace, problem: Json, work: Path, ours: float) -> str:
    """Its time and the ratio, as two cells."""
    subprocess.run(
        [
            args.mldc,
            *model_of(problem, args.problems.parent),
            "-5",
            "-v0",
            "-o",
            str(work / "mld.json"),
        ],
        check=True,
    )
    limit = min(PPOPT_SECONDS, args.enough * ours)
    printed = subprocess.run(
        [
            args.ppopt,
            str(HERE / "explicit_ppopt.py"),
            str(work / "mld.json"),
            json.dumps(problem["options"]),
            str(limit),
        ],
        stdout=subprocess.PIPE,
        text=True,
        check=True,
        env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
    ).stdout
    result = json.loads(printed.splitlines()[-1])
    over = "" if result["finished"] else "over "
    failed = f" (errors in {result['failed']} sequences)" if result["failed"] else ""
    return f"{over}{result['seconds']:.1f} s{failed} | {over}{result['seconds'] / ours:.0f}x"


def time_calls(args: argparse.Namespace, problem: Json, work: Path) -> tuple[float, float]:
    """The seconds of a call and of a plan."""
    library = Path(args.mldc).resolve().parent / ".libs/libcore.a"
    subprocess.run(
        [
            "cc",
            "-O2",
            "-I",
            str(work),
            "-I",
            str(HERE.parent / "src"),
            str(HERE / "explicit_call.c"),
            str(library),
            "-lglpk",
            "-ljansson",
            "-lm",
            "-pthread",
            "-o",
            str(work / "call"),
        ],
        check=True,
    )
    command = [str(work / "call"), *model_of(problem, args.problems.parent), *options_of(problem)]
    runs = [timed(command)[0].split() for _ in range(RUNS)]
    return median(float(run[0]) for run in runs), median(float(run[1]) for run in runs)


def row_of(args: argparse.Namespace, problem: Json, work: Path) -> str:
    command = [
        args.mldc,
        "explicit",
        *model_of(problem, args.problems.parent),
        "-v0",
        "--json",
        *options_of(problem),
        "-o",
        str(work / "law.h"),
    ]
    runs = [timed(command) for _ in range(RUNS)]
    report, seconds = json.loads(runs[0][0]), median(run[1] for run in runs)
    call, plan = time_calls(args, problem, work)
    beside = run_ppopt(args, problem, work, seconds) if args.ppopt else " | "
    return (
        f"| {problem['name']} | {report['regions']} | {seconds:.3f} s | {beside} | "
        f"{call * 1e9:.0f} ns | {plan * 1e6:.0f} us | {plan / call:.0f}x |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mldc", help="the program, such as build/mldc")
    parser.add_argument("names", nargs="*", help="of the problems to run; by default all")
    parser.add_argument(
        "--problems",
        type=Path,
        default=HERE / "explicit.json",
        help="a file like bench/explicit.json",
    )
    parser.add_argument("--ppopt", metavar="PYTHON", help="one that has ppopt, cvxopt and quadprog")
    parser.add_argument(
        "--enough",
        type=float,
        default=float("inf"),
        metavar="RATIO",
        help="stop PPOPT once it has taken so many times as long as mldc",
    )
    args = parser.parse_intermixed_args()
    print("| problem | regions | law | PPOPT | ratio | call | plan | ratio |")
    print("| --- " * 8 + "|")
    with tempfile.TemporaryDirectory() as work:
        for problem in json.loads(args.problems.read_text()):
            if not args.names or problem["name"] in args.names:
                print(row_of(args, problem, Path(work)), flush=True)


if __name__ == "__main__":
    main()
