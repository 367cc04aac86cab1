"""A closed loop whose plant is a Python function. The library charges the steps."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._native import Array
from .errors import ViolationError
from .layout import Layouts, by_name
from .trajectory import Plan


@dataclass(frozen=True)
class Plant:
    function: Callable[[Array, Array], Any] | None
    layouts: Layouts
    start: Array

    def step(self, x: Array, plan: Plan) -> tuple[Array, Array, str | None]:
        """The next state, the outputs, and what the step has broken.

        Whatever the function leaves out is as the plan has it.
        """
        if self.function is None:
            return plan.x[1], plan.y[0], None
        try:
            result = self.function(x.copy(), plan.u[0].copy())
        except ViolationError as error:
            if error.x.shape != x.shape or error.y.shape != plan.y[0].shape:
                raise
            return error.x, error.y, next(d.message for d in error.diagnostics if d.is_error)
        # A tuple of two numbers is a state.
        is_pair = (
            isinstance(result, tuple)
            and len(result) == 2
            and (np.ndim(result[0]) > 0 or by_name(result[0]) is not None)
        )
        reached, y = result if is_pair else (result, plan.y[0])
        if reached is None:
            raise TypeError("the plant has returned None in place of the next state")
        return self.layouts.x.vector(reached, plan.x[1]), self.layouts.y.vector(y, plan.y[0]), None


def close_loop(
    make_plan: Callable[[], Plan],
    explain: Callable[[], str],
    arrive: Callable[[Array, Array], tuple[float, str | None]],
    plant: Plant,
    steps: int,
) -> Plan:
    states, inputs, outputs = [plant.start], list[Array](), list[Array]()
    data: dict[str, Any] = {"status": "optimal", "cost": 0.0, "bound": None, "gap": None}
    data.update(nodes=0, unproved=0)
    for step in range(steps):
        plan = make_plan()
        data["nodes"] += plan.nodes
        if not plan.steps:
            why = explain() if plan.status == "infeasible" else "no plan was found"
            data.update(status=plan.status, reason=f"at step {step}, {why}")
            break
        if plan.status != "optimal":
            data.update(status="feasible", unproved=data["unproved"] + 1)
        if plan.gap is not None:
            data["gap"] = max(data["gap"] or 0.0, plan.gap)
        x, y, broken = plant.step(states[-1], plan)
        cost, stray = arrive(x, y)
        data["cost"] += cost
        states.append(x)
        inputs.append(plan.u[0])
        outputs.append(y)
        if broken or stray:
            data.update(status="infeasible", reason=f"at step {step}, {broken or stray}")
            break
    data["steps"] = len(inputs)
    x, u, y = (
        np.reshape(rows, (len(rows), layout.width))
        for rows, layout in zip((states, inputs, outputs), plant.layouts[:3], strict=True)
    )
    return Plan(data, plant.layouts, x, u, y)
