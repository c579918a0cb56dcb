#!/usr/bin/env bash
# Installs hoppe from its packaged crates, and runs the main job outside the checkout.
# With --git it does the same from a git URL, which compiles the workspace once more.
set -euo pipefail
checkout=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Shared, and with the tests' profile, so that little is built again.
export CARGO_TARGET_DIR="$checkout/target"

run_the_paper() {
    mkdir "$scratch/$1/work"
    (cd "$scratch/$1/work" && ../bin/hoppe init && ../bin/hoppe --quiet run hepar.toml | grep "^| minimal-hoppe-beta")
}

git clone --quiet "$checkout" "$scratch/clone"
cd "$scratch/clone"
cargo package --quiet --workspace --locked --no-verify
cd "$scratch"
passed=1
if [ "${1:-}" = --git ]; then
    cargo install --quiet --debug --locked --git "file://$scratch/clone" --root from-git hoppe-runner
    run_the_paper from-git
    passed=2
fi

for crate in model sampler learn tables report runner; do
    mkdir "$crate"
    tar --extract --strip-components 1 --directory "$crate" --file "$(ls -t "$CARGO_TARGET_DIR"/package/hoppe-$crate-*.crate | head -n 1)"
done
# The patches stand in for the registry, where the libraries would be.
patches=()
for crate in model sampler learn tables report; do
    patches+=(--config "patch.crates-io.hoppe-$crate.path='$scratch/$crate'")
done
cargo install --quiet --debug --path runner --root from-crates "${patches[@]}"
run_the_paper from-crates
echo "install: $passed passed, 0 failed"
