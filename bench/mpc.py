#!/usr/bin/env python3
"""Time optimal control problems against the textbook program on the classic matrices.

  mpc   the whole `mldc mpc` process against glpsol, with its defaults
  form  --form=tight against the classic matrices, each solved by glpsol and by cbc

The textbook program repeats the MLD's rows along the horizon, and has a slack and two rows for
each weighted error. Times are CPU seconds, added up over a problem's initial states. The two
optima of each initial state must agree. Needs glpsol, and for `form` cbc.
"""
from __future__ import annotations

import argparse
import json
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import Any, Callable, Optional

TIME_LIMIT = 60

Json = dict[str, Any]
Terms = list[tuple[str, float]]
Result = tuple[Optional[float], float]  # the optimum, if one was proved, and the seconds


def timed(command: list[str]) -> tuple[str, float]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return printed, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compile_model(mldc: str, model: list[str], form: str, folder: Path) -> Json:
    path = folder / "mld.json"
    subprocess.run([mldc, *model, "-5", "-v0", f"--form={form}", "-o", str(path)], check=True,
                   stdout=subprocess.DEVNULL)
    mld: Json = json.loads(path.read_text())
    return mld


def rows_of(mld: Json, names: str, step: int) -> list[tuple[Terms, float]]:
    """The rows of the matrices for x, u, d, z and the constant; a name may have a minus sign."""
    *blocks, constants = names.split()
    column = mld["matrices"][constants]
    terms: list[Terms] = [[] for _ in range(column["shape"][0])]
    for kind, name in zip("xudz", blocks):
        matrix, sign = mld["matrices"][name.lstrip("-")], -1 if name[0] == "-" else 1
        for i, j, value in zip(matrix["row"], matrix["col"], matrix["value"]):
            terms[i].append((f"{kind}{j}_{step}", sign * value))
    constant = dict(zip(column["row"], column["value"]))
    return [(row, constant.get(i, 0)) for i, row in enumerate(terms)]


def textbook_program(mld: Json, problem: Json, start: list[float]) -> str:
    """The problem in LP format."""
    def written(terms: Terms) -> str:
        return "\n ".join(f"{value:+.17g} {name}" for name, value in terms) or "0 x0_0"

    horizon = problem["horizon"]
    cost: Terms = []
    rows: list[str] = []
    for step in range(horizon):
        for i, (terms, constant) in enumerate(rows_of(mld, "A B1 B2 B3 B5", step)):
            rows.append(f"{written(terms)} - x{i}_{step + 1} = {-constant:.17g}")
        for terms, constant in rows_of(mld, "-E4 -E1 E2 E3 E5", step):
            rows.append(f"{written(terms)} <= {constant:.17g}")
        errors = [(f"x{i}_{step + 1}", weight, problem["reference"][i])
                  for i, weight in enumerate(problem["state_weight"])]
        errors += [(f"u{i}_{step}", weight, 0) for i, weight in enumerate(problem["input_weight"])]
        for name, weight, reference in errors:
            if weight:
                cost.append((f"s{name}", weight))
                rows.append(f"{name} - s{name} <= {reference:.17g}")
                rows.append(f"{name} + s{name} >= {reference:.17g}")

    bounds, binaries = [], []
    for step in range(horizon + 1):
        for kind in "xudz" if step < horizon else "x":
            for i, variable in enumerate(v for v in mld["variables"] if v["kind"] == kind):
                low, high = variable["min"], variable["max"]
                if kind == "x" and step == 0:
                    low = high = start[i]
                name = f"{kind}{i}_{step}"
                cost.append((name, 0))  # cbc refuses a column that first appears among the bounds
                bounds.append(f"{'-inf' if low is None else low} <= {name} <= "
                              f"{'+inf' if high is None else high}")
                binaries += [name] * (variable["type"] == "b")
    sections = [["Minimize", f"cost: {written(cost)}"], ["Subject To", *rows], ["Bounds", *bounds],
                ["General", *binaries], ["End\n"]]
    return "\n".join("\n ".join(lines) for lines in sections)


def glpsol(path: Path) -> Result:
    printed, seconds = timed(["glpsol", "--lp", str(path), "--tmlim", str(TIME_LIMIT),
                              "-w", "/dev/stdout"])
    found = re.search(r"^s mip \d+ \d+ o (\S+)", printed, re.M)
    return float(found[1]) if found else None, seconds


def cbc(path: Path) -> Result:
    printed, seconds = timed(["cbc", str(path), "sec", str(TIME_LIMIT), "solve"])
    found = re.search(r"Optimal solution found.*?Objective value:\s+(\S+)", printed, re.S)
    return float(found[1]) if found else None, seconds


def mpc(mldc: str, model: list[str], problem: Json, start: list[float]) -> Result:
    vectors = {"x0": start, "ref": problem["reference"], "state-weight": problem["state_weight"],
               "input-weight": problem["input_weight"]}
    printed, seconds = timed([
        mldc, "mpc", *model, "--json", f"--horizon={problem['horizon']}",
        f"--time-limit={TIME_LIMIT}",
        *(f"--{name}={','.join(map(repr, values))}" for name, values in vectors.items())])
    answer = json.loads(printed or "{}")
    return answer["cost"] if answer.get("status") == "optimal" else None, seconds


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


def speedups(args: argparse.Namespace, problem: Json, folder: Path) -> list[float]:
    path = args.problems.parent / problem["model"]
    model = [str(path), *(f"-D{name}={value}" for name, value in problem.get("params", {}).items())]

    def solve(solver: Callable[[Path], Result], form: str, start: list[float]) -> Result:
        mld = compile_model(args.mldc, model, form, folder)
        (folder / "p.lp").write_text(textbook_program(mld, problem, start))
        return solver(folder / "p.lp")

    if args.what == "mpc":
        return [compare(path.stem, [(solve(glpsol, "classic", x), mpc(args.mldc, model, problem, x))
                                    for x in problem["starts"]])]
    return [compare(f"{path.stem}, {solver.__name__}",
                    [(solve(solver, "classic", x), solve(solver, "tight", x))
                     for x in problem["starts"]]) for solver in (glpsol, cbc)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["mpc", "form"])
    parser.add_argument("mldc", help="the program, such as build/mldc")
    parser.add_argument("--problems", type=Path, default=Path(__file__).parent / "mpc.json",
                        help="a file like bench/mpc.json")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        ratios = [ratio for problem in json.loads(args.problems.read_text())
                  for ratio in speedups(args, problem, Path(folder))]
    print(f"speed-up: {geometric_mean(ratios):.1f}x geometric mean, {min(ratios):.1f}x at worst")


if __name__ == "__main__":
    main()
