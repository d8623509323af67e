"""Unpack gzip files and zip archives, within the limits."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from moran.files import limits
from moran.files.errors import FileError, quoted, short_message

GZIP = b"\x1f\x8b"
ZIP = (b"PK\x03\x04", b"PK\x05\x06")

_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError)
_ENCRYPTED = 0x1
# What macOS and Windows add to a folder, and what publishers put beside their data.
_NO_DATA = re.compile(
    r"(?:^|/)(?:__macosx/|\.[^./]|~\$|thumbs\.db$|desktop\.ini$|readme|licen[cs]e)|\.pdf$|/$",
    re.IGNORECASE,
)


def read_late(name: str) -> bool:
    """Files that say how JEPX split come first, so that no file of curves waits in memory."""
    return "splitting_areas" not in name


def gunzip(source: str, packed: bytes) -> bytes:
    data = io.BytesIO()
    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            while block := stream.read(limits.MIB):
                data.write(block)
                limits.check_expansion(source, len(packed), data.tell())
    except (OSError, EOFError, zlib.error) as error:
        cause = short_message(error)
        raise FileError(f"{source}: is a damaged or cut gzip file ({cause})") from None
    return data.getvalue()


class Archive:
    """A zip archive, whose members are unpacked one at a time."""

    def __init__(self, source: str, packed: bytes) -> None:
        self.source = source
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(packed))
        except _DAMAGE as error:
            raise self._damaged(error) from None
        self.names = self._zip.namelist()
        limits.check(source, len(self.names), limits.MEMBERS, "packed files")
        sizes = [member.file_size for member in self._zip.infolist()]
        self.unpacked_bytes = sum(sizes)
        limits.check_expansion(source, len(packed), max(sizes, default=0))
        # A month of files may pass the limit on one file's size, as only one is held at a time.
        if self.unpacked_bytes > limits.EXPANSION * len(packed):
            limits.check_expansion(source, len(packed), self.unpacked_bytes)

    def members(self) -> Iterator[tuple[str, bytes]]:
        for member in self._zip.infolist():
            yield member.filename, self._unpacked(member)

    def data_files(self) -> Iterator[tuple[str, bytes]]:
        found = [m for m in self._zip.infolist() if not _NO_DATA.search(m.filename)]
        if not found:
            raise FileError(f"{self.source}: is a zip archive without any file of data")
        for member in sorted(found, key=lambda member: read_late(member.filename)):
            yield member.filename, self._unpacked(member)

    def _unpacked(self, member: zipfile.ZipInfo) -> bytes:
        # Only these two methods let zipfile stop at the declared size, which was checked.
        bounded = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if member.flag_bits & _ENCRYPTED or not bounded:
            raise FileError(
                f"{self.source}: {quoted(member.filename)} has a password or an unusual "
                "compression; unpack it first"
            )
        try:
            with self._zip.open(member) as stream:
                return stream.read(member.file_size + 1)
        except _DAMAGE as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> FileError:
        cause = short_message(error)
        return FileError(f"{self.source}: is a damaged or cut zip archive or workbook ({cause})")
