"""Draws a question for mpc or reach. A seed gives the same one on every machine."""

from random import Random

import numpy as np
from draw_plant import Workshop
from scipy.linalg import solve_discrete_are
from specimen import ONE, WIDEST, Charge, Task, entry, number, place

# The share of each family, its horizons, and its numbers of hybrid parts.
FAMILIES = {
    "linear": (36, (1, 30), (0, 0)),
    "linear-long": (16, (31, 150), (0, 0)),
    "hybrid": (44, (2, 7), (1, 2)),
    "hybrid-large": (3, (7, 11), (2, 3)),
    "hybrid-long": (1, (20, 50), (1, 1)),
}


def draw(seed):
    random = Random(seed)
    (family,) = random.choices(list(FAMILIES), [share for share, _, _ in FAMILIES.values()])
    _, horizons, parts = FAMILIES[family]
    command = "reach" if random.random() < 0.25 else "mpc"
    motion = random.choice(["stable", "oscillating", "unstable", "integrating"])
    bounds = random.choice(["absent", "1e9", "1e6", "narrow"] + ["narrow"] * parts[0])
    shop = Workshop(random, motion, bounds, odd_units=random.random() < 0.35)
    linear = not parts[0]
    shop.core(
        random.randint(1, 4 if linear else 3),
        random.randint(1, 2) if linear or shop.chance(0.2) else 1,
        free_inputs=linear and command == "mpc" and shop.chance(0.2),
    )
    shop.add_parts(random.randint(*parts))
    if shop.chance(0.15):
        shop.must(shop.mix(shop.states) + shop.mix(shop.inputs) - shop.between(0.3, 2) * ONE)
    tags = [command, family, motion, f"bounds-{bounds}"] + ["odd-units"] * shop.odd_units
    task = Task(command, shop.plant, random.randint(*horizons), None, tags)
    (ask_reach if command == "reach" else ask_mpc)(shop, task)
    task.options["horizon"] = task.horizon
    if not linear and shop.chance(0.08):
        task.options["node-limit"] = random.choice([1, 3, 10])
    if shop.chance(0.5):
        task.options["threads"] = random.choice([1, 2])
    return task


def by_name(plant, places, values):
    return ",".join(
        f"{plant.signals[i].name}={number(plant.signals[i].shown(values[i]))}" for i in places
    )


def fix_start(shop, task):
    task.start = (shop.start, shop.start)
    task.options["x0"] = by_name(shop.plant, shop.plant.places("state"), shop.start)


def wander(shop, steps):
    """Where some inputs lead, whatever the constraints say."""
    plant, now = shop.plant, shop.start.copy()
    inputs, pushes = plant.places("input"), None
    for _ in range(steps):
        if pushes is None or shop.chance(0.3):
            pushes = [
                shop.random.choice(
                    [max(plant.signals[i].low, -2), 0, min(plant.signals[i].high, 2)]
                )
                for i in inputs
            ]
        now[inputs] = pushes
        plant.complete(now)
        now[list(plant.updates)] = [row @ now for row in plant.updates.values()]
    return now


def add_target(shop, task, near):
    """A half-space, a box or a plane near a point. Returns its text."""
    plant, shape = shop.plant, shop.random.choice(["half", "half", "box", "plane"])
    near, texts = near.clip(-50, 50), []
    if shape == "half":
        row = shop.mix(shop.states)
        row = row if row @ near <= row @ shop.start else -row
        task.target.append(row - round(row @ near + shop.between(-0.4, 0.1), 3) * ONE)
        return plant.comparison(task.target[-1], unit=shop.unit())
    for state in shop.random.sample(shop.states, shop.random.randint(1, len(shop.states))):
        unit, off = plant.signals[place(state)].unit, state - round(state @ near, 2) * ONE
        width = 0 if shape == "plane" else shop.random.choice([0.01, 0.1, 0.5])
        task.target += [off - width * ONE, -off - width * ONE]
        texts += (
            [plant.comparison(row, unit=unit) for row in task.target[-2:]]
            if width
            else [plant.comparison(off, "==", unit)]
        )
    return " & ".join(texts)


def ask_reach(shop, task):
    plant, conditions = shop.plant, []
    if task.horizon > 12:
        clock = plant.add("state")
        plant.updates[place(clock)] = clock + ONE
        task.target.append((task.horizon - shop.random.randint(0, 3)) * ONE - clock)
        conditions.append(plant.comparison(task.target[-1]))
    fix_start(shop, task)
    conditions.append(
        add_target(shop, task, wander(shop, min(task.horizon + shop.random.randint(0, 2), 12)))
    )
    task.options["to"] = " & ".join(conditions)
    if shop.chance(0.25):
        free, width = shop.random.choice(shop.states), shop.between(0.01, 0.1)
        task.start = (shop.start - width * free, shop.start + width * free)
        sides = [free - (free @ task.start[1]) * ONE, (free @ task.start[0]) * ONE - free]
        task.options["from"] = " & ".join(
            plant.comparison(row, unit=plant.signals[place(free)].unit) for row in sides
        )
        task.options["x0"] = by_name(
            plant, [i for i in plant.places("state") if i != place(free)], shop.start
        )
        if not task.options["x0"]:
            del task.options["x0"]


def weight(shop, spread):
    return float(f"{10 ** shop.random.uniform(-spread, spread):.2g}")


def draw_weight(shop, task, option, places, spread, full=False):
    """Sets the option, and returns the rows whose norm it is."""
    plant, squares = shop.plant, task.options["norm"] == "2"
    sizes = np.array([weight(shop, spread) * (i == places[0] or shop.chance(0.85)) for i in places])
    factor = np.diag(np.sqrt(sizes) if squares else sizes)
    units = plant.column("unit")[places]
    if full and len(places) > 1:
        factor = (
            np.array(
                [
                    [shop.between(-1, 1) for _ in places]
                    for _ in range(shop.random.randint(2, len(places)))
                ]
            )
            @ factor
        )
        shown = (factor / units).T @ (factor / units) if squares else factor / units
        task.options[option] = "[" + ";".join(",".join(map(number, row)) for row in shown) + "]"
    else:
        task.options[option] = ",".join(map(number, sizes / units ** (1 + squares)))
    return factor @ np.eye(WIDEST)[places]


def add_weights(shop, task, spread):
    plant, horizon = shop.plant, task.horizon
    states, inputs = plant.places("state"), plant.places("input")
    kind = {"1": "sum", "inf": "largest", "2": "squares"}[task.options["norm"]]
    reference = sum(shop.between(-1, 1) * state for state in shop.states) * shop.chance(0.6)
    task.options["ref"] = by_name(plant, states, reference)

    def charge(rows, steps):
        task.charges.append(Charge(kind, rows - np.outer(rows @ reference, ONE), steps))

    on_states = on_end = draw_weight(shop, task, "state-weight", states, spread, shop.chance(0.2))
    on_inputs = None
    if shop.chance(0.8):
        on_inputs = draw_weight(shop, task, "input-weight", inputs, spread)
        charge(on_inputs, range(horizon))
    if shop.chance(0.2):
        on_end = draw_weight(shop, task, "terminal-weight", states, spread, shop.chance(0.5))
    elif (
        kind == "squares"
        and task.tags[1].startswith("linear")
        and on_inputs is not None
        and shop.chance(0.5)
    ):
        on_end = riccati(task, on_states, on_inputs)
    charge(on_states, range(1, horizon))
    charge(on_end, range(horizon, horizon + 1))
    if shop.chance(0.25):
        rows = draw_weight(shop, task, "change-weight", inputs, spread)
        task.charges += [Charge(kind, rows, range(1)), Charge(kind, rows, range(1, horizon), rows)]


def riccati(task, on_states, on_inputs):
    """The rows of the terminal weight `lqr`, or the states' rows if its equation is ill posed."""
    states, inputs = task.plant.places("state"), task.plant.places("input")
    update = np.array([task.plant.updates[i] for i in states])
    q, r = (
        on_states[:, states].T @ on_states[:, states],
        on_inputs[:, inputs].T @ on_inputs[:, inputs],
    )
    a, b = update[:, states], update[:, inputs]
    steering = np.hstack([np.linalg.matrix_power(a, k) @ b for k in range(len(a))])
    if min(np.linalg.svd(m, compute_uv=False)[-1] for m in (q, r, steering)) < 1e-3:
        return on_states
    task.options["terminal-weight"] = "lqr"
    return np.linalg.cholesky(solve_discrete_are(a, b, q, r)).T @ np.eye(WIDEST)[states]


def add_expression(shop, task, option, rows, steps, spread, squares):
    plant, texts = shop.plant, []
    # A linear cost needs something to stop it from falling for ever.
    bounded = [row for row in rows if plant.signals[place(row)].high < 100]
    kinds = ["sum", "excess"] + ["linear"] * 2 * bool(bounded) + ["squares"] * squares
    for kind in shop.random.choices(kinds, k=shop.random.randint(1, 3)):
        row, size = (
            shop.mix(bounded if kind == "linear" else rows) + shop.between(-1, 1) * ONE,
            weight(shop, spread),
        )
        form = {"sum": "abs({})", "excess": "max({}, 0)", "linear": "({})", "squares": "({})^2"}[
            kind
        ]
        texts.append(f"{number(size)}*{form.format(plant.affine(row))}")
        task.charges.append(
            Charge(kind, np.array([row * (size**0.5 if kind == "squares" else size)]), steps)
        )
    task.options[option] = " + ".join(texts)


def add_limit(shop, task, spread):
    state, side = shop.random.choice(shop.states), shop.random.choice([-1, 1])
    signal, level = shop.plant.signals[place(state)], side * shop.between(0, 1.2)
    task.options["max" if side > 0 else "min"] = f"{signal.name}={number(signal.shown(level))}"
    row = side * (state - level * ONE)
    if shop.chance(0.5):
        task.limits.append(row)
        return
    price = weight(shop, spread)
    task.options["soft"] = f"{signal.name}={number(price / signal.unit)}"
    task.charges.append(Charge("excess", np.array([price * row]), range(1, task.horizon + 1)))


def ask_mpc(shop, task):
    plant, horizon = shop.plant, task.horizon
    fix_start(shop, task)
    spread = shop.random.choice([1, 2, 4])
    # The oracle needs several programs for squares beside binaries, so those stay small.
    squares = (
        task.tags[1].startswith("linear") or (horizon <= 5 or shop.chance(0.15)) and horizon <= 10
    )
    style = shop.random.choice(["1", "1", "inf", "expression"] + ["2"] * squares)
    task.tags.append(f"cost-{style}")
    if style != "expression":
        task.options["norm"] = style
        add_weights(shop, task, spread)
    if style == "expression" or shop.chance(0.1):
        signals = shop.states + [entry(i) for i in plant.places("input")]
        add_expression(shop, task, "cost", signals, range(horizon), spread, squares)
        if shop.chance(0.5):
            add_expression(
                shop,
                task,
                "terminal-cost",
                shop.states,
                range(horizon, horizon + 1),
                spread,
                squares,
            )
    if shop.chance(0.25):
        task.options["terminal"] = add_target(
            shop, task, wander(shop, min(horizon, 6)) * shop.chance(0.6)
        )
    if shop.chance(0.2):
        add_limit(shop, task, spread)
    if horizon <= 30 and shop.chance(0.08):
        task.held_from = task.options["control-horizon"] = shop.random.randint(1, horizon)
    if shop.chance(0.06):
        task.options["gap"] = shop.random.choice([1e-3, 0.05, 0.3])
