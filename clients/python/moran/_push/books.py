"""The caller's orders, in any form, into their message and back."""

from typing import Any, TypeAlias

from moran._rpc import wire
from moran.errors import InvalidArgumentError
from moran.files import Book, Sources, read_book
from moran.v1 import auction_pb2

Bookable: TypeAlias = Book | Sources | list[Any]


def book_message(bids: Bookable) -> auction_pb2.BidColumns:
    book = bids if isinstance(bids, Book) else read_book(bids)
    days = {day: wire.iso(day) for day in set(book.dates)}
    sides = {action: wire.order_side(action) for action in set(book.actions)}
    return wire.build(
        auction_pb2.BidColumns,
        dates=list(map(days.get, book.dates)),
        periods=book.periods,
        sides=list(map(sides.get, book.actions)),
        prices=book.prices,
        quantities=book.quantities,
        period_minutes=book.period_minutes,
        price_unit=book.price_unit,
        quantity_unit=book.quantity_unit,
    )


def past_bids_message(bids: Bookable | None) -> auction_pb2.BidColumns | None:
    message = None if bids is None else book_message(bids)
    if message and message.prices and not message.dates:
        raise InvalidArgumentError("your past bids have no dates; give each the day of its auction")
    return message
