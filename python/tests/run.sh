#!/bin/sh
# Usage: run.sh BUILD-FOLDER [PYTEST-ARGUMENT]...
# Tests the package with that folder's library and program. ./build.sh venv must have run.
set -eu
build=$(cd "$1" && pwd)
shift
cd "$(dirname "$0")/../.."
make -s -C "$build" mldc python-package >/dev/null

# AddressSanitizer must be loaded first, and the C++ library with it for the solvers' exceptions.
# Python never frees all its memory, so leaks are left to the tests in C.
asan=$(ldd "$build/python/site/mldc/libmldc.so" 2>/dev/null | awk '/libasan/ { print $3 }')
if [ -n "$asan" ]; then
    export LD_PRELOAD="$asan libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0
fi
MLDC=$build/mldc PYTHONPATH=$build/python/site PYTHONDONTWRITEBYTECODE=1 \
    exec build/venv/bin/python -m pytest -q -p no:cacheprovider "$@"
