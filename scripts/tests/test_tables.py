import polars as pl
import pytest

COLUMNS = {
    "cells": "cell data rows replicate prior likelihood sampler alpha adjacent_beta1 gamma iterations",
    "traces": "cell chain iteration log_prior log_likelihood log_score edges layers accepted",
    "chains": "cell chain seed iterations seconds acceptance_rate best_log_score",
    "graphs": "cell rank log_prior log_likelihood log_score edges layers tpr spc shd cpdag_shd layer_ari",
    "graph_edges": "cell rank from to",
    "edges": "cell from to probability",
    "layers": "cell variable layer probability",
    "summary": "cell best_log_score tpr_mean tpr_sd spc_mean spc_sd rhat ess max_edge_gap converged",
    "true_edges": "cell from to",
}


@pytest.mark.parametrize("name", COLUMNS)
def test_polars_reads_each_table(paper, name):
    table = pl.scan_parquet(paper / name).collect()
    assert set(COLUMNS[name].split()) <= set(table.columns)
    assert table["cell"].n_unique() == 30
    assert not any(dtype.is_unsigned_integer() or dtype.is_nested() for dtype in table.dtypes)


def test_the_best_score_is_the_top_of_the_traces(paper):
    traces = pl.scan_parquet(paper / "traces")
    top = traces.group_by("cell").agg(pl.col("log_score").max(), pl.len()).sort("cell").collect()
    assert top["len"].to_list() == [50_000] * 30
    assert top["log_score"].to_list() == pl.read_parquet(paper / "summary")["best_log_score"].to_list()
