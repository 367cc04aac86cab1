#!/usr/bin/env python3
"""Compare the verdicts of mpc and reach on drawn plants with answers that share none of their code.

A verdict is false if its plan breaks the drawn equations or has another cost, or if the oracle has
a plan that the verdict or its bound rules out. That plan must pass the same check first, so a
mistake of the oracle's solver accuses nobody. A verdict that the oracle can neither refute nor
repeat is unconfirmed. The exit status is 1 for a false verdict or too many of the others.
"""

import argparse
import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from draw_task import draw
from oracle import GaveUp, best_plan, first_arrival
from specimen import ONE

MOST_UNDECIDED = 0.005
MOST_UNCONFIRMED = 0.03
ORACLE_SECONDS = 15
# mldc allows about 1e-9 in the text's units, which may be 1,000 times smaller.
PLAN_TOLERANCE = 2e-6
COST_TOLERANCE = 1e-6
AGREEMENT = 1e-4  # the oracle keeps further from thresholds than it must, which costs a little


class Refuted(Exception):
    pass


def require(holds, complaint):
    if not holds:
        raise Refuted(complaint)


def checked_steps(task, answer, count):
    """The answer's trajectory, in the drawn units."""
    plant = task.plant
    require(
        len(answer["x"]) == count + 1, f"the plan has {len(answer['x']) - 1} steps, not {count}"
    )
    places = {signal.name: i for i, signal in enumerate(plant.signals)}
    steps = np.tile(ONE, (count + 1, 1))
    for kind, length in (("x", count + 1), ("u", count)):
        at = [places[name] for name in answer["names"][kind]]
        values = np.array(answer[kind][:length], float).reshape(length, len(at))
        steps[:length, at] = (values - plant.column("zero")[at]) / plant.column("unit")[at]
    flaw = task.flaw(steps, PLAN_TOLERANCE)
    require(not flaw, f"the plan {flaw}")
    return steps


def judge_mpc(task, answer):
    status, cost, bound = answer["status"], answer.get("cost"), answer.get("bound")
    if status == "infeasible":
        # The answer names a step that cannot be taken, which says more.
        step = answer["infeasible_from"]
        early = step is not None and step < task.horizon
        count = step + 1 if early else task.horizon
        require(
            best_plan(task, count, to_target=not early, with_cost=False) is None,
            f"infeasible from step {step}, but there is a plan of {count} steps",
        )
        return
    if cost is not None:
        replayed = task.cost(checked_steps(task, answer, task.horizon))
        require(
            abs(cost - replayed) <= COST_TOLERANCE * (1 + abs(cost)),
            f"cost {cost}, but the plan's is {replayed}",
        )
        require(
            bound is None or bound <= cost + 1e-9 * (1 + abs(cost)),
            f"bound {bound} is above cost {cost}",
        )
    if status == "optimal":
        require(cost is not None and bound is not None, "optimal, with no cost or no bound")
        require(
            cost - bound <= 1.01 * task.options.get("gap", 1e-6) * (1 + abs(cost)),
            f"optimal at {cost}, but the bound is {bound}",
        )
    if bound is None:
        return
    try:
        plan, doubt = best_plan(task, task.horizon), None
    except GaveUp as reason:
        if reason.plan is None:
            raise
        plan, doubt = reason.plan, reason
    if plan is None:
        if cost is None:
            return
        raise GaveUp("it finds no plan")
    least = task.cost(plan)
    require(
        bound <= least + COST_TOLERANCE * (1 + abs(least)),
        f"{status} with cost {cost} and bound {bound}, but a plan costs {least}",
    )
    if doubt:
        raise doubt
    if cost is not None and least > cost + AGREEMENT * (1 + abs(cost)):
        raise GaveUp(f"its best plan costs {least}, and mldc's {cost}")


def judge_reach(task, answer):
    status, bound = answer["status"], answer.get("bound", 0)
    if "steps" in answer:
        checked_steps(task, answer, answer["steps"])
        require(
            bound <= answer["steps"] <= task.horizon,
            f"{answer['steps']} steps, with a bound of {bound}",
        )
    if status == "reachable":
        require(
            bound == answer["steps"],
            f"reachable at step {answer['steps']}, with a bound of {bound}",
        )
    arrival = first_arrival(task, task.horizon + 1 if status == "unreachable" else bound)
    require(
        arrival is None, f"{status} with bound {bound}, but the target is met at step {arrival}"
    )


class Oracle:
    """Judges in another process, under a limit on its CPU time.

    The HiGHS of SciPy 1.10 can cycle for ever, past its own limits, as it does on seed 4502.
    """

    def __init__(self):
        self.pool = ProcessPoolExecutor(1)

    def judge(self, task, answer):
        try:
            self.pool.submit(judge_in_time, task, answer).result()
        except BrokenProcessPool:
            self.pool.shutdown()
            self.pool = ProcessPoolExecutor(1)
            raise GaveUp(f"it crashed, or took over {ORACLE_SECONDS} s") from None


def judge_in_time(task, answer):
    signal.setitimer(signal.ITIMER_PROF, ORACLE_SECONDS)
    (judge_mpc if task.command == "mpc" else judge_reach)(task, answer)


def judge(oracle, task, ran):
    """A class of verdict, and the details."""
    try:
        answer = json.loads(ran.stdout)
        status = answer["status"]
    except (ValueError, KeyError):
        return "false", f"no answer, exit status {ran.returncode}: {ran.stderr.strip()[:300]}"
    decided = {"optimal": 0, "reachable": 0, "infeasible": 2, "unreachable": 2}
    doubt = None
    try:
        require(
            ran.returncode == decided.get(status, 3), f"{status}, with exit status {ran.returncode}"
        )
        oracle.judge(task, answer)
    except Refuted as complaint:
        return "false", str(complaint)
    except GaveUp as reason:
        doubt = f"{status}; the oracle: {reason}"
    if status == "node_limit" and "node-limit" in task.options:
        return "stopped as asked", ""
    if status not in decided:
        return "undecided", answer.get("reason", status)
    return ("unconfirmed", doubt) if doubt else (status, "")


def ask(args, task, path):
    path.write_text(task.plant.text())
    command = [
        args.mldc,
        task.command,
        str(path),
        *(f"--{name}={value}" for name, value in task.options.items()),
        f"--time-limit={args.time_limit}",
        "--json",
    ]
    try:
        return subprocess.run(
            command, capture_output=True, text=True, check=False, timeout=2 * args.time_limit + 10
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, None, "", "it ran far past its time limit")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mldc", help="the program, such as build/mldc")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=400, help="how many seeds")
    parser.add_argument(
        "--only",
        nargs="+",
        default=[],
        metavar="TAG",
        help="skip cases that lack one of these tags",
    )
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each answer")
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="save SEED.hys and SEED.sh for each case listed"
    )
    args = parser.parse_args()
    counts, oracle = Counter(), Oracle()
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(args.first, args.first + args.count):
            task = draw(seed)
            if not set(args.only) <= set(task.tags):
                continue
            ran = ask(args, task, Path(scratch, "drawn.hys"))
            verdict, details = judge(oracle, task, ran)
            counts[verdict] += 1
            if not details:
                continue
            print(f"seed {seed} ({' '.join(task.tags)}) is {verdict}: {details}", flush=True)
            if args.keep:
                args.keep.mkdir(parents=True, exist_ok=True)
                model = args.keep.absolute() / f"{seed}.hys"
                model.write_text(task.plant.text())
                words = shlex.join([task.command, str(model), *ran.args[3:-1]])
                model.with_suffix(".sh").write_text(f'"${{MLDC:-build/mldc}}" {words} "$@"\n')
    oracle.pool.shutdown()
    total = sum(counts.values())
    names = [
        "false",
        "undecided",
        "unconfirmed",
        "optimal",
        "infeasible",
        "reachable",
        "unreachable",
        "stopped as asked",
    ]
    print(f"{total} cases: {', '.join(f'{counts[name]} {name}' for name in names)}")
    print(f"{sum(os.times()[:4]):.0f} CPU seconds")
    return int(
        not total
        or counts["false"] > 0
        or counts["undecided"] >= MOST_UNDECIDED * total
        or counts["unconfirmed"] > MOST_UNCONFIRMED * total
    )


if __name__ == "__main__":
    sys.exit(main())
