"""Runs the release binary and measures it."""

import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

Edges = dict[tuple[str, str], float]
ROOT = Path(__file__).resolve().parents[2]
HOPPE = Path(os.environ.get("HOPPE", ROOT / "target/release/hoppe"))


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float


def measure(command: Sequence[object], folder: str | None = None) -> Cost:
    """The cost of a whole process, which must succeed."""
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=log, cwd=folder)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            log.seek(0)
            raise SystemExit(f"failed: {command}\n{log.read()}")
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def hoppe(*arguments: object) -> Cost:
    return measure([HOPPE, "--quiet", *arguments])


def output(command: Sequence[object]) -> str:
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True).stdout


def data_set(folder: Path, name: str) -> Path:
    """NETWORK_ROWS.csv, drawn from networks/ if it is not there yet."""
    path, (network, rows) = folder / f"{name}.csv", name.rsplit("_", 1)
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(output([HOPPE, "simulate", ROOT / f"networks/{network}.bif", "--rows", rows]))
    return path


def as_edges(table: pl.DataFrame) -> Edges:
    return {(a, b): p for a, b, p in table.select("from", "to", "probability").iter_rows()}


def read_edges(results: Path) -> Edges:
    return as_edges(pl.read_parquet(results / "edges"))


def gap(first: Edges, second: Edges) -> float:
    return max(abs(first.get(edge, 0) - second.get(edge, 0)) for edge in first | second)


def print_row(*fields: object) -> None:
    print("| " + " | ".join(str(field) for field in fields) + " |", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))
