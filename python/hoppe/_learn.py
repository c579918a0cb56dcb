"""The ways to get results."""

import os
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ._call import call
from ._fit import Fit
from ._frames import given
from ._results import Results, temporary_folder

Folder = str | os.PathLike[str]


def learn(
    data: object, *, out: Folder | None = None, threads: int | None = None, quiet: bool = False, **settings: Any
) -> Fit:
    """Learns a table's links and their probabilities, by bagged chains unless a `sampler` is named.

    Args:
        data: A pandas, Polars or Arrow table, or the path of any file that the command reads.
        out: A folder to keep the results in. The same call continues a run there that was stopped.
        threads: By default, all cores.
        quiet: Whether to show no progress. Warnings are Python's own, of the class `HoppeWarning`.
        **settings: The flags of `hoppe learn`, such as `iterations`, `seed`, `max_seconds`, `prior`, `drop` and
            `tiers`. `auto` is on unless it is `False`. `required` and `forbidden` may be lists of pairs.

    Raises:
        HoppeError: If the data or a setting is at fault.
    """
    table, is_temporary = given(data), out is None
    folder = temporary_folder() if out is None else os.path.expanduser(out)
    reply = call("learn", table, quiet, dir=folder, is_temporary=is_temporary, threads=threads, settings=settings)
    return Fit(reply.value, is_temporary)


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
    table, names = given(data), [models] if isinstance(models, str) else list(models)
    fields = {"name": target, "folds": folds, "models": names, "threads": threads, "settings": settings}
    return call("validate", table, quiet, dir=temporary_folder(), is_temporary=True, **fields).table


def _of(about: dict[str, Any]) -> Results:
    return Fit(about) if about["cells"] == 1 else Results(about)
