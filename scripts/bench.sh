#!/usr/bin/env bash
# Measures tg beside plain PETSc, LAPACK and SciPy, and prints one table. Run it on an idle machine.
#
#   scripts/bench.sh [SECTION...]   any of: tridiagonal, speed, large, ranks, tolerance, start; all by default
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

ensure_build_packages python3 python3-scipy
build_tree release tg_app bench_baseline bench_empty bench_solve bench_tridiagonal
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
if ((EUID == 0)); then export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1; fi
exec "$(python_with scipy)" "$root/tests/bench/table.py" "$root/build/release" "$@"
