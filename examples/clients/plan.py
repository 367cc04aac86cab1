#!/usr/bin/python3
"""Plan a model's inputs from mldc's JSON, with scipy.optimize.milp (SciPy 1.9 or later).

    mldc examples/cart.hys -5 -o cart.json
    python3 examples/clients/plan.py cart.json --horizon 8 position=8

The plan leaves from the states' start values. It minimises the distance of the named states from
their targets at steps 1 to N, in the 1-norm.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

Record = dict[str, Any]


def matrix(mld: Record, name: str) -> sparse.coo_matrix:
    entry = mld["matrices"][name]
    return sparse.coo_matrix((entry["value"], (entry["row"], entry["col"])), shape=entry["shape"])


def plan(mld: Record, horizon: int, targets: dict[str, float]) -> tuple[float, list[Record]] | None:
    """The least cost, and each step's values by name; None when no plan exists."""
    # A step's unknowns are w = [x u d z], then how far each target is missed. The last step's
    # only use is its x.
    variables = [v for v in mld["variables"] if v["kind"] != "y"]
    states = [v for v in variables if v["kind"] == "x"]
    position = {v["name"]: v["position"] for v in states}
    misses, width = len(targets), len(variables) + len(targets)

    def over_a_step(*names: str) -> sparse.coo_matrix:
        blocks = [-matrix(mld, n[1:]) if n[0] == "-" else matrix(mld, n) for n in names]
        return sparse.hstack([*blocks, sparse.coo_matrix((blocks[0].shape[0], misses))])

    def at_each_step(name: str) -> NDArray[np.float64]:
        return np.tile(matrix(mld, name).toarray().ravel(), horizon)

    now, then = sparse.eye(horizon, horizon + 1), sparse.eye(horizon, horizon + 1, k=1)
    unit = sparse.eye(width, format="csr")
    aimed, missed = unit[[position[name] for name in targets]], unit[len(variables) :]
    goal = np.tile(list(targets.values()), horizon)
    dynamics = sparse.kron(then, unit[: len(states)]) - sparse.kron(
        now, over_a_step("A", "B1", "B2", "B3")
    )
    constraints = [
        LinearConstraint(dynamics, at_each_step("B5"), at_each_step("B5")),
        LinearConstraint(
            sparse.kron(now, over_a_step("-E4", "-E1", "E2", "E3")), ub=at_each_step("E5")
        ),
        LinearConstraint(sparse.kron(then, aimed - missed), ub=goal),
        LinearConstraint(sparse.kron(then, aimed + missed), lb=goal),
    ]

    # The rows do not hold x and u inside their bounds, and are right only inside them.
    def bounds(side: str, absent: float) -> NDArray[np.float64]:
        step = [absent if v[side] is None else v[side] for v in variables] + [absent] * misses
        return np.tile(np.array(step, dtype=float), horizon + 1)

    lower, upper = bounds("min", -np.inf), bounds("max", np.inf)
    lower[: len(states)] = upper[: len(states)] = [v["start"] for v in states]
    binary = np.tile([v["type"] == "b" for v in variables] + [False] * misses, horizon + 1)
    cost = np.asarray(sparse.kron(then, missed).sum(axis=0)).ravel()

    result = milp(
        cost,
        constraints=constraints,
        integrality=binary,
        bounds=Bounds(lower, upper),
        options={"mip_rel_gap": 0},
    )
    if not result.success:
        return None
    steps = result.x.reshape(horizon + 1, width)
    return result.fun, [
        {v["name"]: value for v, value in zip(variables, step, strict=False)} for step in steps
    ]


def target(text: str) -> tuple[str, float]:
    name, value = text.split("=")
    return name, float(value)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("file", type=Path, help="what mldc -o FILE.json wrote")
    parser.add_argument("targets", type=target, nargs="+", metavar="STATE=VALUE")
    parser.add_argument("--horizon", type=int, default=10)
    arguments = parser.parse_args()
    mld = json.loads(arguments.file.read_text(encoding="utf-8"))
    states, inputs = ([v["name"] for v in mld["variables"] if v["kind"] == kind] for kind in "xu")
    for name, _ in arguments.targets:
        if name not in states:
            parser.error(f"{name} is none of the states {', '.join(states)}")

    found = plan(mld, arguments.horizon, dict(arguments.targets))
    if found is None:
        sys.exit("no plan was found")
    cost, steps = found
    print("step", *(f"{name:>10}" for name in states + inputs))
    for k, step in enumerate(steps):
        names = states + inputs if k < arguments.horizon else states
        print(f"{k:4}", *(f"{round(step[name], 4) + 0.0:10.4f}" for name in names))
    print(f"cost {cost:.4f}")


if __name__ == "__main__":
    main()
