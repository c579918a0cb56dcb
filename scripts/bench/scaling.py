"""How time and memory grow, and what the layered prior costs. Needs networks/."""

import argparse
import tempfile
from pathlib import Path
from statistics import median

import polars as pl
from common import ROOT, Cost, data_set, hoppe, print_header, print_row

PAPER = (ROOT / "experiments/hepar.toml").read_text()
# Emptied only at exit: ext4 makes files slowly for a while after many are deleted.
SCRATCH = tempfile.TemporaryDirectory()


def run(toml: str, threads: int = 2) -> tuple[Cost, pl.DataFrame]:
    """The cost of an experiment, and its chains with their cells' summary."""
    folder = tempfile.mkdtemp(dir=SCRATCH.name)
    experiment, out = Path(folder, "experiment.toml"), Path(folder, "out")
    experiment.write_text(toml)
    cost = hoppe("run", experiment, "--out", out, "--threads", threads, cores=threads)
    return cost, pl.read_parquet(out / "chains").join(pl.read_parquet(out / "summary"), on="cell").sort("cell")


def compare(label: str, first: tuple[str, int], second: tuple[str, int], repeats: int) -> None:
    """The second against the first, by turns, so that both meet the same noise."""
    costs = [[run(*side)[0] for side in (first, second)] for _ in range(repeats)]
    figures = []
    for part in ("wall", "cpu", "megabytes"):
        a, b = (median(getattr(pair[side], part) for pair in costs) for side in (0, 1))
        figures.append(f"{a:.3g} to {b:.3g} ({b / a:.2f}x)")
    print_row(label, *figures)


def on_network(network: str, rows: int, more: str) -> str:
    return f"{more}\nlikelihood.kind = 'bdeu'\ndata = {{ network = '{ROOT}/networks/{network}.bif', rows = {rows} }}"


def growth() -> None:
    print_header("change", "wall s", "CPU s", "MB")
    compare("the paper's experiment, from no trace to all", (PAPER.replace("thin = 1", "thin = 0"), 2), (PAPER, 2), 7)
    compare("the same, from two threads to one", (PAPER, 2), (PAPER, 1), 5)

    def alarm(chains: int = 2, iterations: int = 10_000, rows: int = 1000, kind: str = "posterior") -> str:
        return on_network(
            "alarm", rows, f"chains = {chains}\nsampler = {{ kind = '{kind}', iterations = {iterations} }}"
        )

    compare("`posterior` on ALARM, from two threads to one", (alarm(4), 2), (alarm(4), 1), 3)
    compare("10x its iterations", (alarm(), 2), (alarm(iterations=100_000), 2), 1)
    compare("10x its chains", (alarm(), 2), (alarm(chains=20), 2), 3)
    for rows in (10_000, 100_000):
        few, many = (alarm(2, 500, count, "map") for count in (rows, 10 * rows))
        compare(f"`map` on ALARM, {rows:,} rows to {10 * rows:,}", (few, 2), (many, 2), 3)


def sweeps() -> None:
    print_header("cells", "chains in each", "sampler", "iterations", "wall s", "MB", "files and folders")
    search = "stochastic-search"
    for cells, chains, kind, fewest in [(1000, 100, search, 100), (25_000, 4, search, 100), (1, 100_000, "gibbs", 3)]:
        for iterations in (fewest, 10 * fewest):
            with tempfile.TemporaryDirectory() as folder:
                experiment, out = Path(folder, "experiment.toml"), Path(folder, "out")
                data = f"data = {{ network = 'layered-12', rows = 100, replicates = {cells} }}"
                experiment.write_text(
                    f"chains = {chains}\n{data}\nsampler = {{ kind = '{kind}', iterations = {iterations} }}"
                )
                cost = hoppe("run", experiment, "--out", out, "--threads", 2)
                files = len(list(out.rglob("*")))
            print_row(cells, chains, f"`{kind}`", iterations, f"{cost.wall:.0f}", f"{cost.megabytes:.0f}", files)


def steps() -> None:
    print_header("network", "sampler", "ns a proposal, `sparse`", "`minimal-hoppe-beta`", "ratio", "learned rates")
    for network, nodes in [("hepar2", 70), ("pigs", 441)]:
        for kind, seconds in [("posterior", 8), ("map", 3), ("gibbs", 2)]:
            priors = "prior.kind = ['sparse', 'minimal-hoppe-beta', 'learned-rates']"
            more = f"chains = 1\noutput.thin = 0\n{priors}\nsampler = {{ kind = '{kind}', seconds = {seconds} }}"
            chains = run(on_network(network, 1000, more))[1]
            proposals = chains["iterations"] * nodes * (nodes - 1) if kind == "gibbs" else chains["proposals"]
            sparse, layered, learned = 1e9 * chains["seconds"] / proposals
            ratios = f"{layered / sparse:.2f}", f"{learned / layered:.2f}"
            print_row(network, f"`{kind}`", f"{sparse:.0f}", f"{layered:.0f}", *ratios)


def serial() -> None:
    """Each part is timed as a command of its own, start-up and all, so these shares are upper bounds."""
    print_header("experiment", "CPU s in all", "reading and planning", "tables and report", "report alone")
    chains = on_network("alarm", 1000, "chains = 16\nsampler.iterations = 20_000")
    for label, toml in [("the paper's", PAPER), ("16 `posterior` chains on ALARM", chains)]:
        with tempfile.TemporaryDirectory() as folder:
            experiment, out = Path(folder, "experiment.toml"), Path(folder, "out")
            experiment.write_text(toml)
            whole = hoppe("run", experiment, "--out", out).cpu
            parts = [hoppe("run", experiment, "--out", out, "--dry-run"), hoppe("summarize", out), hoppe("report", out)]
        print_row(label, f"{whole:.1f}", *(f"{part.cpu / whole:.2%}" for part in parts))


def large() -> None:
    print_header("1,000 variables, 5,000 rows", "wall s", "MB", "best log score less the truth's")
    betas = "adjacent = { beta1 = 1, beta2 = 300 }, distant = { beta1 = 1, beta2 = 600 }"
    truth = f"{{ kind = 'minimal-hoppe-beta', {betas} }}"
    data = f"data = {{ graph_prior = {truth}, nodes = 1000, rows = 5000, dirichlet = 0.5 }}"
    cost, chains = run(f"chains = 2\n{data}\nsampler = {{ kind = 'map', seconds = 30 }}")
    lead = (chains["best_log_score"] - chains["true_log_score"]).to_list()
    print_row(
        "`map`, 2 chains of 30 s", f"{cost.wall:.0f}", f"{cost.megabytes:.0f}", ", ".join(f"{x:+.0f}" for x in lead)
    )


def questions() -> None:
    folder = Path(SCRATCH.name)
    fit, new, blank = folder / "fit", data_set(folder, "hepar2_10000"), folder / "blank.csv"
    hoppe("learn", data_set(folder, "hepar2_2000"), "--auto", "--max-seconds", 10, "--out", fit)
    table = pl.read_csv(new, infer_schema=False)
    table.select(
        pl.when(pl.int_range(pl.len()).hash(seed) % 10 > 0).then(name) for seed, name in enumerate(table.columns)
    ).write_csv(blank)
    seen = [f"--given={name}={table[name][0]}" for name in table.columns[-20:]]
    print_header("on a fit of HEPAR II", "seconds", "peak MB")
    for label, command in {
        "a query with 20 findings": ["query", fit, "PBC", *seen],
        "10,000 complete rows": ["predict", fit, new, "--target", "PBC"],
        "10,000 rows, a tenth blank": ["predict", fit, blank, "--target", "PBC"],
    }.items():
        cost = hoppe(*command)
        print_row(label, f"{cost.wall:.1f}", f"{cost.megabytes:.0f}")


def main() -> None:
    parts = {part.__name__: part for part in (growth, sweeps, steps, serial, large, questions)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    for name in parser.parse_args().only:
        parts[name]()


if __name__ == "__main__":
    main()
