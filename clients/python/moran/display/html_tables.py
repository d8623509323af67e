"""Answers as HTML, which Jupyter and other notebooks show in place of their `repr`."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

from moran.display import notation

Columns = Mapping[str, Sequence[Any]]

MOST_ROWS = 100  # enough for a day of quarter-hours
_FIRST_ROWS = 10  # shown of a longer table
_MOST_COLUMNS_OF_ONE_ROW = 8  # a wider single row is shown as a list
_KEYS = ("market", "origin", "target", "horizon", "level")
_KINDS = ("kind", "part")


def of_columns(
    columns: Columns, notes: Iterable[str] = (), warnings: Iterable[str] = (), rows: int = 0
) -> str:
    """A table for each kind of row, without its empty columns. Keys that all share stand above.

    `rows` counts the whole answer's, if `columns` holds only its first ones.
    """
    whole = rows <= len(next(iter(columns.values()), ()))
    shared = {k: columns[k][0] for k in _KEYS if whole and len(set(columns.get(k, ()))) == 1}
    keys = ", ".join(f"{key} {value}" for key, value in shared.items())
    parts = [f"<p>{escape(note)}</p>" for note in (keys, *notes) if note]
    parts += [f"<p><strong>Warning:</strong> {escape(warning)}</p>" for warning in warnings]
    own = {name: column for name, column in columns.items() if name not in shared}
    parts += [_table(kind, rows) for kind in _by_kind(own)]
    return f"<div>{''.join(parts)}</div>"


def of_fields(record: Any) -> str:
    """A dataclass's fields that have a value, with those of the dataclasses within it."""
    return f"<div>{_list(dict(_fields(record)))}</div>"


def _by_kind(columns: Columns) -> Iterator[Columns]:
    kinds = next((columns[name] for name in _KINDS if name in columns), ())
    if not kinds:
        yield columns
    for kind in dict.fromkeys(kinds):
        chosen = [at for at, one in enumerate(kinds) if one == kind]
        cut = {name: [column[at] for at in chosen] for name, column in columns.items()}
        yield {name: column for name, column in cut.items() if not all(map(_is_empty, column))}


def _table(columns: Columns, rows: int) -> str:
    rows = rows or len(next(iter(columns.values()), ()))
    if rows == 1 and len(columns) > _MOST_COLUMNS_OF_ONE_ROW:
        return _list({name: column[0] for name, column in columns.items()})
    shown = _FIRST_ROWS if rows > MOST_ROWS else rows
    cells = zip(*(_texts(column[:shown]) for column in columns.values()), strict=True)
    body = "".join(_row("td", row) for row in cells)
    table = f"<table><thead>{_row('th', columns)}</thead><tbody>{body}</tbody></table>"
    return table + f"<p>The first {shown} of {rows:,} rows.</p>" * (shown < rows)


def _list(values: Mapping[str, Any]) -> str:
    rows = (
        f"<tr><th>{escape(name)}</th><td>{escape(_texts([value])[0])}</td></tr>"
        for name, value in values.items()
    )
    return f"<table><tbody>{''.join(rows)}</tbody></table>"


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"


def _texts(column: Sequence[Any]) -> list[str]:
    """A column's figures share their decimals: five digits, or three places if that is less."""
    figures = [cell for cell in column if isinstance(cell, float) and math.isfinite(cell)]
    places = min(notation.decimals(figures, 5), max(3, notation.decimals(figures, 2)))

    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return notation.fixed(cell, places)
        if isinstance(cell, tuple):
            return notation.listed(_texts(cell))
        return "" if cell is None else str(cell)

    return [text(cell) for cell in column]


def _fields(record: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    named = record
    if not isinstance(record, Mapping):
        named = {f.name: getattr(record, f.name) for f in dataclasses.fields(record) if f.repr}
    for name, value in named.items():
        if dataclasses.is_dataclass(value) or isinstance(value, Mapping):
            yield from _fields(value, f"{prefix}{name}.")
        elif not _is_empty(value):
            yield f"{prefix}{name}", value


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, str | tuple) and not value)
