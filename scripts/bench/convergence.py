"""Times `posterior` until it converges, and checks what it calls converged or settled against a longer run.

A table is a file, or NETWORK_ROWS for one drawn from networks/.
"""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from common import ROOT, Edges, data_set, gap, hoppe, print_header, print_row, read_edges

Pair = frozenset[str]
EXACT = ["--auto", "--sampler", "posterior", "--prior", "learned-rates"]


@dataclass(frozen=True)
class Run:
    seconds: float
    converged: bool
    edges: Edges
    links: dict[Pair, float]
    settled: set[Pair]


def learn(data: Path, seed: int, limit: float) -> Run:
    with tempfile.TemporaryDirectory() as out:
        cost = hoppe("learn", data, *EXACT, "--seed", seed, "--max-seconds", limit, "--thin", 0, "--out", out)
        converged = pl.read_parquet(Path(out, "summary"))["converged"][0]
        rows = pl.read_parquet(Path(out, "links")).select("from", "to", "probability", "settled").rows()
        edges = read_edges(Path(out))
    links = {frozenset((a, b)): probability for a, b, probability, _ in rows}
    return Run(cost.wall, converged, edges, links, {frozenset((a, b)) for a, b, _, settled in rows if settled})


def likely_settled(run: Run) -> float:
    """The share of the links more likely than not that are settled."""
    likely = {pair for pair, probability in run.links.items() if probability > 0.5}
    return len(likely & run.settled) / max(len(likely), 1)


def times(tables: list[Path], seeds: int, limit: float) -> None:
    print_header("table", "seconds to converge", "likely links settled")
    for data in tables:
        runs = [learn(data, seed, limit) for seed in range(1, seeds + 1)]
        seconds = ", ".join(f"{run.seconds:.0f}" if run.converged else "no" for run in runs)
        print_row(data.stem, seconds, ", ".join(f"{likely_settled(run):.0%}" for run in runs))


def honesty(tables: list[Path], seeds: int, limit: float) -> None:
    """The runs' limits go up in even steps, so that some stop far from convergence. The long one has ten times it."""
    print_header("table", "converged", "their largest error", "likely links settled", "largest error of a settled link")
    for data in tables:
        longest = learn(data, 1000, 10 * limit)
        runs = [learn(data, seed, limit * (0.5 + seed / seeds)) for seed in range(1, seeds + 1)]
        errors = [gap(run.edges, longest.edges) for run in runs if run.converged]
        settled = [abs(run.links[pair] - longest.links.get(pair, 0)) for run in runs for pair in run.settled]
        share = sum(map(likely_settled, runs)) / seeds
        largest = [f"{max(some):.3f}" if some else "" for some in (errors, settled)]
        print_row(data.stem, f"{len(errors)} of {seeds}", largest[0], f"{share:.0%}", largest[1])


def main() -> None:
    parts = {part.__name__: part for part in (times, honesty)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("tables", nargs="+")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--max-seconds", type=float, default=60)
    arguments = parser.parse_args()
    tables = [
        Path(name) if Path(name).is_file() else data_set(ROOT / "networks/data", name) for name in arguments.tables
    ]
    parts[arguments.part](tables, arguments.seeds, arguments.max_seconds)


if __name__ == "__main__":
    main()
