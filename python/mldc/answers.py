"""The answers that are no trajectory. They are plain data, and outlive their model."""

from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ._native import Array
from .layout import Layouts


class Answer:
    """`status` and `data` are those of the command's JSON."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = data
        self.status: str = data["status"]

    @property
    def reason(self) -> str | None:
        """The verdict in words, where the status alone does not tell all."""
        return self.data.get("reason")

    def __bool__(self) -> NoReturn:
        # Else `if model.verify():` would pass a model that is refuted.
        raise TypeError(f"a {type(self).__name__} is neither true nor false; read its status")

    def _remarks(self) -> list[str]:
        return [self.reason] if self.reason else []

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {'; '.join([self.status, *self._remarks()])}>"


class Verification(Answer):
    """The status is "proved", "refuted" or "unknown"."""

    @property
    def proved(self) -> bool:
        return self.status == "proved"

    @property
    def refutation(self) -> dict[str, Any] | None:
        return self.data.get("refutation")

    @property
    def findings(self) -> list[dict[str, Any]]:
        return list(self.data.get("findings", []))

    def _remarks(self) -> list[str]:
        return [self.refutation["message"]] if self.refutation else super()._remarks()


class Check(Answer):
    """The status is "checked", "infeasible" or "undecided"."""

    @property
    def findings(self) -> list[dict[str, Any]]:
        return list(self.data.get("findings", []))

    @property
    def answers(self) -> dict[str, str]:
        """For each condition of `ask`: "true", "false", "unknown" or "undecided"."""
        return {entry["ask"]: entry["answer"] for entry in self.data.get("answers", [])}

    @property
    def conflict(self) -> list[dict[str, Any]]:
        return list(self.data.get("conflict", []))

    def _remarks(self) -> list[str]:
        asked = [f"{ask}: {answer}" for ask, answer in self.answers.items()]
        return asked + [finding["message"] for finding in (self.findings + self.conflict)[:20]]


class Equilibrium(Answer):
    """The status is "found", "none" or "undecided". `x`, `u` and `y` are None without a point."""

    def __init__(self, data: dict[str, Any], layouts: Layouts, *rows: Array) -> None:
        super().__init__(data)
        self._values: dict[str, Array] = {}
        point: list[Array | None] = [None] * 3
        for k, layout in enumerate(layouts[:3] if len(rows[0]) else ()):
            point[k] = rows[k][0]
            for name in (*layout.places, *layout.arrays):
                self._values[name] = layout.column(rows[k][0], name)[()]
        self.x, self.u, self.y = point

    @property
    def unique(self) -> bool | None:
        """None when that is not decided."""
        return self.data.get("unique")

    def __getitem__(self, name: str) -> Array:
        return self._values[name]

    def _remarks(self) -> list[str]:
        return super()._remarks() if self.x is None else [f"x = {self.x}", f"u = {self.u}"]


@dataclass(frozen=True, eq=False)
class Mode:
    """Where H [x; u] <= K, the step is x+ = A x + B u + f and y = C x + D u + g."""

    H: Array
    K: Array
    A: Array
    B: Array
    f: Array
    C: Array
    D: Array
    g: Array


def matrix(rows: Any, width: int) -> Array:
    """JSON keeps no width for a matrix without rows."""
    return np.array(rows, dtype=float).reshape(len(rows), width)


class PiecewiseAffine:
    """A model's modes. `data` is the JSON of `mldc pwa`."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.data = data
        self.states: tuple[str, ...] = tuple(data["names"]["x"])
        self.inputs: tuple[str, ...] = tuple(data["names"]["u"])
        self.outputs: tuple[str, ...] = tuple(data["names"]["y"])
        nx, nu = len(self.states), len(self.inputs)
        widths = {"H": nx + nu, "A": nx, "B": nu, "C": nx, "D": nu}
        self.modes = [
            Mode(
                **{name: matrix(mode[name], width) for name, width in widths.items()},
                **{name: np.array(mode[name], dtype=float) for name in "Kfg"},
            )
            for mode in data["modes"]
        ]

    def __repr__(self) -> str:
        return f"<PiecewiseAffine: {len(self.modes)} modes>"
