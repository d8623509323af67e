"""Bounds on one source, so that any bytes end in curves or an error, soon and in bounded memory."""

from moran.files.errors import FileError

MIB = 2**20
BYTES = 256 * MIB
ROWS = 8_000_000
BLANK_ROWS = 2**20  # A spreadsheet may save its whole sheet.
COLUMNS = 1_000
CELLS = 48_000_000
DISTINCT_CELLS = 4_000_000
ROW_CHARACTERS = 100_000
CURVES = 400_000
MEMBERS = 10_000

# Tables of bids pack 4 to 20 times; a small file that swells far beyond that is no such table.
EXPANSION = 100
FREE_EXPANSION = 8 * MIB


def check(source: str, count: int, limit: int, what: str) -> None:
    """Refuse a count above its limit."""
    if count > limit:
        raise FileError(f"{source}: more than the limit of {limit:,} {what}; split the file")


def unpacked_bytes(packed: int) -> int:
    """The most that a compressed source of this size may unpack to."""
    return min(BYTES, max(FREE_EXPANSION, EXPANSION * packed))


def check_expansion(source: str, packed: int, unpacked: int) -> None:
    """Refuse a compressed source that swells too far."""
    if unpacked > unpacked_bytes(packed):
        raise FileError(
            f"{source}: unpacks to more than {unpacked_bytes(packed) // MIB} MiB, the limit for "
            f"a packed file of {packed:,} bytes; split it, or give it as plain CSV"
        )
