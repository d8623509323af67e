"""Live accuracy: scoring the one-day price forecast of each recent day whose curves have come."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import pairwise
from statistics import fmean

import numpy as np
from sqlalchemy import Connection

from moran_engine.arrays import Floats
from moran_engine.auction import GroupHistory, History, Side
from moran_engine.cleaning.screening import looking_right, realised
from moran_engine.errors import EngineError
from moran_engine.forecast import Fit, intersect, predict, predict_day
from moran_engine.forecast.blocks import block_price
from moran_engine.forecast.distribution import describe_trades
from moran_service import logs
from moran_service.store import curves, fits, groups, histories, markets, scores, serving
from moran_service.store.database import Database
from moran_service.store.groups import Group
from moran_service.store.markets import Market
from moran_service.store.scores import DayScore, Score

_BOTH = tuple(Side)

# The slow part of scoring one day, which needs the database no more.
_Work = Callable[[], Score | DayScore | None]


@dataclass(frozen=True)
class _Due:
    kept: list[date]  # the days whose scores are still good
    unscored: Mapping[date, Callable[[Connection], _Work | None]]


def bring_up_to_date(database: Database, market: Market, stopped: Callable[[], bool]) -> bool:
    """Score a market's or a group's new days. False if it changes or we stop meanwhile."""
    with database.read() as connection:
        due = (_due_in_group if market.is_group else _due)(connection, market)
    with database.write_statements() as connection:
        scores.keep_only(connection, market, due.kept)
    for day, read in due.unscored.items():
        with database.read() as connection:
            if stopped() or markets.get(connection, market.name).revision != market.revision:
                return False
            work = read(connection)
        if score := work and _attempted(work, market.name, day):
            with database.write_statements() as connection:
                scores.add(connection, market, score)
    return True


def _attempted(work: _Work, name: str, day: date) -> Score | DayScore | None:
    try:
        return work()
    except EngineError as error:
        logs.info("day_not_scored", market=name, day=day, cause=str(error))
    except Exception as error:  # one such day must not hold up the others for ever
        logs.internal_error(error, during="scoring", market=name, day=day)
    return None


def _due(connection: Connection, market: Market) -> _Due:
    """A member that has no fit of its own is scored with its group."""
    days = curves.complete_days(connection, market.id, _BOTH, date.max, scores.WINDOW + 1)
    scored = {score.day for score in scores.load(connection, market.id, Score)}
    fitted = serving.own(connection, market) is not None
    unscored = {
        day: partial(_read, market, origin, day)
        for day, origin in pairwise(days if fitted else ())
        if day not in scored and market.description.calendar.steps(origin, day) == 1
    }
    return _Due(days[: scores.WINDOW], unscored)


def _read(market: Market, origin: date, day: date, connection: Connection) -> _Work | None:
    start = serving.own(connection, market, origin)
    if start is None or (fit := fits.load(connection, start.fit_id)).sides != _BOTH:
        return None
    history = histories.recent(connection, market, origin, _BOTH)
    return partial(_score, fit, history, histories.around(connection, market, day, day), day)


def _known_prices(history: History) -> Mapping[date, float]:
    """Of the days that look right, by rising date: as published, or else where the curves cross."""
    return realised(looking_right(history.complete(_BOTH))).prices


def _looks_wrong(history: History, day: date) -> bool:
    whole = history.complete(_BOTH)
    return whole.on(day) is not None and looking_right(whole).on(day) is None


def _last_price(history: History) -> float | None:
    return next(reversed(list(_known_prices(history).values())), None)


def _score(fit: Fit, history: History, around: History, day: date) -> Score | None:
    came, previous = _known_prices(around).get(day), _last_price(history)
    if came is None or previous is None:
        return None
    price = intersect(predict(fit, history, day), level=scores.LEVEL).price
    if price is None:
        return None
    return Score(day, came, previous, price.median, price.lower, price.upper)


def _due_in_group(connection: Connection, row: Market) -> _Due:
    group, calendar = groups.load(connection, row), row.description.calendar
    last = groups.origin(connection, group)
    if last is None:
        return _Due([], {})
    first = calendar.shift(last, -min(scores.WINDOW - 1, calendar.number(last)))
    digests = groups.day_digests(connection, group, first, last)
    scored = scores.load(connection, row.id, DayScore)
    kept = [score.day for score in scored if digests.get(score.day) == score.digest]
    unscored = {
        day: partial(_read_group, group, day, digest)
        for day, digest in reversed(digests.items())
        if day not in kept and calendar.trades_on(day) and calendar.number(day) > 0
    }
    return _Due(kept, unscored)


def _read_group(group: Group, day: date, digest: bytes, connection: Connection) -> _Work | None:
    origin = group.row.description.calendar.shift(day, -1)
    start = serving.of_group(connection, group, origin)
    if start is None or start.origin != origin:
        return None
    came = histories.group_around(connection, group, group.periods, day, day)
    history = histories.of_group(connection, group, origin)
    return partial(_score_day, fits.load(connection, start.fit_id), history, came, day, digest)


def _score_day(
    fit: Fit, history: GroupHistory, came: GroupHistory, day: date, digest: bytes
) -> DayScore | None:
    # The whole day waits: a score of its other periods would outlast a confirmation.
    if any(_looks_wrong(one, day) for one in came.histories.values()):
        return None
    known = {period.label: _known_prices(one) for period, one in came.histories.items()}
    if not any(day in prices for prices in known.values()):
        return None
    scenarios, scored = predict_day(fit, history, day).scenarios(), []
    for period, drawn in zip(scenarios.periods, scenarios.prices.T, strict=True):
        price = known.get(period.label, {}).get(day)
        previous = _last_price(history.history_for(period))
        if price is not None and previous is not None and not np.isnan(drawn).all():
            scored.append((drawn, price, previous))
    if not scored:
        return None
    by_period = np.mean([_misses(*one) for one in scored], axis=0)
    columns, prices, earlier = zip(*scored, strict=True)
    mean = _misses(block_price(np.column_stack(columns)), fmean(prices), fmean(earlier))
    error, naive_error, cover = by_period.tolist()
    return DayScore(day, digest, error, naive_error, cover, *mean)


def _misses(drawn: Floats, came: float, previous: float) -> tuple[float, float, float]:
    """The median's error, the naive one, and 1 if the interval holds."""
    price = describe_trades(drawn, scores.LEVEL)
    assert price is not None
    covered = price.lower <= came <= price.upper
    return abs(price.median - came), abs(previous - came), float(covered)
