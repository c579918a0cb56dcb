"""Large tables: reading them beside pandas, and whether budgets hold."""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import polars as pl
from common import HOPPE, ROOT, hoppe, output, print_header, print_row

READ_CSV = (
    "import pandas, sys, time; t = time.process_time(); pandas.read_csv(sys.argv[1]); print(time.process_time() - t)"
)


def clinic(folder: Path, rows: int, gaps: float = 0) -> Path:
    """Five continuous variables and six categorical ones."""
    path = folder / f"clinic-{rows}-{gaps}.csv"
    if not path.exists():
        options = ["--rows", rows, "--measured", 0.45, "--gaps", gaps]
        path.write_text(output([HOPPE, "simulate", ROOT / "configs/clinic.bif", *options]))
    return path


def wide(folder: Path, columns: int) -> Path:
    """500 rows of continuous variables, in chains of five."""
    values, path = np.random.default_rng(1).normal(size=(500, columns)), folder / f"wide-{columns}.csv"
    for at in range(columns):
        values[:, at] += 0.8 * values[:, at - 1] * (at % 5 > 0)
    pl.DataFrame(values.round(4)).write_csv(path)
    return path


def many_states(folder: Path) -> Path:
    """20,000 rows with two linked variables of 100 states, two continuous ones, and 5% missing."""
    random, rows, path = np.random.default_rng(1), 20_000, folder / "many-states.csv"
    a = random.integers(100, size=rows)
    b, x = np.where(random.random(rows) < 0.6, a, random.integers(100, size=rows)), a / 50 + random.normal(size=rows)
    table = pl.DataFrame({"a": [f"a{at}" for at in a], "b": [f"b{at}" for at in b], "x": x})
    table = table.with_columns(y=x + random.normal(size=rows))
    table.select(pl.when(pl.Series(random.random(rows) > 0.05)).then(name) for name in table.columns).write_csv(path)
    return path


def reading(folder: Path) -> None:
    print_header("`check --auto`", "file's MB", "CPU s", "peak MB", "pandas' CPU s", "ratio")
    for path in [clinic(folder, 100_000), clinic(folder, 1_000_000), wide(folder, 500), wide(folder, 5000)]:
        # By turns, so that both meet the same noise.
        runs = [
            (hoppe("check", path, "--auto"), float(output([sys.executable, "-c", READ_CSV, path]))) for _ in range(5)
        ]
        ours, theirs = median(cost.cpu for cost, _ in runs), median(cpu for _, cpu in runs)
        size, peak = path.stat().st_size / 1e6, runs[0][0].megabytes
        print_row(path.stem, f"{size:.0f}", f"{ours:.2f}", f"{peak:.0f}", f"{theirs:.2f}", f"{ours / theirs:.1f}")


def budgets(folder: Path) -> None:
    print_header("on two threads", "budget s", "wall s", "sure links")
    some, all_rows = clinic(folder, 100_000, 0.1), clinic(folder, 1_000_000, 0.1)
    runs: list[tuple[Path, float, list[object]]] = [
        (many_states(folder), 1, ["--seconds", 0.5]),
        (some, 1, ["--seconds", 1, "--chains", 2]),
        (all_rows, 2, ["--seconds", 1]),
        (wide(folder, 5000), 60, []),
    ]
    for path, budget, options in runs:
        cost = hoppe("learn", path, "--auto", "--threads", 2, "--out", folder / path.stem, *options)
        sure = (pl.read_parquet(folder / path.stem / "links")["probability"] >= 0.9).sum()
        print_row(f"`learn` {path.stem}", budget, f"{cost.wall:.1f}", sure)
    print_row(f"`validate` {some.stem}", 60, f"{hoppe('validate', some, '--auto', '--target', 'fever').wall:.1f}", "")
    for command, *rest in [("fill",), ("query", "fever")]:
        print_row(f"`{command}` {some.stem}", "", f"{hoppe(command, folder / some.stem, *rest).wall:.1f}", "")


def main() -> None:
    parts = {part.__name__: part for part in (reading, budgets)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    with tempfile.TemporaryDirectory() as folder:
        for name in parser.parse_args().only:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
