# shellcheck shell=bash disable=SC2034
# The Debian 12 and 13 packages that each task of ./run needs, and how they are installed.

case $(cat /etc/debian_version 2>/dev/null) in
  12*) llvm=16 postgres=15 ;;
  *) llvm=19 postgres=17 ;;
esac

build_packages=(
  g++ meson ninja-build cmake pkgconf ccache ca-certificates dpkg-dev xz-utils
  cppzmq-dev doctest-dev flatbuffers-compiler libcli11-dev libcpp-httplib-dev
  liberfa-dev libexpat1-dev libflatbuffers-dev libfmt-dev libhwy-dev libindi-dev libspdlog-dev
  libsqlite3-dev libsystemd-dev libxxhash-dev libyaml-cpp-dev libzmq3-dev libzstd-dev
  libbz2-dev libcurl4-openssl-dev libmd-dev libminizip-dev nlohmann-json3-dev zlib1g-dev
  wcslib-dev
  python3 python3-flatbuffers python3-numpy python3-zmq
)
# A plain build does without the PostgreSQL extension, since these headers bring a Clang with them.
postgres_headers=("postgresql-server-dev-$postgres")
dask_packages=(python3-dask python3-distributed python3-pandas)
test_packages=(
  git groff-base indi-bin indi-eqmod iproute2 shellcheck sqlite3 starlink-ecsv-java stilts systemd
  python3-astropy python3-erfa python3-openpyxl python3-pip python3-pytest python3-pytest-xdist
  python3-pyvo python3-scipy python3-setuptools python3-venv python3-wheel python3-yaml
  python3-astropy-healpix python3-astroquery python3-requests scamp wcstools curl
  "postgresql-$postgres" "${postgres_headers[@]}" python3-psycopg2 "${dask_packages[@]}"
)
browser_packages=(chromium chromium-driver fonts-dejavu-core iproute2 python3-pil python3-selenium)
clang_packages=("clang-$llvm" "libclang-rt-$llvm-dev" "llvm-$llvm")
lint_packages=(
  git "clang-$llvm" "clang-format-$llvm" "clang-tidy-$llvm" flake8 mypy shellcheck
  eslint node-chalk node-js-yaml node-strip-ansi node-text-table node-typescript
)
bench_headers=(libnanoflann-dev)
bench_packages=("postgresql-$postgres" "postgresql-$postgres-q3c" python3-psycopg2 python3-scipy)
portability_packages=(git mmdebstrap)
guest_packages=(e2fsprogs mmdebstrap qemu-system-x86)
package_packages=(
  git debhelper dh-python fakeroot python3-pip python3-setuptools python3-venv python3-wheel
)

# need PACKAGE...: installs those that are missing, and touches nothing if none is.
need() {
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query --show --showformat '${db:Status-Status}\n' "$package" 2>/dev/null |
      grep -qx installed || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "installing ${missing[*]}" >&2
  # One unreachable source among the host's should not stop an install from the others.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
