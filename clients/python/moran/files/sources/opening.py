"""Open whatever the caller has, telling formats by their bytes and never by a file's name."""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any, Protocol, TypeAlias

from numpy.typing import NDArray

from moran.files import limits
from moran.files.cells.table import CellTable
from moran.files.cells.vocabulary import Vocabulary
from moran.files.errors import FileError, short_message
from moran.files.sources import xlsx
from moran.files.sources.archives import GZIP, ZIP, Archive, gunzip, read_late
from moran.files.sources.delimited import read_delimited
from moran.files.sources.frames import is_frame, read_frame, series_as_frames
from moran.files.sources.parquet import read_parquet
from moran.files.sources.workbook import XLS, read_workbook


class Frame(Protocol):
    """A pandas or Polars frame."""

    @property
    def columns(self) -> Any: ...


Source: TypeAlias = str | os.PathLike[str] | IO[Any] | Frame | NDArray[Any] | Mapping[str, Any]
Sources: TypeAlias = Source | Iterable[Source]

_BLOCK = limits.MIB
_UNREAD_FORMATS = {
    b"%PDF": "a PDF; download the data as CSV or xlsx",
    b"BZh9": "packed with bzip2; unpack it first",
    b"\xfd7zXZ": "packed with xz; unpack it first",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    GZIP: "packed with gzip twice; unpack it first",
}


def tables(sources: Sources, vocabulary: Vocabulary) -> Iterator[CellTable]:
    """The table of each source and of each file in an archive, one at a time."""
    sources = series_as_frames(sources, vocabulary) or sources
    single = isinstance(sources, str | bytes) or hasattr(sources, "read") or is_frame(sources)
    several = list(sources) if isinstance(sources, Iterable) and not single else [sources]
    if not several:
        raise FileError("no files were given")
    for number, source in sorted(enumerate(several, 1), key=lambda one: read_late(_name(one[1]))):
        yield from _tables(source, f" {number}" if len(several) > 1 else "", vocabulary)


def _name(source: object) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else ""


def _tables(source: Any, number: str, vocabulary: Vocabulary) -> Iterable[CellTable]:
    if frames := series_as_frames(source, vocabulary) or ([source] if is_frame(source) else []):
        return (read_frame(f"table{number}", frame) for frame in frames)
    if isinstance(source, str | os.PathLike):
        name = "standard input" if source == "-" else os.fspath(source)
    elif hasattr(source, "read"):
        name = source.name if isinstance(getattr(source, "name", 0), str) else f"stream{number}"
    else:
        raise FileError(
            f"cannot read a {type(source).__name__}; give a path, an open file, a frame, "
            "a structured array or a mapping of column names to arrays"
        )
    data, decoded = _contents(name, source)
    if decoded:
        return [read_delimited(name, data, vocabulary, decoded=True)]
    return _from_bytes(name, data, vocabulary)


def _contents(name: str, source: Any) -> tuple[bytes, bool]:
    try:
        if source == "-":
            return _read_all(name, getattr(sys.stdin, "buffer", sys.stdin))
        if hasattr(source, "read"):
            return _read_all(name, source)
        with Path(source).expanduser().open("rb") as file:
            return _read_all(name, file)
    except FileError:
        raise
    except IsADirectoryError:
        raise FileError(f"{name}: is a folder; give the files in it") from None
    except UnicodeDecodeError as error:
        raise FileError(f"{name}: is not {error.encoding} text; open it in binary mode") from None
    except (OSError, ValueError, EOFError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or short_message(error)
        raise FileError(f"{name[:300]}: cannot be read: {cause}") from None


def _read_all(name: str, stream: Any) -> tuple[bytes, bool]:
    """All of a stream, and whether it gave text, which is then in UTF-8."""
    data, decoded = io.BytesIO(), False
    while block := stream.read(_BLOCK):
        decoded = isinstance(block, str)
        data.write(block.encode(errors="replace") if decoded else block)
        limits.check(name, data.tell(), limits.BYTES, "bytes")
    return data.getvalue(), decoded


def _from_bytes(
    name: str, data: bytes, vocabulary: Vocabulary, *, in_archive: bool = False
) -> Iterator[CellTable]:
    if data.startswith(GZIP):
        data = gunzip(name, data)
    if not data.startswith(ZIP):
        yield _single_table(name, data, vocabulary)
        return
    archive = Archive(name, data)
    if xlsx.WORKBOOK_PART in archive.names:
        yield read_workbook(name, xlsx.prepared(archive, len(data)), vocabulary)
    elif {"[Content_Types].xml", "mimetype"} & set(archive.names):
        raise FileError(f"{name}: is an ods, xlsb or other document; save it as xlsx or CSV")
    elif in_archive:
        raise FileError(f"{name}: is an archive within an archive; unpack the outer one first")
    else:
        for member, content in archive.data_files():
            yield from _from_bytes(f"{name}/{member[:200]}", content, vocabulary, in_archive=True)


def _single_table(name: str, data: bytes, vocabulary: Vocabulary) -> CellTable:
    if data.startswith(XLS):
        return read_workbook(name, data, vocabulary)
    if data.startswith(b"PAR1"):
        return read_parquet(name, data)
    for magic, what in _UNREAD_FORMATS.items():
        if data.startswith(magic):
            raise FileError(f"{name}: is {what}")
    return read_delimited(name, data, vocabulary)
