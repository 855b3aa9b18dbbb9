# shellcheck shell=bash
# What the scripts share. It moves to the project's root, and BUILD_DIR is relative to that.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
BUILD_DIR=${BUILD_DIR:-build}
JOBS=${JOBS:-$(getconf _NPROCESSORS_ONLN)}

die() {
  echo "error: $*" >&2
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    die "sudo is missing; run this as root: $*"
  fi
}

is_debian() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

install_packages() {
  local package missing=()
  for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep 'ok installed' >/dev/null ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing: ${missing[*]}"
  # One unreachable source among several need not stop the installation.
  as_root apt-get update -qq || true
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Off Debian, runs the calling script again inside the environment of environment.yml, if there is a
# conda client. ARKPROJ_CONDA=1 insists on that, also on Debian, and 0 forbids it.
enter_conda() {
  local client prefix
  if [ "${ARKPROJ_CONDA:-}" = 0 ] || { [ -z "${ARKPROJ_CONDA:-}" ] && is_debian; }; then return; fi
  if ! client=$(command -v micromamba || command -v mamba || command -v conda); then
    [ -z "${ARKPROJ_CONDA:-}" ] || die "missing: micromamba, mamba or conda"
    return
  fi
  mkdir -p "$BUILD_DIR"
  prefix=$(cd "$BUILD_DIR" && pwd)/conda
  if ! cmp -s environment.yml "$prefix/environment.yml"; then
    echo "Installing environment.yml in $prefix"
    rm -rf "$prefix"
    "$client" env create --quiet --yes --prefix "$prefix" --file environment.yml
    cp environment.yml "$prefix/"
  fi
  local run=("$client" run --prefix "$prefix")
  [ "${client##*/}" != conda ] || run+=(--no-capture-output)
  ARKPROJ_CONDA=0 ARKPROJ_PREPARED=1 CMAKE_PREFIX_PATH=$prefix exec "${run[@]}" "scripts/${0##*/}" "$@"
}

# Installs what a build needs, and the Debian packages given. Elsewhere it names what is missing.
# shellcheck disable=SC2120
prepare_machine() {
  [ -z "${ARKPROJ_PREPARED:-}" ] || return 0
  if is_debian; then
    install_packages g++ make cmake libsundials-dev libsuitesparse-dev libopenmpi-dev \
      libeigen3-dev libcli11-dev libgtest-dev libgmock-dev python3-matplotlib "$@"
    return
  fi
  echo "This is not Debian, so nothing is installed. CMake will name any missing library of"
  echo "SUNDIALS, Eigen, CLI11 and GoogleTest; set CMAKE_PREFIX_PATH if it overlooks one."
  local tool missing=()
  for tool in "${CXX:-c++}" "${CC:-cc}" cmake; do
    command -v "$tool" >/dev/null || missing+=("$tool")
  done
  [ ${#missing[@]} = 0 ] || die "missing: ${missing[*]}"
}

# Debian's Matplotlib belongs to the system's Python, which need not be the first on the PATH.
plot() {
  local python
  for python in python3 /usr/bin/python3; do
    if "$python" -c 'import matplotlib' 2>/dev/null; then
      "$python" scripts/plot.py "$@"
      return
    fi
  done
  die "missing: Python 3 with Matplotlib, to draw the picture"
}

# The value of one `key = value` line.
value_of() { sed -n "s/^$1 = //p"; }

# Open MPI: allow root, as in a container, and keep to shared memory.
run_mpi() {
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 \
    OMPI_MCA_btl=^tcp,openib,ofi,uct mpirun --oversubscribe "$@"
}
