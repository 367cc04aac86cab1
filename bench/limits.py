#!/usr/bin/env python3
"""Check that mpc and reach end on time, at horizons far beyond the usual ones.

A run is late if the whole process takes over 10% plus 0.3 s more than its --time-limit. The exit
status is 1 if a run is late, or gives no answer. Where mldc refuses a horizon as too long for the
model, the longest that it takes is run, and marked with `*`.
"""

from __future__ import annotations

import argparse
import re
import sys
from dataclasses import replace

from problems import Problem, add_selection, ask, selected

SHARE, MARGIN = 0.1, 0.3


def question(problem: Problem, command: str, horizon: int) -> Problem:
    if command == "mpc":
        return problem.changed({"horizon": horizon})
    start = {name: value for name, value in problem.options.items() if name == "x0"}
    return replace(problem, options={**start, "horizon": horizon, "to": problem.target})


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mldc", help="the program, such as build/mldc")
    add_selection(parser, "field/problems.json", "examples.json")
    parser.add_argument("--limit", type=float, default=1, help="seconds for each run (default: 1)")
    parser.add_argument(
        "--factor", type=int, help="only this multiple of the horizon (default: 10 and 1000)"
    )
    parser.add_argument("--command", choices=["mpc", "reach"], help="only this one")
    args = parser.parse_intermixed_args()
    allowed = (1 + SHARE) * args.limit + MARGIN
    times, stopped, faults = [], 0, 0
    for problem in selected(args, lambda problem: problem.target or args.command != "reach"):
        for command in (
            [args.command] if args.command else ["mpc"] + ["reach"] * bool(problem.target)
        ):
            for factor in [args.factor] if args.factor else [10, 1000]:
                horizon = factor * problem.options["horizon"]
                run = ask(args.mldc, command, question(problem, command, horizon), args.limit)
                if longest := re.search(r"at most (\d+) steps fit", run.complaint):
                    horizon = int(longest[1])
                    run = ask(args.mldc, command, question(problem, command, horizon), args.limit)
                status = run.answer.get("status")
                fault = (
                    f"NO ANSWER: {run.complaint}"
                    if status is None
                    else "LATE" * (run.seconds > allowed)
                )
                print(
                    f"{problem.name:19}{command:6}{horizon:6}{'*' if longest else ' '} steps "
                    f"{run.seconds:6.2f} s ({run.cpu_seconds:5.2f} of CPU)  "
                    f"{status or ''} {fault}".rstrip(),
                    flush=True,
                )
                times.append(run.seconds)
                stopped += status == "time_limit"
                faults += bool(fault)
    print(
        f"{len(times)} runs, of which {stopped} met the limit of {args.limit:g} s; "
        f"the longest took {max(times):.2f} s, where {allowed:.2f} s are allowed; "
        f"{faults} late or without an answer"
    )
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
