# shellcheck shell=bash
# What the other scripts share; source it. Only python_with writes to standard output.
#
#   ensure_build_packages [PACKAGE...]          installs what building needs, and these Debian packages too
#   build_tree NAME [-DOPTION...] [TARGET...]   configures and builds $root/build/NAME
#   publish_program NAME                        copies that build's program to $root/tg
#   python_with MODULE...                       prints the path of a Python that has these modules

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
jobs=${TG_JOBS:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}

say() { printf '%s\n' "$*" >&2; }

have() { command -v "$1" >/dev/null; }

# The first python3 on PATH may be a private one, which does not see the system's packages.
python_with() {
  local python finds='import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))'
  for python in python3 /usr/bin/python3; do
    "$python" -c "$finds" "$@" 2>/dev/null && command -v "$python" && return 0
  done
  return 1
}

has_library() { # MODULE HEADER
  pkg-config --exists "$1" || "${CC:-cc}" -E -include "$2" -x c /dev/null
}

has_petsc() {
  [[ -n ${PETSC_DIR-} ]] || pkg-config --exists PETSc64 || pkg-config --exists PETSc || pkg-config --exists petsc
}

# Whether what a Debian package provides is here already, from whatever source.
is_provided() {
  case $1 in
    gcc) have "${CC:-cc}" ;;
    g++) have "${CXX:-c++}" ;;
    libc6-dev) "${CC:-cc}" -E -include stdio.h -x c /dev/null ;;
    make) have make || have ninja ;;
    libpetsc64-real-dev) has_petsc ;;
    libsleef-dev) has_library sleef sleef.h ;;
    libyaml-dev) has_library yaml-0.1 yaml.h ;;
    texlive-latex-base) have pdflatex ;;
    python3-*) python_with "${1#python3-}" ;;
    *) have "$1" || [[ $(dpkg-query -W -f '${db:Status-Status}' "$1") == installed ]] ;;
  esac >/dev/null 2>&1
}

can_install() { have apt-get && { ((EUID == 0)) || have sudo; }; }

apt_get() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@")
  ((EUID == 0)) || command=(sudo "${command[@]}")
  "${command[@]}" >&2 </dev/null
}

# Once a run. One unreachable source fails the update, though the others may have all that is needed.
update_package_lists() {
  [[ -n ${package_lists_updated-} ]] || apt_get update || true
  package_lists_updated=yes
}

ensure_packages() {
  local package missing=()
  for package; do
    is_provided "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if can_install; then
    say "Installing ${missing[*]}"
    update_package_lists
    apt_get install -y --no-install-recommends "${missing[@]}" && return 0
  fi
  say "These are missing, and could not be installed (the names are Debian's): ${missing[*]}"
  say "Install them or their equivalents; docs/install.md says how to point to your own."
  for package in "${missing[@]}"; do
    [[ $package == lib*-dev ]] || return 1
  done
  say "Going on, in case CMake finds them."
}

# Debian's PETSc brings Open MPI, LAPACK and HDF5. A PETSc that is here already keeps its own.
ensure_build_packages() {
  local tools=(gcc libc6-dev make cmake pkg-config)
  local libraries=(libpetsc64-real-dev libsleef-dev libyaml-dev)
  # Without pkg-config, a PETSc that is here would look missing.
  if can_install && ! have pkg-config; then ensure_packages "${tools[@]}" || return 1; fi
  ensure_packages "${tools[@]}" "${libraries[@]}" "$@"
}

# CMake keeps what it found, so a change of PETSc, compiler or options starts the folder afresh.
configure_tree() { # FOLDER [-DOPTION...]
  local folder=$1 generator=()
  shift
  local settings="$root|${PETSC_DIR-}|${PETSC_ARCH-}|${PKG_CONFIG_PATH-}|${CC-}|$*"
  [[ -f $folder/settings.txt && $(<"$folder/settings.txt") == "$settings" ]] && return 0
  rm -rf "$folder"
  if have ninja; then generator=(-G Ninja); fi
  cmake -S "$root" -B "$folder" "${generator[@]}" "$@" && printf '%s\n' "$settings" >"$folder/settings.txt"
}

# Shows the build's output only if it fails.
build_tree() {
  local folder=$root/build/$1 argument options=() targets=()
  shift
  for argument; do
    if [[ $argument == -* ]]; then options+=("$argument"); else targets+=(--target "$argument"); fi
  done
  mkdir -p "$root/build"
  [[ -d $folder ]] || say "Building in $folder"
  (
    # Jobs that start together take turns.
    if have flock; then flock 9 2>/dev/null || true; fi
    { configure_tree "$folder" "${options[@]}" && cmake --build "$folder" -j "$jobs" "${targets[@]}"; } \
      >"$folder.log" 2>&1 </dev/null || { cat "$folder.log" >&2; exit 1; }
  ) 9>"$folder.lock"
}

# By renaming, so that a run of the old program is not disturbed.
publish_program() {
  local program=$root/build/$1/tg
  cmp -s "$program" "$root/tg" && return 0
  cp "$program" "$program.$$" && mv -f "$program.$$" "$root/tg"
}
