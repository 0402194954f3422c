#!/usr/bin/env bash
# Usage: scripts/run.sh [tg options]
# Installs the packages that are missing, builds ./tg in the repository's root, and runs it.
set -eo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

# shellcheck disable=SC2119 # running needs no further packages
ensure_build_packages
build_tree run -DTG_TESTS=OFF
publish_program run
exec "$root/tg" "$@"
