"""A results folder."""

import html
import io
import os
import shutil
import tempfile
import uuid
import weakref
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from ._call import call


def _remove(folder: Path, owner: int) -> None:
    # A forked child must leave its parent's folder alone.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def temporary_folder() -> Path:
    return Path(tempfile.mkdtemp(prefix="hoppe-"))


class Results:
    """What a run wrote. Each of its `tables` is an attribute, such as `edges`, and a pandas data frame.

    A pickle holds the whole folder, and so a copy of the data.
    """

    edges: pd.DataFrame
    links: pd.DataFrame
    layers: pd.DataFrame
    ancestors: pd.DataFrame
    draws: pd.DataFrame
    draw_edges: pd.DataFrame
    graphs: pd.DataFrame
    graph_edges: pd.DataFrame
    chains: pd.DataFrame
    cells: pd.DataFrame
    summary: pd.DataFrame
    traces: pd.DataFrame

    def __init__(self, about: dict[str, Any], is_temporary: bool = False) -> None:
        self.path: Path = Path(about["dir"]).absolute()
        """The folder. Unless `out` named it, it goes when this object does."""
        self.tables: list[str] = about["tables"]
        """The names of its tables."""
        self.notes: list[str] = [note.removeprefix("data: ") for note in about["notes"]]
        """What was decided about the data."""
        self._about, self._token = about, uuid.uuid4().hex
        if is_temporary:
            weakref.finalize(self, _remove, self.path, os.getpid())

    def table(
        self, name: str, cells: int | Iterable[int] | None = None, columns: Iterable[str] | None = None
    ) -> pd.DataFrame:
        """One table, or only some of its `cells` and `columns`. No more than that is held in memory."""
        cells = cells if cells is None or isinstance(cells, Iterable) else [cells]
        columns = [columns] if isinstance(columns, str) else columns
        return call("table", dir=self.path, name=name, cells=cells, columns=columns).table

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_") or name not in vars(self).get("tables", []):
            raise AttributeError(f"there is no attribute or table {name!r}; the tables are {vars(self).get('tables')}")
        return self.table(name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.tables})

    def __repr__(self) -> str:
        return str(call("summary", dir=self.path).value).rstrip()

    def report(self, path: str | os.PathLike[str] | None = None) -> str:
        """The report, as one page of HTML. It is also written to `path`, if there is one."""
        page = str(call("report", dir=self.path).value)
        if path is not None:
            Path(path).write_text(page, encoding="utf-8")
        return page

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and the notebook's apart.
        return (
            '<iframe title="hoppe report" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: 50em; border: 0" srcdoc="{html.escape(self.report())}"></iframe>'
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Copies the folder to a new or empty one, which `load_results` and the command can open."""
        if Path(path).exists() and (Path(path).is_file() or any(Path(path).iterdir())):
            raise FileExistsError(f"{path} is not empty, and nothing in it was changed; choose another folder")
        shutil.copytree(self.path, path, dirs_exist_ok=True)

    def __getstate__(self) -> bytes:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            for file in sorted(self.path.rglob("*")):
                archive.write(file, file.relative_to(self.path))
        return packed.getvalue()

    def __setstate__(self, packed: bytes) -> None:
        folder = temporary_folder()
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            archive.extractall(folder)
        Results.__init__(self, call("open", dir=folder).value, is_temporary=True)
