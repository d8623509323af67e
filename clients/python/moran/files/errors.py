"""The one error that reading raises, and the wording its messages share."""

from collections.abc import Iterable

_LONGEST_VALUE = 40
_LONGEST_LIST = 12


class FileError(ValueError):
    """A source cannot be read: one line with the place, the cause and the option that helps."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


class CellError(Exception):
    """What is wrong with a cell, worded to follow its value. The table adds the place."""


def printable(text: str) -> str:
    """Escape line breaks and terminal controls, which a file's name or cells may hold."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: object) -> str:
    """A cell as a message shows it: in quotes, and short."""
    text = str(value).strip()
    return repr(text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "...")


def listed(items: Iterable[object]) -> str:
    """A list as a message shows it: the middle of a long one is left out."""
    words = [str(item) for item in items]
    if len(words) > _LONGEST_LIST:
        words = [*words[: _LONGEST_LIST - 3], "...", *words[-2:]]
    return ", ".join(words)


def reason(error: BaseException) -> str:
    """Another library's error, cut to fit in a message."""
    return " ".join(str(error).split())[:160] or type(error).__name__
