#!/bin/sh
# Builds the source archive, and from it a wheel with GLPK and jansson inside, in dist/ or in the
# folder given. The wheel runs wherever the C library is no older than this machine's.
set -eu
mkdir -p "${1:-$(dirname "$0")/../dist}"
out=$(cd "${1:-$(dirname "$0")/../dist}" && pwd)
cd "$(dirname "$0")/.."
./build.sh venv
PATH=$PWD/build/venv/bin:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

{ python -m build --outdir "$scratch" . && auditwheel repair -w "$out" "$scratch"/*.whl; } \
    >"$scratch/log" 2>&1 || {
    cat "$scratch/log" >&2
    exit 1
}
cp "$scratch"/*.tar.gz "$out"
ls "$out"/mldc-*
