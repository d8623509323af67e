"""Answers as columns, frames, CSV and tables in a notebook."""

import abc
import csv
import importlib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np
from numpy.typing import NDArray

from moran._types import FilePath
from moran.display import html_tables

if TYPE_CHECKING:
    from google.protobuf.message import Message

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_MARKS = ("=", "+", "-", "@")


class Record:
    """A dataclass that a notebook shows as a table of its fields."""

    def _repr_html_(self) -> str:
        return html_tables.of_fields(self)


class Tabular(abc.ABC):
    """An answer that can be laid out as a table. A notebook shows it as one."""

    @abc.abstractmethod
    def to_dict(self) -> dict[str, list[Any]]:
        """The columns by name, as plain lists. None is a missing value."""

    def to_pandas(self) -> Any:
        """A pandas DataFrame."""
        return require("pandas", "pip install pandas").DataFrame(self.to_dict())

    def to_polars(self) -> Any:
        """A Polars DataFrame."""
        return require("polars", "pip install polars").DataFrame(self.to_dict())

    def to_csv(self, file: FilePath | TextIO) -> None:
        """Write UTF-8 CSV. Text that a spreadsheet would run gets a leading apostrophe."""
        if isinstance(file, str | os.PathLike):
            with Path(file).open("w", encoding="utf-8", newline="") as opened:
                self.to_csv(opened)
            return
        columns = self.to_dict()
        writer = csv.writer(file, lineterminator="\n")
        for row in (columns, *zip(*columns.values(), strict=True)):
            writer.writerow(map(_escape_formula, row))

    def _repr_html_(self) -> str:
        return html_tables.of_columns(self.to_dict())


class Table(Tabular):
    """Rows under named columns. `table["price"]` is a NumPy array, and `len` counts the rows.

    Attributes:
        message: The protobuf answer behind it, with all its pages merged.
    """

    def __init__(
        self, names: Sequence[str], rows: Iterable[Sequence[Any]], message: "Message | None" = None
    ) -> None:
        self._columns = columns_of(names, rows)
        self.message = message

    def to_dict(self) -> dict[str, list[Any]]:
        return {name: list(column) for name, column in self._columns.items()}

    def __getitem__(self, name: str) -> NDArray[Any]:
        column = self._columns[name]
        numeric = None in column and all(isinstance(cell, float | None) for cell in column)
        return np.array(column, np.float64 if numeric else None)

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __repr__(self) -> str:
        return f"<Table of {len(self)} rows: {', '.join(self._columns)}>"


def columns_of(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> dict[str, list[Any]]:
    listed = list(rows)
    return {name: [row[at] for row in listed] for at, name in enumerate(names)}


def columns_of_records(records: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Columns for every key of any record."""
    names = dict.fromkeys(name for record in records for name in record)
    return {name: [record.get(name) for record in records] for name in names}


def require(module: str, command: str) -> Any:
    """Import an optional package, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"this needs {module}: {command}", name=module) from error


def _escape_formula(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = cell.replace("\r", "\n")  # csv does not quote a lone CR, yet it starts a row
    return "'" + text if text.lstrip().startswith(_FORMULA_MARKS) else text
