#!/bin/sh
# Sets up what mldc needs, builds it in build/, and runs the demo or the tests.
set -eu
cd "$(dirname "$0")"

BUILD_PACKAGES="gcc libc6-dev make flex bison autoconf automake libtool pkg-config libglpk-dev
    libjansson-dev libltdl-dev"
TEST_PACKAGES="libcmocka-dev octave python3-scipy gnuplot-nox glpk-utils coinor-cbc locales g++
    python3-venv gcc-arm-none-eabi"
BUILD_DIR=${BUILD_DIR:-build}
JOBS=$(getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2)

usage() {
    cat <<END
Usage: ./build.sh [build | demo | test] [CONFIGURE-ARGUMENT]...
       ./build.sh packages NAME...
       ./build.sh venv

  build      install the packages that are missing, and build $BUILD_DIR/mldc (the default)
  demo       the same, then compile an example
  test       the same, then run all tests
  packages   install those of the named Debian packages that are missing
  venv       make build/venv, with the Python packages that the tests and the linters need

BUILD_DIR names another folder to build in.
END
}

install_missing() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu. Install your system's equivalents of:" "$@"
        return
    fi
    missing=
    for package; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    if [ "$(id -u)" = 0 ]; then
        as_root=
        echo "Installing:$missing"
    elif command -v sudo >/dev/null; then
        as_root=sudo
        echo "Installing through sudo, which may ask for your password:$missing"
    else
        echo "There is no sudo. As root, run: apt-get install$missing" >&2
        exit 1
    fi
    $as_root apt-get update -qq || echo "The package lists could not all be updated; trying anyway."
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $missing >/dev/null
}

# Shows a step's output only if it fails.
quietly() {
    "$@" >"$BUILD_DIR/build.log" 2>&1 || {
        cat "$BUILD_DIR/build.log" >&2
        exit 1
    }
}

build() {
    echo "Building in $BUILD_DIR/"
    mkdir -p "$BUILD_DIR"
    [ -f configure ] || quietly autoreconf --install
    # The tests' library may have been installed since the last configuration.
    if [ ! -f "$BUILD_DIR/Makefile" ] || [ $# -gt 0 ] || [ "$action" = test ]; then
        quietly sh -c 'root=$PWD && cd "$0" && "$root/configure" "$@"' "$BUILD_DIR" "$@"
    fi
    quietly make -C "$BUILD_DIR" -j"$JOBS"
}

# All build folders share it. The copy of the list says that it is complete.
make_venv() {
    wanted=python/requirements-dev.txt
    ! cmp -s $wanted build/venv/requirements.txt || return 0
    echo "Installing Python packages in build/venv/"
    python3 -m venv build/venv
    build/venv/bin/python -m pip install -q --disable-pip-version-check -r $wanted
    cp $wanted build/venv/requirements.txt
}

run_tests() {
    quietly make -C "$BUILD_DIR" -j"$JOBS" check TESTS=
    find "$BUILD_DIR" -name 'test_*.log' -exec rm {} +
    status=0
    VERBOSE=1 make -s -C "$BUILD_DIR" -j"$JOBS" check || status=1
    find "$BUILD_DIR" -name 'test_*.log' -exec cat {} + | awk '
        /^\[ RUN      \]/ { ran++ }
        /^\[       OK \]/ { passed++ }
        /^\[  SKIPPED \] [^0-9]/ && !seen[$0]++ { skipped++ }
        END { printf "%d passed, %d failed, %d skipped\n", passed, ran - passed - skipped, skipped }'
    python/tests/run.sh "$BUILD_DIR" || status=1
    return $status
}

action=${1:-build}
[ $# -eq 0 ] || shift
# shellcheck disable=SC2086
case $action in
build | demo)
    install_missing $BUILD_PACKAGES
    build "$@"
    [ "$action" = demo ] || exit 0
    set -- "$BUILD_DIR/mldc" examples/thermostat.hys -5 -v3 -o "$BUILD_DIR/thermostat.m"
    echo "\$ $*"
    "$@" 2>&1
    ;;
test)
    install_missing $BUILD_PACKAGES $TEST_PACKAGES
    make_venv
    build "$@"
    run_tests
    ;;
packages) install_missing "$@" ;;
venv)
    install_missing python3-venv
    make_venv
    ;;
-h | --help) usage ;;
*)
    usage >&2
    exit 1
    ;;
esac
