#!/usr/bin/env python3
"""Check the laws of pwa_car at horizon 2 against MPT3's records: recorded_law.py MLDC MODEL

The model is MPT3's, and no part of this project. MPT3 also charges for x(0).
"""

import json
import subprocess
import sys

# The norm, MPT3's regions, its cost less that of x(0), and its input if it records one.
RECORDS = [
    ("2", 66, 8.70138090641321 - (0.7**2 + 2**2), 0.19553971445),
    ("1", 103, 5.2 - (0.7 + 2), None),
]


def main(mldc, model):
    failed = False
    for norm, regions, cost, first_input in RECORDS:
        law = json.loads(
            subprocess.run(
                [
                    mldc,
                    "explicit",
                    model,
                    "--horizon=2",
                    f"--norm={norm}",
                    "--x0=0.7,-2",
                    "--state-weight=1,1",
                    "--input-weight=1",
                    "--terminal-weight=0",
                    "--json",
                ],
                stdout=subprocess.PIPE,
                check=True,
            ).stdout
        )
        right = (
            law["regions"] <= regions
            and abs(law["cost"] - cost) < 1e-9
            and (first_input is None or abs(law["u"][0][0] - first_input) < 1e-9)
        )
        print(
            f"{'ok' if right else 'FAIL'}: norm {norm}, {law['regions']} regions (MPT3 {regions}), "
            f"cost {law['cost']:.12g} ({cost:.12g}), input {law['u'][0][0]:.11g}"
        )
        failed |= not right
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
