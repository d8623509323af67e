"""Small days of auctions, and books cleared in them by hand."""

from dataclasses import replace

from moran_engine.auction import Period, Side
from moran_engine.planning import Auctions, Units
from support.auctions import forecast_of, plain_clearing

LEVELS = range(-3, 21)


def auctions_of(periods, hours=1.0, units=("EUR/MWh", "MW"), reach=float("inf")):
    """`periods` holds, for each period, each scenario's (demand bids, supply bids)."""
    forecasts = [forecast_of(scenarios, LEVELS) for scenarios in periods]
    minutes = round(60 * hours)
    labels = tuple(Period(str(n + 1), n * minutes, minutes) for n in range(len(periods)))
    return replace(
        Auctions.of_market(forecasts[0]),
        periods=labels,
        usual_periods=labels,
        units=Units.of(*units, [hours] * len(periods)),
        depths=[one.near_steps(reach) for one in forecasts],
        deeper=lambda place: forecasts[place].near_steps(),
    )


def by_hand(auction, bids):
    """The price, or None, and what is filled of each bid. Bids at the price share pro rata."""
    books = {
        side: [*orders, *((bid.price, bid.quantity) for bid in bids if bid.side == side)]
        for side, orders in zip(Side, auction, strict=True)
    }
    price, volume, _ = plain_clearing(*books.values())

    def filled(bid):
        sign = 1 if bid.side == Side.DEMAND else -1
        if price is None or bid.price != price:
            return bid.quantity * (price is not None and sign * bid.price > sign * price)
        ahead = sum(size for limit, size in books[bid.side] if sign * limit > sign * price)
        level = sum(size for limit, size in books[bid.side] if limit == price)
        return bid.quantity * min(max((volume - ahead) / level, 0), 1)

    return price, [filled(bid) for bid in bids]


def thin_day(rng, periods, scenarios):
    """Uneven steps, few enough for an order of 1 to 4 to move the price, but never to its ends."""

    def auction(load):
        offers = zip(rng.permutation(19)[:9].tolist(), rng.integers(1, 4, 9).tolist(), strict=True)
        return [(20, int(load + rng.integers(4)))], [*offers, (19, 50)]

    return [[auction(load) for _ in range(scenarios)] for load in rng.integers(5, 16, periods)]
