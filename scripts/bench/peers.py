"""hoppe beside pyAgrum, and beside bnlearn and Gibby where they are installed.

All get the same data, BDeu with ess 1, and the uniform prior. bnlearn is used if Rscript finds it, and Gibby
if the variable GIBBY names its binary. Data sets that DATA lacks are drawn from networks/.
"""

import argparse
import os
import random
import re
import tempfile
import time
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from statistics import mean, median

import polars as pl
from ablation import chain
from common import (
    HOPPE,
    ROOT,
    Edges,
    data_set,
    has_bnlearn,
    hoppe,
    measure,
    output,
    print_header,
    print_row,
)

MODEL = ["--prior", "uniform", "--likelihood", "bdeu", "--thin", 0, "--threads", 1, "--chains", 1]
BNLEARN = ["Rscript", Path(__file__).with_name("bnlearn.R")]
# The data, Gibby's limit on parents, its iterations, and hoppe's. Gibby scores every parent set beforehand, so it
# needs that limit. hoppe has none.
SAMPLING = [("child_2000", 4, 17_000, 80_000), ("alarm_1000", 4, 2000, 40_000), ("hepar2_1000", 3, 339, 25_000)]


def scoring(data: Path) -> None:
    print_header("data", "tool", "families a second", "note")
    for name in ["alarm_1000", "alarm_10000"]:
        path, draw = data_set(data, name), random.Random(1)
        nodes = range(len(pl.read_csv(path, n_rows=1).columns))
        lines = [
            [child, *sorted(draw.sample([node for node in nodes if node != child], size))]
            for size in [0, 1, 2, 3] * 50
            for child in nodes
        ]
        with tempfile.NamedTemporaryFile("w") as families:
            families.write("".join(" ".join(map(str, line)) + "\n" for line in lines))
            families.flush()
            bench = ["cargo", "bench", "--quiet", "--manifest-path", ROOT / "Cargo.toml", "--bench", "popcount"]
            for line in output([*bench, "--", path, families.name]).splitlines():
                print_row(name, *line.split("\t"))
            if has_bnlearn():
                rate, total = output([*BNLEARN, "scoring", path, families.name]).split()
                print_row(name, "bnlearn", f"{float(rate):,.0f}", f"sum {total}")


def pyagrum_search(path: Path) -> tuple[float, float]:
    """Its graph is scored by hoppe, since its own BDeu differs."""
    import pyagrum

    started = time.process_time()
    learner = pyagrum.BNLearner(str(path))  # type: ignore[no-untyped-call]
    learner.setNumberOfThreads(1)
    learner.useScoreBDeu()
    learner.useNoPrior()
    learner.useLocalSearchWithTabuList()
    arcs, seconds = learner.learnDAG().arcs(), time.process_time() - started
    with tempfile.NamedTemporaryFile("w") as graph:
        graph.write("from,to\n" + "".join(f"{learner.nameFromId(a)},{learner.nameFromId(b)}\n" for a, b in arcs))
        graph.flush()
        scores = output([HOPPE, "score", path, "--graph", graph.name, "--likelihood", "bdeu"])
    return float(scores.split()[3]), seconds


def time_to_reach(path: Path, log_likelihood: float, seed: int) -> float:
    """The CPU seconds of the shortest whole run, of budgets half as long again each time, that gets there."""
    iterations = 10
    while True:
        with tempfile.TemporaryDirectory() as out:
            cost = hoppe(
                "learn",
                path,
                *MODEL,
                "--sampler",
                "map",
                "--iterations",
                iterations,
                "--seed",
                seed,
                "--top",
                1,
                "--out",
                out,
            )
            if pl.read_parquet(Path(out, "graphs"))["log_likelihood"][0] >= log_likelihood - 0.01:
                return cost.cpu
        if cost.cpu > 30:
            return float("inf")
        iterations = iterations * 3 // 2


def search(data: Path) -> None:
    print_header("data", "best peer", "its log likelihood", "its CPU s", "hoppe's CPU s, median of 3", "ratio")
    for name in ["alarm_10000", "hepar2_10000", "andes_1000", "pigs_1000"]:
        path = data_set(data, name)
        peers = {"pyAgrum tabu": pyagrum_search(path)}
        for method in ["tabu", "restarts"] if has_bnlearn() else []:
            found, took = output([*BNLEARN, "search", path, method]).split()
            peers[f"bnlearn {method}"] = float(found), float(took)
        peer = max(peers, key=lambda peer: (round(peers[peer][0], 2), -peers[peer][1]))
        score, seconds = peers[peer]
        ours = median(time_to_reach(path, score, seed) for seed in (1, 2, 3))
        print_row(name, peer, f"{score:.2f}", f"{seconds:.2f}", f"{ours:.3f}", f"{seconds / ours:.1f}")


def gibby(path: Path, most_parents: int, iterations: int, seed: int) -> tuple[Edges, float]:
    table = pl.read_csv(path, infer_schema=False)
    codes = table.select(pl.all().rank("dense") - 1)
    header = [range(table.width), codes.select(pl.all().n_unique()).row(0)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data.dat").write_text("".join(" ".join(map(str, row)) + "\n" for row in [*header, *codes.rows()]))
        flags = ["-p", 0, "-d", most_parents, "-iter", iterations, "-R", seed]
        cost = measure([Path(os.environ["GIBBY"]).resolve(), "data.dat", *flags], folder)
        lines = next(Path(folder, "results").glob("*_gibby_p_*")).read_text().splitlines()
    matrix = [re.split(r"[,\s]+", line.strip()) for line in lines if line.strip() and not line.startswith("#")]
    names = table.columns
    return {
        (a, b): float(p) for a, row in zip(names, matrix, strict=True) for b, p in zip(names, row, strict=True)
    }, cost.cpu


def disagreement(runs: Sequence[tuple[Sequence[float], float]]) -> tuple[float, float]:
    """The mean CPU seconds of the runs, and the summed squared difference between two of them over all edges."""
    pairs = combinations((edges for edges, _ in runs), 2)
    squares = (sum((a - b) ** 2 for a, b in zip(*pair, strict=True)) for pair in pairs)
    return mean(seconds for _, seconds in runs), mean(squares)


def sampling(data: Path) -> None:
    if "GIBBY" not in os.environ:
        print("\nGibby is left out: set GIBBY to its binary.")
        return
    print_header("data", "Gibby's CPU s", "its squared difference", "hoppe's CPU s", "its squared difference", "ratio")
    for name, most_parents, their_iterations, our_iterations in SAMPLING:
        path = data_set(data, name).resolve()
        runs = [gibby(path, most_parents, their_iterations, seed) for seed in (1, 2)]
        theirs = disagreement([(list(edges.values()), seconds) for edges, seconds in runs])
        ours = disagreement([chain(f"{path}:uniform:bdeu", our_iterations, seed) for seed in (1, 2, 3)])
        # Squared errors fall in proportion to time, so this is the ratio of the times for equal accuracy.
        ratio = theirs[0] * theirs[1] / (ours[0] * ours[1])
        print_row(name, *(f"{figure:.3g}" for figure in (*theirs, *ours)), f"{ratio:.0f}")


def main() -> None:
    parts = {part.__name__: part for part in (scoring, search, sampling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=ROOT / "networks/data")
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    arguments = parser.parse_args()
    for name in arguments.only:
        parts[name](arguments.data)


if __name__ == "__main__":
    main()
