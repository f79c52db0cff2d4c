#!/usr/bin/env bash
# Sets up and runs all tests: Rust's, and then those of the Python package.
# It needs Rust and Python 3.10 or later, and writes only under target/.
set -euo pipefail
cd "$(dirname "$0")/.."

mkdir -p "${CARGO_TARGET_DIR:-target}"
target=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)
venv=$target/python/venv
package=$target/python/package

python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile \
    --requirement crates/pp-py/tests/requirements.txt

# PyO3 turns on features of crates that the others share. With one set of features and targets for
# both commands, the extension and the tests are built from the same artifacts.
export PYO3_BUILD_EXTENSION_MODULE=1
cargo test --workspace --features pp-py/python
cargo build --workspace --features pp-py/python --lib --tests

rm -rf "$package"
mkdir -p "$package"
cp -R crates/pp-py/python/pplab "$package"
cp "$target/debug/libpp_py.so" "$package/pplab/_core.abi3.so"
PP=$target/debug/pp PYTHONPATH=$package PATH=$venv/bin:$PATH \
    python -m pytest -p no:cacheprovider --quiet crates/pp-py
