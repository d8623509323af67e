"""Page sizes, and tokens that say where a list goes on and which list they belong to."""

import base64
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Protocol, TypeVar

from moran_service.errors import invalid

Item = TypeVar("Item")
Cursor = TypeVar("Cursor")


class PagedRequest(Protocol):
    page_size: int
    page_token: str


@dataclass(frozen=True)
class Page:
    request: PagedRequest
    scope: str  # the list and its filters
    largest: int  # also the default; it keeps a page within gRPC's 4 MiB

    @property
    def size(self) -> int:
        if self.request.page_size < 0:
            raise invalid("page_size", "may not be negative; 0 lets the server choose")
        return min(self.request.page_size or self.largest, self.largest)

    def cursor(self, parse: Callable[[str], Cursor]) -> Cursor | None:
        """Where the previous page ended; None on the first."""
        if not self.request.page_token:
            return None
        try:
            text = base64.urlsafe_b64decode(self.request.page_token)[4:].decode()
            if "\0" not in text and self.token(text) == self.request.page_token:
                return parse(text)
        except ValueError:
            pass
        raise invalid(
            "page_token", "is not from this list, or the list has changed; ask again from its start"
        )

    def token(self, cursor: str) -> str:
        check = zlib.crc32(f"{self.scope}\n{cursor}".encode()).to_bytes(4)
        return base64.urlsafe_b64encode(check + cursor.encode()).decode()

    def split(
        self, found: Sequence[Item], cursor_of: Callable[[Item], object]
    ) -> tuple[Sequence[Item], str]:
        """This page and the next one's token, from a search for one item more than `size`."""
        items = found[: self.size]
        return items, self.token(str(cursor_of(items[-1]))) if len(found) > self.size else ""


def position(text: str) -> int:
    """A cursor that counts."""
    if not 0 <= int(text) < 2**62:
        raise ValueError(text)
    return int(text)


def period_and_day(cursor: str) -> tuple[str, date]:
    label, day = cursor.split(" ")
    return label, date.fromisoformat(day)
