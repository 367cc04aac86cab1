"""A drawn plant: its numbers, its step, and its text in the model's language.

The numbers are all of order 1. Only the text has odd units and offsets. A step is a vector with an
entry for each signal, of which the first is always 1, so an affine expression is a row.
"""

from dataclasses import dataclass, field

import numpy as np

BAND = 1e-6  # MLD_epsilon, in the units of the text
WIDEST = 48


@dataclass
class Signal:
    name: str
    role: str  # one, state, input or aux
    type: str = "REAL"
    low: float = -np.inf
    high: float = np.inf
    unit: float = 1.0  # the text's value is unit * value + zero
    zero: float = 0.0

    def shown(self, value):
        return float(self.unit * value + self.zero)


@dataclass
class Definition:
    """below: first <= 0; under: first < 0; and, or, min, max: of first, second; if: condition."""

    kind: str
    index: int
    first: np.ndarray
    second: np.ndarray = None
    condition: int = None
    unit: float = 1.0  # of a comparison's text


@dataclass
class Plant:
    signals: list = field(default_factory=lambda: [Signal("1", "one", low=1, high=1)])
    definitions: list = field(default_factory=list)
    updates: dict = field(default_factory=dict)
    musts: list = field(default_factory=list)  # a row that is at most 0, and its text

    def add(self, role, type="REAL", low=-np.inf, high=np.inf, unit=1.0, zero=0.0):
        """Returns the row that reads the new signal."""
        if type == "BOOL":
            low, high = 0, 1
        letter = {"state": "xs", "input": "ub", "aux": "zd"}[role][type == "BOOL"]
        self.signals.append(
            Signal(f"{letter}{len(self.signals)}", role, type, low, high, unit, zero)
        )
        return entry(len(self.signals) - 1)

    def define(self, kind, first, second=None, condition=None, unit=1.0, type="REAL"):
        truth = kind in ("below", "under", "and", "or")
        row = self.add("aux", "BOOL") if truth else self.add("aux", type, unit=unit)
        self.definitions.append(
            Definition(
                kind,
                place(row),
                first,
                second,
                None if condition is None else place(condition),
                unit,
            )
        )
        return row

    def places(self, role):
        """In the order of the MLD's vector."""
        found = [i for i, signal in enumerate(self.signals) if signal.role == role]
        return sorted(found, key=lambda i: self.signals[i].type == "BOOL")

    def column(self, member):
        """A member of each signal, and 0 where there is none."""
        return np.array(
            [getattr(s, member) for s in self.signals] + [0] * (WIDEST - len(self.signals)), float
        )

    def complete(self, steps):
        """Fills in the auxiliaries of steps whose states and inputs are set."""
        for d in self.definitions:
            first = steps @ d.first
            second = None if d.second is None else steps @ d.second
            if d.kind in ("below", "under"):
                value = first * d.unit < (BAND if d.kind == "below" else -BAND) / 2
            elif d.kind == "if":
                value = np.where(steps[..., d.condition] > 0.5, first, second)
            else:
                value = (np.minimum if d.kind in ("and", "min") else np.maximum)(first, second)
            steps[..., d.index] = value

    def parts(self, row, unit=1.0, zero=0.0):
        """The text of the terms of unit * row + zero, and its constant."""
        terms, constant = [], unit * row[0] + zero
        for i in np.flatnonzero(row[1:]) + 1:
            signal = self.signals[i]
            factor = unit * row[i] / signal.unit
            terms.append(f"{number(factor)}*{signal.name}")
            constant -= factor * signal.zero
        return " + ".join(terms).replace("+ -", "- ") or "0", constant

    def affine(self, row, unit=1.0, zero=0.0):
        terms, constant = self.parts(row, unit, zero)
        return f"{terms} + {number(constant)}".replace("+ -", "- ") if constant else terms

    def comparison(self, row, sign="<=", unit=1.0):
        terms, constant = self.parts(row, unit)
        return f"{terms} {sign} {number(-constant)}"

    def literal(self, row):
        """A BOOL, or 1 less a BOOL."""
        return "~" * int(row[0]) + self.signals[place(row)].name

    def statement(self, d):
        signal = self.signals[d.index]
        if d.kind in ("below", "under"):
            sign = "<=" if d.kind == "below" else "<"
            return f"AD {{ {signal.name} = {self.comparison(d.first, sign, d.unit)}; }}"
        if d.kind in ("and", "or"):
            sign = "&" if d.kind == "and" else "|"
            first, second = self.literal(d.first), self.literal(d.second)
            return f"LOGIC {{ {signal.name} = {first} {sign} {second}; }}"
        first, second = self.affine(d.first, signal.unit), self.affine(d.second, signal.unit)
        if d.kind == "if":
            condition = self.signals[d.condition].name
            return f"DA {{ {signal.name} = {{ IF {condition} THEN {first} ELSE {second} }}; }}"
        return f"LINEAR {{ {signal.name} = {d.kind}({first}, {second}); }}"

    def update(self, index):
        signal, row = self.signals[index], self.updates[index]
        if signal.type == "BOOL":
            return f"AUTOMATA {{ {signal.name} = {self.literal(row)}; }}"
        return f"CONTINUOUS {{ {signal.name} = {self.affine(row, signal.unit, signal.zero)}; }}"

    def section(self, role):
        def declared(s):
            if s.type == "BOOL" or np.isinf(s.high):
                return f"{s.type} {s.name};"
            return f"{s.type} {s.name} [{s.shown(s.low):.15g}, {s.shown(s.high):.15g}];"

        return (
            f"{role.upper()} {{ {' '.join(declared(self.signals[i]) for i in self.places(role))} }}"
        )

    def text(self):
        body = [
            self.section("aux"),
            *map(self.statement, self.definitions),
            *map(self.update, self.updates),
            *(f"MUST {{ {text}; }}" for _, text in self.musts),
        ]
        return "\n".join(
            [
                "SYSTEM drawn {",
                "  INTERFACE {",
                "    " + self.section("state"),
                "    " + self.section("input"),
                "  }",
                "  IMPLEMENTATION {",
                *("    " + line for line in body),
                "  }",
                "}\n",
            ]
        )


@dataclass
class Charge:
    """A part of the cost. At each step its errors are rows * step - earlier * the step before."""

    kind: (
        str  # of the errors: the sum of their sizes, the largest, squares, linear, or excess over 0
    )
    rows: np.ndarray
    steps: range
    earlier: np.ndarray = None

    def of(self, steps):
        at = np.array(self.steps, int)
        errors = steps[at] @ self.rows.T
        if self.earlier is not None:
            errors -= steps[at - 1] @ self.earlier.T
        return {
            "sum": abs,
            "largest": lambda e: abs(e).max(axis=1),
            "squares": np.square,
            "linear": np.array,
            "excess": lambda e: np.maximum(e, 0),
        }[self.kind](errors).sum()


@dataclass
class Task:
    """A question about a plant, as numbers and as the options that ask it."""

    command: str
    plant: Plant
    horizon: int
    start: tuple  # the least and the greatest first step
    tags: list
    options: dict = field(default_factory=dict)
    charges: list = field(default_factory=list)
    limits: list = field(default_factory=list)  # rows that are at most 0 from step 1 on
    target: list = field(default_factory=list)  # rows that are at most 0 at the end
    held_from: int = 10**6  # the first step that repeats the inputs before

    def cost(self, steps):
        return sum(charge.of(steps) for charge in self.charges)

    def flaw(self, steps, tolerance, to_target=True):
        """What is wrong with a trajectory, or None. Its auxiliaries are computed here."""
        plant, states, inputs = self.plant, self.plant.places("state"), self.plant.places("input")
        plant.complete(steps)
        taken = steps[:-1]
        whole = [i for i in inputs if plant.signals[i].type != "REAL"]

        def excess(rows, at):
            rows = np.reshape(rows, (-1, WIDEST))
            return at @ rows.T / (1 + abs(at) @ abs(rows.T))

        def outside(values, places, low, high):
            values = values[..., places]
            return np.maximum(low[places] - values, values - high[places]) / (1 + abs(values))

        low, high = plant.column("low"), plant.column("high")
        updates = np.array([plant.updates[i] for i in states])
        misses = {
            "the start": outside(steps[0], states, *self.start),
            "a state's bounds": outside(steps, states, low, high),
            "an input's bounds": outside(taken, inputs, low, high),
            "a whole input": abs(taken[:, whole] - taken[:, whole].round()),
            "the dynamics": abs(taken @ updates.T - steps[1:, states])
            / (1 + abs(taken) @ abs(updates.T)),
            "a MUST item": excess([row for row, _ in plant.musts], taken),
            "a limit": excess(self.limits, steps[1:]),
            "the control horizon": abs(np.diff(taken[self.held_from - 1 :, inputs], axis=0)),
            "the target": excess(self.target if to_target else [], steps[-1]),
        }
        for what, miss in misses.items():
            if not (miss <= tolerance).all():
                return f"misses {what} by {miss.max():.3g}"
        return None


def entry(index):
    row = np.zeros(WIDEST)
    row[index] = 1
    return row


def place(row):
    return int(np.flatnonzero(row)[-1])


def number(value):
    return repr(float(value) + 0.0).removesuffix(".0")


ONE = entry(0)
