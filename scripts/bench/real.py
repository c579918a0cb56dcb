"""Time, recurrence and arrows of `--auto` on real tables, beside bnlearn's `boot.strength` if R has it.

A folder stands for its CSV and TSV files. NAME.tiers.csv beside a table, with the header `variable,tier`, says
which arrows point backward; no method is shown it.
"""

import argparse
import io
import shlex
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from common import has_bnlearn, hoppe, print_header, print_row

SURE, LIKELY = 0.9, 0.5
Links = dict[frozenset[str], float]


@dataclass(frozen=True)
class Answer:
    seconds: float
    variables: list[str]
    links: Links
    arrows: list[tuple[str, str]]
    # The largest Monte Carlo error of a link, if the run did not converge.
    shortfall: float | None = None


def links_of(table: pl.DataFrame, probability: str) -> Links:
    return {frozenset((a, b)): chance for a, b, chance in table.select("from", "to", probability).iter_rows()}


def learn(flags: list[str], table: Path) -> Answer:
    with TemporaryDirectory() as out:
        cost = hoppe("learn", table, "--auto", "--out", out, *flags)
        links, layers, summary = (pl.read_parquet(Path(out, name)) for name in ["links", "layers", "summary"])
    arrows = links.filter(pl.col("arrow").is_not_null()).select("from", "to").rows()
    shortfall = None if summary["converged"][0] else float(links.select(pl.max("mcse")).item())
    return Answer(cost.wall, layers["variable"].unique().to_list(), links_of(links, "probability"), arrows, shortfall)


def boot_strength(variables: list[str], table: Path) -> Answer | None:
    """On the columns that hoppe used. An arrow is a likely arc that 0.9 of the runs agree on."""
    with TemporaryDirectory() as scratch:
        columns = read(table).select(pl.col(name) for name in sorted(variables))
        columns.select(pl.all().replace(["*", "?", "NA"], None)).write_csv(
            path := Path(scratch, "table.csv"), null_value="NA"
        )
        started = time.perf_counter()
        run = subprocess.run(["Rscript", Path(__file__).with_name("boot.R"), path], capture_output=True, text=True)
    if run.returncode != 0:
        return None
    arcs = pl.read_csv(io.StringIO(run.stdout), schema_overrides={"strength": pl.Float64, "direction": pl.Float64})
    arrows = arcs.filter(pl.col("strength") > LIKELY, pl.col("direction") >= SURE).select("from", "to").rows()
    return Answer(time.perf_counter() - started, variables, links_of(arcs, "strength"), arrows)


def read(table: Path) -> pl.DataFrame:
    return pl.read_csv(table, separator="\t" if table.suffix == ".tsv" else ",", infer_schema=False)


@dataclass(frozen=True)
class Counts:
    """Sure links of one half, and those that are likely in the other; arrows across tiers, each way."""

    sure: int = 0
    recurring: int = 0
    forward: int = 0
    backward: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True)))


def recurrence(method: Callable[[Path], Answer | None], table: Path, seed: int) -> Counts | None:
    rows = read(table)
    rows = rows[np.random.default_rng(seed).permutation(len(rows))]
    with TemporaryDirectory() as scratch:
        for half in range(2):
            rows[half::2].write_csv(Path(scratch, f"{half}.csv"))
        first, second = (method(Path(scratch, f"{half}.csv")) for half in range(2))
    if first is None or second is None:
        return None
    again = [
        other.links.get(pair, 0) > LIKELY
        for one, other in [(first, second), (second, first)]
        for pair, chance in one.links.items()
        if chance >= SURE
    ]
    return Counts(len(again), sum(again))


def with_arrows(counts: Counts, answer: Answer, table: Path) -> Counts:
    path = table.with_suffix(".tiers.csv")
    tiers = dict(pl.read_csv(path).select("variable", "tier").iter_rows()) if path.exists() else {}
    steps = [tiers[end] - tiers[start] for start, end in answer.arrows if start in tiers and end in tiers]
    return replace(counts, forward=sum(step > 0 for step in steps), backward=sum(step < 0 for step in steps))


def shown(counts: Counts, has_tiers: bool = True) -> list[str]:
    share = f" ({counts.recurring / counts.sure:.0%})" if counts.sure else ""
    return [f"{counts.recurring} of {counts.sure}{share}", f"{counts.forward}, {counts.backward}" * has_tiers]


def differences(one: Answer, other: Answer) -> list[float]:
    """On each link that either run gives 0.1 or more."""
    pairs = [(one.links.get(pair, 0), other.links.get(pair, 0)) for pair in one.links | other.links]
    return [abs(a - b) for a, b in pairs if max(a, b) >= 0.1] or [0]


def tables_in(paths: list[Path]) -> list[Path]:
    found = [file for path in paths for file in (sorted(path.glob("*.[ct]sv")) if path.is_dir() else [path])]
    return [file for file in found if not file.name.endswith(".tiers.csv")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", type=Path)
    parser.add_argument("--split", type=int, default=1, help="the seed that parts the halves")
    parser.add_argument("--flags", default="", help='for every run of hoppe, as in --flags="--sampler posterior"')
    parser.add_argument("--second", default="", help='for its second seed alone, as in --second="--member-length 2"')
    parser.add_argument("--peer-columns", type=int, default=40, help="bnlearn is slow on wider tables, and skips them")
    arguments = parser.parse_args()
    if not (tables := tables_in(arguments.tables)):
        parser.error("there is no CSV or TSV file there")
    flags = shlex.split(arguments.flags)
    figures = ["sure links that recur", "arrows forward, backward"]
    peer = ["bnlearn: seconds", *figures] if has_bnlearn() else []
    print_header("table", "columns x rows", "seconds", "two seeds: largest, mean", *figures, *peer)
    ours, ours_beside, theirs = Counts(), Counts(), Counts()
    for table in tables:
        first, second = learn(flags, table), learn([*flags, "--seed", "2", *shlex.split(arguments.second)], table)
        counts = with_arrows(recurrence(partial(learn, flags), table, arguments.split) or Counts(), first, table)
        ours += counts
        has_tiers, apart = table.with_suffix(".tiers.csv").exists(), differences(first, second)
        seconds = f"{first.seconds:.0f}" + ("" if first.shortfall is None else f", error {first.shortfall:.3f}")
        size, seeds = f"{len(first.variables)} x {len(read(table)):,}", f"{max(apart):.2f}, {mean(apart):.3f}"
        method, beside = partial(boot_strength, first.variables), [""] * len(peer)
        whole = method(table) if peer and len(first.variables) <= arguments.peer_columns else None
        if whole and (halves := recurrence(method, table, arguments.split)):
            halves = with_arrows(halves, whole, table)
            ours_beside, theirs = ours_beside + counts, theirs + halves
            beside = [f"{whole.seconds:.0f}", *shown(halves, has_tiers)]
        print_row(table.stem, size, seconds, seeds, *shown(counts, has_tiers), *beside)
    print_row("all", "", "", "", *shown(ours), *[""] * len(peer))
    if peer:
        print_row("those that bnlearn ran", "", "", "", *shown(ours_beside), "", *shown(theirs))


if __name__ == "__main__":
    main()
