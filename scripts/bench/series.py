"""Errors on time series and panels, beside tigramite's PCMCI+; sure links among unrelated series; and a long run."""

import argparse
import importlib.util
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from common import Cost, hoppe, print_header, print_row
from numpy.typing import NDArray

# By subject, step and variable.
Values = NDArray[np.float64]
# Two variables and a lag. Within a step, the lower variable comes first.
Link = tuple[int, int, int]
WARM_UP = 100


@dataclass(frozen=True)
class Design:
    steps: int
    subjects: int = 1
    variables: int = 10
    lags: int = 2
    is_bent: bool = False
    states: int = 0
    missing: float = 0.0


DESIGNS = {
    "200 steps": Design(200),
    "1,000 steps": Design(1000),
    "40 subjects of 20": Design(20, 40),
    "300 subjects of 5": Design(5, 300, lags=1),
    "1,000 steps, with curves": Design(1000, is_bent=True),
    "1,000 steps, in three ordered states": Design(1000, states=3),
    "1,000 steps, 10% missing": Design(1000, missing=0.1),
    "40 subjects of 20, 10% missing": Design(20, 40, missing=0.1),
}


def as_link(cause: int, effect: int, lag: int) -> Link:
    return (cause, effect, lag) if lag else (min(cause, effect), max(cause, effect), 0)


def draw_weights(design: Design, random: np.random.Generator) -> Values:
    """By lag, effect and cause. Each variable has one lagged link on average, and 0.4 within a step."""
    size = design.variables
    while True:
        weights, order = np.zeros((design.lags + 1, size, size)), random.permutation(size)
        np.fill_diagonal(weights[1], random.uniform(0.3, 0.9, size))
        for lag in [*random.integers(1, design.lags + 1, size), *[0] * round(0.4 * size)]:
            pair = random.choice(size, 2, replace=False)
            cause, effect = pair if lag else order[np.sort(pair)]
            weights[lag, effect, cause] = random.uniform(0.15, 0.5) * random.choice([-1, 1])
        companion = np.eye(design.lags * size, k=-size)
        companion[:size] = np.linalg.solve(np.eye(size) - weights[0], np.hstack(list(weights[1:])))
        if np.abs(np.linalg.eigvals(companion)).max() < 0.97:
            return weights


def draw(design: Design, seed: int) -> tuple[Values, set[Link]]:
    random = np.random.default_rng(seed)
    weights, size = draw_weights(design, random), design.variables
    values = random.normal(size=(design.subjects, WARM_UP + design.steps, size))
    others = weights * (1 - np.eye(size))
    for step in range(design.lags, values.shape[1]):
        now = values[:, step] + values[:, step - 1] * np.diag(weights[1])
        for lag in range(1, design.lags + 1):
            past = values[:, step - lag]
            now += (3 * np.cos(past) if design.is_bent else past) @ others[lag].T
        values[:, step] = np.linalg.solve(np.eye(size) - weights[0], now.T).T
    values = values[:, WARM_UP:] + levels(random, design.subjects, size)
    if design.states:
        cuts = np.quantile(values, np.arange(1, design.states) / design.states, axis=(0, 1))
        values = (values[None] > cuts[:, None, None]).sum(0).astype(float)
    values[random.random(values.shape) < design.missing] = np.nan
    return values, {as_link(int(cause), int(effect), int(lag)) for lag, effect, cause in np.argwhere(others)}


def levels(random: np.random.Generator, subjects: int, size: int) -> Values:
    """A subject who is high in one variable tends to be high, or low, in the others."""
    shared = random.normal(size=(subjects, 1, 1)) * random.normal(size=size)
    return 2.0 * (subjects > 1) * (shared + random.normal(size=(subjects, 1, size)))


def learn(values: Values, *flags: object) -> tuple[dict[Link, float], bool, Cost]:
    """Each link's probability, whether the chains converged, and the cost."""
    subjects, steps, size = values.shape
    columns = {"id": np.repeat(np.arange(subjects), steps), "time": np.tile(np.arange(steps), subjects)}
    table = pl.DataFrame(columns | {f"v{at}": values[..., at].ravel() for at in range(size)}, nan_to_null=True)
    with TemporaryDirectory() as scratch:
        path, out = Path(scratch, "table.csv"), Path(scratch, "fit")
        table.write_csv(path)
        whose = ["--subject=id"] if subjects > 1 else ["--drop=id"]
        cost = hoppe("learn", path, "--auto", "--time=time", *whose, "--out", out, *flags)
        links = pl.read_parquet(out / "links").select("from", "to", "lag", "probability").rows()
        converged = pl.read_parquet(out / "summary")["converged"][0]
    return {as_link(int(a[1:]), int(b[1:]), lag): chance for a, b, lag, chance in links}, converged, cost


def by_hoppe(values: Values, _: int) -> set[Link]:
    return {link for link, chance in learn(values, "--max-seconds=5")[0].items() if chance > 0.5}


def by_pcmci(values: Values, lags: int) -> set[Link]:
    """With partial correlations at 0.01. It is told the lags, and each subject is centred."""
    from tigramite import data_processing, pcmci  # type: ignore[import-not-found, import-untyped, unused-ignore]
    from tigramite.independence_tests import parcorr  # type: ignore[import-not-found, import-untyped, unused-ignore]

    centred = np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True), nan=999.0)
    frame = data_processing.DataFrame(centred, analysis_mode="multiple", missing_flag=999.0)
    graph = pcmci.PCMCI(frame, parcorr.ParCorr()).run_pcmciplus(tau_max=lags, pc_alpha=0.01)["graph"]
    return {as_link(int(a), int(b), int(lag)) for a, b, lag in np.argwhere(graph != "")}


def errors(found: set[Link], truth: set[Link]) -> float:
    return len({link for link in found if link[0] != link[1]} ^ truth) / len(truth)


def related(seeds: range) -> None:
    methods = {"hoppe": by_hoppe} | ({"PCMCI+": by_pcmci} if importlib.util.find_spec("tigramite") else {})
    print_header("10 variables", *methods)
    for label, design in DESIGNS.items():
        tables = [draw(design, seed) for seed in seeds]
        found = (mean(errors(method(x, design.lags), truth) for x, truth in tables) for method in methods.values())
        print_row(label, *(f"{error:.2f}" for error in found))


def seasons(random: np.random.Generator) -> Values:
    phases, sizes = random.uniform(0, 2 * np.pi, (2, 5)), random.uniform(0.5, 3, (2, 5))
    time = np.arange(240)[None, :, None]
    waves = sum(sizes[at] * np.sin(2 * np.pi * time * (at + 1) / 12 + phases[at]) for at in range(2))
    values: Values = waves + time * random.normal(size=5) / 50 + random.normal(size=(1, 240, 5))
    return values


def visits(subjects: int, steps: int) -> Callable[[np.random.Generator], Values]:
    return lambda random: levels(random, subjects, 6) + random.normal(size=(subjects, steps, 6))


def unrelated(count: int) -> None:
    kinds: dict[str, Callable[[np.random.Generator], Values]] = {
        "5 random walks of 365 steps": lambda random: random.normal(size=(1, 365, 5)).cumsum(1),
        "5 series with seasons and trends": seasons,
        "6 columns of 30 subjects of 12": visits(30, 12),
        "6 columns of 500 subjects of 4": visits(500, 4),
        "6 flags of 60 subjects of 12": lambda random: (
            1.0 * (visits(60, 12)(random) + random.normal(size=(60, 12, 6)) > 0)
        ),
    }
    print_header("unrelated", "tables", "with a sure link")
    for label, kind in kinds.items():
        fits = [learn(kind(np.random.default_rng(seed)), "--max-seconds=3")[0] for seed in range(count)]
        # Only a random walk depends on its own past.
        truth = {(at, at, 1) for at in range(5) if "walks" in label}
        print_row(label, count, sum(any(p >= 0.9 and link not in truth for link, p in fit.items()) for fit in fits))


def long_run() -> None:
    values, truth = draw(Design(5000, variables=50, lags=3), 1)
    links, converged, cost = learn(values, "--lags=3")
    print_header("50 series of 5,000 steps, with 3 lags", "converged", "errors")
    print_row(f"{cost.wall:.0f} s", converged, f"{errors({link for link in links if links[link] > 0.5}, truth):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=4, help="of each kind with links")
    parser.add_argument("--only", choices=["related", "unrelated", "long"])
    arguments = parser.parse_args()
    parts = {"related": lambda: related(range(arguments.tables)), "unrelated": lambda: unrelated(20), "long": long_run}
    for name, part in parts.items():
        if arguments.only in (None, name):
            part()


if __name__ == "__main__":
    main()
