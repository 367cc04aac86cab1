#!/usr/bin/env python3
"""Measures the compiler as a whole process, beside HYSDEL 2.0.5 and against its own smaller runs.

Every figure is a ratio of runs that alternate. docs/performance.md has the results.
"""

from __future__ import annotations

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path

import models


def run_once(program: Path, model: Path, *wrapper: str) -> float:
    """Returns the seconds that it took."""
    output = model.with_name("out.m")
    output.unlink(missing_ok=True)
    command = [*wrapper, str(program), f"-i{model}", f"-m{output.with_suffix('')}", "-5"]
    silence = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    environment: dict[str, str] = {}
    # The subprocess module would add a fifth to the time of a small model.
    start = time.perf_counter()
    child = os.posix_spawnp(command[0], command, environment, file_actions=silence)
    _, status = os.waitpid(child, 0)
    seconds = time.perf_counter() - start
    if status or not output.exists():
        raise SystemExit(f"{program} fails on {model.name}")
    return seconds


def sizes(program: Path, model: Path) -> tuple[int, int]:
    """Peak memory and output. GNU time is asked, as a child of this process inherits its peak."""
    run_once(program, model, "time", "--format=%M", f"--output={model.with_name('peak')}")
    return int(model.with_name("peak").read_text()), model.with_name("out.m").stat().st_size


def compare(title: str, first: tuple[Path, Path], second: tuple[Path, Path], budget: float) -> None:
    """Prints the medians of two (program, model) pairs, and the second over the first."""
    runs: list[tuple[float, float]] = []
    end = time.monotonic() + budget
    while len(runs) < 5 or (time.monotonic() < end and len(runs) < 200):
        runs.append((run_once(*first), run_once(*second)))
    a, b = (statistics.median(pair[side] for pair in runs) for side in (0, 1))
    growth = ""
    if first[0] == second[0]:
        memory, output = (
            large / small for small, large in zip(sizes(*first), sizes(*second), strict=True)
        )
        growth = f"  memory {memory:5.1f}x  output {output:5.1f}x"
    print(f"{title:42}{a * 1e3:9.1f} ms {b * 1e3:9.1f} ms  time {b / a:6.2f}x{growth}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="*", type=Path, help="more models to run beside the peer")
    parser.add_argument("--mldc", type=Path, default=Path("build/mldc"))
    parser.add_argument(
        "--peer",
        type=Path,
        default=os.environ.get("HYSDEL"),
        help="the HYSDEL 2.0.5 program (default: $HYSDEL)",
    )
    parser.add_argument("--seconds", type=float, default=5, help="to spend on each comparison")
    options = parser.parse_args()
    mldc = options.mldc.resolve()

    with tempfile.TemporaryDirectory() as folder:

        def save(name: str, text: str | bytes) -> Path:
            path = Path(folder, f"{name}.hys")
            path.write_bytes(text.encode() if isinstance(text, str) else text)
            return path

        if options.peer:
            subjects = [save("rooms300", models.rooms(300))]
            subjects += [save(path.stem, path.read_bytes()) for path in options.model]
            for model in subjects:
                compare(
                    f"{model.stem}: mldc, HYSDEL",
                    (mldc, model),
                    (options.peer.resolve(), model),
                    options.seconds,
                )
        for make, small, large in [
            (models.rooms, 1000, 10000),
            (models.pairs, 1000, 10000),
            (models.parity, 1000, 10000),
            (models.dense, 200, 632),
            (models.springs, 1000, 10000),
        ]:
            compare(
                f"{make.__name__}: {small}, {large}",
                (mldc, save("small", make(small))),
                (mldc, save("large", make(large))),
                options.seconds,
            )
        compare(
            "rooms 10000: written out, with FOR",
            (mldc, save("flat", models.rooms(10000))),
            (mldc, save("loop", models.rooms_in_loops(10000))),
            options.seconds,
        )


if __name__ == "__main__":
    main()
