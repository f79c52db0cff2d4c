#!/usr/bin/env bash
# Builds target/dist/pp-VERSION-HOST.tar.gz, with the binary, completions, man pages and the
# manual. It then unpacks the archive elsewhere and runs it.
set -euo pipefail
cd "$(dirname "$0")/.."

target=${CARGO_TARGET_DIR:-target}
cargo build --release --locked --package pp-cli
pp=$target/release/pp
name=$("$pp" --version | tr ' ' -)-$(rustc --print host-tuple)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

root=$work/$name
mkdir -p "$root"/{bin,completions} "$target/dist" "$work/unpacked"
cp "$pp" "$root/bin/"
cp -R README.md LICENSE-APACHE LICENSE-DEJAVU LICENSE-MIT docs scripts "$root/"
find "$root" -name __pycache__ -prune -exec rm -r {} +
"$pp" completions bash >"$root/completions/pp.bash"
"$pp" completions zsh >"$root/completions/_pp"
"$pp" completions fish >"$root/completions/pp.fish"
"$pp" man --out "$root/man/man1"
archive=$target/dist/$name.tar.gz
tar -czf "$archive" -C "$work" "$name"

tar -xzf "$archive" -C "$work/unpacked"
(cd "$work/unpacked/$name" && bin/pp run -n 300 --trials 4 --seed 1 >/dev/null && test -s man/man1/pp.1)
echo "$archive"
