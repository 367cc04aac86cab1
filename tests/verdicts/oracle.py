"""Solves a drawn task from its own numbers, with SciPy's HiGHS, and reads nothing of mldc's."""

import warnings

import numpy as np
import scipy.sparse as sp
from interior import least_point
from scipy.optimize import Bounds, LinearConstraint, milp
from specimen import BAND, ONE, WIDEST, entry

FARTHEST = 1e3  # where a big-M constant is needed, plans are sought only this far out
LEAST_BAND = 1e-7
MOST_NODES = 300
MOST_ROUNDS = 12


class GaveUp(Exception):
    """The oracle has no proof. It may have a plan all the same."""

    def __init__(self, reason, plan=None):
        super().__init__(reason)
        self.plan = plan


def span(row, low, high):
    used = np.flatnonzero(row)
    ends = low[..., used] * row[used], high[..., used] * row[used]
    return np.minimum(*ends).sum(axis=-1), np.maximum(*ends).sum(axis=-1)


def boxes(task, count):
    """Bounds on each signal at steps 0 to `count`, carried along only for big-M constants."""
    plant, states = task.plant, task.plant.places("state")
    low, high = (np.tile(plant.column(side), (count + 1, 1)) for side in ("low", "high"))
    low[0, states], high[0, states] = task.start[0][states], task.start[1][states]
    if not plant.definitions:
        return low, high
    low, high = low.clip(-FARTHEST, FARTHEST), high.clip(-FARTHEST, FARTHEST)
    for k in range(count):
        for d in plant.definitions:
            if d.kind in ("if", "min", "max"):
                first, second = span(d.first, low[k], high[k]), span(d.second, low[k], high[k])
                low[k, d.index] = (max if d.kind == "max" else min)(first[0], second[0])
                high[k, d.index] = (min if d.kind == "min" else max)(first[1], second[1])
        for i in states:
            low[k + 1, i], high[k + 1, i] = np.clip(
                span(plant.updates[i], low[k], high[k]), low[k + 1, i], high[k + 1, i]
            )
    return low, high


class Program:
    """The columns are each step's signals, then helpers. A row is at most 0, or equal to 0."""

    def __init__(self, task, count, to_target, with_cost):
        plant = task.plant
        self.count, self.width = count, len(plant.signals)
        self.proved = True
        self.box = low, high = boxes(task, count)
        idle = plant.places("input") + plant.places("aux")
        low[count, idle] = high[count, idle] = 0
        self.low, self.high = (
            list(low[:, : self.width].ravel()),
            list(high[:, : self.width].ravel()),
        )
        self.whole = [s.type != "REAL" for s in plant.signals] * (count + 1)
        self.prices, self.equal, self.entries, self.squared = [], [], [], []
        taken = np.arange(count)
        for i, row in plant.updates.items():
            self.rows(self.at(row, taken), self.at(-entry(i), taken + 1), equal=True)
        for definition in plant.definitions:
            self.define(definition, taken, fixed_start=task.start[0] is task.start[1], task=task)
        for row, _ in plant.musts:
            self.rows(self.at(row, taken))
        for row in task.limits:
            self.rows(self.at(row, taken + 1))
        target = task.target if to_target else []
        for row in target:
            self.rows(self.at(row, [count]), equal=any((row == -other).all() for other in target))
        held = taken[task.held_from :]
        for i in plant.places("input"):
            self.rows(self.at(entry(i), held), self.at(-entry(i), held - 1), equal=True)
        for charge in task.charges if with_cost else []:
            self.charge(charge)

    def at(self, row, steps):
        """A part of a row for each step: columns, and their factors."""
        used = np.flatnonzero(row)
        return np.asarray(steps, int)[:, None] * self.width + used, row[used]

    def helpers(self, count, low, high, whole=False):
        first = len(self.low)
        self.low += [low] * count
        self.high += [high] * count
        self.whole += [whole] * count
        return np.arange(first, first + count)[:, None]

    def rows(self, *parts, equal=False):
        count = len(parts[0][0])
        for columns, factors in parts:
            self.entries.append(
                (
                    np.repeat(np.arange(count) + len(self.equal), columns.shape[1]),
                    columns.ravel(),
                    (factors + np.zeros(columns.shape)).ravel(),
                )
            )
        self.equal += [equal] * count

    def implies(self, binary, value, row, steps, margin=0.0):
        """Where the binary has that value, row + margin <= 0."""
        big = (np.maximum(span(row, self.box[0][steps], self.box[1][steps])[1] + margin, 0))[
            :, None
        ]
        constant = np.reshape(margin, (-1, 1)) - big * value
        self.rows(
            self.at(row, steps),
            (binary, big if value else -big),
            (self.at(ONE, steps)[0], constant),
        )

    def define(self, d, steps, fixed_start, task):
        own = entry(d.index)
        if d.kind in ("below", "under"):
            binary = self.at(own, steps)[0]
            if fixed_start and len(steps) and not d.first[task.plant.places("input")].any():
                # What the start alone decides follows the comparison as written.
                first = task.start[0].copy()
                task.plant.complete(first)
                self.low[d.index] = self.high[d.index] = first[d.index]
                binary, steps = binary[1:], steps[1:]
            band = max(BAND / d.unit, LEAST_BAND)
            # Rounding must not decide a comparison whose band is too thin to be seen here.
            closed = 0 if band > LEAST_BAND else LEAST_BAND / 10
            self.implies(binary, 1, d.first, steps, band if d.kind == "under" else closed)
            self.implies(binary, 0, -d.first, steps, band if d.kind == "below" else closed)
        elif d.kind in ("and", "or"):
            sign = 1 if d.kind == "and" else -1
            for row in (own - d.first, own - d.second, d.first + d.second - own - (sign > 0) * ONE):
                self.rows(self.at(sign * row, steps))
        elif d.kind == "if":
            for value, row in ((1, d.first), (0, d.second)):
                for sign in (1, -1):
                    self.implies(
                        self.at(entry(d.condition), steps)[0], value, sign * (own - row), steps
                    )
        else:
            sign, binary = 1 if d.kind == "min" else -1, self.helpers(len(steps), 0, 1, whole=True)
            for value, row in ((1, d.first), (0, d.second)):
                self.rows(self.at(sign * (own - row), steps))
                self.implies(binary, value, sign * (row - own), steps)

    def charge(self, charge):
        """Each weight goes into the objective, so that the rows stay of order 1."""
        steps, sizes = np.array(charge.steps, int), abs(charge.rows).max(axis=1)
        if not len(steps) or not sizes.any():
            return
        if charge.kind == "largest":
            sizes[:], helper = sizes.max(), self.helpers(len(steps), 0, np.inf)
            self.prices.append((helper, sizes[0]))
        for i in np.flatnonzero(sizes):
            parts = [self.at(charge.rows[i] / sizes[i], steps)]
            if charge.earlier is not None:
                parts.append(self.at(-charge.earlier[i] / sizes[i], steps - 1))
            if charge.kind != "largest":
                helper = self.helpers(
                    len(steps), 0 if charge.kind in ("sum", "excess") else -np.inf, np.inf
                )
                (self.squared if charge.kind == "squares" else self.prices).append(
                    (helper, sizes[i])
                )
            self.rows(*parts, (helper, -1), equal=charge.kind in ("linear", "squares"))
            if charge.kind in ("sum", "largest"):
                self.rows(*((columns, -factors) for columns, factors in parts), (helper, -1))

    def vector(self, pairs):
        values = np.zeros(len(self.low))
        for columns, value in pairs:
            values[columns] = value
        return values

    def matrix(self):
        rows, columns, factors = map(np.concatenate, zip(*self.entries, strict=True))
        return sp.csr_matrix((factors, (rows, columns)), shape=(len(self.equal), len(self.low)))

    def bounds(self, like=None):
        """With the whole numbers fixed as in a point, if one is given."""
        low, high = np.array(self.low, float), np.array(self.high, float)
        if like is not None:
            fixed = np.flatnonzero(self.whole)
            low[fixed] = high[fixed] = like[fixed].round()
        return low, high

    def highs(self, like=None):
        """SciPy's result, or None if the program is infeasible."""
        mixed = like is None and any(self.whole)
        options = (
            {"mip_rel_gap": 1e-7, "node_limit": MOST_NODES, "mip_feasibility_tolerance": 1e-8}
            if mixed
            else {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-9}
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that options pass to HiGHS unchecked
            result = milp(
                self.vector(self.prices),
                integrality=self.whole if mixed else None,
                constraints=LinearConstraint(self.matrix(), np.where(self.equal, 0, -np.inf), 0),
                bounds=Bounds(*self.bounds(like)),
                options=options,
            )
        if result.x is None and result.status != 2:
            raise GaveUp(result.message)
        self.proved &= result.status in (0, 2)
        return None if result.x is None else result

    def solve_linear(self):
        found = self.highs()
        if found and any(self.whole):
            found = self.highs(like=found.x) or found
        return found and found.x

    def solve_squares(self):
        """Outer approximation: tangents choose the binaries, a quadratic program the rest."""
        sizes, prices, rows, equal = (
            self.vector(self.squared),
            self.vector(self.prices),
            self.matrix(),
            self.equal[:],
        )
        errors, count = np.flatnonzero(sizes), len(sizes)
        squares = sp.diags(sizes, format="csr")[errors]

        def finish(like):
            low, high = self.bounds(like)
            with np.errstate(all="ignore"):
                return least_point(
                    squares, prices, rows, np.array(equal), low[:count], high[:count]
                )

        best, least = finish(None), np.inf
        if best is None and self.solve_linear() is None:
            return None
        if any(self.whole):
            above, tried = self.helpers(len(errors), 0, np.inf), set()
            self.prices.append((above[:, 0], sizes[errors] ** 2))
            touch, best = [np.ones(count), -np.ones(count)] + ([] if best is None else [best]), None
            for _ in range(MOST_ROUNDS):
                for point in touch:
                    at = point[errors, None]
                    self.rows((errors[:, None], 2 * at), (0 * above, -at * at), (above, -1))
                found = self.highs()
                if not found and not tried:
                    return None
                choice = found and tuple(found.x[self.whole].round())
                if not found or choice in tried or found.fun > least - 1e-7 * (1 + abs(found.fun)):
                    break
                tried.add(choice)
                touch = [found.x, finish(found.x)]
                if touch[1] is None:
                    touch.pop()
                elif (cost := np.square(squares @ touch[1]).sum() + prices @ touch[1]) < least:
                    best, least = touch[1], cost
            else:
                self.proved = False
        if best is None:
            raise GaveUp("the quadratic program did not converge")
        return best


def best_plan(task, count, to_target=True, with_cost=True):
    """The cheapest trajectory of `count` steps, which has passed the task's own check, or None."""
    program = Program(task, count, to_target, with_cost)
    point = program.solve_squares() if program.squared else program.solve_linear()
    if point is None:
        return None
    steps = np.zeros((count + 1, WIDEST))
    steps[:, : program.width] = point[: (count + 1) * program.width].reshape(count + 1, -1)
    if flaw := task.flaw(steps, 1e-9, to_target):
        raise GaveUp(f"its plan {flaw}")
    if not program.proved:
        raise GaveUp("it stopped at its limit", steps)
    return steps


def first_arrival(task, before):
    """The first step before that one at which the target can be met, or None."""
    low, high = boxes(task, 0)
    clocks = [
        i
        for i, row in task.plant.updates.items()
        if (row == entry(i) + ONE).all() and low[0, i] == high[0, i]
    ]
    earliest = max([0] + [int(row[0]) for row in task.target for i in clocks if row[i] == -1])
    for count in range(earliest, before):
        if best_plan(task, count) is not None:
            return count
    return None
