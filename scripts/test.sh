#!/usr/bin/env bash
# Usage: scripts/test.sh [ctest options, such as -R unit]
# Installs the packages that are missing, lints, builds with warnings as errors and runs the tests; then builds with
# the address and undefined-behaviour sanitizers and runs them again.
set -eo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

stage() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

run_tests() { # NAME [ctest options]
  (cd "$root/build/$1" && ctest -j "$jobs" --output-on-failure "${@:2}")
}

packages=(g++ git python3 python3-matplotlib python3-h5py texlive-latex-base)
if have dpkg; then packages+=(dpkg-dev file); fi # to build the Debian package
ensure_build_packages "${packages[@]}"

stage Lint
"$root/scripts/lint.sh"

stage "Build, with warnings as errors"
build_tree test -DTG_WERROR=ON
publish_program test

stage Tests
run_tests test --no-tests=error "$@"

stage "Build, with the sanitizers"
build_tree sanitize -DTG_SANITIZE=ON

stage "Tests, with the sanitizers"
run_tests sanitize "$@"

stage Passed
