"""Checks `posterior` and `map` against exact answers, the best scores known, and each other.

DATA holds the data sets as NAME.csv. REFERENCE holds five.csv with posteriors.csv, asia_1000_posterior.csv,
and best_known.csv (data, prior, log_score). The likelihood is BDeu with ess 1 unless a reference says otherwise.
"""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from common import Edges, as_edges, gap, hoppe, print_header, print_row, read_edges

LAYERED = "minimal-hoppe-beta"


@dataclass(frozen=True)
class Result:
    edges: Edges
    best: float
    converged: bool


def learn(data: Path, prior: str, seconds: float, seed: int, *more: str, likelihood: str = "bdeu") -> Result:
    """Two chains of `seconds` each."""
    with tempfile.TemporaryDirectory() as out:
        flags = ["--prior", prior, "--likelihood", likelihood, "--seconds", seconds, "--seed", seed, *more]
        hoppe("learn", data, "--out", out, "--chains", 2, "--thin", 0, *flags)
        summary = pl.read_parquet(Path(out, "summary")).row(0, named=True)
        edges = read_edges(Path(out))
    return Result(edges, summary["best_log_score"], bool(summary["converged"]))


def exact(data: Path, reference: Path) -> None:
    print_header("data", "prior", "likelihood", "seconds", "largest error")
    table = pl.read_csv(reference / "posteriors.csv")
    for (prior, likelihood), rows in table.group_by("prior", "likelihood", maintain_order=True):
        found = learn(reference / "five.csv", str(prior), 2, 1, likelihood=str(likelihood))
        print_row("five", prior, likelihood, 2, f"{gap(found.edges, as_edges(rows)):.4f}")
    truth = as_edges(pl.read_csv(reference / "asia_1000_posterior.csv"))
    found = learn(data / "asia_1000.csv", "uniform", 5, 1)
    print_row("asia_1000", "uniform", "bdeu", 5, f"{gap(found.edges, truth):.4f}")


def best(data: Path, reference: Path) -> None:
    """A longer search continues a shorter one, so the budget grows only until the score is reached."""
    print_header("data", "prior", "best known", "found, seeds 1 to 3", "seconds")
    for name, prior, known in pl.read_csv(reference / "best_known.csv").select(pl.nth(0, 1, 2)).iter_rows():
        scores, budgets = [], []
        for seed in (1, 2, 3):
            for seconds in (0.2, 1, 5, 20):
                score = learn(data / f"{name}.csv", prior, seconds, seed, "--sampler", "map").best
                if score >= known - 0.02:
                    break
            scores.append(f"{score:.2f}")
            budgets.append(seconds)
        print_row(name, prior, known, ", ".join(scores), max(budgets))


def agreement(data: Path, _: Path) -> None:
    print_header("data", "seconds", "largest gap between runs with seeds 1 to 3")
    for name, seconds in [("alarm_1000", 10), ("hepar2_1000", 25)]:
        runs = [learn(data / f"{name}.csv", LAYERED, seconds, seed).edges for seed in (1, 2, 3)]
        print_row(name, seconds, f"{max(gap(a, b) for a in runs for b in runs):.3f}")


def honesty(data: Path, _: Path) -> None:
    print_header("data", "seconds", "converged, of 10", "their largest error", "the others'")
    for name in ["alarm_1000", "alarm_10000", "hepar2_1000"]:
        longest = learn(data / f"{name}.csv", LAYERED, 60, 100).edges
        for seconds in (0.3, 1.5, 8):
            runs = [learn(data / f"{name}.csv", LAYERED, seconds, seed) for seed in range(1, 11)]
            errors = [[gap(run.edges, longest) for run in runs if run.converged == said] for said in (True, False)]
            print_row(name, seconds, len(errors[0]), *(f"{max(some):.3f}" if some else "" for some in errors))


def main() -> None:
    parts = {part.__name__: part for part in (exact, best, agreement, honesty)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("reference", type=Path)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    arguments = parser.parse_args()
    for name in arguments.only:
        parts[name](arguments.data, arguments.reference)


if __name__ == "__main__":
    main()
