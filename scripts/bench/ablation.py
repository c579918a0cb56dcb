"""What each mechanism of `posterior` is worth: the cost of an accurate answer without it, over that with all of them.

A run's cost is its summed squared error over all edges, times its CPU seconds. The hard targets have known answers,
which `--references` computes again. On a standard network the answer is the mean of four long chains. Data sets that
DATA lacks are drawn from networks/. First run `cargo build --release --example weigh`.
"""

import argparse
import json
import os
import resource
from collections import defaultdict
from math import exp, log, sqrt
from pathlib import Path
from statistics import mean, variance

from common import ROOT, data_set, output, print_header, print_row

WEIGH = Path(os.environ.get("WEIGH", ROOT / "target/release/examples/weigh"))
ANSWERS = ROOT / "crates/sampler/tests/fixtures/hard"
REFERENCE_DRAWS = 600_000
LONG_CHAINS, LONGER = 4, 6

HARD = {
    "near-copies": "sparse",
    "two-modes": "uniform",
    "blocks": "sparse",
    "layers": "minimal-hoppe-beta",
    "learned-rates": "learned-rates",
}
STANDARD = [
    ("child_2000", "uniform", "bdeu"),
    ("alarm_1000", "uniform", "bdeu"),
    ("insurance_2000", "learned-rates", "bdeu"),
    ("hepar2_1000", "learned-rates", "k2"),
    ("child_2000", "hoppe-beta", "k2"),
]
LAYERED = {"minimal-hoppe-beta", "learned-rates", "hoppe-beta"}
ANY = LAYERED | {"uniform", "sparse"}
# Each mechanism, with the priors under which it runs.
MECHANISMS = {
    "add-remove": ANY,
    "parent-set": ANY,
    "reversal": ANY,
    "redrawn-reversal": ANY,
    "hub-edge": LAYERED,
    "reorder": ANY,
    "class-shift": {"hoppe-beta"},
    "class-move": {"hoppe-beta"},
    "tempering": LAYERED,
    "jumps": ANY,
    "scouts": ANY,
    "search": ANY,
    "climbs": ANY,
    "look-ahead": ANY,
}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def chain(target: str, iterations: int, seed: int, *rates: str) -> tuple[list[float], float]:
    """Its edge probabilities, and its CPU seconds."""
    started = children_seconds()
    edges = json.loads(output([WEIGH, target, "posterior", iterations, seed, *rates]))["edges"]
    return edges, children_seconds() - started


def answer(target: str, iterations: int) -> list[float]:
    if target in HARD:
        return list(json.loads((ANSWERS / f"{target}.json").read_text())["edges"])
    chains = [chain(target, LONGER * iterations, 1000 + seed)[0] for seed in range(LONG_CHAINS)]
    return [mean(edge) for edge in zip(*chains, strict=True)]


def log_costs(target: str, mechanisms: list[str], iterations: int, seeds: int) -> dict[str, list[float]]:
    """By the mechanism that is off. The variants take turns, so that a change in the machine's load hits them all."""
    truth, costs = answer(target, iterations), defaultdict(list)
    for seed in range(1, seeds + 1):
        # Every ratio rests on the full sampler, so that gets three times the seeds.
        for off, offset in [("", 0), ("", seeds), ("", 2 * seeds), *((name, 0) for name in mechanisms)]:
            edges, seconds = chain(target, iterations, seed + offset, *([f"{off}=0"] if off else []))
            costs[off].append(log(seconds * sum((a - b) ** 2 for a, b in zip(edges, truth, strict=True))))
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", default=ROOT / "networks/data")
    parser.add_argument("--only", choices=MECHANISMS, nargs="+", default=list(MECHANISMS))
    parser.add_argument("--iterations", type=int, default=5000)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--references", action="store_true", help="only compute and store the known answers")
    arguments = parser.parse_args()
    if arguments.references:
        for name in HARD:
            (ANSWERS / f"{name}.json").write_text(output([WEIGH, name, "reference", REFERENCE_DRAWS]))
        return
    targets = [(name, name, prior) for name, prior in HARD.items()]
    for name, prior, likelihood in STANDARD:
        targets.append((f"{name}, {prior}", f"{data_set(arguments.data, name)}:{prior}:{likelihood}", prior))
    columns = []
    for _, target, prior in targets:
        mechanisms = [name for name in arguments.only if prior in MECHANISMS[name]]
        columns.append(log_costs(target, mechanisms, arguments.iterations, arguments.seeds))
    print_header("without", *(label for label, _, _ in targets), "geometric mean", "its standard error")
    for name in arguments.only:
        ratios = [mean(costs[name]) - mean(costs[""]) if name in costs else None for costs in columns]
        known = [ratio for ratio in ratios if ratio is not None]
        noise = sum(variance(costs[off]) / len(costs[off]) for costs in columns if name in costs for off in ("", name))
        shown = ["" if ratio is None else f"{exp(ratio):.1f}" for ratio in ratios]
        print_row(f"`{name}`", *shown, f"{exp(mean(known)):.2f}", f"{sqrt(noise) / len(known):.0%}")


if __name__ == "__main__":
    main()
