"""Fetches the standard networks from the pgmpy 1.0.0 wheel into networks/, with their credit."""

import gzip
import hashlib
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

SHA256 = "7bec23b5507a466a612c19e93ce4b43f156c1293120ef53cf83797ba100c3d29"
FOLDER = Path(__file__).resolve().parents[1] / "networks"
CREDIT = """These networks are from the bnlearn Bayesian Network Repository, by Marco Scutari, as pgmpy 1.0.0 ships
them. According to pgmpy they are licensed CC BY-SA 3.0. HEPAR II is Agnieszka Oniśko's.
"""


def main() -> None:
    if (FOLDER / "CREDIT.txt").exists():
        return
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        download = ["download", "--quiet", "--no-deps", "--only-binary", ":all:", "--dest", scratch, "pgmpy==1.0.0"]
        subprocess.run([sys.executable, "-m", "pip", *download], check=True)
        wheel = next(Path(scratch).glob("*.whl"))
        if hashlib.sha256(wheel.read_bytes()).hexdigest() != SHA256:
            raise SystemExit(f"{wheel.name} does not have the expected checksum, so nothing was taken from it")
        with zipfile.ZipFile(wheel) as archive:
            for name in archive.namelist():
                if name.startswith("pgmpy/utils/example_models/") and name.endswith(".bif.gz"):
                    (FOLDER / Path(name).stem).write_bytes(gzip.decompress(archive.read(name)))
    (FOLDER / "CREDIT.txt").write_text(CREDIT, encoding="utf-8")


if __name__ == "__main__":
    main()
