#!/usr/bin/env bash
# Compares `leaps` with `serial` in distribution, at more trials and larger sizes than the tests do.
# It prints a line for each setting, and fails if any differs.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo test --release --locked -p pp-engine --lib -- --ignored --nocapture leaps::tests
