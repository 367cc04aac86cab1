"""Where each name lies in a vector, to go between arrays and values by name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._native import Array, lib, text_of

Values = ArrayLike | Mapping[str, Any]

TRUTHS = {"false": 0.0, "unknown": 0.5, "true": 1.0}


@dataclass(frozen=True)
class Variable:
    """An entry of a vector. A TERNARY is two entries, which have the same `source`."""

    name: str
    min: float
    max: float
    is_binary: bool
    source: str
    type: str
    quantity: str | None = None
    start: float = 0.0
    is_measured: bool = False


def by_name(value: Any) -> dict[str, Any] | None:
    """The items of a dictionary, or of a pandas object with names; else None."""
    if not hasattr(value, "items"):
        return None
    items = list(value.items())
    if not isinstance(value, Mapping) and not all(isinstance(key, str) for key, _ in items):
        return None
    if len(dict(items)) < len(items):
        raise ValueError("a name stands twice")
    return dict(items)


def numbers(value: Any) -> Array:
    """Words for truth values count as 0, 0.5 and 1, and masked entries as NaN."""
    if type(value) is not np.ndarray and np.ma.isMaskedArray(value):
        value = np.ma.asarray(value, dtype=np.float64).filled(np.nan)
    array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
    if array.dtype.kind in "OU":
        entries = [TRUTHS.get(str(entry).lower()) for entry in array.flat]
        known = [float(a if b is None else b) for a, b in zip(array.flat, entries, strict=True)]
        return np.reshape(known, array.shape)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"real numbers are needed, not {array.dtype}")
    return array.astype(np.float64, order="C")


def padded(rows: Array, count: int) -> Array:
    """A copy with at least so many rows. The last one holds."""
    return rows[np.minimum(np.arange(max(count, len(rows))), len(rows) - 1)]


class Layout:
    """One vector. `places` has the entries behind each variable of the source."""

    def __init__(self, kind: str, variables: Sequence[Variable]) -> None:
        self.kind = kind
        self.variables = tuple(variables)
        self.width = len(self.variables)
        self.names = tuple(variable.name for variable in variables)
        self.places: dict[str, list[int]] = {}
        for index, variable in enumerate(variables):
            self.places.setdefault(variable.source, []).append(index)
        self.ternaries = {name for name, places in self.places.items() if len(places) == 2}
        self.arrays: dict[str, list[str]] = {}
        for name in self.places:
            if entry := re.fullmatch(r"(.*)\([\d,]+\)", name):
                self.arrays.setdefault(entry[1], []).append(name)

    def __contains__(self, name: str) -> bool:
        return name in self.places or name in self.arrays

    def column(self, rows: Array, name: str) -> Array:
        """A variable's values. An array has a last axis for its entries."""
        if name in self.arrays:
            return np.stack([self.column(rows, entry) for entry in self.arrays[name]], axis=-1)
        return np.asarray(rows[..., self.places[name]].mean(axis=-1))

    def columns(self, rows: Array) -> dict[str, Array]:
        return {name: self.column(rows, name) for name in self.places}

    def entries(self, name: str, value: Any) -> dict[str, Array]:
        """Splits what is given for a name: each variable gets a number, or one for each step."""
        if name not in self:
            known = ", ".join(list(self.places)[:20]) or "none"
            raise ValueError(f"{name!r} is not among the {self.kind}, which are: {known}")
        array = numbers(value)
        names = self.arrays.get(name, [name])
        if name not in self.arrays or array.ndim == 0:
            array = np.repeat(array[..., None], len(names), axis=-1)
        if array.ndim > 2 or array.size == 0 or array.shape[-1] != len(names):
            raise ValueError(
                f"{name!r} needs {len(names)} value(s) a step, not the shape {np.shape(value)}"
            )
        return {entry: array[..., k] for k, entry in enumerate(names)}

    def overlay(self, rows: Array, values: Mapping[str, Any]) -> Array:
        """The rows with these variables replaced, and as many as the longest of them needs."""
        for given, value in values.items():
            for name, column in self.entries(given, value).items():
                rows = padded(rows, column.size)
                column = padded(column.reshape(-1), len(rows))
                if name not in self.ternaries:
                    rows[:, self.places[name][0]] = column
                    continue
                if not np.isin(column[~np.isnan(column)], list(TRUTHS.values())).all():
                    raise ValueError(f"the TERNARY {name!r} is 0, 0.5 or 1, or one of {[*TRUTHS]}")
                rows[:, self.places[name]] = np.column_stack([np.ceil(column), np.floor(column)])
        return rows

    def rows(self, value: Any) -> Array:
        """One row, a column that stands for it, or a row for each step."""
        array = numbers(value)
        if array.ndim == 2 and array.shape[1] == self.width:
            return array
        if array.size != self.width or (array.ndim > 1 and array.shape != (self.width, 1)):
            raise ValueError(
                f"the {self.kind} are {self.width} values ({', '.join(self.names[:20])}), "
                f"which the shape {array.shape} does not fit"
            )
        return array.reshape(1, self.width)

    def vector(self, value: Values, defaults: ArrayLike = np.nan) -> Array:
        """One value for each entry, in a new array. Names that are left out get the defaults."""
        named = by_name(value)
        if named is None:
            rows = self.rows(value)
        else:
            rows = self.overlay(np.full((1, self.width), defaults, dtype=float), named)
        if len(rows) != 1:
            raise ValueError(f"the {self.kind} of one step are needed, not of {len(rows)}")
        return np.asarray(rows[0])


class Layouts(NamedTuple):
    """All that a trajectory needs to know of its model."""

    x: Layout
    u: Layout
    y: Layout
    sample_time: float | None


def read_variables(handle: Any, vector: str) -> list[Variable]:
    variables = []
    for index in range(lib.mldc_size(handle, b"n" + vector.encode())):
        entry = lib.mldc_variable_at(handle, vector.encode(), index)
        declared = lib.mldc_declaration_at(handle, vector.encode(), index)
        variables.append(
            Variable(
                text_of(entry.name),
                entry.min,
                entry.max,
                bool(entry.is_binary),
                text_of(declared.name),
                text_of(declared.type),
                text_of(declared.quantity) or None,
                declared.start,
                bool(declared.is_measured),
            )
        )
    return variables


def read_layouts(handle: Any) -> Layouts:
    return Layouts(
        Layout("states", read_variables(handle, "x")),
        Layout("inputs", read_variables(handle, "u")),
        Layout("outputs", read_variables(handle, "y")),
        lib.mldc_sample_time(handle) or None,
    )
