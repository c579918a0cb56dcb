hoppe := "cargo run --release --quiet --"

# List the recipes
default:
    @just --list

# Regenerate the table of the paper, then ask its question of a search that converges
reproduce-hepar:
    {{ hoppe }} run experiments/hepar.toml
    {{ hoppe }} run experiments/hepar-converged.toml

# Run the tests
test:
    cargo test --workspace

# Measure speed
bench:
    cargo build --release
    cargo bench -p hoppe-model
    python3 scripts/bench/paper.py
