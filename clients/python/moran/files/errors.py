"""The error that reading raises, and the wording its messages share."""

from moran.display.notation import printable

_LONGEST_VALUE = 40


class FileError(ValueError):
    """A source cannot be read: one line with the place, the cause and the option that helps."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


class SeveralPeriodsError(FileError):
    """One delivery period was to be read, but the source has several and none is chosen."""


class CellError(Exception):
    """What is wrong with a cell, worded to follow its value. The table adds the place."""


def quoted(value: object) -> str:
    """A cell as a message shows it: in quotes, and short."""
    text = str(value).strip()
    return repr(text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "...")


def short_message(error: BaseException) -> str:
    """Another library's error, cut to fit in a message."""
    return " ".join(str(error).split())[:160] or type(error).__name__
