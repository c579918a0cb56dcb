"""Runs the release binary and measures it."""

import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HOPPE = Path(os.environ.get("HOPPE", ROOT / "target/release/hoppe"))


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float


def measure(command: Sequence[object]) -> Cost:
    """The cost of a whole process, which must succeed."""
    started = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise SystemExit(f"failed: {command}")
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def hoppe(*arguments: object) -> Cost:
    return measure([HOPPE, "--quiet", *arguments])


def print_row(*fields: object) -> None:
    print("| " + " | ".join(str(field) for field in fields) + " |", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))
