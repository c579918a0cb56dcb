"""False and missed links on tables with curves, products and five-point scales.

Tetrad is used if the variable TETRAD_CURVES names the jar of its version 7.6.8, and a JDK of 21 or later is installed.
"""

import argparse
import os
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import numpy as np
from common import HOPPE, output, print_header, print_row
from methods import HERE, hoppe, peer
from samples import Sample

KINDS = ["linear", "bent", "product", "likert"]
NODES, EDGES = 20, 30
Links = set[frozenset[str]]


def draw(folder: Path, kind: str, rows: int, seed: int, flags: Sequence[str] = ()) -> Sample:
    """From a random graph, whose order is not that of the columns. The `flags` go to `hoppe simulate`."""
    random = np.random.default_rng([KINDS.index(kind), rows, seed])
    names = [f"v{node:02}" for node in range(NODES)]
    pairs = list(combinations(map(str, random.permutation(names)), 2))
    truth = [pairs[at] for at in random.choice(len(pairs), EDGES, replace=False)]
    # With `relations`, only the network's graph is used.
    text = "".join(f"variable {name} {{ type discrete [ 2 ] {{ no, yes }}; }}\n" for name in names)
    for name in names:
        parents = ", ".join(start for start, end in truth if end == name)
        text += f"probability ( {name}{parents and ' | ' + parents} ) {{ default 0.5, 0.5; }}\n"
    network, table = folder / "graph.bif", folder / "table.csv"
    network.write_text(text)
    command = [HOPPE, "simulate", network, "--rows", rows, "--seed", seed, "--relations", kind, *flags]
    table.write_text(output(command))
    return Sample(table, names, truth, seed)


def likely(flags: list[str], sample: Sample) -> Links:
    return {pair for pair, chance in (hoppe(["--auto", *flags], sample).links or {}).items() if chance > 0.5}


def tetrad(score: str, sample: Sample) -> Links:
    command: list[object] = ["java", "-cp", os.environ["TETRAD_CURVES"], HERE / "TetradCurves.java", score]
    return set(map(frozenset, peer(command, sample).graph))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=5, help="of each kind and size")
    tables = parser.parse_args().tables
    methods: dict[str, Callable[[Sample], Links]] = {
        "`--auto`": partial(likely, []),
        "`mixed`": partial(likely, ["--likelihood", "mixed"]),
    }
    if "TETRAD_CURVES" in os.environ:
        methods |= {"BOSS, linear": partial(tetrad, "linear"), "BOSS, basis functions": partial(tetrad, "basis")}
    print_header("relations", "rows", *methods)
    with TemporaryDirectory() as scratch:
        for kind, rows in [(kind, rows) for kind in KINDS for rows in (300, 2000)]:
            rates = []
            for seed in range(1, tables + 1):
                sample = draw(Path(scratch), kind, rows, seed)
                truth = set(map(frozenset, sample.truth))
                rates.append([len(method(sample) ^ truth) / EDGES for method in methods.values()])
            print_row(kind, f"{rows:,}", *(f"{mean(column):.2f}" for column in zip(*rates, strict=True)))


if __name__ == "__main__":
    main()
