#!/usr/bin/env bash
# Builds the tests and examples of each release, unchanged, against today's crates.
# Arguments go to `cargo test`: --no-run only compiles. A release's pinned paths may have changed since.
set -euo pipefail
releases=(2410ab5)
checkout=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$checkout"
if [ "$(git rev-parse --is-shallow-repository)" = true ]; then
    git fetch --quiet --unshallow
fi
# A copy with the same times, in the same target folder, so that no library is built again.
export CARGO_TARGET_DIR="$checkout/target"

for release in "${releases[@]}"; do
    mkdir "$scratch/$release"
    cp -a Cargo.toml Cargo.lock .cargo configs crates experiments "$scratch/$release"
    git archive "$release" 'crates/*/tests/*' 'crates/*/examples/*' > "$scratch/$release.tar"
    (
        cd "$scratch/$release"
        rm -rf crates/*/tests crates/*/examples
        tar --extract --touch --file "../$release.tar"
        # Under their own names, their binaries would later pass for those of today's tests.
        for source in crates/*/tests/*.rs crates/*/tests/*/main.rs crates/*/examples/*.rs; do
            source=${source%/main.rs}
            mv "$source" "$(dirname "$source")/released_${release}_$(basename "$source")"
        done
        cargo test --workspace --locked --test 'released_*' --example 'released_*' "$@"
    )
done
