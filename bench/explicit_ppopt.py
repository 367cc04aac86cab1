#!/usr/bin/env python3
"""Solve an explicit control problem with PPOPT: explicit_ppopt.py MLD.json OPTIONS SECONDS

OPTIONS is a JSON object of `mldc explicit`'s options: horizon, norm, ref, state-weight and
input-weight. The program has the classic rows along the horizon, with the states eliminated. A
binary state is no parameter of PPOPT's, so each of its values is a program. The last line printed
is JSON: whether it finished, the regions, the mode sequences that failed, and the CPU seconds
without the imports.
"""

from __future__ import annotations

import itertools
import json
import os
import signal
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from ppopt.mp_solvers.mitree import MITree
from ppopt.mp_solvers.solve_mpqp import mpqp_algorithm, solve_mpqp
from ppopt.mpmilp_program import MPMILP_Program
from ppopt.mpmiqp_program import MPMIQP_Program

Json = dict[str, Any]
Array = Any  # each row is an affine function of [decisions; parameters; 1]


def matrix(mld: Json, name: str) -> Array:
    sparse = mld["matrices"][name]
    dense = np.zeros(sparse["shape"])
    for i, j, value in zip(sparse["row"], sparse["col"], sparse["value"], strict=False):
        dense[i, j] = value
    return dense


def bound_rows(variables: list[Json], values: Array, one: Array) -> list[Array]:
    """Rows that are at most 0."""
    return [
        sign * (value - variable[end] * one)
        for variable, value in zip(variables, values, strict=False)
        for sign, end in ((1, "max"), (-1, "min"))
        if variable["type"] == "r" and variable[end] is not None
    ]


def program(mld: Json, options: Json, truths: tuple[int, ...]) -> Any:
    states = [v for v in mld["variables"] if v["kind"] == "x"]
    chosen = [v for v in mld["variables"] if v["kind"] in "udz"]
    inputs = [v for v in chosen if v["kind"] == "u"]
    horizon, squares = options["horizon"], options.get("norm") == 2
    weights = np.tile(
        np.r_[options["state-weight"], options.get("input-weight", [0] * len(inputs))], horizon
    )
    decisions = horizon * len(chosen) + (0 if squares else np.count_nonzero(weights))
    reals = len(states) - len(truths)
    unit = np.eye(decisions + reals + 1)
    one = unit[-1:]
    x = np.vstack([unit[decisions:-1], np.outer(truths, one)])
    domain = np.vstack(bound_rows(states, x, one))
    update = np.hstack([matrix(mld, name) for name in ("A", "B1", "B2", "B3", "B5")])
    limits = np.hstack(
        [
            sign * matrix(mld, name)
            for sign, name in zip((-1, -1, 1, 1, -1), "E4 E1 E2 E3 E5".split(), strict=False)
        ]
    )
    rows, errors = [], []
    for step in range(horizon):
        w = unit[step * len(chosen) : (step + 1) * len(chosen)]
        whole = np.vstack([x, w, one])
        x = update @ whole
        rows += [limits @ whole, *bound_rows(inputs, w, one), *bound_rows(states, x, one)]
        errors += [x - np.outer(options.get("ref", [0] * len(states)), one), w[: len(inputs)]]
    error, weights = np.vstack(errors)[weights > 0], weights[weights > 0]
    slack = unit[horizon * len(chosen) : decisions]
    table = np.vstack(rows if squares else [*rows, error - slack, -error - slack])
    v, t = slice(0, decisions), slice(decisions, -1)
    common = {
        "A": table[:, v],
        "b": -table[:, -1:],
        "F": -table[:, t],
        "A_t": domain[:, t],
        "b_t": -domain[:, -1:],
        "binary_indices": [i for i, w in enumerate(chosen * horizon) if w["type"] == "b"],
    }
    if not squares:
        return MPMILP_Program(
            c=(weights @ slack)[v, None], H=np.zeros((decisions, reals)), **common
        )
    form = 2 * error.T @ (weights[:, None] * error)
    # PPOPT needs a definite matrix, and the auxiliaries cost nothing.
    return MPMIQP_Program(
        Q=form[v, v] + 1e-6 * np.eye(decisions),
        H=form[v, t],
        c=form[v, -1:],
        Q_t=form[t, t],
        c_t=form[t, -1:],
        c_c=form[-1:, -1:] / 2,
        **common,
    )


def regions_of(whole: Any, binaries: list[int]) -> int | None:
    """By the geometric algorithm, or where that raises an error, by the graph one."""
    for algorithm in (mpqp_algorithm.geometric, mpqp_algorithm.graph):
        try:
            sequence = whole.generate_substituted_problem(binaries)
            return len(solve_mpqp(sequence, algorithm).critical_regions)
        except (IndexError, TypeError, ValueError, np.linalg.LinAlgError):
            continue
    return None


def main() -> None:
    """PPOPT's own enumeration, but that a sequence on which it raises an error is only counted."""
    mld, options = json.loads(Path(sys.argv[1]).read_text()), json.loads(sys.argv[2])
    binaries = sum(v["kind"] == "x" and v["type"] == "b" for v in mld["variables"])
    start, counts = time.process_time(), {"regions": 0, "failed": 0}

    def report(finished: bool) -> None:
        print(
            json.dumps({**counts, "finished": finished, "seconds": time.process_time() - start}),
            flush=True,
        )
        os._exit(0)  # an exception could be caught inside PPOPT

    signal.signal(signal.SIGPROF, lambda *_: report(False))
    signal.setitimer(signal.ITIMER_PROF, float(sys.argv[3]))
    for truths in itertools.product((0, 1), repeat=binaries):
        whole = program(mld, options, truths)
        for leaf in MITree(whole, depth=0).get_full_leafs():
            regions = regions_of(whole, leaf.fixed_bins)
            counts["regions"] += regions or 0
            counts["failed"] += regions is None
    report(True)


if __name__ == "__main__":
    main()
