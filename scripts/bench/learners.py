"""The loss on held-out rows of real mixed tables, beside scikit-learn's linear models, random forests and boosting.

The tables are those of the R package mlbench, or your own as FILE:TARGET. A category has the log loss, and a number the
root mean squared error. Other flags, written as --max-seconds=10, go to `hoppe learn`.
"""

import argparse
import io
from pathlib import Path
from statistics import geometric_mean, mean
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import polars as pl
from common import HOPPE, output, print_header, print_row
from numpy.typing import NDArray
from sklearn import ensemble, linear_model
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

TARGETS = {"BostonHousing": "medv", "Ozone": "V4", "Servo": "Class", "Glass": "Type", "Vehicle": "Class"}
PEERS = ["linear", "forest", "boosting"]
# One row that a model all but rules out would otherwise decide its mean.
LEAST = 1e-12
Numbers = NDArray[np.float64]


def read(name: str) -> tuple[pl.DataFrame, str]:
    if name in TARGETS:
        text = output(["Rscript", "-e", f"data({name}, package = 'mlbench'); write.csv({name}, row.names = FALSE)"])
        target = TARGETS[name]
    else:
        path, target = name.rsplit(":", 1)
        text = Path(path).read_text()
    separator = "\t" if "\t" in text.partition("\n")[0] else ","
    table = pl.read_csv(io.StringIO(text), separator=separator, null_values=["NA", "?", "*"], infer_schema_length=None)
    return table.drop_nulls(target), target


def peers(is_category: bool) -> list[Any]:
    if is_category:
        return [
            linear_model.LogisticRegression(max_iter=2000),
            ensemble.RandomForestClassifier(300, min_samples_leaf=3, random_state=1),
            ensemble.HistGradientBoostingClassifier(learning_rate=0.05, max_depth=4, random_state=1),
        ]
    return [
        linear_model.RidgeCV(),
        ensemble.RandomForestRegressor(300, random_state=1),
        ensemble.HistGradientBoostingRegressor(random_state=1),
    ]


def losses(predicted: pl.DataFrame, truth: pl.Series) -> Numbers:
    """Squared errors, or minus the log of each true state's probability."""
    if "mean" in predicted.columns:
        errors: Numbers = (predicted["mean"] - truth).to_numpy()
        return errors * errors
    rows = zip(predicted.iter_rows(named=True), truth, strict=True)
    chances: Numbers = np.array([max(row.get(f"{truth.name}={state}", 0), LEAST) for row, state in rows])
    return -np.log(chances)


def score_fold(
    table: pl.DataFrame, target: str, is_held: pl.Series, flags: list[str]
) -> tuple[list[Numbers], list[bool]]:
    """Each row's loss under hoppe and each peer; and for a number, whether hoppe's 95% range holds it."""
    truth, known = table[target].filter(is_held), table[target].filter(~is_held)
    with TemporaryDirectory() as scratch:
        training, new, fit = (Path(scratch) / name for name in ["training.csv", "new.csv", "fit"])
        table.filter(~is_held).write_csv(training)
        table.filter(is_held).write_csv(new)
        output([HOPPE, "learn", training, "--auto", "--out", fit, *flags])
        text = output([HOPPE, "predict", fit, new, "--target", target])
    predictions = [pl.read_csv(io.StringIO(text), infer_schema_length=None)]
    is_category, others = "mean" not in predictions[0].columns, table.drop(target)
    texts = [column.name for column in others if column.dtype == pl.String]
    columns = others.to_dummies(texts) if texts else others
    for peer in peers(is_category):
        model = make_pipeline(SimpleImputer(strategy="median"), StandardScaler(), peer)
        model.fit(columns.filter(~is_held).to_numpy(), known.to_numpy())
        held = columns.filter(is_held).to_numpy()
        names = [f"{target}={state}" for state in model.classes_] if is_category else ["mean"]
        found = model.predict_proba(held) if is_category else model.predict(held)[:, None]
        predictions.append(pl.DataFrame(found, schema=names, orient="row"))
    covered = [] if is_category else truth.is_between(predictions[0]["low"], predictions[0]["high"]).to_list()
    return [losses(predicted, truth) for predicted in predictions], covered


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TARGETS))
    parser.add_argument("--folds", type=int, default=4)
    arguments, flags = parser.parse_known_args()
    print_header("table", "target", "rows", "hoppe", *PEERS, "over the best", "% in the 95% range")
    ratios, coverages = [], []
    for name in arguments.tables:
        table, target = read(name)
        fold = pl.Series(np.random.default_rng(1).permutation(len(table)) % arguments.folds)
        folds = [score_fold(table, target, fold == held, flags) for held in range(arguments.folds)]
        covered = [is_covered for _, of_fold in folds for is_covered in of_fold]
        means = [float(np.concatenate(each).mean()) for each in zip(*(of_fold for of_fold, _ in folds), strict=True)]
        ours, *theirs = [loss**0.5 if covered else loss for loss in means]
        ratios.append(ours / min(theirs))
        coverages += [100 * mean(covered)] if covered else []
        figures = [f"{loss:,.0f}" if loss >= 100 else f"{loss:#.3g}" for loss in [ours, *theirs]]
        share = f"{coverages[-1]:.1f}" if covered else ""
        print_row(Path(name.rsplit(":", 1)[0]).stem, target, f"{len(table):,}", *figures, f"{ratios[-1]:.2f}", share)
    share = f"{mean(coverages):.1f}" if coverages else ""
    print_row("all", *[""] * (3 + len(PEERS)), f"{geometric_mean(ratios):.2f}", share)


if __name__ == "__main__":
    main()
