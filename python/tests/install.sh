#!/bin/sh
# Usage: install.sh [wheel] [archive] [git]
# Installs the package in each of these ways, by default all, into a new virtual environment outside
# the checkout, and uses it there. The git URL gives the latest commit.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp "$root/examples/cart.hys" .
unset PYTHONPATH
[ $# -gt 0 ] || set -- wheel archive git

for way; do
    [ "$way" = git ] || [ -d dist ] || "$root/python/build-wheel.sh" dist
    case $way in
    wheel) source=$(ls dist/*.whl) ;;
    archive) source=$(ls dist/*.tar.gz) ;;
    git) source=git+file://$root ;;
    *) echo "'$way' is not wheel, archive or git" >&2 && exit 1 ;;
    esac
    python3 -m venv "$way"
    "$way/bin/pip" install -q --disable-pip-version-check --no-compile "$source"
    "$way/bin/python" - "$way" <<'END'
import sys
from pathlib import Path

import mldc

model = mldc.compile("cart.hys", params={"Ts": 0.5})
assert (model.A[0, 1], model.E2.shape[0], model.states[0]) == (0.5, model.ne, "position")
assert model.verify().proved
controller = model.controller(horizon=10, norm=2, ref={"position": 8}, input_weight=0.1)
x = model.x0
plan = controller.plan(x)
x, y = model.step(x, controller(x))
assert plan.status == "optimal" and abs(x - plan.x[1]).max() < 1e-6

if sys.argv[1] == "wheel":
    loaded = Path("/proc/self/maps").read_text().split()
    solvers = {path for path in loaded if "libglpk" in path or "libjansson" in path}
    assert len(solvers) == 2 and all("mldc.libs" in path for path in solvers), solvers
print(f"{sys.argv[1]}: mldc {mldc.__version__} plans at a cost of {plan.cost:.6g}")
END
done

# With the headers hidden, a build must name their packages.
CPPFLAGS=-nostdinc "$way/bin/pip" install --no-deps "$root" 2>&1 |
    grep 'apt-get install.* libglpk-dev libjansson-dev'
