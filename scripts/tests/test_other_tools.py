import json

import polars as pl
import pyagrum
import pytest
from conftest import ROOT

AWKWARD = ROOT / "crates/runner/tests/fixtures/awkward"


@pytest.mark.parametrize("name", ["odd-names", "id-and-weight", "constant-column", "none-is-a-state"])
def test_pyagrum_loads_the_fitted_network(hoppe, tmp_path, name):
    hoppe("learn", AWKWARD / f"{name}.csv", "--sampler", "map", "--iterations", "100", "--out", "out")
    network = pyagrum.loadBN(str(tmp_path / "out/best.bif"))
    assert network.sizeArcs() == len(pl.read_csv(tmp_path / "out/best.csv")) > 0


def test_fitted_tables_are_the_smoothed_counts(hoppe, tmp_path):
    hoppe("learn", ROOT / "configs/clinic.csv", "--sampler", "map", "--iterations", "500", "--out", "out")
    network = pyagrum.loadBN(str(tmp_path / "out/best.bif"))  # Its tables die with it.
    table = network.cpt("angina")
    given = {"age": "old", "smoker": "no"}
    rows = pl.read_csv(ROOT / "configs/clinic.csv", null_values="NA").drop_nulls().filter(**given)
    assert table[given | {"angina": "yes"}] == pytest.approx(((rows["angina"] == "yes").sum() + 1) / (len(rows) + 2))


@pytest.mark.parametrize("compression", ["zstd", "snappy", "gzip", "lz4"])
def test_parquet_from_polars_reads_as_its_csv_does(hoppe, tmp_path, compression):
    table = pl.read_csv(ROOT / "configs/clinic.csv", null_values="NA").cast({"age": pl.Categorical})
    table.write_parquet(tmp_path / "clinic.parquet", compression=compression)
    parquet, csv = (
        json.loads(hoppe("check", path, "--json")) for path in ["clinic.parquet", ROOT / "configs/clinic.csv"]
    )
    assert parquet["variables"] == csv["variables"]
