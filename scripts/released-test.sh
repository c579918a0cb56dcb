#!/usr/bin/env bash
# Builds the tests and examples of each release, unchanged, against today's crates, and runs the latest's.
set -euo pipefail
# These pin a chain's path, which may change: by its scores, or by a tolerance of about one Monte Carlo error.
pinned=(paths_are_pinned samplers_give_the_exact_links_under_the_automatic_model)
# This needs some links of one short chain to be unsettled, which rests on its path. Today's has another length.
pinned+=(links_that_are_not_settled_are_marked_and_the_rest_said_to_be)
# This expects `adaptive-bdeu` to refuse missing values, which it now takes. Today's test of that name has the rest.
pinned+=(a_likelihood_that_does_not_suit_says_which_does)
# These expect `--auto` to take a likelihood that gives equivalent graphs one score. It may choose better in each
# release, and takes `flexible` for these tables. Today's tests of the same names have the rest.
pinned+=(a_pair_is_joined_in_no_direction auto_chooses_the_likelihood_from_the_table_and_finds_the_graph)
pinned+=(an_experiment_sweeps_measurements_and_gaps_to_the_same_bits_on_any_threads)
checkout=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$checkout"
source scripts/releases.sh
# A copy with the same times, in the same target folder, so that no library is built again.
export CARGO_TARGET_DIR="$checkout/target"

for release in "${releases[@]}"; do
    mkdir "$scratch/$release"
    cp -a Cargo.toml Cargo.lock configs crates experiments "$scratch/$release"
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
        cargo test --workspace --locked --test 'released_*' --example 'released_*' --no-run
        if [ "$release" = "$latest" ]; then
            cargo test --workspace --locked --quiet --test 'released_*' -- "${pinned[@]/#/--skip=}"
        fi
    )
done
