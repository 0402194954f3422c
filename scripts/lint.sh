#!/usr/bin/env bash
# Usage: scripts/lint.sh [FILE...]
# Checks the given files, or all: C with clang-format and clang-tidy, shell with ShellCheck, Python with flake8 and,
# outside tests/, mypy. With any C file, layers.py checks what each folder of src/ includes.
set -eo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

# Each release of LLVM lays code out a little differently and has new checks, so only this one can fail the lint.
llvm=14

choose_llvm() {
  if ! have "clang-tidy-$llvm" && can_install; then update_package_lists; fi
  if have "clang-tidy-$llvm" || { can_install && apt-cache show "clang-tidy-$llvm" >/dev/null 2>&1; }; then
    suffix=-$llvm
  else
    suffix=
  fi
}

# shellcheck disable=SC2317 # xargs calls it
tidy() {
  local flags kernel_flags=() output
  mapfile -t flags <build/lint/lint_flags.txt
  if [[ $1 == *_kernels.c ]]; then mapfile -t kernel_flags <build/lint/lint_kernel_flags.txt; fi
  output=$("clang-tidy$suffix" --quiet "$1" -- "${flags[@]}" "${kernel_flags[@]}" 2>&1) && return 0
  grep -v 'warnings\? generated\.$' <<<"$output"
  return 1
}

lint_c() {
  local failed=0 file
  "clang-format$suffix" --dry-run -Werror "$@" || failed=1
  configure_tree "$root/build/lint" >build/lint.log 2>&1 || { cat build/lint.log >&2; exit 1; }
  export -f tidy
  export suffix
  # A header is checked with the files that include it.
  # shellcheck disable=SC2016 # the inner shell expands it
  for file; do
    if [[ $file == *.c ]]; then printf '%s\0' "$file"; fi
  done | xargs -0 -r -n 1 -P "$jobs" bash -c 'tidy "$1"' tidy || failed=1
  if ((failed)) && [[ $("clang-tidy$suffix" --version) != *"version $llvm."* ]]; then
    say "These findings are not LLVM $llvm's, so they are only advice."
    return 0
  fi
  return $failed
}

lint_python() {
  local failed=0 file
  flake8 --max-line-length 120 "$@" || failed=1
  for file; do
    [[ $file == tests/* ]] || mypy --config-file .mypy.ini --no-error-summary "$file" || failed=1
  done
  return $failed
}

files=()
for file; do
  [[ -f $file ]] || { say "$file: no such file"; exit 2; }
  files+=("$(realpath --relative-to "$root" "$file")")
done
cd "$root"
(($#)) || mapfile -t files < <(find .ci include runs scripts src tests -type f 2>/dev/null | sort)

c=() shell=() python=()
for file in "${files[@]}"; do
  case $file in
    *.c | *.h) c+=("$file") ;;
    *.sh | *.sbatch | .ci/run) shell+=("$file") ;;
    *.py) python+=("$file") ;;
  esac
done

choose_llvm
ensure_build_packages "clang-format$suffix" "clang-tidy$suffix" shellcheck flake8 mypy
mkdir -p build

status=0
if ((${#shell[@]})); then shellcheck --external-sources "${shell[@]}" || status=1; fi
if ((${#python[@]})); then lint_python "${python[@]}" || status=1; fi
if ((${#c[@]})); then python3 scripts/layers.py src || status=1; fi
if ((${#c[@]})); then lint_c "${c[@]}" || status=1; fi
exit $status
