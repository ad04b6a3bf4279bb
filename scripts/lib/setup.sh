# shellcheck shell=bash
# Sourced by the scripts. Installs missing tools into the user's cache folder, outside the checkout,
# so that a fresh clone reuses them, and puts them on PATH.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${PRIBOR_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/pribor}
mkdir -p "$cache"
cd "$root" || exit
export PATH="$cache/tools/bin:$cache/node/node_modules/.bin:$PATH:$HOME/.cargo/bin"

say() { printf '\n== %s\n' "$*" >&2; }
fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}
has() { command -v "$1" >/dev/null; }
can_apt() { [[ $EUID == 0 ]] && has apt-get; }

# need COMMAND PACKAGE...: installs the Debian packages if the command is missing and we may.
need() {
  local command=$1
  shift
  has "$command" && return
  can_apt || fail "$command is missing. Install it (on Debian or Ubuntu: sudo apt install $*) and run this again."
  say "Installing $*"
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# A compiler with the wasm32 target: one that is there; else Debian 12's packages, for root; else rustup.
setup_rust() {
  local target=wasm32-unknown-unknown
  if has rustc && [[ -d $(rustc --print target-libdir --target $target) ]]; then
    return
  elif can_apt && grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
    scripts/lib/debian-wasm-toolchain "$cache/debian-rust" >&2
    # shellcheck source=/dev/null
    . "$cache/debian-rust/env"
  else
    has rustup || fail "Rust is missing. Install it from https://rustup.rs and run this again."
    rustup target add $target
    rustup component add clippy rustfmt
  fi
}

# cargo_tool COMMAND CRATE VERSION [OPTION...]
cargo_tool() {
  local command=$1 crate=$2 version=$3
  shift 3
  has "$command" && [[ $("$command" --version) == *" $version" ]] && return
  say "Installing $crate $version (a few minutes, once)"
  CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --force --debug --root "$cache/tools" "$@" "$crate@$version"
}

# once NAME FILE COMMAND...: runs the command unless it last succeeded with the same contents of FILE.
once() {
  local stamp=$cache/$1.done file=$2
  shift 2
  cmp -s "$file" "$stamp" && return
  "$@"
  cp "$file" "$stamp"
}

install_node_tools() {
  need npm npm
  say "Installing the JavaScript checkers"
  mkdir -p "$cache/node"
  cp scripts/lib/package.json "$cache/node/"
  npm install --silent --no-audit --no-fund --prefix "$cache/node"
}

install_python_tools() {
  say "Installing the Python test tools"
  if ! python3 -m venv "$cache/venv"; then
    need python3-venv python3-venv
    python3 -m venv "$cache/venv"
  fi
  "$cache/venv/bin/pip" install --quiet --disable-pip-version-check -r scripts/lib/requirements.txt
}

setup_build() {
  need cc build-essential
  need python3 python3
  setup_rust
  cargo_tool wasm-bindgen wasm-bindgen-cli "$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' Cargo.toml)" --bin wasm-bindgen
  cargo_tool trunk trunk 0.21.14 --locked
}

setup_browser_tests() {
  need "${CHROMIUM:-chromium}" chromium fonts-dejavu-core fonts-liberation
  need pdftotext poppler-utils
  need unshare util-linux
  once node scripts/lib/package.json install_node_tools
  once python scripts/lib/requirements.txt install_python_tools
  export PATH="$cache/venv/bin:$PATH"
}
