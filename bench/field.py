#!/usr/bin/env python3
"""Time `mldc mpc` beside other solvers, each on the textbook program and on mldc's export.

mpc is timed as a whole process, and a solver as a call; on the export, the time to write it is
added. A solve that meets the limit is charged the limit, and is marked with `>`. The means leave
out the problems that neither side proves. The exit status is 1 if an answer contradicts mpc's or
the recorded one. The solvers come from `pip install highspy pyscipopt gurobipy daqp`.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from statistics import geometric_mean

import textbook
from problems import Problem, add_selection, ask, differ, selected
from solvers import PACKAGES, Job, Result, solve

# A solver's tolerances are as wide as a threshold's band, which moves its cost a little.
AGREEMENT = 1e-4
FORMS = ["textbook", "export"]

Results = dict[str, Result]  # by entrant: "mpc", or a solver and a form


def mpc(args: argparse.Namespace, problem: Problem) -> Result:
    run = ask(
        args.mldc,
        "mpc",
        problem,
        args.limit,
        *([f"--threads={args.threads}"] if args.threads else []),
    )
    status = run.answer.get("status", run.complaint)
    return Result(
        "limit" if status == "time_limit" else status,
        run.answer.get("cost"),
        run.cpu_seconds if args.cpu else run.seconds,
    )


def entrant(args: argparse.Namespace, problem: Problem, name: str, folder: Path) -> Result:
    if name == "mpc":
        return mpc(args, problem)
    solver, form = name.split()
    job = Job(folder / f"{form}.lp", None, args.limit, args.threads, args.cpu)
    if form == "textbook":
        program = textbook.build(textbook.compile_model(args.mldc, problem, folder), problem)
        job.path.write_text(program.text())
        return solve(solver, replace(job, program=program))
    run = ask(args.mldc, "mpc", problem, args.limit, f"--export={job.path}")
    if run.answer.get("status") != "exported":
        return Result(f"no export: {run.answer.get('reason', run.complaint)}")
    result = solve(solver, job)
    return replace(result, seconds=result.seconds + (run.cpu_seconds if args.cpu else run.seconds))


def median(runs: list[Result], limit: float) -> Result:
    middle = sorted(runs, key=lambda run: (run.status != "optimal", run.seconds))[len(runs) // 2]
    return (
        replace(middle, seconds=min(middle.seconds, limit)) if middle.status == "limit" else middle
    )


def measure(
    args: argparse.Namespace, problem: Problem, names: list[str]
) -> tuple[Results, list[str]]:
    """The entrants take turns. One that has met the limit in most runs has its median already."""
    runs: dict[str, list[Result]] = {name: [] for name in names}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(args.runs):
            for name in names:
                if sum(run.status != "optimal" for run in runs[name]) <= args.runs // 2:
                    runs[name].append(entrant(args, problem, name, Path(folder)))
    return {name: median(own, args.limit) for name, own in runs.items()}, contradictions(
        problem, runs
    )


def contradictions(problem: Problem, runs: dict[str, list[Result]]) -> list[str]:
    def refutes(plan: Result, verdict: Result) -> bool:
        if plan.cost is None or verdict.status != "optimal" or verdict.cost is None:
            return plan.cost is not None and verdict.status == "infeasible"
        return plan.cost < verdict.cost and differ(plan.cost, verdict.cost, AGREEMENT)

    recorded = [] if problem.cost is None else [("the record", Result("optimal", problem.cost))]
    references = recorded + [("mpc", run) for run in runs.get("mpc", [])]
    found = {
        (name, other): f"{problem.name}: {name} has {run.status} at {run.cost}, "
        f"and {other} {reference.status} at {reference.cost}"
        for name, own in runs.items()
        for run in own
        for other, reference in references
        if refutes(run, reference) or refutes(reference, run)
    }
    return list(found.values())


def speedup(fast: Result, slow: Result) -> float | None:
    statuses = {fast.status, slow.status}
    return (
        slow.seconds / fast.seconds
        if "optimal" in statuses and statuses <= {"optimal", "limit"}
        else None
    )


def shown_time(result: Result) -> str:
    if result.status not in ("optimal", "limit"):
        return result.status
    return f"{'>' * (result.status == 'limit')}{result.seconds:.3g} s"


def tabulate(table: dict[str, Results], names: list[str]) -> None:
    """In Markdown, for the manual."""
    rows = [[problem, *map(shown_time, results.values())] for problem, results in table.items()]
    for cells in [["problem", *names], ["---"] * (len(names) + 1), *rows]:
        print(f"| {' | '.join(cells)} |")


def show(problem: Problem, results: Results) -> None:
    for name, result in results.items():
        line = result.status
        if result.status in ("optimal", "limit"):
            ratio = speedup(results["mpc"], result) if name != "mpc" and "mpc" in results else None
            cost = "no plan" if result.cost is None else f"{result.cost:.9g}"
            line = f"{shown_time(result):>10} {cost:>14}" + (
                f" {ratio:8.2f}x mpc's time" if ratio else ""
            )
        print(f"{problem.name:15} {name:16} {line}", flush=True)


def summarise(table: dict[str, Results], fast: str, slow: str) -> None:
    ratios = [
        ratio for results in table.values() if (ratio := speedup(results[fast], results[slow]))
    ]
    if ratios:
        print(
            f"{fast} beside {slow}: {geometric_mean(ratios):.2f}x in the geometric mean "
            f"of {len(ratios)}, {min(ratios):.2f}x at worst"
        )


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mldc", help="the program, such as build/mldc")
    add_selection(parser, "field/problems.json")
    parser.add_argument("--squares", action="store_true", help="the same problems with --norm 2")
    parser.add_argument(
        "--solvers", help="of mpc,highs,scip,gurobi,daqp (default: all that suit the cost)"
    )
    parser.add_argument("--form", choices=FORMS, help="only this program")
    parser.add_argument(
        "--recorded", action="store_true", help="only the problems whose optimum is recorded"
    )
    parser.add_argument("--horizon", type=int, help="in place of each problem's own")
    parser.add_argument(
        "--limit", type=float, default=30, help="seconds for each solve (default: 30)"
    )
    parser.add_argument("--runs", type=int, default=1, help="to take the median of (default: 1)")
    parser.add_argument(
        "--threads", type=int, help="for mpc, HiGHS and Gurobi (default: their own)"
    )
    parser.add_argument(
        "--cpu",
        action="store_true",
        help="report CPU time, for a busy machine; --limit stays by the clock",
    )
    args = parser.parse_intermixed_args()
    suitable = (
        ["mpc", "scip", "gurobi", "daqp"] if args.squares else ["mpc", "highs", "scip", "gurobi"]
    )
    args.solvers = args.solvers.split(",") if args.solvers else suitable
    if not set(args.solvers) <= set(suitable):
        parser.error(f"the solvers for this cost are {', '.join(suitable)}")
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    return args


def main() -> int:
    args = parse()
    solvers = [name for name in args.solvers if name != "mpc"]
    try:
        print(
            *(f"{PACKAGES[name]} {metadata.version(PACKAGES[name])}" for name in solvers), sep=", "
        )
    except metadata.PackageNotFoundError as missing:
        sys.exit(
            f"{missing.name} is not installed: install it with pip, or leave it out with --solvers"
        )
    names = ["mpc"] * ("mpc" in args.solvers) + [
        f"{solver} {form}"
        for solver in solvers
        for form in FORMS
        if args.form in (None, form) and (solver, form) != ("daqp", "export")
    ]
    changes = ({"norm": 2} if args.squares else {}) | (
        {"horizon": args.horizon} if args.horizon else {}
    )
    table, faults = {}, []
    for problem in selected(args, lambda problem: problem.cost is not None or not args.recorded):
        results, found = measure(args, problem.changed(changes) if changes else problem, names)
        show(problem, results)
        table[problem.name] = results
        faults += found
    tabulate(table, names)
    pairs = [("mpc", name) for name in names if name != "mpc"] + [
        (f"{s} export", f"{s} textbook") for s in solvers
    ]
    for fast, slow in pairs:
        if fast in names and slow in names:
            summarise(table, fast, slow)
    print(f"{len(faults)} contradictions", *faults, sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
