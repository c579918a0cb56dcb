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


def test_a_hundred_thousand_short_chains_make_hundreds_of_files(hoppe, tmp_path):
    (tmp_path / "many.toml").write_text(
        "chains = 4\ndata = { network = 'layered-12', rows = 20, replicates = 25_000 }\n"
        "sampler = { kind = 'stochastic-search', iterations = 10 }\noutput = { top = 1, changes = true }"
    )
    hoppe("run", "many.toml", "--out", "many")
    assert len(list((tmp_path / "many").rglob("*"))) < 1000
    keys = pl.read_parquet(tmp_path / "many/traces", columns=["cell", "chain", "iteration"])
    assert len(keys) == keys.n_unique() == 1_000_000
    assert len(pl.read_parquet(tmp_path / "many/chains")) == 100_000
