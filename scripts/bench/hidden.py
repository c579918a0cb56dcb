"""False and missed links where causes are hidden; factors taken where there are none; and the regulators of genes."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import polars as pl
from common import HOPPE, Cost, hoppe, output, print_header, print_row
from genes import REGULATORS, simulate
from samples import Sample
from shapes import KINDS, draw

CAUSES = {
    "two factors": ("linear", ["--hidden-factors", "2"]),
    "two factors, with curves": ("bent", ["--hidden-factors", "2"]),
    "two factors, with five-point scales": ("likert", ["--hidden-factors", "2"]),
    "two factors, mixed and 10% missing": ("linear", ["--hidden-factors", "2", "--measured", "0.7", "--gaps", "0.1"]),
    "five causes of pairs": ("linear", ["--hidden-pairs", "5"]),
}


@dataclass(frozen=True)
class Found:
    errors: float
    factors: int
    # By their expected numbers of children.
    ranking: list[str]
    cost: Cost


def learn(sample: Sample, *flags: object) -> Found:
    with TemporaryDirectory() as scratch:
        out = Path(scratch)
        cost = hoppe("learn", sample.path, "--auto", "--out", out, *flags)
        links = pl.read_parquet(out / "links").filter(pl.col("probability") > 0.5).select("from", "to")
        wrong = set(map(frozenset, links.iter_rows())) ^ set(map(frozenset, sample.truth))
        ranking = pl.read_parquet(out / "variables").sort("children", descending=True)["variable"].to_list()
        factors = pl.read_parquet(out / "factors")["factor"].n_unique()
        return Found(len(wrong) / max(len(sample.truth), 1), factors, ranking, cost)


def with_hidden_causes(folder: Path, seeds: range) -> None:
    print_header("hidden", "rows", "`--auto`", "`--factors 0`", "factors taken")
    for label, (kind, flags) in CAUSES.items():
        for rows in (300, 2000):
            samples = (draw(folder, kind, rows, seed, flags) for seed in seeds)
            found = [[learn(sample, "--max-seconds=3", *more) for more in ([], ["--factors=0"])] for sample in samples]
            errors = [f"{mean(fit.errors for fit in column):.2f}" for column in zip(*found, strict=True)]
            print_row(label, f"{rows:,}", *errors, " ".join(str(fits[0].factors) for fits in found))


def without_factors(folder: Path, seeds: range) -> None:
    def of_network(network: str, rows: int, seed: int) -> Sample:
        path = folder / "table.csv"
        path.write_text(output([HOPPE, "simulate", network, "--rows", rows, "--seed", seed, "--measured", 1]))
        return Sample(path, [], [], seed)

    print_header("graph", "tables", "with a factor")
    sizes = [(rows, seed) for rows in (300, 2000) for seed in seeds]
    for label, samples in {
        "random, of each kind": (draw(folder, kind, *size) for kind in KINDS for size in sizes),
        "`two-layer`": (of_network("two-layer", *size) for size in sizes),
        "`layered-12`": (of_network("layered-12", *size) for size in sizes),
    }.items():
        counts = [learn(sample, "--iterations=10", "--chains=1").factors for sample in samples]
        print_row(label, len(counts), sum(count > 0 for count in counts))


def with_genes(folder: Path) -> None:
    print_header("genes", "flags", "errors", "regulators in the top five", "wall s", "peak MB")
    for count, flags in [(2000, "--factors=0"), (2000, ""), (20_000, "")]:
        matrix, truth = simulate(count, 1)
        sample = Sample(folder / "genes.csv", [], truth, 1)
        sample.path.write_text(matrix)
        found = learn(sample, "--transpose", *flags.split())
        right = len(set(found.ranking[:REGULATORS]) & {regulator for regulator, _ in sample.truth})
        figures = [f"{found.errors:.2f}", right, f"{found.cost.wall:.0f}", f"{found.cost.megabytes:.0f}"]
        print_row(f"{count:,}", flags and f"`{flags}`", *figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=5, help="of each kind and size")
    tables = parser.parse_args().tables
    with TemporaryDirectory() as scratch:
        with_hidden_causes(Path(scratch), range(1, tables + 1))
        without_factors(Path(scratch), range(1, 2 * tables + 1))
        with_genes(Path(scratch))


if __name__ == "__main__":
    main()
