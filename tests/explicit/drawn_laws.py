"""Draws small problems for `mldc explicit`, on the plants of tests/verdicts."""

import copy
from dataclasses import dataclass, field
from random import Random

import numpy as np
from draw_plant import Workshop
from draw_task import ask_mpc, draw_weight
from specimen import ONE, Charge, Task, number, place


@dataclass
class Family:
    """A task for each value of the parameters. A parameter is a role and the place of a signal."""

    task: Task
    parameters: list
    tracking: list = field(
        default_factory=list
    )  # the rows of the state weight and of the change weight

    def shown(self, point):
        return np.array(
            [
                self.task.plant.signals[i].shown(value)
                for (_, i), value in zip(self.parameters, point, strict=False)
            ]
        )

    def random_point(self, random):
        signals = [self.task.plant.signals[i] for _, i in self.parameters]
        share = random.choice([0.2, 0.5, 1])
        return np.array(
            [
                share * random.uniform(s.low, s.high)
                if s.type == "REAL"
                else random.randint(s.low, s.high)
                for s in signals
            ],
            float,
        )

    def settings(self, point):
        """The options that give the point to mpc."""
        options = {name: value for name, value in self.task.options.items() if name != "free"}
        given = {}
        for (role, i), value in zip(self.parameters, self.shown(point), strict=False):
            option = {"state": "x0", "reference": "ref", "previous": "u0", "measured": "u"}[role]
            given.setdefault(option, {})[self.task.plant.signals[i].name] = value
        if "ref" in given:
            signals = [self.task.plant.signals[i] for i in self.task.plant.places("state")]
            given["ref"] = {**{s.name: s.zero for s in signals}, **given["ref"]}
        for option, values in given.items():
            options[option] = ",".join(f"{name}={number(value)}" for name, value in values.items())
        return options

    def at(self, point):
        task = copy.deepcopy(self.task)
        given = {role: 0 * ONE for role in ("state", "reference", "previous")}
        for (role, i), value in zip(self.parameters, point, strict=False):
            if role == "measured":
                task.plant.signals[i].low = task.plant.signals[i].high = value
            else:
                given[role][i] = value
        task.start = (given["state"] + ONE,) * 2
        if self.tracking:
            kind = {"1": "sum", "inf": "largest", "2": "squares"}[task.options["norm"]]
            errors, changes = self.tracking
            task.charges = [
                Charge(
                    kind,
                    errors - np.outer(errors @ given["reference"], ONE),
                    range(1, task.horizon + 1),
                ),
                Charge(kind, changes - np.outer(changes @ given["previous"], ONE), range(1)),
                Charge(kind, changes, range(1, task.horizon), changes),
            ]
        return task


def draw_shop(random, most_states, parts):
    shop = Workshop(
        random,
        random.choice(["stable", "oscillating", "unstable", "integrating"]),
        "narrow",
        odd_units=random.random() < 0.35,
    )
    shop.core(random.randint(1, most_states), 1 + shop.chance(0.2))
    shop.add_parts(parts)
    if shop.chance(0.2):
        shop.must(shop.mix(shop.states) + shop.mix(shop.inputs) - shop.between(0.3, 2) * ONE)
    return shop


def free_signals(shop, family):
    """A tracking problem, whose reference, last input or measured input is a parameter."""
    task, plant = family.task, shop.plant
    task.options["norm"] = shop.random.choice(["1", "inf", "2"])
    state, pushed = place(shop.states[0]), place(shop.inputs[0])
    roles = shop.random.sample(["reference", "previous", "measured"], shop.random.randint(1, 2))
    measured = (
        shop.plant.add("input", "REAL", -0.5, 0.5, shop.unit()) if "measured" in roles else None
    )
    if measured is not None:
        shop.push(measured)
    states = plant.places("state")
    family.tracking = [
        draw_weight(shop, task, "state-weight", states, 1),
        draw_weight(shop, task, "change-weight", [pushed], 1),
    ]
    task.options["change-weight"] = f"{plant.signals[pushed].name}={task.options['change-weight']}"
    task.options["ref"] = ",".join(number(plant.signals[i].zero) for i in states)
    words = []
    for role in roles:
        i = place(measured) if role == "measured" else state if role == "reference" else pushed
        family.parameters.append((role, i))
        words.append(
            {"reference": "ref.", "previous": "u0.", "measured": ""}[role] + plant.signals[i].name
        )
    task.options["free"] = ",".join(words)


def draw_family(seed):
    random = Random(seed)
    parts, free = random.choice([0, 1, 1, 1, 2]), random.random() < 0.25
    shop = draw_shop(random, 2 if free or parts > 1 else 3, parts)
    longest = (
        2 if free or parts > 1 or len(shop.states) + len(shop.inputs) > 3 else 3 if parts else 5
    )
    task = Task("explicit", shop.plant, random.randint(1, longest), None, ["explicit", "small"])
    family = Family(task, [("state", i) for i in shop.plant.places("state")])
    if free:
        free_signals(shop, family)
    else:
        ask_mpc(shop, task)
    task.options = {
        name: value for name, value in task.options.items() if name not in ("gap", "x0")
    }
    task.options["horizon"] = task.horizon
    return family
