"""Other solvers, each with its defaults but for the gap, the time limit and, if asked, the threads.

Only the solve is timed, not reading the program. A solver's package is imported when it is used.
"""

from __future__ import annotations

import math
import multiprocessing
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from textbook import Program, Terms

GAP = 1e-6
DENSE_ENTRIES = 5e7
DAQP_BINARY = 16
DAQP_TIME_LIMIT = (5, -7)  # its flags, with a point and without


@dataclass(frozen=True)
class Job:
    path: Path
    program: Program | None  # None for an export
    limit: float
    threads: int | None
    cpu: bool  # whether the seconds are the CPU's, or the clock's

    def timed(self, solve: Callable[[], Any]) -> tuple[Any, float]:
        clock = time.process_time if self.cpu else time.perf_counter
        start = clock()
        return solve(), clock() - start


@dataclass(frozen=True)
class Result:
    status: str  # optimal, limit, infeasible, or why there is no answer
    cost: float | None = None
    seconds: float = math.nan


def highs(job: Job) -> Result:
    solver = import_module("highspy").Highs()
    for name, value in {
        "output_flag": False,
        "mip_rel_gap": GAP,
        "time_limit": job.limit,
        "threads": job.threads or 0,
    }.items():
        solver.setOptionValue(name, value)
    solver.readModel(str(job.path))
    _, seconds = job.timed(solver.run)
    status, cost = solver.getModelStatus().name, solver.getInfo().objective_function_value
    known = {"kOptimal": "optimal", "kTimeLimit": "limit", "kInfeasible": "infeasible"}
    return Result(
        known.get(status, status), cost if solver.getSolution().value_valid else None, seconds
    )


def scip(job: Job) -> Result:
    solver = import_module("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(str(job.path))
    solver.setParams({"limits/gap": GAP, "limits/time": job.limit})
    _, seconds = job.timed(solver.optimize)
    status = solver.getStatus()
    return Result(
        {"gaplimit": "optimal", "timelimit": "limit"}.get(status, status),
        solver.getObjVal() if solver.getNSols() else None,
        seconds,
    )


def gurobi(job: Job) -> Result:
    gurobipy = import_module("gurobipy")
    settings = {"OutputFlag": 0, "MIPGap": GAP, "TimeLimit": job.limit, "Threads": job.threads or 0}
    try:
        solver = gurobipy.read(str(job.path), gurobipy.Env(params=settings))
        _, seconds = job.timed(solver.optimize)
    except gurobipy.GurobiError as error:
        return Result(
            "beyond its licence"
            if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED
            else str(error)
        )
    codes = gurobipy.GRB
    known = {codes.OPTIMAL: "optimal", codes.TIME_LIMIT: "limit", codes.INFEASIBLE: "infeasible"}
    return Result(
        known.get(solver.Status, f"status {solver.Status}"),
        solver.ObjVal if solver.SolCount else None,
        seconds,
    )


def condensed(program: Program, free: list[str]) -> tuple[Any, Any, Any]:
    """The rows, their limits and the weighted errors, whose last column is a constant."""
    eye = np.identity(len(free) + 1)
    values = {name: low * eye[-1] for name, (low, high) in program.bounds.items() if low == high}
    values |= dict(zip(free, eye[:-1], strict=True))

    def row(terms: Terms) -> Any:
        return sum((value * values[name] for name, value in terms), 0 * eye[-1])

    for name, (terms, constant) in program.definitions.items():
        values[name] = row(terms) + constant * eye[-1]
    bounded = free + [
        name for name in program.definitions if any(map(math.isfinite, program.bounds[name]))
    ]
    rows = np.array(
        [values[name] for name in bounded] + [row(terms) for terms, _ in program.limits]
    )
    sides = np.array(
        [program.bounds[name] for name in bounded]
        + [(-math.inf, high) for _, high in program.limits]
    )
    errors = np.array([weight**0.5 * values[name] for name, weight in program.squares])
    return rows[:, :-1], (sides - rows[:, -1:]).clip(-1e30, 1e30), errors


def daqp(job: Job) -> Result:
    """DAQP is dense, so the states are eliminated. It regularises the singular Hessian itself."""
    package, program = import_module("daqp"), job.program
    assert program
    free = [
        name
        for name, (low, high) in program.bounds.items()
        if low < high and name not in program.definitions
    ]
    if len(free) * (len(program.limits) + len(program.bounds)) > DENSE_ENTRIES:
        return Result("too large to be dense")
    rows, sides, errors = condensed(program, free)
    hessian, gradient = (2 * errors[:, :-1].T @ part for part in (errors[:, :-1], errors[:, -1]))
    senses = np.zeros(len(sides), np.intc)
    senses[: len(free)] = DAQP_BINARY * np.isin(free, program.integers)
    arguments = (hessian, gradient, rows[len(free) :].copy(), *sides.T[::-1].copy(), senses)
    (point, _, flag, _), seconds = job.timed(
        lambda: package.solve(
            *arguments, iter_limit=2**31 - 1, rel_subopt=GAP, time_limit=job.limit
        )
    )
    cost = float(np.square(errors @ np.append(point, 1)).sum()) if flag > 0 else None
    if flag in DAQP_TIME_LIMIT:
        return Result("limit", cost, seconds)
    return Result("optimal" if flag > 0 else f"fails with flag {flag}", cost, seconds)


SOLVERS = {"highs": highs, "scip": scip, "gurobi": gurobi, "daqp": daqp}
PACKAGES = {"highs": "highspy", "scip": "pyscipopt", "gurobi": "gurobipy", "daqp": "daqp"}


def solve(name: str, job: Job) -> Result:
    """In a process of its own, so that a hang or a crash costs only this result."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=lambda: writer.send(SOLVERS[name](job)))
    child.start()
    writer.close()
    try:
        result: Result = (
            reader.recv() if reader.poll(1.5 * job.limit + 10) else Result("limit", None, job.limit)
        )
    except EOFError:
        result = Result("crashes")
    child.kill()
    child.join()
    return result
