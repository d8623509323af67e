"""Choose between offered and matched rows, which describe one auction and are never added up."""

import numpy as np

from moran.files.cells.table import Cell, CellTable, Column, Mask
from moran.files.cells.vocabulary import STATUSES, word_key
from moran.files.errors import CellError, FileError, quoted
from moran.files.options import Status


def other_status(table: CellTable, column: Column | None, wanted: Status | None) -> dict[str, Mask]:
    """The rows to leave out, of shape (rows,), by their status."""
    if column is None:
        if wanted == "matched":
            raise FileError(f"{table.source}: has no column of matched rows; see --status-column")
        return {}

    def status(cell: Cell) -> Status:
        for name, known in STATUSES.items():
            if word_key(cell) in known:
                return name
        raise CellError(
            f"is neither offered nor matched; if all rows count, give "
            f"--ignore-columns {quoted(column.name)}"
        )

    known = any(word_key(cell) in called for cell in column.cells for called in STATUSES.values())
    if len(column.cells) == 1 and not known and wanted != "matched":
        return {}
    statuses = table.parse(column, status)
    if wanted is None and "offered" not in statuses:
        raise FileError(f"{table.source}: has matched rows only; read them with --status matched")
    other: Status = "offered" if wanted == "matched" else "matched"
    return {other: np.array([status == other for status in statuses])[column.codes]}
