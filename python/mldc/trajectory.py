"""States, inputs and outputs over time: a simulation, a plan, a closed loop or a trace."""

import html
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ._extras import require
from ._native import Array
from ._plotting import draw
from .answers import Answer
from .layout import Layout, Layouts, numbers

SHOWN_ROWS = 24
SHOWN_COLUMNS = 16


class Trajectory(Answer):
    """`x`, `u` and `y` have a row for each step, and `x` has one more for the end.

    They have no rows when the answer has no trajectory. A name gives a variable's column, and an
    array's name a column for each entry. A BOOL is 0 or 1, and a TERNARY 0, 0.5 or 1.

    >>> run = mldc.compile("examples/cart.hys").simulate(u=[1, 0], steps=2)
    >>> run["speed"]
    array([0.   , 0.5  , 0.975])
    >>> run
    <Trajectory: done; 2 steps>
    step  position  speed  charge  push  boost
       0         0      0       3     1      0
       1         0    0.5       3     1      0
       2      0.25  0.975       3
    """

    def __init__(
        self, data: dict[str, Any], layouts: Layouts, x: Array, u: Array, y: Array
    ) -> None:
        super().__init__(data)
        self._layouts = layouts
        self.x, self.u, self.y = x, u, y

    @property
    def steps(self) -> int:
        return len(self.u)

    @property
    def time(self) -> Array:
        """Of each row of `x`. It counts steps unless the model has derivatives."""
        return np.arange(len(self.x), dtype=float) * (self._layouts.sample_time or 1)

    def _vectors(self) -> Iterator[tuple[Layout, Array]]:
        return zip(self._layouts[:3], (self.x, self.u, self.y), strict=True)

    def _others(self) -> dict[str, Any]:
        return {**self.data.get("shown", {}), **self.data.get("parameters", {})}

    def keys(self) -> list[str]:
        """The states, inputs and outputs, and then what `show` adds or a table changes."""
        names = [name for layout, _ in self._vectors() for name in layout.places]
        return list(dict.fromkeys([*names, *self._others()]))

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __getitem__(self, name: str) -> Array:
        for layout, rows in self._vectors():
            if name in layout:
                return layout.column(rows, name)
        others = self._others()
        entries = [name] if name in others else [k for k in others if k.rpartition("(")[0] == name]
        if not name or not entries:
            raise KeyError(f"{name!r} is not among {', '.join(self.keys()[:20])}")
        columns = [numbers([math.nan if v is None else v for v in others[k]]) for k in entries]
        return columns[0] if name in others else np.column_stack(columns)

    def _table(self, names: list[str]) -> dict[str, Array]:
        table = {"time": self.time} if self._layouts.sample_time else {}
        for name in names:
            column = self[name]
            table[name] = np.pad(column, (0, len(self.x) - len(column)), constant_values=np.nan)
        return table

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each step. The last row has only states.

        >>> run = mldc.compile("examples/cart.hys").simulate(u=[1, 0], steps=2)
        >>> run.to_pandas().shape
        (3, 5)
        """
        pandas = require("pandas", "to_pandas()")
        steps = pandas.RangeIndex(len(self.x), name="step")
        return pandas.DataFrame(self._table(self.keys()), index=steps)

    def plot(self, *names: str, against: str | None = None, axes: Any = None) -> Any:
        """Draws these variables, or all, and returns matplotlib's Axes, one for each panel.

        Variables of one `quantity` share a panel, as do the entries of an array. `axes` takes an
        earlier result, to draw over it.

        >>> run = mldc.compile("examples/cart.hys").simulate(u=[1, 0], steps=2)
        >>> [panel.get_ylabel() for panel in run.plot("speed", "push")]
        ['speed (m/s)', 'acceleration']
        """
        if not len(self.x):
            raise ValueError(f"there is nothing to draw: the status is {self.status!r}")
        columns: dict[str, Array] = {}
        for name in names or [key for key in self.keys() if key != against]:
            values = self[name]
            entries = [key for key in self.keys() if name in (key, key.rpartition("(")[0])]
            columns.update(zip(entries, values.T if values.ndim > 1 else [values], strict=True))
        label = against or ("time" if self._layouts.sample_time else "step")
        along = self[against] if against else self.time
        return draw(self._layouts, columns, along, label, against is None, axes)

    def _remarks(self) -> list[str]:
        length = f"{self.steps} step{'s' * (self.steps != 1)}"
        return ([length] if len(self.x) else []) + super()._remarks()

    def _cells(self) -> list[list[str]]:
        """The header and the rows. A long or wide table is cut."""
        if not len(self.x):
            return []
        names = self.keys()
        table = self._table(names[:SHOWN_COLUMNS])
        more = ["..."] * (len(names) > SHOWN_COLUMNS)

        def row(step: int) -> list[str]:
            values = (column[step] + 0.0 for column in table.values())
            return [str(step), *("" if math.isnan(v) else f"{v:.6g}" for v in values), *more]

        header, count, half = ["step", *table, *more], len(self.x), SHOWN_ROWS // 2
        if count <= SHOWN_ROWS:
            return [header, *map(row, range(count))]
        gap = ["..."] * len(header)
        return [header, *map(row, range(half)), gap, *map(row, range(count - half, count))]

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in cells]
        return "\n".join([super().__repr__(), *lines])

    def _repr_html_(self) -> str:
        lines = [f"<p>{html.escape(super().__repr__()[1:-1])}</p>", "<table>"]
        for index, row in enumerate(self._cells()):
            tag = "td" if index else "th"
            lines.append(f"<tr>{''.join(f'<{tag}>{html.escape(c)}</{tag}>' for c in row)}</tr>")
        return "\n".join([*lines, "</table>"])


class Plan(Trajectory):
    """One plan, or a closed loop, with the statuses of `mldc mpc`.

    `cost`, `bound` and `gap` are None where there is none. A limit may leave a plan that is not
    proved optimal, so `steps` tells whether there is one.
    """

    @property
    def cost(self) -> float | None:
        return self._number("cost")

    @property
    def bound(self) -> float | None:
        """No plan is cheaper."""
        return self._number("bound")

    @property
    def gap(self) -> float | None:
        return self._number("gap")

    @property
    def nodes(self) -> int:
        return int(self.data["nodes"])

    def _number(self, name: str) -> float | None:
        value = self.data.get(name)
        return None if value is None or math.isnan(value) else float(value)

    def _remarks(self) -> list[str]:
        return ([] if self.cost is None else [f"cost {self.cost:.6g}"]) + super()._remarks()


class Reachability(Trajectory):
    """A shortest trace. At a limit both `reachable` and `unreachable` may be false."""

    @property
    def reachable(self) -> bool:
        """There is a trace. It is proved to be the shortest if the status is "reachable"."""
        return "x" in self.data

    @property
    def unreachable(self) -> bool:
        """It is proved that there is no trace within the horizon."""
        return self.status == "unreachable"

    @property
    def steps(self) -> int:
        return int(self.data.get("steps") or 0)
