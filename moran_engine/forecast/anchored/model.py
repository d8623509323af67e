"""The anchored model's parts put together."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import History, Side
from moran_engine.auction.curves import LARGEST
from moran_engine.forecast.anchored import segments
from moran_engine.forecast.anchored.book import Book, clearing_prices
from moran_engine.forecast.anchored.dynamics import Record, draw_anchors
from moran_engine.forecast.anchored.known import covariate_table
from moran_engine.forecast.anchored.levels import RECENT, anchor_prices, price_levels
from moran_engine.forecast.draws import rising
from moran_engine.forecast.sampling import Checkpoint, resample
from moran_engine.forecast.settings import Fit


@dataclass(frozen=True, eq=False)
class _Frame:
    """The books of a history, and the prices at which they are read."""

    books: dict[Side, Book]
    clearing: Floats | None  # (days,) a day without a trade repeats the price before it
    anchors: Floats
    levels: Floats


def shapes(history: History, sides: Sequence[Side], side: Side, n: int) -> tuple[Floats, Floats]:
    """One side's (segments, days, n) particles, and a table of atoms that is typical of them."""
    frame = _frame(history, sides, n)
    particles, _ = segments.to_particles(rising(frame.books[side].at(frame.levels), side), n)
    size = segments.MEMORY * n
    return particles, np.quantile(particles, (np.arange(size) + 0.5) / size)


def draw(
    fit: Fit,
    history: History,
    target: date,
    draws: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint,
) -> tuple[Floats, dict[Side, Floats]]:
    """Price levels, and each side's (draws, levels) quantities."""
    frame = _frame(history, fit.sides, fit.particles)
    record = _record(frame, history, fit.settings.covariates or (), target)
    moved = draw_anchors(record, draws, rng)
    horizon = history.calendar.steps(history.days[-1].date, target)
    drawn = {}
    for place, side in enumerate(fit.sides):
        anchors = _valid(moved[:, place], rising(record.quantities[:, place], side))
        if (first_jump := history.first_jump(side, target)) is not None:
            anchors = np.maximum(anchors, first_jump)
            anchors[:, 0] = first_jump
        recent = rising(frame.books[side].latest(segments.MEMORY).at(frame.levels), side)
        eta = resample(fit.posteriors[side], draws, rng)
        drawn[side] = np.empty((draws, len(frame.levels)))
        segments.stretch(
            recent, anchors, eta, horizon, rng, checkpoint, out=rising(drawn[side], side)
        )
    return frame.levels, drawn


def _valid(drawn: Floats, past: Floats) -> Floats:
    """(draws, anchors) rising quantities, flat wherever all the (days, anchors) `past` is flat.

    Sorting is the monotone rearrangement, which never takes a draw further from any valid curve.
    """
    bid = (np.diff(past, prepend=0) > 0).any(axis=0)
    last_bid = np.maximum.accumulate(np.where(bid, np.arange(past.shape[1]), -1))
    return np.where(last_bid >= 0, np.sort(drawn.clip(0, LARGEST), axis=1)[:, last_bid], 0)


def _frame(history: History, sides: Sequence[Side], n: int) -> _Frame:
    books = {side: Book.of(history, side) for side in sides}
    extremes = [(b.prices.min(), b.prices.max()) for b in books.values() if len(b.prices)]
    floor, cap = history.price_range(np.array(extremes))
    recent = [book.latest(segments.MEMORY) for book in books.values()]
    prices = clearing_prices(*books.values()) if len(books) == 2 else np.empty(0)
    traded = np.flatnonzero(~np.isnan(prices))
    if len(traded):
        latest_trade = (traded.searchsorted(np.arange(len(prices)), "right") - 1).clip(0)
        focus = clearing = prices[traded[latest_trade]]
    else:  # nothing clears, so look where the bids are
        pool = np.concatenate([[floor], *(book.prices for book in recent)])
        focus, clearing = np.quantile(pool, np.linspace(0, 1, RECENT), method="nearest"), None
    anchors = anchor_prices(focus, floor, cap)
    return _Frame(books, clearing, anchors, price_levels(anchors, n, recent))


def _record(frame: _Frame, history: History, names: Sequence[str], target: date) -> Record:
    tables = {side: book.at(frame.anchors) for side, book in frame.books.items()}
    # A known first jump is one more covariate, whose past is in the curves themselves.
    first_jumps = [
        np.append(rising(table, side)[:, 0], known)
        for side, table in tables.items()
        if (known := history.first_jump(side, target)) is not None
    ]
    return Record(
        anchors=frame.anchors,
        quantities=np.stack(list(tables.values()), axis=1),
        prices=frame.clearing,
        steps=np.append(history.steps, history.calendar.number(target)),
        week=len(history.calendar.weekdays),
        covariates=np.column_stack((covariate_table(history, names, target), *first_jumps)),
    )
