"""Data frames, on their way to the engine and back."""

import datetime
import io
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

Column = tuple[str, str, list[str], bytes]
# Beyond this, a float cannot tell whole numbers apart.
EXACT = 2**53


@dataclass(frozen=True)
class Given:
    """A table in one of the three forms that the engine takes."""

    path: str | None = None
    columns: list[Column] | None = None
    arrow: bytes | None = None


def given(data: object) -> Given:
    if isinstance(data, str | os.PathLike):
        return Given(path=os.path.expanduser(data))
    if isinstance(data, pd.DataFrame):
        return Given(columns=[_column(str(name), values) for name, values in data.items()])
    if isinstance(data, Mapping):
        return given(pd.DataFrame(dict(data)))
    stream, polars = io.BytesIO(), sys.modules.get("polars")
    if polars and isinstance(data, polars.DataFrame | polars.LazyFrame):
        data.lazy().collect().write_ipc_stream(stream)
    elif hasattr(data, "__arrow_c_stream__"):
        import pyarrow as pa

        table = pa.table(data).unify_dictionaries()
        with pa.ipc.new_stream(stream, table.schema) as writer:
            writer.write_table(table)
    else:
        raise TypeError(f"the data must be a pandas, Polars or Arrow table, or a path, and not {type(data).__name__}")
    return Given(arrow=stream.getvalue())


def label(value: object) -> str:
    """A value as a file would have it. A gap is empty."""
    if pd.api.types.is_scalar(value) and pd.isna(np.array([value], dtype=object))[0]:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return label(pd.Timedelta(value).total_seconds())
    if isinstance(value, datetime.datetime | np.datetime64):
        moment = pd.Timestamp(value)
        return str(moment.tz_convert(None) if moment.tzinfo else moment).removesuffix(" 00:00:00")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _column(name: str, values: "pd.Series[Any]") -> Column:
    if isinstance(values.dtype, pd.CategoricalDtype):
        kind = "ordered" if values.dtype.ordered else "category"
        return name, kind, [label(level) for level in values.cat.categories], _codes(values.cat.codes)
    if values.dtype.kind == "m":
        values = values.dt.total_seconds()
    if values.dtype.kind == "f" or (values.dtype.kind in "iu" and not values.abs().ge(EXACT).any()):
        numbers = values.to_numpy(float, na_value=np.nan)
        if values.dtype.kind == "f" and getattr(values.dtype, "itemsize", 8) < 8:
            # 0.1 must stay 0.1.
            numbers = numbers.astype(np.float32).astype(str).astype(float)
        return name, "number", [], numbers.tobytes()
    try:
        codes, distinct = pd.factorize(values)
    except (TypeError, NotImplementedError):
        return name, "nested", [], _codes(np.full(len(values), -1))
    kinds: dict[str, Any] = {"flag": bool | np.bool_, "date": datetime.date | datetime.time}
    kind = next((kind for kind, types in kinds.items() if all(isinstance(value, types) for value in distinct)), "text")
    if len(distinct) and all(isinstance(value, Decimal) for value in distinct):
        return _column(name, values.map(float, na_action="ignore").astype(float))
    return name, kind, [label(value) for value in distinct], _codes(codes)


def _codes(codes: object) -> bytes:
    return np.asarray(codes, dtype=np.int32).tobytes()


def frame(columns: list[tuple[str, str, bytes | list[str], bytes | None]]) -> pd.DataFrame:
    """A null is NaN among floats, and otherwise pandas' own."""
    nullable = {"int32": "Int32", "int64": "Int64", "bool": "boolean"}
    found: dict[str, pd.Series[Any]] = {}
    for name, kind, values, present in columns:
        series = pd.Series(np.frombuffer(values, kind).copy() if isinstance(values, bytes) else values)
        if present is not None:
            series = series.astype(pd.api.types.pandas_dtype(nullable[kind])) if kind in nullable else series
            series = series.where(np.frombuffer(present, bool))
        found[name] = series
    return pd.DataFrame(found)
