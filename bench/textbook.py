"""The textbook program of a control problem: the MLD's rows, repeated along the horizon.

It is made from the compiler's matrices, and shares nothing with mldc's own search. In the 1-norm a
weighted error has a slack and two rows. With squares it has a column and an equation.
"""

from __future__ import annotations

import csv
import json
import math
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

from problems import Json, Problem

VECTORS = {
    "x0": "x",
    "ref": "x",
    "state-weight": "x",
    "input-weight": "u",
    "change-weight": "u",
    "output-ref": "y",
    "output-weight": "y",
}
OPTIONS = {"horizon", "norm", "disturbance", "reference", *VECTORS}

Terms = list[tuple[str, float]]


@dataclass
class Program:
    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    integers: list[str] = field(default_factory=list)
    definitions: dict[str, tuple[Terms, float]] = field(
        default_factory=dict
    )  # column = terms + constant
    limits: list[tuple[Terms, float]] = field(default_factory=list)  # terms <= constant
    prices: Terms = field(default_factory=list)
    squares: Terms = field(default_factory=list)

    def charge(self, terms: Terms, constant: float, weight: float, squared: bool) -> None:
        if not weight:
            return
        name = f"s{len(self.prices) + len(self.squares)}"
        self.bounds[name] = (-math.inf if squared else 0, math.inf)
        (self.squares if squared else self.prices).append((name, weight))
        if squared:
            self.definitions[name] = (terms, constant)
            return
        for sign in (1, -1):
            self.limits.append(
                (
                    [(column, sign * value) for column, value in terms] + [(name, -1)],
                    -sign * constant,
                )
            )

    def text(self) -> str:
        """In LP format."""

        def written(terms: Terms) -> str:
            return "\n ".join(f"{value:+.17g} {name}" for name, value in terms) or "0 x0_0"

        # Each column is named in the cost, as cbc refuses one that first appears among the bounds.
        cost = written(list((dict.fromkeys(self.bounds, 0.0) | dict(self.prices)).items()))
        if self.squares:
            cost += (
                "\n + [ "
                + "\n + ".join(f"{2 * w:.17g} {name} ^2" for name, w in self.squares)
                + " ] / 2"
            )
        rows = [
            f"{written([*terms, (name, -1)])} = {0.0 - constant:.17g}"
            for name, (terms, constant) in self.definitions.items()
        ]
        rows += [f"{written(terms)} <= {constant:.17g}" for terms, constant in self.limits]
        bounds = [
            f"{low:+.17g} <= {name} <= {high:+.17g}" for name, (low, high) in self.bounds.items()
        ]
        sections = [
            ["Minimize", f"cost: {cost}"],
            ["Subject To", *(f"r{i}: {row}" for i, row in enumerate(rows))],
            ["Bounds", *bounds],
            ["General", *self.integers],
            ["End\n"],
        ]
        return "\n".join("\n ".join(lines) for lines in sections)


def compile_model(mldc: str, problem: Problem, folder: Path, form: str = "classic") -> Json:
    path = folder / "mld.json"
    subprocess.run(
        [mldc, *problem.source(), "-5", "-v0", f"--form={form}", "-o", str(path)],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    mld: Json = json.loads(path.read_text())
    return mld


def rows_of(mld: Json, names: str, step: int) -> list[tuple[Terms, float]]:
    """The rows of the matrices for x, u, d, z and the constant; a name may have a minus sign."""
    *blocks, constants = names.split()
    column = mld["matrices"][constants]
    terms: list[Terms] = [[] for _ in range(column["shape"][0])]
    for kind, name in zip("xudz", blocks, strict=True):
        matrix, sign = mld["matrices"][name.lstrip("-")], -1 if name[0] == "-" else 1
        for i, j, value in zip(matrix["row"], matrix["col"], matrix["value"], strict=True):
            terms[i].append((f"{kind}{j}_{step}", sign * value))
    constant = dict(zip(column["row"], column["value"], strict=True))
    return [(row, constant.get(i, 0)) for i, row in enumerate(terms)]


def signals(problem: Problem, option: str) -> list[dict[str, float]]:
    """A file's values for steps 0 to N. Its last row holds."""
    rows: list[dict[str, float]] = [{}]
    if option in problem.options:
        with problem.options[option].open() as file:
            rows = [
                {name: float(value) for name, value in row.items()} for row in csv.DictReader(file)
            ]
    return [rows[min(step, len(rows) - 1)] for step in range(problem.options["horizon"] + 1)]


def add_columns(program: Program, mld: Json, problem: Problem) -> None:
    for step, measured in enumerate(signals(problem, "disturbance")):
        for variable in mld["variables"]:
            kind, place = variable["kind"], variable["position"]
            if kind not in ("xudz" if step < problem.options["horizon"] else "x"):
                continue
            name = f"{kind}{place}_{step}"
            given = (
                problem.options["x0"][place]
                if kind == "x" and step == 0
                else measured.get(variable["name"])
            )
            low, high = (variable["min"], variable["max"]) if given is None else (given, given)
            program.bounds[name] = (
                -math.inf if low is None else low,
                math.inf if high is None else high,
            )
            if variable["type"] == "b":
                program.integers.append(name)


def add_cost(program: Program, mld: Json, problem: Problem) -> None:
    options = problem.options
    squared = str(options.get("norm", 1)) == "2"
    states = [variable["name"] for variable in mld["variables"] if variable["kind"] == "x"]
    for step, wanted in enumerate(signals(problem, "reference")[1:]):
        for i, weight in enumerate(options.get("state-weight", [])):
            reference = options["ref"][i] if "ref" in options else wanted.get(states[i], 0)
            program.charge([(f"x{i}_{step + 1}", 1)], -reference, weight, squared)
        for i, weight in enumerate(options.get("input-weight", [])):
            program.charge([(f"u{i}_{step}", 1)], 0, weight, squared)
        for i, weight in enumerate(options.get("change-weight", [])):
            before: Terms = [(f"u{i}_{step - 1}", -1)] if step else []
            program.charge([(f"u{i}_{step}", 1), *before], 0, weight, squared)
        outputs = rows_of(mld, "C D1 D2 D3 D5", step)
        for (terms, constant), weight, reference in zip(
            outputs,
            options.get("output-weight", []),
            options.get("output-ref", [0] * len(outputs)),
            strict=False,
        ):
            program.charge(terms, constant - reference, weight, squared)


def check_options(mld: Json, problem: Problem) -> None:
    if unknown := set(problem.options) - OPTIONS:
        raise SystemExit(
            f"{problem.name}: the textbook program has no {', '.join(sorted(unknown))}"
        )
    if str(problem.options.get("norm", 1)) not in ("1", "2"):
        raise SystemExit(f"{problem.name}: the textbook program has the norms 1 and 2 only")
    for option, kind in VECTORS.items():
        size = sum(variable["kind"] == kind for variable in mld["variables"])
        values = problem.options.get(option, None if option == "x0" else [0] * size)
        if not isinstance(values, list) or len(values) != size:
            raise SystemExit(f"{problem.name}: {option} must be a list of {size} numbers")


def build(mld: Json, problem: Problem) -> Program:
    check_options(mld, problem)
    program = Program()
    add_columns(program, mld, problem)
    for step in range(problem.options["horizon"]):
        for i, update in enumerate(rows_of(mld, "A B1 B2 B3 B5", step)):
            program.definitions[f"x{i}_{step + 1}"] = update
        program.limits += rows_of(mld, "-E4 -E1 E2 E3 E5", step)
    add_cost(program, mld, problem)
    return program
