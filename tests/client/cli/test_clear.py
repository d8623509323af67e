"""`moran clear` has no engine, yet must give the engine's answers to the last bit."""

import datetime

import numpy as np
import pytest

import moran
from moran.cli.commands.clear import clear_days
from moran.files import read_bids
from moran_engine import auction
from moran_engine.errors import EngineError

DAY = datetime.date(2024, 1, 1)


def by_engine(bids):
    steps = {(curve.date, curve.side): (curve.prices, curve.quantities) for curve in bids.curves}
    for date in sorted({date for date, _ in (*steps, *bids.empty_curves)}):
        demand, supply = (
            auction.Curve.from_bids(side, *steps.get((date, side.value), ((), ())))
            for side in auction.Side
        )
        outcome = auction.clear(demand, supply)
        yield date, outcome.price, outcome.volume


def read(rows):
    names = ("date", "side", "price", "quantity")
    columns = dict(zip(names, zip(*rows, strict=True), strict=True))
    return read_bids(columns, moran.ReadOptions(quantities="bids"))


def test_random_auctions_clear_as_in_the_engine():
    # Few prices and tenths give ties, shared stretches, and sums that differ only by rounding.
    random = np.random.default_rng(7)
    bids = read(
        (DAY + datetime.timedelta(day), side, random.integers(-3, 5) / 2, random.integers(8) / 10)
        for day in range(3000)
        for side in ("demand", "supply")
        for _ in range(random.integers(9))
    )
    days = clear_days(bids)
    assert days == list(by_engine(bids))
    assert 300 < sum(price is None for _, price, _ in days) < 1500


@pytest.mark.parametrize(
    "rows",
    [
        [("demand", 1.0, 1.0), ("demand", 1.001e15, 3e15), ("supply", 1.0, 1.0)],
        [("supply", -2e15, 1.0), ("demand", 1e15, 1e15), ("demand", 2.0, 2e15)],
        [("supply", 1.0, 6e14), ("supply", 1.0, 6e14)],
    ],
)
def test_absurd_sizes_are_refused_in_the_engines_words(rows):
    bids = read((DAY, *row) for row in rows)
    with pytest.raises(EngineError) as expected:
        list(by_engine(bids))
    with pytest.raises(moran.FileError) as refused:
        clear_days(bids)
    assert str(refused.value) == f"{DAY}: {expected.value}"
