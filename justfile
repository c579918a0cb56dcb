hoppe := "cargo run --release --quiet --"

# List the recipes
default:
    @just --list

# Regenerate the paper's table
reproduce-hepar:
    {{ hoppe }} run experiments/hepar.toml

# Run the tests
test:
    cargo test --workspace

# Measure speed
bench:
    cargo build --release
    cargo bench -p hoppe-model
    python3 scripts/bench/paper.py
