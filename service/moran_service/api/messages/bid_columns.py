"""Many bids as columns, read without a step for each bid. No refusal repeats a price or a size."""

import hashlib
from collections.abc import Sequence
from functools import partial

import numpy as np

from moran.v1 import auction_pb2 as pb
from moran_engine.arrays import Ints, Mask
from moran_engine.auction.curves import LARGEST
from moran_service.api.messages import fields
from moran_service.errors import invalid
from moran_service.usecases.answers.bids import BidColumns, PastBids


def read(message: pb.BidColumns, field: str, *, dated: bool = False) -> BidColumns:
    count = len(message.prices)
    for name, needed in (
        ("sides", True),
        ("quantities", True),
        ("dates", dated),
        ("periods", False),
    ):
        if (length := len(getattr(message, name))) != count and (length or needed):
            problem = f"has {length:,} entries, but there are {count:,} prices; give one for each"
            raise invalid(f"{field}.{name}", problem)

    def require(name: str, sound: Mask, rule: str) -> None:
        if not sound.all():
            row = int(sound.argmin())
            raise invalid(f"{field}.{name}[{row}]", f"must be {rule}", row=row)

    sides = np.array(message.sides[:], np.int64)
    prices, sizes = np.array(message.prices[:], float), np.array(message.quantities[:], float)
    finite = f"a finite number, at most {LARGEST:g} in size"
    require("sides", np.isin(sides, (pb.SIDE_DEMAND, pb.SIDE_SUPPLY)), "SIDE_DEMAND or SIDE_SUPPLY")
    require("prices", np.abs(prices) <= LARGEST, finite)
    require("quantities", np.abs(sizes) <= LARGEST, finite)
    require("quantities", sizes > 0, "above zero; the side says who sells")
    names, codes = _distinct(message.periods[:] or [""] * count)
    stated = message.HasField("period_minutes")
    return BidColumns(
        field=field,
        days=_ordinals(message.dates[:], f"{field}.dates"),
        names=names,
        codes=codes,
        prices=prices,
        quantities=np.where(sides == pb.SIDE_DEMAND, sizes, -sizes),
        period_minutes=message.period_minutes if stated else None,
        price_unit=message.price_unit,
        quantity_unit=message.quantity_unit,
    )


def past_bids(message: pb.BidColumns, field: str) -> PastBids | None:
    if not (message.prices or message.quantities or message.sides or message.dates):
        return None
    return PastBids(
        hashlib.sha256(message.SerializeToString()).hexdigest(),
        partial(read, message, field, dated=True),
        name_periods=bool(message.periods and message.periods[0]),
    )


def _distinct(texts: Sequence[str]) -> tuple[list[str], Ints]:
    """The distinct texts, and each entry's place among them."""
    places = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    return list(places), np.fromiter(map(places.__getitem__, texts), np.int64, len(texts))


def _ordinals(dates: Sequence[str], field: str) -> Ints:
    texts, codes = _distinct(dates)
    first_rows = np.unique(codes, return_index=True)[1].tolist()
    days = [
        fields.day(text, f"{field}[{row}]", row=row).toordinal()
        for text, row in zip(texts, first_rows, strict=True)
    ]
    return np.array(days, np.int64)[codes]
