"""Loads a results folder with Polars. As a script, it recomputes the TPR/SPC table and plots a trace.

python scripts/load_results.py results/hepar trace.png
"""

import sys
from pathlib import Path

import polars as pl


def load(folder: Path, table: str) -> pl.LazyFrame:
    return pl.scan_parquet(folder / table)


def skeleton(edges: pl.LazyFrame) -> pl.LazyFrame:
    return edges.with_columns(a=pl.min_horizontal("from", "to"), b=pl.max_horizontal("from", "to"))


def accuracy(folder: Path) -> pl.DataFrame:
    """Each cell's TPR and SPC over its best graphs, from the edges alone."""
    truth = skeleton(load(folder, "true_edges"))
    found = skeleton(load(folder, "graph_edges"))
    right = found.join(truth, on=["cell", "a", "b"], how="semi").group_by("cell", "rank").len("right")
    graphs = (
        load(folder, "graphs")
        .select("cell", "rank", "edges")
        .join(right, on=["cell", "rank"], how="left")
        .fill_null(0)
        .join(truth.group_by("cell").len("true"), on="cell")
        .with_columns(
            tpr=pl.col("right") / pl.col("true"),
            spc=pl.col("true") / (pl.col("true") + pl.col("edges") - pl.col("right")),
        )
    )
    metrics = pl.col("tpr", "spc")
    by_cell = graphs.group_by("cell").agg(metrics.mean().name.suffix("_mean"), metrics.std().name.suffix("_sd"))
    return load(folder, "cells").select("cell", "prior", "replicate").join(by_cell, on="cell").sort("cell").collect()


def plot_trace(folder: Path, cell: int, picture: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    axes = figure.add_subplot(xlabel="iteration", ylabel="log score", title=f"Cell {cell}")
    trace = load(folder, "traces").filter(cell=cell).sort("chain", "iteration").collect()
    for chain in trace.partition_by("chain"):
        axes.plot(chain["iteration"], chain["log_score"], linewidth=0.7)
    figure.savefig(picture)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    results = Path(sys.argv[1])
    print(accuracy(results).group_by("prior", maintain_order=True).agg(pl.col("tpr_mean", "spc_mean").mean()))
    plot_trace(results, 1, Path(sys.argv[2] if len(sys.argv) == 3 else "trace.png"))
