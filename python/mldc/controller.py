"""A controller that is set up once, and then plans from numbers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ._loop import Plant, close_loop
from ._native import Array, c_string, copy_of, ffi, lib, pointer_to, rows_of, text_of
from ._options import table_of
from ._recipe import Question, Recipe
from ._session import Session, joined, listener
from .errors import InfeasibleError, UndecidedError
from .layout import Layout, Values, by_name, numbers, read_layouts
from .trajectory import Plan

# For each keyword of `set`, the library's signal and the vector that it has.
SIGNALS = {
    "x0": (lib.MLDC_STATE, "x"),
    "u0": (lib.MLDC_LAST_INPUT, "u"),
    "ref": (lib.MLDC_STATE_REFERENCE, "x"),
    "input_ref": (lib.MLDC_INPUT_REFERENCE, "u"),
    "output_ref": (lib.MLDC_OUTPUT_REFERENCE, "y"),
    "u": (lib.MLDC_MEASURED_INPUT, "u"),
}


@dataclass(frozen=True)
class _Snapshot:
    """What a controller has been told since it was made."""

    step: int
    parameters: dict[str, tuple[int, Array]]  # the step at which each was given, in that order
    signals: dict[str, Array]


class Controller:
    """Is made by `Model.controller`. Each plan starts from what the one before has learnt.

    >>> model = mldc.compile("examples/cart.hys")
    >>> controller = model.controller(horizon=4, ref={"position": 2})
    >>> controller.plan([0, 0, 3]).status
    'optimal'
    >>> controller([0, 0, 3])
    array([1., 1.])
    """

    def __init__(
        self, recipe: Recipe, question: Question, snapshot: _Snapshot | None = None
    ) -> None:
        self._recipe, self._question = recipe, question
        self._step = 0
        self._parameters: dict[str, tuple[int, Array]] = {}
        self._plan = ffi.new("mldc_plan **")
        self._session = Session()
        self._session.run(self._build, snapshot)

    def _build(self, snapshot: _Snapshot | None) -> None:
        session = self._session
        self._recipe.compile(session)
        self._layouts = read_layouts(session.handle)
        made = ffi.new("mldc_controller **")

        def make(query: Any) -> None:
            # A copy does not repeat the warnings.
            (session.outcome if snapshot else session.check)(lib.mldc_controller_new(query, made))
            files = {**self._question.files, **session.files_read()}
            self._question = replace(self._question, files=files)

        self._question.put(session, make)
        self._handle = made[0]
        if snapshot:
            for name, (step, values) in snapshot.parameters.items():
                self._skip(step - self._step)
                self._set_parameter(name, values)
            self._skip(snapshot.step - self._step)
            for name, rows in snapshot.signals.items():
                self._set_signal(name, rows)

    def _snapshot(self) -> _Snapshot:
        signals = {name: self._signal(name) for name in SIGNALS}
        return _Snapshot(self._step, dict(self._parameters), signals)

    def __reduce__(self) -> tuple[Any, ...]:
        return Controller, (self._recipe, self._question, self._session.run(self._snapshot))

    def __repr__(self) -> str:
        return f"<Controller for {self._recipe.name}, at step {self._step}>"

    def _skip(self, steps: int) -> None:
        self._session.check(lib.mldc_controller_skip(self._handle, steps))
        self._step += steps

    def _layout(self, name: str) -> Layout:
        layout: Layout = getattr(self._layouts, SIGNALS[name][1])
        return layout

    def _signal(self, name: str) -> Array:
        series = ffi.new("mldc_series *")
        self._session.check(lib.mldc_controller_get(self._handle, SIGNALS[name][0], series))
        return rows_of(series, self._layout(name).width)

    def _set_signal(self, name: str, value: Any) -> None:
        layout, named = self._layout(name), by_name(value)
        rows = layout.rows(value) if named is None else layout.overlay(self._signal(name), named)
        self._session.check(
            lib.mldc_controller_set(self._handle, SIGNALS[name][0], pointer_to(rows), len(rows))
        )

    def _set_parameter(self, name: str, value: Any) -> None:
        if (inner := by_name(value)) is not None:
            for key, entry in inner.items():
                self._set_parameter(f"{name}.{key}", entry)
            return
        values = numbers(value).reshape(-1)
        self._session.check(
            lib.mldc_controller_set_parameter(
                self._handle, c_string(name), pointer_to(values), len(values)
            )
        )
        self._parameters.pop(name, None)
        self._parameters[name] = self._step, values

    def _set(self, signals: Mapping[str, Any]) -> None:
        for keyword, value in signals.items():
            if keyword not in (*SIGNALS, "reference", "disturbance", "params"):
                raise TypeError(f"a controller cannot change {keyword!r} once it is made")
            if value is None:
                continue
            if keyword in SIGNALS:
                self._set_signal(keyword, value)
            elif keyword == "reference":
                for name, column in table_of(self._layouts.x, value).items():
                    owners = [s for s in ("input_ref", "output_ref") if name in self._layout(s)]
                    self._set_signal(owners[0] if owners else "ref", {name: column})
            elif keyword == "disturbance":
                for name, column in table_of(self._layouts.u, value).items():
                    if name in self._layouts.u:
                        self._set_signal("u", {name: column})
                    else:
                        self._set_parameter(name, column)
            else:
                for name, entry in dict(value).items():
                    self._set_parameter(name, entry)

    def set(self, **signals: Any) -> None:
        """Changes what the next plans know. Each holds until it is given again.

        `x0` and `u0` are the state and the last input. `ref`, `input_ref`, `output_ref`, the
        measured inputs `u`, and `params` may have a row for each step from now, of which the last
        holds. `reference` and `disturbance` take the same as tables. Values by name change only
        their own entries.

        >>> controller = mldc.compile("examples/cart.hys").controller(ref={"position": 8})
        >>> controller.set(ref={"position": [0, 0, 0, 1]}, params={"Ts": 0.25})
        """
        self._session.run(self._set, signals)

    def _solve(self, x: Values | None, signals: Mapping[str, Any]) -> Any:
        if x is not None:
            self._set_signal("x0", x)
        if signals:
            self._set(signals)
        lib.mldc_controller_listen(self._handle, listener(), ffi.NULL)
        self._session.check(lib.mldc_controller_plan(self._handle, self._plan))
        return self._plan[0]

    def _make_plan(self, x: Values | None, signals: Mapping[str, Any]) -> Plan:
        plan, layouts = self._solve(x, signals), self._layouts
        data = {"status": text_of(plan.verdict), "nodes": plan.nodes}
        for name, value in (("cost", plan.cost), ("bound", plan.bound), ("gap", plan.gap)):
            data[name] = None if math.isnan(value) else value
        return Plan(
            data,
            layouts,
            rows_of(plan.x, layouts.x.width),
            rows_of(plan.u, layouts.u.width),
            rows_of(plan.y, layouts.y.width),
        )

    def plan(self, x: Values | None = None, **signals: Any) -> Plan:
        """The best plan from `x`, or from where the controller stands. Time does not move on.

        The keywords are those of `set`. An infeasible plan is a result like any other.

        >>> controller = mldc.compile("examples/cart.hys").controller()
        >>> controller.plan({"position": 8, "speed": 3}).status
        'infeasible'
        """
        return self._session.run(self._make_plan, x, signals)

    def _impasse(self) -> InfeasibleError:
        step = ffi.new("int *")
        lib.mldc_controller_listen(self._handle, listener(), ffi.NULL)
        found = self._session.outcome(lib.mldc_controller_explain(self._handle, step))
        where = f" from step {step[0]} of the plan on" if step[0] >= 0 else ""
        message = f"no inputs keep to the constraints{where}\n{joined(found)}"
        return InfeasibleError(message.rstrip(), found)

    def explain(self) -> str:
        """After an infeasible plan: the step, and the constraints in conflict."""
        return str(self._session.run(self._impasse))

    def _control(self, x: Values | None, signals: Mapping[str, Any]) -> Array:
        plan = self._solve(x, signals)
        if not plan.u.steps:
            if plan.status == lib.MLDC_REFUTED:
                raise self._impasse()
            raise UndecidedError(f"no plan was found: {text_of(plan.verdict)}")
        u = copy_of(plan.u.values, self._layouts.u.width)
        self._session.check(lib.mldc_controller_advance(self._handle))
        self._step += 1
        return u

    def __call__(self, x: Values | None = None, **signals: Any) -> Array:
        """The input to apply at `x`. Time moves on by a step, and this becomes the last input.

        At a limit it is that of the best plan so far. With no plan, it raises InfeasibleError or
        UndecidedError. The keywords are those of `set`.
        """
        return self._session.run(self._control, x, signals)

    def _arrive(self, x: Array, y: Array) -> tuple[float, str | None]:
        cost = ffi.new("double *")
        status = lib.mldc_controller_arrive(self._handle, pointer_to(x), pointer_to(y), cost)
        faults = [d.message for d in self._session.outcome(status) if d.is_error]
        self._step += 1
        return cost[0], faults[0] if faults else None

    def simulate(
        self,
        x0: Values | None = None,
        *,
        steps: int,
        plant: Callable[[Array, Array], Any] | None = None,
    ) -> Plan:
        """Closes the loop, on a copy of this controller.

        `plant(x, u)` returns the next state, or a tuple of it and the outputs. Without it the
        plant is the model. The loop ends early if there is no plan, or if the plant leaves the
        declared bounds; the status and `reason` then say so.

        >>> model = mldc.compile("examples/cart.hys")
        >>> controller = model.controller(horizon=4, ref={"position": 2})
        >>> def uphill(x, u):
        ...     return model.step(x, u)[0] - [0, 0.05 * np.cos(x[0]), 0]
        >>> controller.simulate(steps=12, plant=uphill)["position"][-1].round(1).item()
        2.0
        """
        if steps < 1:
            raise ValueError(f"a loop needs at least one step, not {steps}")
        own = Controller(self._recipe, self._question, self._session.run(self._snapshot))
        own.set(x0=x0)
        return close_loop(
            own.plan,
            own.explain,
            lambda x, y: own._session.run(own._arrive, x, y),
            Plant(plant, self._layouts, np.asarray(own._session.run(own._signal, "x0")[0])),
            steps,
        )
