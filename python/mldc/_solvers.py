"""Hands the library's strengthened program to HiGHS, SCIP or Gurobi.

The library takes only the binaries and the bound of an answer. It solves for the rest itself, and
replays the plan.
"""

import importlib
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ._extras import require
from ._native import Array, copy_of, ffi, lib, sparse_of
from ._session import keep_exception, on_main_thread

# A threshold's band is 1e-6 wide, and the solvers' usual tolerances would step over it.
FEASIBILITY = 1e-8
INTEGRALITY = 1e-9


@dataclass(frozen=True)
class Program:
    """As mldc_program."""

    rows: Any
    row_min: Array
    row_max: Array
    min: Array
    max: Array
    cost: Array
    square: Array
    is_integer: Array
    constant: float
    gap: float
    seconds: float
    nodes: int
    threads: int


class Outcome(NamedTuple):
    is_optimal: bool
    is_infeasible: bool
    point: Any  # or None
    bound: float
    nodes: int


class Solve(Protocol):
    def run(self) -> Outcome: ...

    def stop(self) -> None:
        """Is called from another thread than `run`."""


class Highs:
    def __init__(self, highspy: Any, program: Program) -> None:
        self.highspy = highspy
        self.is_mixed = bool(program.is_integer.any())
        self.highs = highs = highspy.Highs()
        for name, value in {
            "output_flag": False,
            "mip_rel_gap": program.gap,
            "mip_abs_gap": program.gap,
            "mip_feasibility_tolerance": FEASIBILITY,
            "time_limit": program.seconds,
            "mip_max_nodes": program.nodes or highspy.kHighsIInf,
            "threads": program.threads,
        }.items():
            highs.setOptionValue(name, value)
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = program.rows.shape
        lp.offset_, lp.col_cost_ = program.constant, program.cost
        lp.col_lower_, lp.col_upper_ = program.min, program.max
        lp.row_lower_, lp.row_upper_ = program.row_min, program.row_max
        matrix = lp.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_ = program.rows.indptr, program.rows.indices
        matrix.value_ = program.rows.data
        if self.is_mixed:
            lp.integrality_ = [highspy.HighsVarType(int(kind)) for kind in program.is_integer]
        highs.passModel(lp)
        highs.HandleUserInterrupt = True

    def run(self) -> Outcome:
        try:
            self.highs.run()
        finally:
            # HiGHS keeps workers for each thread that has called it, and refuses another number.
            self.highspy.Highs.resetGlobalScheduler(True)
        status, statuses = self.highs.getModelStatus(), self.highspy.HighsModelStatus
        info = self.highs.getInfo()
        is_optimal = status == statuses.kOptimal
        has_point = is_optimal or info.primal_solution_status == 2
        plain_bound = info.objective_function_value if is_optimal else -math.inf
        return Outcome(
            is_optimal,
            status == statuses.kInfeasible,
            self.highs.getSolution().col_value if has_point else None,
            info.mip_dual_bound if self.is_mixed else plain_bound,
            info.mip_node_count,
        )

    def stop(self) -> None:
        self.highs.cancelSolve()


class Scip:
    def __init__(self, pyscipopt: Any, program: Program) -> None:
        self.scip = scip = pyscipopt.Model()
        scip.hideOutput()
        scip.setParams(
            {
                "misc/catchctrlc": False,
                # Its derivatives crash once they have been used on 64 threads, one after another.
                "nlp/disable": True,
                "limits/gap": program.gap,
                "limits/absgap": program.gap,
                "limits/time": min(program.seconds, 1e20),
                "limits/totalnodes": program.nodes or -1,
                "numerics/feastol": 10 * FEASIBILITY,
            }
        )
        self.columns = columns = [
            scip.addVar(vtype="I" if whole else "C", lb=low, ub=high, obj=cost)
            for whole, low, high, cost in zip(
                program.is_integer, program.min, program.max, program.cost, strict=True
            )
        ]
        scip.addObjoffset(program.constant)
        # SCIP's cost is linear, so each square gets a column above it.
        for j in np.flatnonzero(program.square):
            scip.addCons(program.square[j] * columns[j] * columns[j] <= scip.addVar(obj=1))
        rows = program.rows
        for i, (low, high) in enumerate(zip(program.row_min, program.row_max, strict=True)):
            terms = range(rows.indptr[i], rows.indptr[i + 1])
            total = pyscipopt.quicksum(rows.data[k] * columns[rows.indices[k]] for k in terms)
            scip.addCons(pyscipopt.scip.ExprCons(total, max(low, -1e20), min(high, 1e20)))

    def run(self) -> Outcome:
        scip = self.scip
        scip.optimizeNogil()
        status, bound = scip.getStatus(), scip.getDualbound()
        best = scip.getBestSol() if scip.getNSols() else None
        return Outcome(
            status in ("optimal", "gaplimit"),
            status == "infeasible",
            None if best is None else [best[column] for column in self.columns],
            -math.inf if scip.isInfinity(abs(bound)) else bound,
            scip.getNTotalNodes(),
        )

    def stop(self) -> None:
        self.scip.interruptSolve()


class Gurobi:
    def __init__(self, gurobipy: Any, program: Program) -> None:
        self.statuses = gurobipy.GRB
        self.environment = gurobipy.Env(params={"OutputFlag": 0})
        self.model = model = gurobipy.Model(env=self.environment)
        for name, value in {
            "MIPGap": program.gap,
            "MIPGapAbs": program.gap,
            "FeasibilityTol": FEASIBILITY,
            "IntFeasTol": INTEGRALITY,
            "TimeLimit": program.seconds,
            "NodeLimit": program.nodes or math.inf,
            "Threads": program.threads,
            "DualReductions": 0,  # with them it cannot tell infeasible from unbounded
        }.items():
            model.setParam(name, value)
        kinds = np.where(program.is_integer, "I", "C")
        self.columns = model.addMVar(len(kinds), program.min, program.max, vtype=kinds)
        equal = program.row_min == program.row_max
        for sense, side, chosen in (
            ("=", program.row_min, equal),
            (">", program.row_min, np.isfinite(program.row_min) & ~equal),
            ("<", program.row_max, np.isfinite(program.row_max) & ~equal),
        ):
            model.addMConstr(
                program.rows[np.flatnonzero(chosen)], self.columns, sense, side[chosen]
            )
        squares = importlib.import_module("scipy.sparse").diags(program.square, format="csr")
        model.setMObjective(
            squares if program.square.any() else None, program.cost, program.constant
        )

    def run(self) -> Outcome:
        model = self.model
        model.optimize()
        is_optimal = model.Status == self.statuses.OPTIMAL
        plain_bound = model.ObjVal if is_optimal else -math.inf
        return Outcome(
            is_optimal,
            model.Status == self.statuses.INFEASIBLE,
            self.columns.X if model.SolCount else None,
            getattr(model, "ObjBound", -math.inf) if model.IsMIP else plain_bound,
            int(model.NodeCount),
        )

    def stop(self) -> None:
        self.model.terminate()


def _finish(solve: Solve) -> Outcome:
    """The main thread hears no signal while it is in a solver, so it waits for another."""
    if not on_main_thread():
        return solve.run()
    results: list[Outcome | BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            results.append(solve.run())
        except BaseException as error:  # noqa: BLE001 - the waiting thread raises it
            results.append(error)
        done.set()

    worker = threading.Thread(target=work, name="mldc solver")
    try:
        worker.start()
        while not done.wait(0.1):
            pass
    finally:
        # A solver that has not begun yet would miss one request.
        while not done.is_set() and worker.is_alive():
            solve.stop()
            done.wait(0.05)
    if isinstance(results[0], BaseException):
        raise results[0]
    return results[0]


def _callback(package: str, pose: Callable[[Any, Program], Solve]) -> Any:
    def answer(_data: object, given: Any, solution: Any) -> int:
        height, width = given.rows.rows, given.rows.columns
        program = Program(
            sparse_of(given.rows),
            copy_of(given.row_min, height),
            copy_of(given.row_max, height),
            copy_of(given.min, width),
            copy_of(given.max, width),
            copy_of(given.cost, width),
            copy_of(given.square, width),
            copy_of(given.is_integer, width, np.intc),
            given.constant,
            given.gap,
            given.seconds,
            given.nodes,
            given.threads,
        )
        outcome = _finish(pose(importlib.import_module(package), program))
        if outcome.point is not None:
            solution.point[0:width] = [float(value) for value in outcome.point]
            solution.has_point = 1
        solution.bound, solution.nodes = outcome.bound, outcome.nodes
        if outcome.is_infeasible:
            return int(lib.MLDC_REFUTED)
        return int(lib.MLDC_OK if outcome.is_optimal else lib.MLDC_UNDECIDED)

    return ffi.callback("mldc_solver", answer, error=lib.MLDC_ERROR, onerror=keep_exception)


class Solver(NamedTuple):
    package: str
    callback: Any
    takes_squares: bool


SOLVERS = {
    "highs": Solver("highspy", _callback("highspy", Highs), takes_squares=False),
    "scip": Solver("pyscipopt", _callback("pyscipopt", Scip), takes_squares=True),
    "gurobi": Solver("gurobipy", _callback("gurobipy", Gurobi), takes_squares=True),
}


def delegate(query: Any, name: str) -> None:
    if name not in SOLVERS:
        raise ValueError(f"there is no solver {name!r}; choose from {', '.join(SOLVERS)}")
    solver = SOLVERS[name]
    require(solver.package, f"solver={name!r}")
    lib.mldc_query_delegate(query, solver.callback, ffi.NULL, solver.takes_squares)
