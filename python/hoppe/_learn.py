"""The ways to get results."""

import os
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ._call import call
from ._fit import Fit
from ._frames import given, with_time
from ._native import Handle
from ._results import Results

Folder = str | os.PathLike[str]


def learn(
    data: object, *, out: Folder | None = None, threads: int | None = None, quiet: bool = False, **settings: Any
) -> Fit:
    """Learns a table's links and their probabilities, by bagged chains unless a `sampler` is named.

    Args:
        data: A pandas, Polars or Arrow table, or the path of any file that the command reads. An index of dates
            or periods makes it a time series; `reset_index(drop=True)` undoes that.
        out: A folder to keep the results in; without it, the fit is in memory. The same call continues a run
            there that was stopped.
        threads: By default, all cores.
        quiet: Whether to show no progress. Warnings are Python's own, of the class `HoppeWarning`.
        **settings: The flags of `hoppe learn`, such as `iterations`, `seed`, `max_seconds`, `prior`, `drop` and
            `tiers`. `auto` is on unless it is `False`. `required`, `forbidden` and `graph` may be lists of
            pairs.

    Raises:
        HoppeError: If the data or a setting is at fault.
    """
    data, settings = with_time(data, settings)
    if out is not None:
        return Fit(
            call("learn", given(data), quiet, dir=os.path.expanduser(out), threads=threads, settings=settings).value
        )
    handle = Handle.in_memory([])
    return Fit(call("learn", given(data), quiet, handle, threads=threads, settings=settings).value, handle)


def run(experiment: Folder, *, out: Folder | None = None, threads: int | None = None, quiet: bool = False) -> Results:
    """Runs an experiment's TOML file, or what is left of it, into `out` or else `results/NAME`."""
    return _of(call("run", quiet=quiet, path=experiment, dir=out, threads=threads).value)


def load_results(dir: Folder) -> Results:
    """Opens a folder that this release or an earlier one wrote. One with a single cell is a `Fit`."""
    return _of(call("open", dir=os.path.expanduser(dir)).value)


def validate(
    data: object,
    target: str | None = None,
    *,
    folds: int = 5,
    models: Iterable[str] = (),
    threads: int | None = None,
    quiet: bool = False,
    **settings: Any,
) -> pd.DataFrame:
    """Cross-validated log losses, for the whole row and for a `target`, as `hoppe validate` gives them.

    `settings` are those of `learn`. To compare models, make `prior` or `likelihood` a list, or name them in
    `models`, as in `["auto", "bdeu+uniform"]`. A `difference` is from the first model's posterior.
    """
    data, settings = with_time(data, settings)
    table, names = given(data), [models] if isinstance(models, str) else list(models)
    fields: dict[str, Any] = {"name": target, "folds": folds, "models": names, "threads": threads, "settings": settings}
    return call("validate", table, quiet, **fields).table


def _of(about: dict[str, Any]) -> Results:
    return Fit(about) if about["cells"] == 1 else Results(about)
