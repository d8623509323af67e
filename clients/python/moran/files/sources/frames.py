"""Tables in memory: pandas and Polars frames, structured arrays, and mappings of columns.

They are told by their shape, so that neither library is ever imported.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from moran.files.cells.table import (
    CellTable,
    Column,
    ColumnBuilder,
    check_shape,
    from_columns,
    to_cell,
)
from moran.files.cells.vocabulary import Vocabulary
from moran.files.errors import FileError, quoted

_DATE_KINDS = ("datetime64", "datetime", "date", "period")


def is_frame(source: object) -> bool:
    if isinstance(source, np.ndarray):
        return source.dtype.names is not None
    return isinstance(source, Mapping) or hasattr(type(source), "columns")


def series_as_frames(source: Any, vocabulary: Vocabulary) -> list[Any]:
    """A pandas Series by date, or a mapping of names to such, as frames; otherwise none."""
    if _is_dated_series(source):
        source = {"value" if source.name is None else source.name: source}
    if not (isinstance(source, Mapping) and source and all(map(_is_dated_series, source.values()))):
        return []
    if any(vocabulary.role(str(name)) == "date" for name in source):
        return []
    index = next(iter(source.values())).index
    if all(series.index.equals(index) for series in source.values()):
        return [{"date": index, **source}]
    return [{"date": series.index, name: series} for name, series in source.items()]


def _is_dated_series(values: Any) -> bool:
    kind = getattr(getattr(values, "index", None), "inferred_type", None)
    return hasattr(values, "to_frame") and kind in _DATE_KINDS


def read_frame(source: str, frame: Any) -> CellTable:
    columns = [_column(source, str(name).strip(), values) for name, values in _items(frame)]
    for column in columns:
        if len(column.codes) != len(columns[0].codes):
            raise FileError(
                f"{source}: column {quoted(column.name)} has {len(column.codes)} rows, "
                f"but {quoted(columns[0].name)} has {len(columns[0].codes)}"
            )
    table = from_columns(source, columns)
    check_shape(source, len(table), len(columns))
    return table


def _items(frame: Any) -> Iterable[tuple[object, Any]]:
    if isinstance(frame, np.ndarray):
        return [(name, frame[name]) for name in frame.dtype.names or ()]
    if isinstance(frame, Mapping):
        return frame.items()
    if hasattr(frame, "iloc"):
        return [*_index_items(frame), *frame.items()]
    if hasattr(frame, "collect"):
        frame = frame.collect()
    return [(name, frame[name]) for name in getattr(frame, "column_names", frame.columns)]


def _index_items(frame: Any) -> Iterable[tuple[object, Any]]:
    """The levels of a pandas index that hold data: those with a name, or with dates."""
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is None and values.inferred_type in _DATE_KINDS:
            name = "date"
        if name is not None and name not in frame.columns:
            yield name, values


def _column(source: str, name: str, values: Any) -> Column:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise FileError(f"{source}: column {quoted(name)} is one value, not a list or an array")
    if str(getattr(values, "dtype", "")).lower() == "float32":
        values = np.asarray(values)  # Iterating would widen 0.1 to 0.10000000149.
    dtype = getattr(values, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind != "O" and not np.ma.isMaskedArray(values):
        array = np.asarray(values)
        if array.ndim != 1:
            raise FileError(f"{source}: column {quoted(name)} has shape {array.shape}, not (rows,)")
        distinct, codes = np.unique(array, return_inverse=True)
        return Column(name, [to_cell(value) for value in distinct], codes)
    builder = ColumnBuilder(name)
    builder.extend(map(to_cell, values.to_pylist() if hasattr(values, "to_pylist") else values))
    return builder.build()
