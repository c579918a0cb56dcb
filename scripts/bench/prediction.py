"""The class's log loss on held-out rows of real tables, beside bnlearn's networks.

The tables are those of the R package mlbench, or your own as FILE:CLASS. bnlearn must be installed in R.
Other flags, written as --max-seconds=10, go to `hoppe learn`.
"""

import argparse
import io
import math
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from common import HOPPE, output, print_header, print_row

HERE = Path(__file__).parent
CLASSES = {"HouseVotes84": "Class", "Soybean": "Class", "DNA": "Class", "BreastCancer": "Class", "Zoo": "type"}
PEERS = ["BIC", "BDeu", "TAN"]
# One row that a network all but rules out would otherwise decide its mean.
LEAST = 1e-12


def read(name: str) -> tuple[pl.DataFrame, str]:
    if name not in CLASSES:
        path, target = name.rsplit(":", 1)
        return pl.read_csv(path, infer_schema=False), target
    code = f"data({name}, package = 'mlbench'); write.csv({name}, row.names = FALSE, na = '')"
    table = pl.read_csv(io.StringIO(output(["Rscript", "-e", code])), infer_schema=False)
    return table.drop("Id", strict=False), CLASSES[name]


def losses(chances: pl.DataFrame, truth: pl.Series) -> list[float]:
    rows = zip(chances.iter_rows(named=True), truth, strict=True)
    return [-math.log(max(row.get(f"{truth.name}={state}", 0), LEAST)) for row, state in rows]


def score(table: pl.DataFrame, target: str, folds: int, flags: list[str]) -> list[float]:
    """hoppe's mean loss, and then each peer's."""
    fold = pl.Series(np.random.default_rng(1).permutation(len(table)) % folds)
    found: list[list[float]] = [[] for _ in range(1 + len(PEERS))]
    for held in range(folds):
        with TemporaryDirectory() as scratch:
            training, new, fit = (Path(scratch) / name for name in ["training.csv", "new.csv", "fit"])
            table.filter(fold != held).write_csv(training)
            table.filter(fold == held).write_csv(new)
            output([HOPPE, "learn", training, "--auto", "--out", fit, *flags])
            ours = pl.read_csv(io.StringIO(output([HOPPE, "predict", fit, new, "--target", target])))
            output(["Rscript", HERE / "classify.R", training, new, target, scratch])
            theirs = [pl.read_csv(Path(scratch) / f"{peer}.csv", infer_schema_length=None) for peer in PEERS]
            for own, chances in zip(found, [ours, *theirs], strict=True):
                own += losses(chances, table.filter(fold == held)[target])
    return [mean(own) for own in found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(CLASSES))
    parser.add_argument("--folds", type=int, default=4)
    parser.add_argument("--complete", action="store_true", help="drop the rows with a gap")
    arguments, flags = parser.parse_known_args()
    print_header("table", "rows", "hoppe", *PEERS, "hoppe over the best")
    ratios = []
    for name in arguments.tables:
        table, target = read(name)
        table = table.drop_nulls(None if arguments.complete else target)
        ours, *theirs = score(table, target, arguments.folds, flags)
        ratios.append(ours / min(theirs))
        print_row(name, len(table), *(f"{loss:.3f}" for loss in [ours, *theirs]), f"{ratios[-1]:.2f}")
    print_row("mean", *[""] * (2 + len(PEERS)), f"{mean(ratios):.2f}")


if __name__ == "__main__":
    main()
