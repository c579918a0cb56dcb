"""Turns the results of experiments/study.toml into a small table, and prints it as the manual shows it."""

import argparse
from pathlib import Path

import polars as pl

BASELINE = "sparse"
KEYS = ["network", "rows", "prior"]


def table(results: Path) -> pl.DataFrame:
    """Means over replicates. All priors see the same data, so differences from the baseline are paired."""
    best = (
        pl.read_parquet(results / "cells")
        .select("cell", "rows", "replicate", "prior", pl.col("network").str.extract(r"([^/]+?)(\.bif)?$"))
        .join(pl.read_parquet(results / "graphs").filter(rank=1), on="cell")
        .join(pl.read_parquet(results / "summary").select("cell", "chains", "chains_at_best"), on="cell")
    )
    baseline = best.filter(prior=BASELINE).select("network", "rows", "replicate", baseline="cpdag_shd")
    difference = pl.col("cpdag_shd") - pl.col("baseline")
    return (
        best.join(baseline, on=["network", "rows", "replicate"])
        .sort("cell")
        .group_by(KEYS, maintain_order=True)
        .agg(
            pl.len().alias("replicates"),
            (pl.col("chains_at_best") > 1).sum().alias("chains_agreed"),
            pl.col("edges", "tpr", "precision", "layer_ari", "cpdag_shd").mean().round(3),
            difference.mean().round(2).alias("difference"),
            (difference.std() / pl.len().sqrt()).fill_null(float("nan")).round(2).alias("difference_se"),
        )
    )


def markdown(study: pl.DataFrame) -> str:
    def entry(row: dict[str, float]) -> str:
        text = f"{row['difference']:+.1f} ± {row['difference_se']:.1f}"
        return f"**{text}**" if row["difference"] < -2 * row["difference_se"] else text

    others = [prior for prior in study["prior"].unique(maintain_order=True) if prior != BASELINE]
    lines = [["network", "rows", *(f"`{prior}`" for prior in [BASELINE, *others])], ["---"] * (3 + len(others))]
    for (network, rows), group in study.group_by("network", "rows", maintain_order=True):
        by_prior = {row["prior"]: row for row in group.iter_rows(named=True)}
        baseline = f"{by_prior[BASELINE]['cpdag_shd']:.1f}"
        lines.append([str(network), str(rows), baseline, *(entry(by_prior[prior]) for prior in others)])
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("csv", type=Path)
    arguments = parser.parse_args()
    study = table(arguments.results)
    study.write_csv(arguments.csv)
    print(markdown(study), end="")


if __name__ == "__main__":
    main()
