"""Draws a plant: a linear core, and the hybrid parts that are added to it."""

import numpy as np
from specimen import ONE, Plant, place

UNITS = [1e-3, 0.0254, 0.3048, 1, 3.6, 57.3, 1e3, 6894.76, 1e5]


class Workshop:
    def __init__(self, random, motion, bounds, odd_units):
        self.random, self.motion, self.bounds, self.odd_units = random, motion, bounds, odd_units
        self.plant = Plant()
        self.states, self.inputs = [], []  # the core's
        self.start = ONE.copy()

    def between(self, low, high):
        return round(self.random.uniform(low, high), 3)

    def chance(self, share):
        return self.random.random() < share

    def unit(self):
        return self.random.choice(UNITS) if self.odd_units else 1.0

    def mix(self, rows, size=1.0):
        """A combination of some of the rows."""
        picked = self.random.sample(rows, self.random.randint(1, len(rows)))
        return sum(
            self.random.choice([-1, 1]) * self.between(0.2 * size, size) * row for row in picked
        )

    def matrix(self, count):
        random = self.random
        if self.motion == "integrating":
            return np.eye(count) + random.choice([0.1, 0.25, 1]) * np.eye(count, k=1)
        first = {
            "stable": random.uniform(0.4, 0.99),
            "oscillating": random.choice([0.95, 0.995, 1]),
            "unstable": random.uniform(1.01, 1.25),
        }[self.motion]
        blocks = np.diag([first] + [random.uniform(-0.5, 0.98) for _ in range(count - 1)])
        if count > 1 and (self.motion == "oscillating" or self.chance(0.3)):
            angle = random.uniform(0.1, 1.5)
            blocks[:2, :2] = first * np.array(
                [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
            )
        elif self.motion == "oscillating":
            blocks *= -1
        basis = np.eye(count) + np.array(
            [[random.uniform(-0.9, 0.9) / count for _ in blocks] for _ in blocks]
        )
        return (basis @ blocks @ np.linalg.inv(basis)).round(4)

    def core(self, states, inputs, free_inputs=False):
        for _ in range(states):
            unit = self.unit()
            zero = unit * self.random.choice([0, 0, 14.7, 273.15]) if self.odd_units else 0.0
            zero = zero if zero < 2e5 else 0.0
            if self.bounds == "narrow":
                low, high = -self.between(1.5, 8), self.between(1.5, 8)
            else:
                size = np.inf if self.bounds == "absent" else float(self.bounds)
                low, high = (-size - zero) / unit, (size - zero) / unit
            self.states.append(self.plant.add("state", "REAL", low, high, unit, zero))
            self.start += (
                self.between(-1, 1) * (0.4 if self.motion == "unstable" else 1.4) * self.states[-1]
            )
        for _ in range(inputs):
            size = np.inf if free_inputs else self.between(0.5, 2)
            self.inputs.append(self.plant.add("input", "REAL", -size, size, self.unit()))
        for state, row in zip(self.states, self.matrix(states), strict=True):
            driven = inputs and (state is self.states[-1] or self.chance(0.7))
            self.plant.updates[place(state)] = row @ self.states + (
                self.mix(self.inputs) if driven else 0
            )

    def push(self, row):
        """Lets a row act on some states."""
        for state in self.states:
            self.plant.updates[place(state)] += row * self.between(-1, 1) * self.chance(0.5)
        self.plant.updates[place(self.random.choice(self.states))] += row * self.between(0.3, 1)

    def must(self, row, text=None):
        self.plant.musts.append((row, text or self.plant.comparison(row, unit=self.unit())))

    def threshold(self):
        row = self.mix(self.states) + (
            self.mix(self.inputs) if self.inputs and self.chance(0.15) else 0
        )
        level = row @ self.start if self.chance(0.1) else self.between(-0.7, 0.7)
        return self.plant.define(
            self.random.choice(["below", "under"]), row - level * ONE, unit=self.unit()
        )

    def switch(self, condition):
        other = self.mix(self.states, 0.2) if self.chance(0.4) else 0 * ONE
        self.push(
            self.plant.define(
                "if",
                self.mix(self.states + self.inputs, 0.4) + self.between(-0.3, 0.3) * ONE,
                other,
                condition,
                self.unit(),
            )
        )

    def remember(self, truth):
        state = self.plant.add("state", "BOOL")
        self.plant.updates[place(state)] = truth
        self.start += self.chance(0.5) * state
        return state

    def add_region(self):
        self.switch(self.threshold())

    def add_mode(self):
        self.switch(self.plant.add("input", "BOOL"))

    def add_interlock(self):
        wanted = self.plant.add("input", "BOOL")
        self.switch(
            self.plant.define(self.random.choice(["and", "or"]), wanted, ONE - self.threshold())
        )

    def add_latch(self):
        state = self.remember(None)
        kept = self.plant.define("and", state, ONE - self.plant.add("input", "BOOL"))
        self.plant.updates[place(state)] = self.plant.define("or", kept, self.threshold())
        self.push(self.between(-0.4, 0.4) * state)

    def add_saturation(self):
        unit, size = self.unit(), self.between(0.1, 0.6)
        row = self.plant.define(
            "min", self.mix(self.states + self.inputs, 0.6), size * ONE, unit=unit
        )
        self.push(
            self.plant.define("max", row, -size * ONE, unit=unit) if self.chance(0.5) else row
        )

    def add_obstacle(self):
        row, width = self.mix(self.states), self.between(0.05, 0.3)
        centre = row @ self.start * self.between(0, 0.6)
        left = self.plant.define("below", row - (centre - width) * ONE, unit=self.unit())
        right = self.plant.define("below", (centre + width) * ONE - row, unit=self.unit())
        self.must(ONE - left - right, f"{self.plant.literal(left)} | {self.plant.literal(right)}")

    def add_levels(self):
        self.push(
            self.between(0.1, 0.4) * self.plant.add("input", "INT", -self.random.randint(0, 2), 2)
        )

    def add_engine(self):
        """It is off, or runs between a least and a greatest power."""
        on, power = (
            self.plant.add("input", "BOOL"),
            self.plant.add("input", "REAL", 0, 1, self.unit()),
        )
        self.must(power - on)
        self.must(self.between(0.2, 0.7) * on - power)
        self.push(self.random.choice([-1, 1]) * power)

    def add_timer(self):
        """A kick that needs some steps of rest."""
        rest, type = self.random.randint(1, 3), self.random.choice(["REAL", "INT"])
        kick, timer = self.plant.add("input", "BOOL"), self.plant.add("state", type, 0, rest)
        later = self.plant.define("min", timer + ONE, rest * ONE, type=type)
        self.plant.updates[place(timer)] = self.plant.define("if", 0 * ONE, later, kick, type=type)
        self.start += self.random.randint(0, rest) * timer
        self.must(rest * kick - timer)
        self.push(self.between(-0.8, 0.8) * kick)

    def add_loads(self):
        """Three that share a supply."""
        loads = [self.plant.add("input", "BOOL") for _ in range(3)]
        for load in loads:
            self.push(self.between(-0.6, 0.6) * load)
        if self.chance(0.4):
            self.must(sum(loads) - ONE, self.plant.comparison(sum(loads) - ONE))
        else:
            self.must(
                sum(self.between(0.3, 1) * load for load in loads) - self.between(1, 1.5) * ONE
            )

    def add_parts(self, count):
        """What reads a state in a comparison or a choice needs bounds on it."""
        parts = [self.add_levels, self.add_engine, self.add_timer, self.add_loads]
        if self.bounds != "absent":
            parts += [
                self.add_region,
                self.add_region,
                self.add_region,
                self.add_mode,
                self.add_interlock,
                self.add_latch,
                self.add_saturation,
                self.add_obstacle,
            ]
        for _ in range(count):
            self.random.choice(parts)()
