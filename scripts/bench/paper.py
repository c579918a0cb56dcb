"""Times the paper's experiment, with every iteration traced and with no trace."""

import tempfile
from pathlib import Path
from statistics import median

from common import ROOT, Cost, hoppe, print_header, print_row

REPEATS = 7


def main() -> None:
    paper = (ROOT / "experiments/hepar.toml").read_text()
    variants = {"traced": paper, "no trace": paper.replace("thin = 1", "thin = 0")}
    costs: dict[str, list[Cost]] = {name: [] for name in variants}
    for _ in range(REPEATS):
        for name, text in variants.items():
            with tempfile.TemporaryDirectory() as folder:
                experiment = Path(folder, "paper.toml")
                experiment.write_text(text)
                costs[name].append(hoppe("run", experiment, "--out", Path(folder, "out"), "--threads", 2))
    print_header("1.5M iterations, two threads", "wall s", "CPU s")
    for name, runs in costs.items():
        print_row(name, f"{median(run.wall for run in runs):.2f}", f"{median(run.cpu for run in runs):.2f}")


if __name__ == "__main__":
    main()
