#!/usr/bin/env bash
# Measures tg beside plain PETSc, LAPACK, SciPy and COLNEW, and prints one table. Run it on an idle machine.
#
#   scripts/bench.sh [SECTION...]   any of: tridiagonal, speed, large, ranks, tolerance, peers, growth, start; all by default
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

ensure_build_packages python3 python3-scipy python3-sympy
# Scilab's library has COLNEW.
if [[ $# == 0 || " $* " == *" peers "* ]]; then ensure_packages scilab-minimal-bin; fi
build_tree release tg_app bench_baseline bench_empty bench_equation bench_solve bench_tridiagonal

# The speed section runs an earlier release side by side. Without the history, as in a tarball, it leaves that row out.
earlier=1d96bf2
if [[ $# == 0 || " $* " == *" speed "* ]] && git -C "$root" cat-file -e "$earlier^{commit}" 2>/dev/null; then
  copy=$root/build/release-$earlier
  if [[ ! -d $copy ]]; then
    mkdir -p "$copy.part"
    git -C "$root" archive "$earlier" | tar -x -C "$copy.part"
    mv "$copy.part" "$copy"
  fi
  root=$copy build_tree release bench_solve
  export TG_EARLIER_BUILD=$copy/build/release
fi
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
if ((EUID == 0)); then export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1; fi
exec "$(python_with scipy sympy)" "$root/tests/bench/table.py" "$root/build/release" "$@"
