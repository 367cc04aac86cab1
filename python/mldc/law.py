"""An explicit control law: the best first input for every state, with no solver."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ._native import Array, PathLike, c_string, ffi, format_named, lib, pointer_to, text_of
from ._session import Session
from .answers import matrix
from .errors import InfeasibleError
from .layout import Layout, Values, Variable


@dataclass(frozen=True, eq=False)
class Region:
    """Where H p <= K, the input is F p + g."""

    H: Array
    K: Array
    F: Array
    g: Array


class Law:
    """Is made by `Model.explicit` or `load_law`. `report` is the JSON of `mldc explicit`, if any.

    Its `parameters` are the states, and then those of the keyword `free`.

    >>> law = mldc.compile("examples/cart.hys").explicit(horizon=2, ref={"position": 8})
    >>> law([0, 0, 3])
    array([1., 1.])
    """

    def __init__(self, text: str | bytes, report: dict[str, Any] | None = None) -> None:
        self.report = report
        self._session = Session()
        self._session.run(self._parse, text.encode() if isinstance(text, str) else text)
        self.parameters = self._layout.names

    def _parse(self, text: bytes) -> None:
        made = ffi.new("mldc_law **")
        self._session.check(lib.mldc_law_parse(self._session.handle, text, len(text), made))
        self._law = made[0]
        self._layout = Layout("parameters", self._variables(b"p"))
        self.inputs = tuple(variable.name for variable in self._variables(b"u"))

    def _variables(self, vector: bytes) -> list[Variable]:
        count = lib.mldc_law_size(self._law, b"n" + vector)
        found = [lib.mldc_law_variable_at(self._law, vector, index) for index in range(count)]
        variables = []
        for entry in found:
            name = text_of(entry.name)
            source = re.sub(r"\.(possibly|certainly)$", "", name) if entry.is_binary else name
            kind = "TERNARY" if source != name else "BOOL" if entry.is_binary else "REAL"
            variables.append(Variable(name, entry.min, entry.max, kind != "REAL", source, kind))
        return variables

    def __reduce__(self) -> tuple[Any, ...]:
        return Law, (self.render("json"), self.report)

    def __repr__(self) -> str:
        count = self._session.run(lib.mldc_law_size, self._law, b"regions")
        return f"<Law: {count} regions over {', '.join(self.parameters)}>"

    def _point(self, parameters: Values) -> Array:
        point = self._layout.vector(parameters)
        if not np.isfinite(point).all():
            raise ValueError(
                f"{self.parameters[np.isfinite(point).argmin()]!r} needs a finite value"
            )
        return point

    def _evaluate(self, parameters: Values, cost: Any) -> Array:
        point, u = self._point(parameters), np.empty(len(self.inputs))
        arguments = self._law, pointer_to(point), pointer_to(u), cost
        if self._session.run(lib.mldc_law_control, *arguments) != lib.MLDC_OK:
            raise InfeasibleError(f"the law has no input at {point}")
        return u

    def __call__(self, parameters: Values) -> Array:
        """The input. It raises InfeasibleError where there is no plan."""
        return self._evaluate(parameters, ffi.NULL)

    def cost(self, parameters: Values) -> float:
        """That of the plan which the input begins."""
        cost = ffi.new("double *")
        self._evaluate(parameters, cost)
        return float(cost[0])

    def region(self, parameters: Values) -> int | None:
        """The place in `regions`, or None where there is no plan."""
        point = pointer_to(self._point(parameters))
        index: int = self._session.run(lib.mldc_law_region, self._law, point)
        return index if index >= 0 else None

    @cached_property
    def regions(self) -> list[Region]:
        """They may overlap, and then the cheapest counts."""
        width = len(self.parameters)
        return [
            Region(
                matrix(region["H"], width),
                np.array(region["K"], dtype=float),
                matrix(region["F"], width),
                np.array(region["g"], dtype=float),
            )
            for region in json.loads(self.render("json"))["regions"]
        ]

    def render(self, format: Literal["c", "json", "matlab"], name: str = "law") -> str:
        """The text of a file. The code's names come from `name`."""

        def render() -> str:
            text = ffi.new("char **")
            self._session.check(
                lib.mldc_law_render(self._law, format_named(format), c_string(name), text, ffi.NULL)
            )
            return text_of(text[0])

        return self._session.run(render)

    def write(self, path: PathLike) -> None:
        """Writes a file that ends in .h, .json or .m."""
        self._session.run(
            lambda: self._session.check(lib.mldc_law_write(self._law, c_string(path)))
        )


def load_law(path: PathLike) -> Law:
    """Reads the JSON that `Law.write` or `mldc explicit` has written."""
    return Law(Path(path).read_bytes())
