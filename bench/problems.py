"""Lists of control problems, and timed runs of mldc on them.

A list is JSON. Each entry has a `name`, a `model`, and the long `options` of `mldc mpc`. It may
have `params`, the optimal `cost`, a `target` for reach, and the options that make it a closed
`loop`. Paths are relative to the list.
"""

from __future__ import annotations

import argparse
import json
import math
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
PATH_OPTIONS = ("disturbance", "reference", "unmeasured")

Json = dict[str, Any]


@dataclass(frozen=True)
class Problem:
    name: str
    model: Path
    options: Json
    params: Json = field(default_factory=dict)
    cost: float | None = None
    target: str | None = None
    loop: Json | None = None

    def source(self) -> list[str]:
        return [str(self.model), *(f"-D{name}={value}" for name, value in self.params.items())]

    def arguments(self) -> list[str]:
        def spelt(value: object) -> str:
            return ",".join(map(str, value)) if isinstance(value, list) else str(value)

        return [
            *self.source(),
            *(f"--{name}={spelt(value)}" for name, value in self.options.items()),
        ]

    def changed(self, options: Json) -> Problem:
        """Another problem, whose optimum is not known."""
        return replace(self, options={**self.options, **options}, cost=None)


@dataclass(frozen=True)
class Run:
    answer: Json
    complaint: str
    seconds: float
    cpu_seconds: float


def add_selection(parser: argparse.ArgumentParser, *defaults: str) -> None:
    parser.add_argument("names", nargs="*", help="only these problems")
    parser.add_argument(
        "--problems",
        type=lambda path: [Path(path)],
        default=[BENCH / name for name in defaults],
        metavar="FILE",
        help=f"a list in place of bench/{' and '.join(defaults)}",
    )


def load(path: Path) -> Iterator[Problem]:
    for entry in json.loads(path.read_text()):
        options = {
            name: path.parent / value if name in PATH_OPTIONS else value
            for name, value in entry["options"].items()
        }
        yield Problem(
            entry["name"],
            path.parent / entry["model"],
            options,
            entry.get("params", {}),
            entry.get("cost"),
            entry.get("target"),
            entry.get("loop"),
        )


def selected(args: argparse.Namespace, suits: Callable[[Problem], object]) -> list[Problem]:
    problems = [problem for path in args.problems for problem in load(path) if suits(problem)]
    known = [problem.name for problem in problems]
    if unknown := set(args.names) - set(known):
        sys.exit(f"no such problem: {', '.join(sorted(unknown))}; there are {', '.join(known)}")
    if not problems:
        sys.exit("no problem in the list suits this benchmark")
    return [problem for problem in problems if problem.name in (args.names or known)]


def timed(command: list[str], patience: float = math.inf) -> tuple[str, str, float, float]:
    """The output, the errors, and the seconds of the clock and of the CPU."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    try:
        ran = subprocess.run(
            command,
            capture_output=True,
            text=True,
            check=False,
            timeout=patience if math.isfinite(patience) else None,
        )
        printed, errors = ran.stdout, ran.stderr
    except subprocess.TimeoutExpired:
        printed, errors = "", f"killed after {patience:g} s"
    seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return (
        printed,
        errors,
        seconds,
        after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime,
    )


def ask(mldc: str, command: str, problem: Problem, limit: float, *more: str) -> Run:
    printed, errors, seconds, cpu_seconds = timed(
        [mldc, command, *problem.arguments(), f"--time-limit={limit}", "--json", *more],
        2 * limit + 10,
    )
    return Run(json.loads(printed or "{}"), errors.strip(), seconds, cpu_seconds)


def differ(first: float, second: float, tolerance: float) -> bool:
    return abs(first - second) > tolerance * (1 + min(abs(first), abs(second)))
