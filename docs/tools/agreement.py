"""Whether the output that a page shows is still true."""

import math
import re

# These differ from run to run, or with the order in which the guides are followed.
_CHANGING = re.compile(r"(?<=Jobs/)\d+|(?<= in )[\d.]+ (?:s|min)\b")
_TOKEN = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d:\d\d|(?P<number>[-+]?\d+(?:,\d{3})*(?:\.(?P<places>\d+))?)(?P<share>%)?"
    r"|[^\s\d+-]+|\S"
)
_TOLERANCE = 0.01  # another processor rounds otherwise, which may tip a draw or a tie


def same(shown: str, printed: str) -> bool:
    """But for job numbers and times."""
    return _CHANGING.sub("", shown) == _CHANGING.sub("", printed)


def agree(shown: str, printed: str) -> bool:
    """Words and dates must be the same, and figures within 1% or one in their last decimal."""
    old, new = (list(_TOKEN.finditer(_CHANGING.sub("", text))) for text in (shown, printed))
    return len(old) == len(new) and all(map(_match, old, new))


def _match(old: re.Match[str], new: re.Match[str]) -> bool:
    if not (old["number"] and new["number"]):
        return old[0] == new[0]
    rounded = old["places"] or old["share"]
    last_place = 10.0 ** -len(old["places"] or "") if rounded else 0.0
    one, other = (float(token["number"].replace(",", "")) for token in (old, new))
    close = math.isclose(one, other, rel_tol=_TOLERANCE, abs_tol=1.001 * last_place)
    return close and old["share"] == new["share"]
