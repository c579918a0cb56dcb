"""The coverage and width of `hoppe effect` on simulated tables; its errors on real ones; and its time."""

import argparse
import importlib.util
import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import polars as pl
from common import HOPPE, ROOT, hoppe, output, print_header, print_row
from numpy.typing import NDArray

Column = NDArray[np.float64]
# An estimate, and the ends of its interval.
Interval = tuple[float, float, float]
COVARIATES = 6


@dataclass(frozen=True)
class Design:
    """How a table is drawn. The first covariate acts on both the treatment and the outcome through `curve`."""

    effect: float = 0.3
    curve: Callable[[Column], Column] = lambda x: x * x - 1
    # How much larger the effect is in the second group. If it is not 0, that is what is asked for.
    difference: float = 0.0
    is_dose: bool = False
    is_binary: bool = False
    missing: float = 0.0
    is_survey: bool = False
    flags: list[str] = field(default_factory=list)


DESIGNS = {
    "a parabola": Design(),
    "a wave": Design(curve=lambda x: 1.5 * np.sin(2 * x)),
    "a step": Design(curve=lambda x: 2.0 * (x > 0.5) - 0.6),
    "a weak effect": Design(effect=0.08),
    "no effect": Design(effect=0.0),
    "a difference between groups": Design(difference=0.8, flags=["--by", "group"]),
    "a binary outcome": Design(effect=0.5, is_binary=True),
    "a continuous cause": Design(is_dose=True, flags=["--from=-1", "--to=1"]),
    "20% of the confounders missing": Design(missing=0.2),
    "survey weights": Design(is_survey=True),
}


def logistic(x: Column) -> Column:
    return np.asarray(1 / (1 + np.exp(-x)), dtype=np.float64)


def least_squares(columns: list[Column], outcome: Column, weights: Column) -> Interval:
    """The first column's coefficient, with a sandwich interval."""
    design = np.column_stack([*columns, np.ones_like(outcome)])
    influence = np.linalg.solve(design.T @ (design * weights[:, None]), (design * weights[:, None]).T)
    coefficients = influence @ outcome
    reach = 1.96 * np.linalg.norm(influence[0] * (outcome - design @ coefficients))
    return coefficients[0], coefficients[0] - reach, coefficients[0] + reach


def draw(design: Design, rows: int, seed: int) -> tuple[pl.DataFrame, float, Interval]:
    """A table, its true effect, and what the regression with the right terms says of it."""
    random = np.random.default_rng(seed)
    x, group = random.normal(size=(COVARIATES, rows)), random.integers(2, size=rows).astype(float)
    terms = [design.curve(x[0]), x[1], x[2], group]
    pull = 0.6 * terms[0] + 0.5 * x[1] + 0.3 * x[3] - 0.3
    cause = pull + random.normal(size=rows) if design.is_dose else (random.random(rows) < logistic(pull)) * 1.0
    base, truth = terms[0] + 0.5 * x[1] + 0.7 * x[2], design.effect * (2 if design.is_dose else 1)
    weights, slope = np.ones(rows), design.effect + design.difference * group
    if design.is_survey:
        # The second group is half of the sample and a fifth of the population, and the effect is larger there.
        weights, slope, truth = 4 - 3 * group, slope + group, truth + 0.2
    outcome = base + slope * cause + random.normal(size=rows)
    if design.is_binary:
        outcome = (random.random(rows) < logistic(base + slope * cause)) * 1.0
        truth = float(np.mean(logistic(base + slope) - logistic(base)))
    if design.difference:
        terms, truth = [cause * group, cause, *terms], design.difference
    else:
        terms = [cause / (2 if design.is_dose else 1), *terms]
    right = least_squares(terms, outcome, weights)
    x[:2][random.random((2, rows)) < design.missing] = np.nan
    columns = {f"x{at}": values for at, values in enumerate(x)} | {"group": group, "t": cause, "y": outcome}
    table = pl.DataFrame(columns | ({"w": weights} if design.is_survey else {}), nan_to_null=True)
    return table, truth, right


def ask(table: pl.DataFrame, cause: str, outcome: str, learning: list[str], asking: list[str]) -> dict[str, Any]:
    with TemporaryDirectory() as scratch:
        path, out = Path(scratch, "table.csv"), Path(scratch, "fit")
        table.write_csv(path)
        output([HOPPE, "learn", path, "--auto", "--tiers", f"*;{cause};{outcome}", "--out", out, *learning])
        answer: dict[str, Any] = json.loads(output([HOPPE, "effect", out, outcome, "--of", cause, "--json", *asking]))
        return answer


def interval(answer: dict[str, Any]) -> Interval:
    return answer["estimate"], answer["low"], answer["high"]


def simulated(tables: int, rows: int, only: list[str]) -> None:
    def judge(design: Design, seed: int) -> tuple[bool, float]:
        table, truth, (_, right_low, right_high) = draw(design, rows, seed)
        learning = ["--iterations=30", "--threads=1", *(["--case-weights=w"] if design.is_survey else [])]
        answer = ask(table, "t", "y", learning, [*design.flags, "--threads=1"])
        _, low, high = interval(answer["difference"] if design.difference else answer)
        return low <= truth <= high, (high - low) / (right_high - right_low)

    print_header(f"{tables} tables of {rows:,} rows with", "coverage", "width, to the right regression's")
    with ThreadPoolExecutor(2) as pool:
        for at, (label, design) in enumerate(DESIGNS.items()):
            if not only or any(word in label for word in only):
                found = list(pool.map(judge, [design] * tables, range(at * tables, (at + 1) * tables)))
                print_row(label, f"{mean(hit for hit, _ in found):.1%}", f"{mean(width for _, width in found):.2f}")


def by_econml(table: pl.DataFrame, cause: str, outcome: str, by: str | None = None) -> Interval:
    """Its doubly robust learner with its default models. With `by`, the difference between two groups."""
    from econml.dr import LinearDRLearner  # type: ignore[import-not-found, import-untyped, unused-ignore]

    others = table.drop(cause, outcome).to_numpy()
    groups = None if by is None else table.select(by).to_numpy()
    learner = LinearDRLearner(cv=5, random_state=1)
    learner.fit(
        table[outcome].to_numpy(), table[cause].to_numpy(), X=groups, W=(others - others.mean(0)) / others.std(0)
    )
    if by is None:
        return float(learner.ate()), *(float(np.ravel(end)[0]) for end in learner.ate_interval())  # type: ignore[return-value]
    low, high = learner.coef__interval(T=1)
    return float(learner.coef_(T=1)[0]), float(low[0]), float(high[0])


def real(folder: Path) -> None:
    def read(name: str) -> pl.DataFrame:
        return pl.read_csv(folder / f"{name}.csv", infer_schema_length=None)

    def by_hoppe(table: pl.DataFrame, cause: str, outcome: str, by: str | None = None) -> Interval:
        answer = ask(table, cause, outcome, [], ["--by", by] if by else [])
        return interval(answer["difference"] if by else answer)

    methods = {"hoppe": by_hoppe} | ({"EconML": by_econml} if importlib.util.find_spec("econml") else {})
    lalonde, nhefs = read("lalonde_experiment"), read("nhefs")
    is_second = pl.col("sex") == pl.col("sex").max()
    planted = nhefs.with_columns(pl.col("wt82_71") + 3 * pl.col("qsmk") * (2 * is_second - 1))
    print_header("table", *methods)
    for label, question, digits in [
        ("Lalonde's experiment", (lalonde, "treat", "re78", None), 0),
        ("NHEFS", (nhefs, "qsmk", "wt82_71", None), 2),
        ("NHEFS, with a difference of 6 planted between the sexes", (planted, "qsmk", "wt82_71", "sex"), 2),
    ]:
        found = ([f"{number:,.{digits}f}" for number in method(*question)] for method in methods.values())
        print_row(label, *("{} ({} to {})".format(*numbers) for numbers in found))
    truths = read("ihdp_truth").select("replicate", "ate").rows()
    tables = [(read(f"ihdp_{number}"), truth) for number, truth in truths]
    errors = (
        mean(abs(method(table, "treatment", "y")[0] - truth) / table["y"].to_numpy().std() for table, truth in tables)
        for method in methods.values()
    )
    print_row(f"IHDP: the mean error over {len(tables)} tables, in standard deviations", *(f"{e:.3f}" for e in errors))


def timed() -> None:
    print_header("30 variables and 5,000 rows", "`effect`", "`drivers`")
    kinds = {
        "continuous": ["--measured=1"],
        "categorical": [],
        "mixed, with 10% missing": ["--measured=0.5", "--gaps=0.1"],
    }
    for label, flags in kinds.items():
        with TemporaryDirectory() as scratch:
            path, out = Path(scratch, "table.csv"), Path(scratch, "fit")
            drawn = output([HOPPE, "simulate", ROOT / "networks/alarm.bif", "--rows=5000", *flags])
            pl.read_csv(drawn.encode(), infer_schema=False)[:, :30].write_csv(path)
            hoppe("learn", path, "--auto", "--max-seconds=10", "--out", out)
            cause, outcome = pl.read_parquet(out / "links").sort("probability").select("from", "to").row(-1)
            values = pl.read_csv(path, infer_schema=False)[outcome].drop_nulls()
            outcome += f"={values[0]}" if values.n_unique() < 10 else ""
            costs = hoppe("effect", out, outcome, "--of", cause), hoppe("drivers", out, outcome)
            print_row(label, *(f"{cost.wall:.1f} s" for cost in costs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="the real tables, as docs/effects.md lists them")
    parser.add_argument("--tables", type=int, default=400, help="how many to simulate of each kind")
    parser.add_argument("--rows", type=int, default=500)
    parser.add_argument("--only", nargs="*", default=[], help="words in the names of the kinds to simulate")
    arguments = parser.parse_args()
    if arguments.tables:
        simulated(arguments.tables, arguments.rows, arguments.only)
    if arguments.folder:
        real(arguments.folder)
    if not arguments.only:
        timed()


if __name__ == "__main__":
    main()
