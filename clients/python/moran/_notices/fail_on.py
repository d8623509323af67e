"""Turning chosen notices into an error, for the clients' `fail_on` and the flag --fail-on."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator

from moran._notices.codes import Code
from moran._notices.issuing import collect_notices, issue, silently
from moran._notices.notice import Notice
from moran.errors import InvalidArgumentError, NoticeError
from moran.v1 import notice_codes

ANY = "any"
_KNOWN = (ANY, *notice_codes.CODES, *(kind.code for kind in Code))


def chosen_codes(given: str | Iterable[str]) -> frozenset[str]:
    """The codes in one text or several, each of which may list some with commas."""
    parts = [given] if isinstance(given, str) else given
    chosen = [word.strip() for part in parts for word in part.split(",")]
    for word in chosen:
        if word not in _KNOWN:
            (nearest,) = difflib.get_close_matches(word.lower(), _KNOWN, n=1, cutoff=0)
            raise InvalidArgumentError(f"no notice has the code {word!r}; the nearest is {nearest}")
    return frozenset(chosen)


def raise_if_met(chosen: frozenset[str], notices: Iterable[Notice]) -> None:
    """`ANY` also meets the codes of a newer server, which this client does not know."""
    if met := dict.fromkeys(one for one in notices if ANY in chosen or one.code in chosen):
        first, *others = met
        more = f" (and {len(others)} more)" if others else ""
        raise NoticeError(f"{first.code}: {first.message}{more}", "NOTICE", notices=met)


@contextlib.contextmanager
def failing_on(chosen: frozenset[str]) -> Iterator[None]:
    """Let the work run to its end, and then raise if it met a chosen code.

    Warnings wait until then, so that a filter which makes errors of them can neither cut a push
    short nor take the place of the `NoticeError`.
    """
    if not chosen:
        yield
        return
    with collect_notices() as found:
        try:
            with silently():
                yield
        except Exception:
            issue(found)  # they may explain the failure
            raise
    raise_if_met(chosen, found)
    issue(found)
