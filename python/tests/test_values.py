"""A value keeps its meaning, whichever way it comes."""

import io
import os
import subprocess
import sys
import time
from pathlib import Path

import hoppe
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from test_package import command, in_r

BRIEF = {"iterations": 100, "chains": 1, "seed": 5, "quiet": True}
pytestmark = pytest.mark.filterwarnings("ignore::hoppe.HoppeWarning")


def drawn(seed, rows=150):
    """Every usual type of column, with missing values, and with numbers whose text could be misread."""
    random = np.random.default_rng(seed)
    cause = random.normal(size=rows)
    noisy = lambda: cause + random.normal(size=rows)  # noqa: E731
    table = pd.DataFrame(
        {
            "dose": np.exp(4 + 1.5 * noisy()).round(random.choice([0, 3, 6])),
            "tiny": (noisy() * 10.0 ** random.integers(-9, 17)).astype(np.float32).astype(str).astype(float),
            "visits": pd.array(random.poisson(np.exp(noisy() / 2)).clip(0, 4), "Int64"),
            "smokes": pd.array(noisy() > 0, "boolean"),
            "ward": np.array(["east", "north", "süd"])[np.digitize(noisy(), [-0.5, 0.5])],
            "day": (pd.Timestamp("2024-02-06") + pd.to_timedelta((15 * noisy()).round(), "D")).date,
        }
    )
    return table.mask(random.random(table.shape) < 0.03).assign(outcome=noisy().round(2))


def files(table, stem):
    paths = [stem.with_suffix(suffix) for suffix in (".csv", ".parquet", ".feather")]
    table.assign(smokes=table["smokes"].astype("string").str.lower()).to_csv(paths[0], index=False)
    table.to_parquet(paths[1])
    table.to_feather(paths[2])
    return paths


@pytest.mark.parametrize("seed", range(6))
def test_one_table_gives_one_fit_and_one_prediction_by_every_road(seed, tmp_path):
    table, new = drawn(seed), drawn(seed, 12).assign(dose=[2.125, 125.5, *range(10, 20)])
    roads = [
        [frame, pl.from_pandas(frame), pa.table(frame), *files(frame, tmp_path / name)]
        for name, frame in {"old": table, "new": new}.items()
    ]
    fits = [hoppe.learn(data, **BRIEF) for data in roads[0]]
    expected = fits[0].predict(new, "outcome")
    assert fits[0].variables == list(table.columns)
    for fit in fits:
        pd.testing.assert_frame_equal(fit.edges, fits[0].edges, check_exact=True)
        for rows in roads[1]:
            pd.testing.assert_frame_equal(fit.predict(rows, "outcome"), expected, check_exact=True)
    found = in_r(f"""
        read <- function(name) transform(
          read.csv(file.path("{tmp_path}", name), na.strings = ""), smokes = as.logical(smokes), day = as.Date(day)
        )
        fit <- hoppe::learn(read("old.csv"), iterations = 100, chains = 1, seed = 5, quiet = TRUE)
        write.csv(predict(fit, read("new.csv"), "outcome"), row.names = FALSE)
    """)
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(found)), expected, rtol=1e-9)


def same_by_every_road(column, folder):
    """Learns from each, and predicts from each, an outcome that follows the column's place in the table."""
    outcome = np.arange(len(column)) % 40 + np.random.default_rng(1).normal(size=len(column))
    table = pd.DataFrame({"x": column, "y": outcome})
    table.to_feather(folder / "t.feather")
    roads = [table, folder / "t.feather"]
    if "interval" not in repr(table["x"].dtype) and not str(table["x"].iloc[0]).startswith("("):
        table.to_parquet(folder / "t.parquet")
        roads.append(folder / "t.parquet")
    fits = [hoppe.learn(data, **BRIEF) for data in roads]
    means = [fit.predict(rows, "y")["mean"].to_numpy() for fit in fits for rows in roads]
    assert all((found == means[0]).all() for found in means) and np.corrcoef(means[0], outcome)[0, 1] > 0.8
    return fits[0]


PLACES = np.arange(160) % 40
ORDERED = pa.DictionaryArray.from_arrays((PLACES // 14).astype("int8"), ["one", "few", "many"], ordered=True)


@pytest.mark.parametrize(
    ("column", "states"),
    [
        (pd.to_timedelta(PLACES + 1, "h"), None),
        (pd.period_range("2020-01", periods=40, freq="M")[PLACES], None),
        (1.5e15 + 1e14 * PLACES, None),
        (np.where(PLACES < 20, "250.1", "250.10"), ["250.1", "250.10"]),
        (pd.Categorical(np.where(PLACES < 20, "EU", "NA")), ["EU", "NA"]),
        (pd.cut(PLACES, [0, 20, 40], right=False), ["[0, 20)", "[20, 40)"]),
        (pd.cut(PLACES, [-0.5, 20, 40]), ["(-0.5, 20.0]", "(20.0, 40.0]"]),
        (pd.array(ORDERED, pd.ArrowDtype(ORDERED.type)), ["one", "few", "many"]),
        (pd.date_range("2024-02-06", periods=2, tz="Europe/Paris")[PLACES // 20], ["2024-02-06", "2024-02-07"]),
    ],
)
def test_a_typed_column_is_the_same_in_memory_and_in_files(column, states, tmp_path):
    fit = same_by_every_road(column, tmp_path)
    if states:
        assert list(fit.query("x").states) == states


def test_new_times_are_converted_to_the_clock_of_the_table():
    times = pd.date_range("2024-02-06", periods=40, freq="h", tz="Asia/Tokyo")[PLACES]
    table = pd.DataFrame({"x": times, "y": PLACES + np.random.default_rng(1).normal(size=160)})
    fit = hoppe.learn(table, **BRIEF)
    for zone in ["UTC", "America/Lima"]:
        moved = table.assign(x=times.tz_convert(zone))
        for rows in [moved, pl.from_pandas(moved)]:
            pd.testing.assert_frame_equal(fit.predict(rows, "y"), fit.predict(table, "y"))


def test_rows_arrays_indexes_and_columns_of_nulls():
    table = drawn(1)[["dose", "smokes", "outcome"]].dropna()
    fit = hoppe.learn(table, **BRIEF)
    row, expected = table.iloc[3].drop("outcome"), fit.predict(table.iloc[[3]], "outcome")
    pd.testing.assert_frame_equal(fit.predict(row), expected)
    assert fit.predict(dict(row))["mean"].item() == expected["mean"].item()
    assert fit.query("outcome", dict(row)).mean == pytest.approx(expected["mean"].item(), abs=0.02)
    assert len(fit.predict(pl.DataFrame({"dose": [None] * 3, "smokes": [None] * 3}))) == 3
    assert hoppe.learn(table.to_numpy(float), **BRIEF).variables == ["V1", "V2", "V3"]
    assert "smokes" in hoppe.learn(table.set_index("smokes"), **BRIEF).variables
    named = table.astype(float).rename(index="case {}".format)
    assert any("names of the rows" in note for note in hoppe.learn(named, **BRIEF).notes)
    assert hoppe.learn(named.T, transpose=True, **BRIEF).variables == list(table.columns)


def test_a_classifier_keeps_its_class_and_says_what_it_leaves_out():
    random = np.random.default_rng(1)
    y = pd.Series(np.arange(300) % 100, name="de\u0301ce\u0300s\u00a0total")
    X = pd.DataFrame({"x": y + random.normal(size=300) / 9, "note": [f"n{at % 200}" for at in range(300)]})
    with pytest.warns(hoppe.HoppeWarning, match="`note` is left out"):
        model = hoppe.Classifier(iterations=50).fit(X, y)
    assert np.allclose(model.predict_proba(X).sum(axis=1), 1)


def test_a_saved_fit_is_filled_from_its_own_copy(tmp_path):
    table = drawn(2)
    hoppe.learn(table, **BRIEF).save(tmp_path / "fit")
    filled = pd.read_csv(io.StringIO(command("fill", tmp_path / "fit")))
    assert filled.notna().all(axis=None) and filled["dose"].where(table["dose"].notna()).equals(table["dose"])
    assert filled["day"][table["day"].notna()].tolist() == table["day"].dropna().astype(str).tolist()


def test_jobs_start_python_where_the_command_is_not_on_the_path(tmp_path):
    (tmp_path / "e.toml").write_text("data = { network = 'layered-12', rows = 20 }\nsampler.iterations = 10")
    submit = [sys.executable, "-m", "hoppe", "submit", "e.toml", "--shards", "1", "--dry-run"]
    script = subprocess.run(submit, cwd=tmp_path, env={"PATH": "/bin"}, capture_output=True, text=True, check=True)
    assert f"{sys.executable} -m hoppe" in script.stdout.replace("'", "")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="SKIPPED: there is no fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_holds_its_own_leases(tmp_path):
    hoppe.learn(drawn(1), out=tmp_path / "parent", **BRIEF)
    if (child := os.fork()) == 0:
        hoppe.learn(drawn(1), out=tmp_path / "child", seconds=60, quiet=True)
        os._exit(0)
    try:
        holders = []
        while not holders and os.waitpid(child, os.WNOHANG) == (0, 0):
            time.sleep(0.05)
            holders = [line for path in Path(tmp_path, "child").rglob("*.lease-0") for line in lines(path)[1:2]]
        assert set(holders) == {str(child)}
    finally:
        os.kill(child, 9)


def lines(path):
    try:
        return path.read_text().splitlines()
    except FileNotFoundError:
        return []
