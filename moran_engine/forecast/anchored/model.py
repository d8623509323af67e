"""The anchored model's parts put together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moran_engine.arrays import Floats
from moran_engine.auction import History, Side
from moran_engine.forecast.anchored import segments
from moran_engine.forecast.anchored.book import Book, clearing_prices
from moran_engine.forecast.anchored.dynamics import draw_anchors
from moran_engine.forecast.anchored.levels import RECENT, anchor_prices, price_levels
from moran_engine.forecast.sampling import resample
from moran_engine.forecast.settings import Fit


@dataclass(frozen=True, eq=False)
class _Frame:
    """The books of a history, and the prices at which they are read."""

    books: dict[Side, Book]
    focus: Floats  # clearing prices, or what stands in for them
    anchors: Floats
    levels: Floats


def shapes(history: History, sides: Sequence[Side], side: Side, n: int) -> tuple[Floats, Floats]:
    """One side's (segments, days, n) particles, and a table of atoms that is typical of them."""
    frame = _frame(history, sides, n)
    particles, _ = segments.to_particles(_rising(frame.books[side].at(frame.levels), side), n)
    return particles, np.quantile(particles, (np.arange(224) + 0.5) / 224)


def draw(
    fit: Fit,
    history: History,
    horizon: int,
    first_jumps: dict[Side, float],
    draws: int,
    rng: np.random.Generator,
) -> tuple[Floats, dict[Side, Floats]]:
    """Price levels, and each side's (draws, levels) quantities."""
    frame = _frame(history, fit.sides, fit.particles)
    steps = history.calendar.numbers([day.date for day in history.days])
    week = len(history.calendar.weekdays)
    known = np.eye(week)[np.append(steps, steps[-1] + horizon) % week]
    table = np.hstack([book.at(frame.anchors) for book in frame.books.values()])
    moved = draw_anchors(table, steps, known, horizon, draws, rng)
    drawn = {}
    for side, anchors in zip(fit.sides, np.split(moved, len(fit.sides), axis=1), strict=True):
        recent = _rising(frame.books[side].latest(segments.MEMORY).at(frame.levels), side)
        eta = resample(fit.posteriors[side], draws, rng)
        valid = np.sort(anchors.clip(0), axis=1)
        rows = segments.stretch(recent, valid, eta["theta"], eta["p"], horizon, rng)
        drawn[side] = np.ascontiguousarray(_rising(rows, side))
    return frame.levels, drawn


def _frame(history: History, sides: Sequence[Side], n: int) -> _Frame:
    books = {side: Book.of(history, side) for side in sides}
    floor, cap = 0.0, 1.0
    prices = np.concatenate([book.prices for book in books.values()])
    floor = prices.min(initial=np.inf) if history.floor is None else history.floor
    cap = prices.max(initial=-np.inf) if history.cap is None else history.cap
    if not cap > floor:
        floor = floor if np.isfinite(floor) else 0.0
        cap = floor + 1
    focus = clearing_prices(*books.values()) if len(books) == 2 else np.empty(0)
    focus = focus[~np.isnan(focus)]
    if not len(focus):
        focus = np.quantile(np.append(prices, floor), np.linspace(0, 1, RECENT), method="nearest")
    anchors = anchor_prices(focus, floor, cap)
    recent = [book.latest(segments.MEMORY) for book in books.values()]
    return _Frame(books, focus, anchors, price_levels(anchors, n, recent))


def _rising(rows: Floats, side: Side) -> Floats:
    return rows if side == Side.SUPPLY else rows[:, ::-1]
