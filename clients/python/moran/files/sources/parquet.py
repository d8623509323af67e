"""Tables in Parquet files, through pyarrow.

A few bytes of Parquet can stand for billions of rows, or for one long text repeated in each. So the
sizes in the footer are checked first, and texts are never spelled out for more rows than fit.
"""

from typing import Any

from moran.files import limits
from moran.files.cells.table import (
    CellTable,
    ColumnBuilder,
    check_distinct,
    check_shape,
    from_columns,
    to_cell,
)
from moran.files.errors import FileError, quoted, short_message

_BATCH_CELLS = 500_000
_WIDEST_FIXED_BYTES = 64


def read_parquet(source: str, data: bytes) -> CellTable:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise FileError(f"{source}: reading Parquet needs pyarrow: pip install pyarrow") from None
    try:
        return _read(source, data, pyarrow)
    except FileError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError, LookupError) as error:
        raise FileError(f"{source}: is a damaged Parquet file ({short_message(error)})") from error


def _read(source: str, data: bytes, arrow: Any) -> CellTable:
    footer = arrow.parquet.read_metadata(arrow.BufferReader(data))
    check_shape(source, footer.num_rows, footer.num_columns)
    _refuse_unfit_columns(source, footer.schema)
    groups = [footer.row_group(index) for index in range(footer.num_row_groups)]
    chunks = [
        row_group.column(index) for row_group in groups for index in range(row_group.num_columns)
    ]
    limits.check_expansion(source, len(data), sum(c.total_uncompressed_size for c in chunks))

    # Texts stay in their dictionary, except the delta encodings, which pyarrow must spell out.
    texts = [chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
    deltas = [c for c in texts if any(encoding.startswith("DELTA") for encoding in c.encodings)]
    coded = {c.path_in_schema for c in texts} - {c.path_in_schema for c in deltas}
    longest_row = sum(chunk.total_uncompressed_size for chunk in deltas)
    batch_rows = min(
        _BATCH_CELLS // max(footer.num_columns, 1), limits.BYTES // max(longest_row, 1)
    )
    file = arrow.parquet.ParquetFile(arrow.BufferReader(data), read_dictionary=sorted(coded))

    # pandas saves a filtered frame's row numbers, each of which would count as a different cell.
    names = [
        field.name
        for field in file.schema_arrow
        if not (field.name == "__index_level_0__" and arrow.types.is_integer(field.type))
    ]
    chosen = names if len(names) < len(file.schema_arrow) else None  # as names may repeat
    builders = [ColumnBuilder(name) for name in names]
    rows = spelled_out = 0
    for batch in file.iter_batches(max(batch_rows, 1), columns=chosen, use_threads=False):
        batch.validate(full=True)
        rows += batch.num_rows
        check_shape(source, rows, len(builders))
        for builder, values in zip(builders, batch.columns, strict=True):
            if builder.name not in coded:
                spelled_out += values.nbytes
                limits.check(source, spelled_out, 2 * limits.BYTES, "bytes unpacked")
            _extend(builder, values, arrow)
        check_distinct(source, builders)
    return from_columns(source, [builder.build() for builder in builders])


def _refuse_unfit_columns(source: str, schema: Any) -> None:
    for column in (schema.column(index) for index in range(len(schema))):
        nested = column.max_repetition_level or column.path != column.name
        if nested or column.length > _WIDEST_FIXED_BYTES:
            raise FileError(
                f"{source}: column {quoted(column.path)} holds lists, records or blobs; "
                "write the file without it"
            )


def _extend(builder: ColumnBuilder, values: Any, arrow: Any) -> None:
    if not arrow.types.is_dictionary(values.type):
        values = _plain(values, arrow).dictionary_encode()
    distinct = values.dictionary
    narrow = arrow.types.is_float32(distinct.type)
    cells = [*map(to_cell, distinct.to_numpy() if narrow else distinct.to_pylist()), ""]
    builder.extend(cells[-1 if code is None else code] for code in values.indices.to_pylist())


def _plain(values: Any, arrow: Any) -> Any:
    """The values in a type that pyarrow can both encode and, without pandas, give to Python."""
    kind = values.type
    if isinstance(kind, arrow.BaseExtensionType):  # UUID, JSON and the like
        return values.storage
    if getattr(kind, "unit", "") == "ns":
        if arrow.types.is_timestamp(kind):
            return values.cast(arrow.timestamp("us", kind.tz), safe=False)
        microseconds = arrow.time64 if arrow.types.is_time(kind) else arrow.duration
        return values.cast(microseconds("us"), safe=False)
    if arrow.types.is_decimal(kind):
        return values.cast(arrow.decimal256(76, kind.scale))
    return values
