"""Prints a simulated matrix with genes in its rows, and 100 samples in its columns. It needs only Python.

The genes reg1 to reg5 each regulate 60 others. An unrecorded batch shifts the records of 30% of the genes, regulators
among them, by one to three standard deviations of the noise.
"""

import argparse
from random import Random

SAMPLES, REGULATORS, TARGETS, SHIFTED = 100, 5, 60, 0.3


def simulate(count: int, seed: int) -> tuple[str, list[tuple[str, str]]]:
    """The matrix as CSV, and its true edges."""
    random = Random(seed)
    regulators = [f"reg{number}" for number in range(1, REGULATORS + 1)]
    others = [f"g{number}" for number in range(1, count - REGULATORS + 1)]
    values = {name: [random.gauss(0, 1) for _ in range(SAMPLES)] for name in regulators + others}
    edges = list(zip(regulators * TARGETS, random.sample(others, REGULATORS * TARGETS), strict=True))
    for regulator, target in edges:
        weight = random.choice([-1, 1]) * random.uniform(0.7, 1.2)
        values[target] = [own + weight * cause for own, cause in zip(values[target], values[regulator], strict=True)]
    batches = [random.randrange(2) for _ in range(SAMPLES)]
    lines = []
    for name, row in values.items():
        shift = (random.random() < SHIFTED) * random.choice([-1, 1]) * random.uniform(1, 3)
        cells = [f"{value + shift * batch:.3f}" for value, batch in zip(row, batches, strict=True)]
        lines.append(",".join([name, *cells]))
    random.shuffle(lines)
    header = ",".join(["gene", *(f"sample{number}" for number in range(1, SAMPLES + 1))])
    return "\n".join([header, *lines]) + "\n", edges


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genes", type=int)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.genes < REGULATORS * (1 + TARGETS):
        parser.error(f"the regulators and their targets are {REGULATORS * (1 + TARGETS)} genes, so ask for more")
    print(simulate(arguments.genes, arguments.seed)[0], end="")


if __name__ == "__main__":
    main()
